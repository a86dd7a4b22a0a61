"""Write packets as pcap or pcapng: little-endian, one interface, nanosecond timestamps."""

import struct
from typing import BinaryIO

LINK_ETHERNET = 1
MAX_SNAP_LENGTH = 262_144

_PCAP_NANOSECOND_MAGIC = 0xA1B23C4D
_PCAP_RECORD = struct.Struct("<IIII")

_SECTION, _INTERFACE, _STATISTICS, _PACKET = 0x0A0D0D0A, 1, 5, 6
_BYTE_ORDER_MAGIC = 0x1A2B3C4D
_COMMENT, _APPLICATION, _TIME_RESOLUTION, _INTERFACE_DROPS = 1, 4, 9, 5
_PACKET_HEAD = struct.Struct("<IIIIIII")
_LENGTH = struct.Struct("<I")


class PcapWriter:
    def __init__(
        self,
        stream: BinaryIO,
        *,
        link_type: int = LINK_ETHERNET,
        snap_length: int = MAX_SNAP_LENGTH,
    ) -> None:
        self._stream = stream
        stream.write(
            struct.pack("<IHHiIII", _PCAP_NANOSECOND_MAGIC, 2, 4, 0, 0, snap_length, link_type)
        )

    def write(self, time_ns: int, data: bytes, wire_length: int) -> None:
        seconds, nanoseconds = divmod(time_ns, 10**9)
        self._stream.write(_PCAP_RECORD.pack(seconds, nanoseconds, len(data), wire_length) + data)


class PcapngWriter:
    def __init__(
        self,
        stream: BinaryIO,
        *,
        link_type: int = LINK_ETHERNET,
        snap_length: int = MAX_SNAP_LENGTH,
        comment: str = "",
        application: str = "",
    ) -> None:
        self._stream = stream
        self._write_block(
            _SECTION,
            struct.pack("<IHHq", _BYTE_ORDER_MAGIC, 1, 0, -1),
            {_COMMENT: comment.encode(), _APPLICATION: application.encode()},
        )
        self._write_block(
            _INTERFACE, struct.pack("<HHI", link_type, 0, snap_length), {_TIME_RESOLUTION: b"\x09"}
        )

    def write(self, time_ns: int, data: bytes, wire_length: int) -> None:
        padded = _padded(data)
        size = _PACKET_HEAD.size + len(padded) + _LENGTH.size
        high, low = divmod(time_ns, 2**32)
        head = _PACKET_HEAD.pack(_PACKET, size, 0, high, low, len(data), wire_length)
        self._stream.write(head + padded + _LENGTH.pack(size))

    def write_drops(self, time_ns: int, dropped: int) -> None:
        """Record how many packets the interface has lost since the capture began."""
        self._write_block(
            _STATISTICS,
            struct.pack("<III", 0, *divmod(time_ns, 2**32)),
            {_INTERFACE_DROPS: struct.pack("<Q", dropped)},
        )

    def _write_block(self, block_type: int, body: bytes, options: dict[int, bytes]) -> None:
        encoded = b"".join(
            struct.pack("<HH", code, len(value)) + _padded(value)
            for code, value in options.items()
            if value
        )
        if encoded:
            body += encoded + bytes(4)  # the end-of-options mark
        size = _LENGTH.pack(len(body) + 12)
        self._stream.write(_LENGTH.pack(block_type) + size + body + size)


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
