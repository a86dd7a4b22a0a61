"""Reads the logs of can-utils' candump."""

import re
from collections.abc import Iterator

from analyzer.capture.stream import Window
from analyzer.model import MICROSECOND, SECOND, Interface, Item, Packet
from dissectors.can import ERROR, EXTENDED, REMOTE, SOCKETCAN, pack_can

_LINE = re.compile(
    rb"\((\d+)\.(\d{1,9})\) +(\S+) +([0-9A-F]{3}|[0-9A-F]{8})#(#[0-9A-F]|R\d?)?((?:[0-9A-F]{2})*)",
    re.IGNORECASE,
)


def is_candump(head: bytes) -> bool:
    return _LINE.match(head) is not None


class CandumpReader:
    def __init__(self, window: Window, first_number: int) -> None:
        self._window = window
        self.next_number = first_number
        self._channels: dict[bytes, Interface] = {}

    def __iter__(self) -> Iterator[Item]:
        window = self._window
        while True:
            lines = window.data[window.position : window.data.rfind(b"\n") + 1]
            window.position += len(lines)
            if packets := [self._packet(*line) for line in _LINE.findall(lines)]:
                yield packets
            if not window.fill(window.available + 1):
                return

    def _packet(
        self, seconds: bytes, fraction: bytes, name: bytes, ident: bytes, kind: bytes, data: bytes
    ) -> Packet:
        if name not in self._channels:
            index = len(self._channels)
            self._channels[name] = Interface(index, SOCKETCAN, name.decode("latin-1"), MICROSECOND)
        can_id = int(ident, 16) | REMOTE * kind.startswith(b"R")
        if len(ident) > 3 and not can_id & ERROR:
            can_id |= EXTENDED
        packet = pack_can(can_id, bytes.fromhex(data.decode()), kind.startswith(b"#"))
        time = int(seconds) * SECOND + int(fraction.ljust(9, b"0"))
        self.next_number += 1
        return self.next_number - 1, time, self._channels[name], packet, len(packet), 0
