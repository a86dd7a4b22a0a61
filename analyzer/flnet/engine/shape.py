"""A frame's decoded and checked headers, shared by all frames that look alike.

A node's headers barely change from turn to turn. Leaving out the IP id, the checksums, SEQ and
RCT, the bytes up to the end of the FL-net header are the key of a cache of shapes. The counters
and timestamps of a tunnel are left out likewise.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from analyzer.flnet.engine.frame_checks import frame_faults
from analyzer.flnet.engine.node.node import Node
from dissectors.flnet.codes import Kind, kind_of
from dissectors.flnet.frame import Frame, declared_bytes
from dissectors.flnet.header import EVERYONE, FIELD_BY_NAME, HEADER_SIZE, NODE_NUMBERS, Header
from dissectors.flnet.services import Body
from dissectors.inet import IP_CHECKSUM_OFFSET, IP_ID_OFFSET, UDP_CHECKSUM_OFFSET, UDP_HEADER_SIZE
from dissectors.link import Span

if TYPE_CHECKING:
    from analyzer.flnet.engine.network import Network

MESSAGE_KINDS = frozenset({Kind.REQUEST, Kind.RESPONSE, Kind.TRANSPARENT})
JOIN_KINDS = frozenset({Kind.TRIGGER, Kind.PARTICIPATION})


class Shape:
    __slots__ = (
        "closes_blocks",
        "data_size",
        "declared",
        "empty_body",
        "end",
        "epoch",
        "faults",
        "frame",
        "header",
        "in_turn",
        "is_block",
        "is_message",
        "is_response",
        "is_token",
        "is_unicast",
        "kind",
        "network",
        "node",
        "target",
    )

    def __init__(self, network: Network, frame: Frame, header: Header) -> None:
        self.network = network
        self.frame = frame
        self.header = header
        """Its SEQ and RCT are those of the first such frame only."""
        self.node: Node = network.node(header.src)
        self.target: Node = network.node(header.dst)
        self.epoch: object = None
        self.kind = kind = kind_of(header.tcd)
        self.end = frame.end
        self.data_size = frame.end - frame.data_start
        self.declared = declared_bytes(header)
        self.faults = frame_faults(frame, header)
        self.is_token = kind is Kind.TOKEN
        self.is_message = kind in MESSAGE_KINDS
        self.is_response = kind is Kind.RESPONSE
        self.empty_body: Body | None = None
        """What a message of this shape means if it holds no data."""
        self.is_block = kind is Kind.CYCLIC or (self.is_token and self.data_size > 0)
        self.is_unicast = not (self.is_token or self.is_block) and header.dst != EVERYONE
        self.closes_blocks = header.cbn >= header.tbn
        self.in_turn = header.src in NODE_NUMBERS and (
            self.is_token or self.is_block or self.is_message
        )

    def data(self, packet: bytes) -> bytes:
        """What follows the header, as far as it was captured."""
        return packet[self.end - self.data_size : self.end]


class KeyReader(NamedTuple):
    """Splits packets whose IP and FL-net headers start at given offsets."""

    size: int
    key: Callable[[bytes], tuple[bytes, ...]]
    variables: Callable[[bytes], tuple[int, int, int]]
    """IP id, SEQ and RCT."""


@lru_cache(maxsize=256)
def key_reader(ip_start: int, frame_start: int, outer: tuple[Span, ...] = ()) -> KeyReader:
    seq, rct = FIELD_BY_NAME["seq"], FIELD_BY_NAME["rct"]
    changing = (  # offset, size, and the struct code of those that the trackers read
        *((offset, size, None) for offset, size in outer),
        (ip_start + IP_ID_OFFSET, 2, "H"),
        (ip_start + IP_CHECKSUM_OFFSET, 2, None),
        (frame_start - UDP_HEADER_SIZE + UDP_CHECKSUM_OFFSET, 2, None),
        (frame_start + seq.offset, seq.size, seq.struct_code),
        (frame_start + rct.offset, rct.size, rct.struct_code),
    )
    key = variables = ">"
    position = 0
    for offset, size, code in changing:
        key += f"{offset - position}s{size}x"
        variables += f"{offset - position}x" + (code or f"{size}x")
        position = offset + size
    return KeyReader(
        frame_start + HEADER_SIZE,
        struct.Struct(key).unpack_from,
        struct.Struct(variables).unpack_from,
    )
