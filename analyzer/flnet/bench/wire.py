"""What stations need of a cable: a clock, a way out, and all that passes on it."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple, Protocol

from analyzer.capture.live.adapters import Adapter, has_link
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.transmit import Port, open_port
from analyzer.flnet.bench.guard import LISTEN_SECONDS, GuardedPort, bench_adapter, listening_notice
from analyzer.model import MILLISECOND, SECOND, Text

_LONGEST_WAIT = 50 * MILLISECOND  # the guard must not look away for long
_LINK_SECONDS = 2


class Arrival(NamedTuple):
    at: int
    """By the wire's clock, which runs the stations."""
    stamp: int
    """By the capture driver's clock, which is the one to measure with."""
    packet: bytes
    is_ours: bool


class Wire(Protocol):
    def now(self) -> int: ...

    def send(self, packet: bytes) -> None: ...

    def receive(self, until: int) -> Sequence[Arrival]:
        """What has passed, our own packets too. It waits for something, but not past `until`."""


class GuardedWire:
    """A real interface. Every use may end in the guard's refusal."""

    def __init__(
        self,
        port: Port,
        adapter: Adapter,
        named: Collection[int],
    ) -> None:
        self._port = port
        self._guard = GuardedPort(port, adapter, named, LISTEN_SECONDS, self._note)
        self._arrivals: list[Arrival] = []
        self._emptied_at = self.now()

    def now(self) -> int:
        return time.perf_counter_ns()

    def listen(self) -> None:
        self._guard.watch()

    def send(self, packet: bytes) -> None:
        self._guard.send(packet)

    def receive(self, until: int) -> Sequence[Arrival]:
        if not self._arrivals and (left := until - self.now()) > 0:
            self._port.wait(min(left, _LONGEST_WAIT) / SECOND)
        began = self.now()
        self._guard.watch()
        self._emptied_at = began
        arrivals, self._arrivals = self._arrivals, []
        return arrivals

    def _note(self, stamp: int, packet: bytes, is_ours: bool) -> None:
        # The driver's clock may be off, but the packet came after we last found none.
        now, age = self.now(), max(0, time.time_ns() - stamp)
        self._arrivals.append(Arrival(max(now - age, self._emptied_at), stamp, packet, is_ours))


@contextmanager
def open_wire(
    interfaces: Sequence[str],
    backend: Backend | None,
    named: Collection[int],
    tell: Callable[[Text], None],
) -> Iterator[Wire]:
    """It returns once it has listened, and heard no node but the `named` ones."""
    adapter = bench_adapter(interfaces)
    with closing(open_port(adapter, backend, converses=True)) as port:
        tell(Text("This is for a test bench. Never connect it to a plant."))
        tell(listening_notice(adapter))
        _await_link(adapter)
        wire = GuardedWire(port, adapter, named)
        wire.listen()
        yield wire


def _await_link(adapter: Adapter) -> None:
    """The cable may just have been plugged in. Without a link, the guard will refuse."""
    give_up_at = time.monotonic() + _LINK_SECONDS
    while has_link(adapter) is False and time.monotonic() < give_up_at:
        time.sleep(_LONGEST_WAIT / SECOND)
