"""A frame's decoded headers, shared by all frames that look alike.

A node's headers barely change from turn to turn. Leaving out the IP id, the checksums, SEQ and
RCT, the bytes up to the end of the FL-net header are the key of a cache of shapes. The counters
and timestamps of a tunnel are left out likewise.
"""

import struct
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from analyzer.model.packets import Interface, Packet
from dissectors.flnet.codes import Kind, kind_of
from dissectors.flnet.frame import Frame, declared_bytes
from dissectors.flnet.header import EVERYONE, FIELD_BY_NAME, HEADER_SIZE, NODE_NUMBERS, Header
from dissectors.inet import IP_CHECKSUM_OFFSET, IP_ID_OFFSET, UDP_CHECKSUM_OFFSET, UDP_HEADER_SIZE
from dissectors.link import Span

MAX_CACHED_SHAPES = 8192
MESSAGE_KINDS = frozenset({Kind.REQUEST, Kind.RESPONSE, Kind.TRANSPARENT})
JOIN_KINDS = frozenset({Kind.TRIGGER, Kind.PARTICIPATION})

_Key = tuple[bytes, ...]
_Value = TypeVar("_Value")


class Shape:
    """What follows from the bytes alone."""

    __slots__ = (
        "closes_blocks",
        "data_size",
        "declared",
        "end",
        "frame",
        "header",
        "in_turn",
        "is_block",
        "is_message",
        "is_response",
        "is_token",
        "is_unicast",
        "kind",
        "read_counters",
    )

    def __init__(self, frame: Frame, header: Header) -> None:
        self.frame = frame
        self.header = header
        """Its SEQ and RCT are those of the first such frame only."""
        self.kind = kind = kind_of(header.tcd)
        self.end = frame.end
        self.data_size = frame.end - frame.data_start
        self.declared = declared_bytes(header)
        self.read_counters = _key_reader_of(frame).counters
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


class _KeyReader(NamedTuple):
    """Splits packets whose IP and FL-net headers start at given offsets."""

    size: int
    key: Callable[[bytes], _Key]
    counters: Callable[[bytes], tuple[int, int, int]]
    """IP id, SEQ and RCT."""


@lru_cache(maxsize=256)
def _key_reader(ip_start: int, frame_start: int, outer: tuple[Span, ...] = ()) -> _KeyReader:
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
    return _KeyReader(
        frame_start + HEADER_SIZE,
        struct.Struct(key).unpack_from,
        struct.Struct(counters).unpack_from,
    )


def _key_reader_of(frame: Frame) -> _KeyReader:
    return _key_reader(frame.link.end, frame.start, frame.link.changing)


class ShapeCache(Generic[_Value]):
    """A value for each shape, found without dissecting. It is never None."""

    __slots__ = (
        "_by_interface",
        "_count",
        "_interface",
        "_known",
        "_on_miss",
        "_read_key",
        "_size",
    )

    def __init__(self, on_miss: Callable[[Packet], _Value]) -> None:
        """`on_miss` answers for any other packet, and may `recall` or `remember` its value."""
        self._on_miss = on_miss
        self._by_interface: defaultdict[tuple[int, int], dict[_Key, _Value]] = defaultdict(dict)
        self._interface: Interface | None = None
        self._known: dict[_Key, _Value] = {}
        self._size, self._read_key, _ = _key_reader(14, 42)
        self._count = 0

    def look_up(self, packet: Packet) -> _Value:
        if packet[2] is not self._interface:
            self._interface = interface = packet[2]
            self._known = self._by_interface[interface.index, interface.link_type]
        data, read_key = packet[3], self._read_key
        # A key holds every header up to FL-net's, so a hit proves that the offsets were right.
        if len(data) >= self._size and (value := self._known.get(read_key(data))) is not None:
            return value
        return self._on_miss(packet)

    def recall(self, frame: Frame, data: bytes) -> _Value | None:
        """The missed packet may only have its headers at other offsets than the last one."""
        self._size, self._read_key, _ = _key_reader_of(frame)
        return self._known.get(self._read_key(data))

    def remember(self, data: bytes, value: _Value) -> _Value:
        """For the packet that `recall` did not know."""
        self._count += 1
        if self._count > MAX_CACHED_SHAPES:
            self.clear()
        self._known[self._read_key(data)] = value
        return value

    def clear(self) -> None:
        self._count = 1
        for known in self._by_interface.values():
            known.clear()
