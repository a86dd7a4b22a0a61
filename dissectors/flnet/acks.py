"""Message acknowledgements, which ride in the receiver's last cyclic block.

The layout is unconfirmed, so ACKs are found by their structure and never by a flag: a turn is
longer than its areas by 4 + 16 x count bytes, and those bytes read as an ACK list.
"""

import struct
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from dissectors.flnet.codes import RING_CODES
from dissectors.flnet.header import NODE_NUMBERS, node_address
from dissectors.language import translatable

MAX_ACKS = 8
ACK_DELIVERED = 1
ACK_STATUS_NAMES = {  # from FANUC's FL-net manual
    ACK_DELIVERED: translatable("delivered"),
    2: translatable("buffer full"),
    3: translatable("not initialised"),
    5: translatable("sequence or version error"),
    6: translatable("format error"),
}

_LIST_HEADER = struct.Struct(">BBH")
_ENTRY = struct.Struct(">HHIII")


class Ack(NamedTuple):
    tcd: int
    status: int
    address: int
    v_seq: int
    seq: int

    @property
    def node(self) -> int:
        """The sender of the message that is acknowledged."""
        return self.address & 0xFF


_new_ack = partial(tuple.__new__, Ack)  # three times as quick as `_make`


class FoundAcks(NamedTuple):
    acks: tuple[Ack, ...]
    before_data: bool


def ack_status_name(status: int) -> str:
    return ACK_STATUS_NAMES.get(status) or translatable("status {number}", number=status)


def ack_list_size(count: int) -> int:
    return _LIST_HEADER.size + count * _ENTRY.size


_COUNTS_BY_SIZE = {ack_list_size(count): count for count in range(MAX_ACKS + 1)}


def is_ack_list_size(size: int) -> bool:
    return size in _COUNTS_BY_SIZE


def decode_acks(data: bytes) -> tuple[Ack, ...] | None:
    """The ACKs, if `data` is exactly one plausible ACK list."""
    if len(data) < _LIST_HEADER.size or _COUNTS_BY_SIZE.get(len(data)) != data[1]:
        return None
    acks = tuple(map(_new_ack, _ENTRY.iter_unpack(data[_LIST_HEADER.size :])))
    for ack in acks:
        if ack.address & 0xFF not in NODE_NUMBERS or ack.tcd in RING_CODES:
            return None
    return acks


def encode_acks(acks: Sequence[Ack]) -> bytes:
    return _LIST_HEADER.pack(0, len(acks), 0) + b"".join(_ENTRY.pack(*ack) for ack in acks)


def is_usual_ack(ack: Ack) -> bool:
    return ack.status in ACK_STATUS_NAMES and ack.address == node_address(ack.node)


def find_acks(block: bytes, surplus: int) -> FoundAcks | None:
    """Look for an ACK list of `surplus` bytes ahead of a last block's data, or behind it.

    Process data can read as a list too, so where both do, the more usual one is taken.
    """
    if not 0 < surplus <= len(block):
        return None
    ahead, behind = decode_acks(block[:surplus]), decode_acks(block[-surplus:])
    if behind is not None and (ahead is None or _oddities(behind) < _oddities(ahead)):
        return FoundAcks(behind, before_data=False)
    return None if ahead is None else FoundAcks(ahead, before_data=True)


def _oddities(acks: Sequence[Ack]) -> int:
    return sum((ack.status not in ACK_STATUS_NAMES) + (not is_usual_ack(ack)) for ack in acks)
