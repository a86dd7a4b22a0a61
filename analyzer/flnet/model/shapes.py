"""A frame's decoded headers, shared by all frames that look alike.

A node's headers barely change from turn to turn. Leaving out the IP id, the checksums, SEQ and
RCT, the bytes up to the end of the FL-net header are the key of a cache of shapes. The counters
and timestamps of a tunnel are left out likewise.
"""

import struct
from collections import defaultdict, deque
from collections.abc import Callable
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from analyzer.model import Interface, Packet
from dissectors.flnet.codes import Kind, kind_of
from dissectors.flnet.frame import Frame, declared_bytes
from dissectors.flnet.header import EVERYONE, FIELD_BY_NAME, HEADER_SIZE, NODE_NUMBERS, Header
from dissectors.inet import IP_CHECKSUM_OFFSET, IP_ID_OFFSET, UDP_CHECKSUM_OFFSET, UDP_HEADER_SIZE
from dissectors.link import Span

MAX_CACHED_SHAPES = 8192
_MAX_PASSING_SHAPES = 4096
MESSAGE_KINDS = frozenset({Kind.REQUEST, Kind.RESPONSE, Kind.TRANSPARENT})
JOIN_KINDS = frozenset({Kind.TRIGGER, Kind.PARTICIPATION})

Key = tuple[bytes, ...]
Counters = tuple[int, int, int]
"""IP id, SEQ and RCT."""
_Value = TypeVar("_Value")


class Shape:
    """What follows from the bytes alone."""

    def __init__(self, frame: Frame, header: Header) -> None:
        self.frame = frame
        self.header = header
        """Its SEQ and RCT are those of the first such frame only."""
        self.kind = kind = kind_of(header.tcd)
        self.end = frame.end
        self.data_size = frame.end - frame.data_start
        self.declared = declared_bytes(header)
        self.is_token = kind is Kind.TOKEN
        self.is_message = kind in MESSAGE_KINDS
        self.is_response = kind is Kind.RESPONSE
        self.is_block = kind is Kind.CYCLIC or (self.is_token and self.data_size > 0)
        self.is_unicast = not (self.is_token or self.is_block) and header.dst != EVERYONE
        self.closes_blocks = header.cbn >= header.tbn
        self.in_turn = header.src in NODE_NUMBERS and (
            self.is_token or self.is_block or self.is_message
        )

    def data(self, packet: bytes) -> bytes:
        """What follows the header, as far as it was captured."""
        return packet[self.end - self.data_size : self.end]

    def ip_id(self, packet: bytes) -> int:
        at = self.frame.link.end + IP_ID_OFFSET
        return int.from_bytes(packet[at : at + 2])


class KeyReader(NamedTuple):
    """Splits packets whose IP and FL-net headers start at given offsets."""

    size: int
    key: Callable[[bytes], Key]
    counters: Callable[[bytes], Counters]
    changing: tuple[Span, ...]
    """What the key leaves out."""
    id_offset: int


@lru_cache(maxsize=256)
def _key_reader(ip_start: int, frame_start: int, outer: tuple[Span, ...] = ()) -> KeyReader:
    seq, rct = FIELD_BY_NAME["seq"], FIELD_BY_NAME["rct"]
    changing = (  # offset, size, and the struct code of those that the trackers read
        *((offset, size, None) for offset, size in outer),
        (ip_start + IP_ID_OFFSET, 2, "H"),
        (ip_start + IP_CHECKSUM_OFFSET, 2, None),
        (frame_start - UDP_HEADER_SIZE + UDP_CHECKSUM_OFFSET, 2, None),
        (frame_start + seq.offset, seq.size, seq.struct_code),
        (frame_start + rct.offset, rct.size, rct.struct_code),
    )
    key = counters = ">"
    position = 0
    for offset, size, code in changing:
        key += f"{offset - position}s{size}x"
        counters += f"{offset - position}x" + (code or f"{size}x")
        position = offset + size
    return KeyReader(
        frame_start + HEADER_SIZE,
        struct.Struct(key).unpack_from,
        struct.Struct(counters).unpack_from,
        tuple(each[:2] for each in changing),
        ip_start + IP_ID_OFFSET,
    )


def key_reader_for(frame: Frame) -> KeyReader:
    return _key_reader(frame.link.end, frame.start, frame.link.changing)


class ShapeCache(Generic[_Value]):
    """A value for each shape, found without dissecting: `of(interface).get(reader.key(data))`.

    A key holds every header up to FL-net's, so a hit proves that the reader's offsets were right.
    """

    def __init__(self) -> None:
        self._by_interface: defaultdict[tuple[int, int], dict[Key, _Value]] = defaultdict(dict)
        self._count = 0
        self._passing: deque[tuple[dict[Key, _Value], Key]] = deque()
        self.reader = _key_reader(14, 42)
        """For the offsets of the frame that was last recalled."""

    def of(self, interface: Interface) -> dict[Key, _Value]:
        return self._by_interface[interface.index, interface.link_type]

    def recall(self, packet: Packet, frame: Frame) -> _Value | None:
        self.reader = key_reader_for(frame)
        return self.of(packet[2]).get(self.reader.key(packet[3]))

    def remember(self, packet: Packet, value: _Value, is_passing: bool = False) -> _Value:
        """For the packet that `recall` did not know. Passing values push out only each other."""
        known, key = self.of(packet[2]), self.reader.key(packet[3])
        if not is_passing:
            self._count += 1
            if self._count > MAX_CACHED_SHAPES:
                self.clear()
        else:
            while len(self._passing) >= _MAX_PASSING_SHAPES:
                table, oldest = self._passing.popleft()
                table.pop(oldest, None)
            self._passing.append((known, key))
        known[key] = value
        return value

    def clear(self) -> None:
        self._count = 1
        self._passing.clear()
        for known in self._by_interface.values():
            known.clear()
