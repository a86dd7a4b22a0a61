"""CAN frames, in SocketCAN's layout and in the link types that wrap it."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

SOCKETCAN, _COOKED, _COOKED_2, _EXPORTED = 227, 113, 276, 252
CAN_LINK_TYPES = frozenset({SOCKETCAN, _COOKED, _COOKED_2, _EXPORTED})
"""Those that can hold CAN. Only the first holds nothing else."""

EXTENDED, REMOTE, ERROR = 0x8000_0000, 0x4000_0000, 0x2000_0000
ID_MASK, MAX_BASE_ID = 0x1FFF_FFFF, 0x7FF
HEADER_BYTES = 8
MAX_DATA_BYTES = 8
FD_FLAG = 0x04

# The classes of an error frame, in its identifier.
CONTROLLER, PROTOCOL, NO_ACK, BUS_OFF, BUS_ERROR = 0x004, 0x008, 0x020, 0x040, 0x080
# The controller's state, in data byte 1.
RECEIVE_OVERFLOW, ERROR_WARNING, ERROR_PASSIVE = 0x01, 0x0C, 0x30

_HEADER = struct.Struct(">IBBxx")
_USED_HEADER_BYTES = 6
COOKED_CAN_TYPES = _COOKED_CAN, _COOKED_FD = b"\x00\x0c", b"\x00\x0d"
COOKED_TYPE_AT = {_COOKED: 14, _COOKED_2: 0}
_DISSECTOR_TAGS = (12, 14)


class CanFrame(NamedTuple):
    can_id: int
    """With the flags `EXTENDED`, `REMOTE` and `ERROR`."""
    data: bytes
    """As far as it was captured."""
    length: int
    start: int = 0
    """The offset of the frame's header in the packet."""
    is_fd: bool = False
    device: int | None = None
    """Which of the host's interfaces, in a capture of Linux's "any" device."""

    @property
    def identifier(self) -> int:
        return self.can_id & ID_MASK

    @property
    def is_error(self) -> bool:
        return bool(self.can_id & ERROR)

    @property
    def is_base_data(self) -> bool:
        """A classic data frame with an 11-bit identifier."""
        return self.can_id <= MAX_BASE_ID and not self.is_fd


def pack_can(can_id: int, data: bytes, is_fd: bool = False) -> bytes:
    """A packet of the link type `SOCKETCAN`."""
    return _HEADER.pack(can_id, len(data), FD_FLAG * is_fd) + data


def find_can(link_type: int, packet: bytes) -> CanFrame | None:
    if link_type == SOCKETCAN:
        return _frame(packet, 0, ">")
    if link_type == _COOKED and packet[14:16] in COOKED_CAN_TYPES:
        return _frame(packet, 16, "<", packet[14:16] == _COOKED_FD)
    if link_type == _COOKED_2 and packet[:2] in COOKED_CAN_TYPES:
        return _frame(packet, 20, "<", packet[:2] == _COOKED_FD, int.from_bytes(packet[4:8]))
    return _exported(packet) if link_type == _EXPORTED else None


def _frame(
    packet: bytes, start: int, order: str, is_fd: bool = False, device: int | None = None
) -> CanFrame | None:
    body = start + HEADER_BYTES
    if len(packet) < body:
        return None
    can_id, length, flags = struct.unpack_from(order + "IBB", packet, start)
    is_fd = is_fd or bool(flags & FD_FLAG) or length > MAX_DATA_BYTES
    data = b"" if can_id & REMOTE else packet[body : body + length]
    return CanFrame(can_id, data, length, start, is_fd, device)


def bare_headers(link_type: int, packet: bytes, frame: CanFrame) -> bytes:
    """All before the frame's data, with zeros for spare bytes and for a wrapper's remarks."""
    headers = bytearray(packet[: frame.start + _USED_HEADER_BYTES])
    for tag, start, end in _tags(packet) if link_type == _EXPORTED else ():
        if tag not in _DISSECTOR_TAGS:
            headers[start:end] = bytes(end - start)
    return bytes(headers).ljust(frame.start + HEADER_BYTES, b"\0")


def _tags(packet: bytes) -> Iterator[tuple[int, int, int]]:
    """Each with the start and the end of its value."""
    position, tag = 0, None
    while tag != 0 and position + 4 <= len(packet):
        tag, size = struct.unpack_from(">HH", packet, position)
        position += 4 + size
        yield tag, position - size, position


def _exported(packet: bytes) -> CanFrame | None:
    """Wireshark's own wrapper: tags that name a dissector, then the frame."""
    position, name = 0, b""
    for tag, start, position in _tags(packet):
        if tag in _DISSECTOR_TAGS:
            name = packet[start:position].rstrip(b"\0")
    if name not in (b"can-hostendian", b"can-bigendian", b"canfd"):
        return None
    return _frame(packet, position, ">" if name == b"can-bigendian" else "<", name == b"canfd")
