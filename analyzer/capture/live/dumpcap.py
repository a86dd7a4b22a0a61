"""The back end that reads a pipe from Wireshark's dumpcap."""

import queue
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from typing import cast

from analyzer.capture.formats import open_reader
from analyzer.capture.live.adapters import Adapter
from analyzer.capture.live.sniffer import (
    BUFFER_BYTES,
    MOST_IN_A_READ,
    Heard,
    QuietClock,
    Record,
    explain_refusal,
    not_ethernet,
)
from analyzer.capture.stream import DamageError, Readable
from analyzer.capture.tools import find_tool
from analyzer.model import MILLISECOND, Drops, InputError, Item, Text
from analyzer.model.system import decode_message
from dissectors.link import ETHERNET

_DELAY = 1500 * MILLISECOND  # dumpcap alone holds packets back for 250 ms
_SECONDS_TO_END = 3


class Dumpcap:
    def __init__(self, adapter: Adapter) -> None:
        program = find_tool("dumpcap")
        if program is None:
            raise InputError(
                Text(
                    "dumpcap is not installed, or you may not run it: install Wireshark "
                    "(on Linux, also join the group 'wireshark'), or choose another --backend"
                )
            )
        self._adapter = adapter
        self._began = time.time_ns()
        self._said = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        self._process = subprocess.Popen(
            [program, "-q", "-i", adapter.device, "-B", str(BUFFER_BYTES >> 20), "-w", "-"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=self._said,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            # It writes the file header once the interface is open.
            self._reader = open_reader(cast(Readable, self._process.stdout), "dumpcap", 1)
        except InputError:
            self._end_process()
            raise explain_refusal(adapter, self._last_words()) from None
        self._items: queue.Queue[Item] = queue.Queue(maxsize=256)
        self._thread = threading.Thread(target=self._pump, daemon=True)
        self._thread.start()
        self._clock = QuietClock(_DELAY)

    def read(self) -> Heard:
        has_ended = not self._thread.is_alive()
        records, dropped = self._take()
        if has_ended and not records and not dropped:
            raise OSError("dumpcap has ended")
        settled = self._clock.settled(records[-1][0] if records else None)
        return Heard(records, dropped, settled, self._began)

    def close(self) -> Heard:
        """Only as it ends does dumpcap say how many packets it dropped."""
        with suppress(OSError):
            self._process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))
        records: list[Record] = []
        dropped = 0
        deadline = time.monotonic() + _SECONDS_TO_END
        try:
            while time.monotonic() < deadline and (self._thread.is_alive() or self._items.qsize()):
                self._thread.join(0.01)
                more, more_dropped = self._take()
                records += more
                dropped += more_dropped
        finally:
            self._end_process()
            self._said.close()
        return Heard(records, dropped, 0, self._began)

    def _pump(self) -> None:
        with suppress(DamageError):  # it was killed in the middle of a packet
            for item in self._reader:
                self._items.put(item)

    def _take(self) -> tuple[list[Record], int]:
        records: list[Record] = []
        dropped = 0
        while len(records) < MOST_IN_A_READ and not self._items.empty():
            item = self._items.get()
            if isinstance(item, Drops):
                dropped += item.count
            elif isinstance(item, list):
                if item[0][2].link_type != ETHERNET:
                    raise not_ethernet(self._adapter)
                records += [(packet[1], packet[3], packet[4]) for packet in item]
        return records, dropped

    def _end_process(self) -> None:
        self._process.kill()
        self._process.wait()

    def _last_words(self) -> str:
        with self._said:
            self._said.seek(0)
            return decode_message(self._said.read())
