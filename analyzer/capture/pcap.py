"""Reads classic pcap files."""

import struct
from collections.abc import Iterator
from itertools import chain

from analyzer.capture.stream import (
    MAX_PACKET_BYTES,
    DamageError,
    Window,
    cut_short,
    impossible_length,
)
from analyzer.model import MICROSECOND, SECOND, Interface, Item, Packet, Text

_FILE_HEADER_BYTES = 24
_A_DAY = 86400
_LINK_TYPE_MASK = 0xFFFF  # the upper bits tell of a trailing FCS, which the IP length leaves out

# magic -> nanoseconds a tick, and the padding that ends each record header
_VARIANTS = {0xA1B2C3D4: (MICROSECOND, ""), 0xA1B23C4D: (1, ""), 0xA1B2CD34: (MICROSECOND, "8x")}
MAGICS = {
    struct.pack(order + "I", magic): (order, tick_ns, struct.Struct(order + "IIII" + padding))
    for magic, (tick_ns, padding) in _VARIANTS.items()
    for order in "<>"
}


def _padding(record: struct.Struct, window: Window) -> int:
    """Old Nokia, Red Hat and SuSE files have longer record headers, and no magic of their own.

    Where the second record begins tells.
    """
    data, first = window.data, window.position
    if len(data) < first + record.size:
        return 0
    first_seconds, _, first_length, _ = record.unpack_from(data, first)
    for padding in (0, 4, 8):
        second = first + record.size + padding + first_length
        if second + record.size <= len(data):
            seconds, _, length, wire_length = record.unpack_from(data, second)
            is_near = abs(seconds - first_seconds) < _A_DAY
            if is_near and 0 < length <= wire_length <= MAX_PACKET_BYTES:
                return padding
    return 0


class PcapReader:
    def __init__(self, window: Window, first_number: int) -> None:
        self._window = window
        self.next_number = first_number
        header = window.peek(_FILE_HEADER_BYTES)
        if len(header) < _FILE_HEADER_BYTES:
            raise DamageError(Text("it ends inside its file header"))
        window.position += _FILE_HEADER_BYTES
        self.order, tick_ns, record = MAGICS[header[:4]]
        self._record = struct.Struct(f"{record.format}{_padding(record, window)}x")
        self.header_bytes = self._record.size
        (link_type,) = struct.unpack_from(self.order + "I", header, 20)
        self.interface = Interface(0, link_type & _LINK_TYPE_MASK, resolution_ns=tick_ns)

    def __iter__(self) -> Iterator[Item]:
        return chain.from_iterable(iter(self.read, None))

    def read(self) -> list[Item] | None:
        """What is at hand; None at the end of the file."""
        window, record = self._window, self._record
        if window.fill(record.size):
            seconds, _, length, _ = record.unpack_from(window.data, window.position)
            # A power cut leaves zeros where the last records should be.
            if length > MAX_PACKET_BYTES or not (length or seconds):
                raise impossible_length(window, length)
            if window.fill(record.size + length):
                return [self._whole_records()]
        if window.available:
            raise cut_short(window)
        return None

    def pass_over(self, count: int, last_time: int) -> None:
        """So many packets were read in bulk."""
        self.next_number += count

    def _whole_records(self) -> list[Packet]:
        window, interface = self._window, self.interface
        data, position, start = window.data, window.position, window.start
        unpack, header_size = self._record.unpack_from, self._record.size
        tick_ns, number = interface.resolution_ns, self.next_number
        size = len(data)
        packets: list[Packet] = []
        while (body := position + header_size) <= size:
            seconds, ticks, length, wire_length = unpack(data, position)
            end = body + length
            if end > size or length > MAX_PACKET_BYTES or not (length or seconds):
                break
            time = seconds * SECOND + ticks * tick_ns
            packets.append((number, time, interface, data[body:end], wire_length, start + position))
            number += 1
            position = end
        window.position, self.next_number = position, number
        return packets
