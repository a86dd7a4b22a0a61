"""What every capture back end offers, and how it says that it cannot."""

import re
import sys
import time
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from analyzer.capture.live import npcap
from analyzer.capture.live.adapters import Adapter
from analyzer.model import MILLISECOND, InputError, Text

BUFFER_BYTES = 64 * 1024 * 1024
MOST_IN_A_READ = 2048
_LONGEST_POLL = 100 * MILLISECOND
# Windows words its errors in the user's language, so they are known by their numbers.
_DENIED = re.compile(r"permission|access is denied|not permitted|error opening adapter.*\(5\)")
_NOT_HANDED_OVER = re.compile(r"no such device|no device named|\((?:20|1223)\)")

Record = tuple[int, bytes, int]
"""Time in ns, a packet, and its length on the wire."""


class Heard(NamedTuple):
    records: Sequence[Record] = ()
    dropped: int = 0
    """Since the last read."""
    settled_ns: int = 0
    """Every packet up to this time has now been read; 0 if we cannot say."""
    dropped_since_ns: int | None = None
    """Set where the drops may be older than the last read."""
    note: Text | None = None
    """What the user should know about the adapter."""


class Sniffer(Protocol):
    def read(self) -> Heard:
        """What has arrived, without waiting. Raises `OSError` when the interface has gone."""

    def close(self) -> Heard:
        """Stop, and return what only becomes known at the end."""


class QuietClock:
    """Capture time while nothing arrives, where another program stamps and delays the packets.

    It counts on from the last packet, because that program's clock may differ from ours. It counts
    only time in which we were looking, because whatever stalled us may have stalled that program.
    """

    def __init__(self, delay_ns: int) -> None:
        self._delay = delay_ns
        self._now = time.time_ns()
        self._looked_at = time.monotonic_ns()

    def settled(self, last_packet_ns: int | None) -> int:
        before, self._looked_at = self._looked_at, time.monotonic_ns()
        if last_packet_ns is None:
            self._now += min(self._looked_at - before, _LONGEST_POLL)
        else:
            self._now = last_packet_ns
        return self._now - self._delay


class UnsafeAdapterError(InputError):
    """The adapter is there, but listening with it could disturb the network."""


class NoPermissionError(InputError):
    def __init__(self, adapter: Adapter) -> None:
        if sys.platform == "win32":
            remedy = npcap.REMEDY
        elif sys.platform == "darwin":
            remedy = Text("install ChmodBPF from Wireshark's disk image, or run it with sudo")
        else:
            remedy = Text(
                "run it as 'sudo {python} -m analyzer ...'; or, to listen without sudo, install "
                "Wireshark's dumpcap, run 'sudo usermod -aG wireshark $USER' and log in again",
                python=sys.executable,
            )
        super().__init__(
            Text("no permission to use {name}: {remedy}", name=adapter.name, remedy=remedy)
        )


def no_driver() -> InputError:
    if sys.platform == "win32":
        return InputError(
            Text("Npcap is not installed: install it from https://npcap.com, or with Wireshark")
        )
    return InputError(Text("libpcap is not installed: install tcpdump, which brings it"))


def not_ethernet(adapter: Adapter) -> InputError:
    return InputError(
        Text("{name} is not an Ethernet interface: choose a wired adapter", name=adapter.name)
    )


def switched_off(adapter: Adapter) -> InputError:
    if sys.platform == "linux":
        remedy = Text("run 'sudo ip link set {name} up'", name=adapter.name)
    else:
        remedy = Text("enable it in the network settings")
    return InputError(Text("{name} is switched off: {remedy}", name=adapter.name, remedy=remedy))


def explain_refusal(adapter: Adapter, said: str) -> InputError:
    """From the words of libpcap or dumpcap."""
    said = " ".join(said.split())
    words = said.lower()
    if _DENIED.search(words):
        return NoPermissionError(adapter)
    if sys.platform == "win32" and _NOT_HANDED_OVER.search(words):
        return _not_handed_over(adapter)
    if "unable to load npcap" in words or "wpcap.dll" in words:
        return no_driver()
    if "not up" in words:
        return switched_off(adapter)
    return InputError(Text("cannot open {name}: {cause}", name=adapter.name, cause=said[:300]))


def _not_handed_over(adapter: Adapter) -> InputError:
    if npcap.asks_for_permission():
        return npcap.refused()
    return InputError(
        Text(
            "cannot open {name}: it has been unplugged or disabled, or Npcap was refused "
            "permission. If Windows asked for that, {remedy}",
            name=adapter.name,
            remedy=npcap.REMEDY,
        )
    )
