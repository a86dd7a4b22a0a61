"""The one description of the FL-net header, and its plain decoder.

Offsets and names follow the field table of Omron's CJ1W-FLN22 manual. The `struct` decoder, the
Scapy layer and the field tree are all made from the annotations of `Header`.
"""

import struct
from dataclasses import dataclass
from typing import Annotated, NamedTuple, get_type_hints

from dissectors.grade import Grade
from dissectors.language import translatable

MAGIC = b"FACN"
P_TYPE = 0x80
EVERYONE = 255
NODE_NUMBERS = range(1, 255)
MAX_MFT = 50
MAX_DATA_BYTES = 1024
AREA1_WORDS = 512
AREA2_WORDS = 8192

_UNCONFIRMED = Grade.UNCONFIRMED


@dataclass(frozen=True)
class _Wire:
    size: int
    meaning: str
    hex: bool = False
    grade: Grade = Grade.DOCUMENTED


class Header(NamedTuple):
    """The 64 big-endian bytes that open every frame."""

    h_type: Annotated[bytes, _Wire(4, translatable("header type"))] = MAGIC
    tfl: Annotated[int, _Wire(4, translatable("total length"), grade=_UNCONFIRMED)] = 0
    sa: Annotated[int, _Wire(4, translatable("source address"), hex=True)] = 0
    da: Annotated[int, _Wire(4, translatable("destination address"), hex=True)] = 0
    v_seq: Annotated[int, _Wire(4, translatable("sequence version"), hex=True)] = 0
    seq: Annotated[int, _Wire(4, translatable("message sequence number"))] = 0
    m_ctl: Annotated[
        int, _Wire(4, translatable("message control"), hex=True, grade=_UNCONFIRMED)
    ] = 0
    uls: Annotated[int, _Wire(2, translatable("upper-layer status"), hex=True)] = 0
    m_sz: Annotated[int, _Wire(2, translatable("block size"))] = 0
    m_add: Annotated[int, _Wire(4, translatable("block address"), hex=True)] = 0
    mft: Annotated[int, _Wire(1, translatable("minimum frame interval"))] = 0
    m_rlt: Annotated[int, _Wire(1, translatable("response result"))] = 0
    reserved: Annotated[int, _Wire(2, translatable("reserved"), hex=True)] = 0
    tcd: Annotated[int, _Wire(2, translatable("transaction code"))] = 0
    ver: Annotated[int, _Wire(2, translatable("program version"))] = 0
    c_ad1: Annotated[int, _Wire(2, translatable("area 1 first word"), hex=True)] = 0
    c_sz1: Annotated[int, _Wire(2, translatable("area 1 words"))] = 0
    c_ad2: Annotated[int, _Wire(2, translatable("area 2 first word"), hex=True)] = 0
    c_sz2: Annotated[int, _Wire(2, translatable("area 2 words"))] = 0
    mode: Annotated[
        int, _Wire(2, translatable("version and token mode"), hex=True, grade=_UNCONFIRMED)
    ] = 0
    p_type: Annotated[int, _Wire(1, translatable("protocol type"), hex=True)] = P_TYPE
    pri: Annotated[int, _Wire(1, translatable("priority"))] = 0
    cbn: Annotated[int, _Wire(1, translatable("block number"))] = 0
    tbn: Annotated[int, _Wire(1, translatable("number of blocks"))] = 0
    bsize: Annotated[int, _Wire(2, translatable("frame length"))] = 0
    lks: Annotated[int, _Wire(1, translatable("link status"), hex=True)] = 0
    tw: Annotated[int, _Wire(1, translatable("token watchdog"))] = 0
    rct: Annotated[int, _Wire(2, translatable("allowed refresh cycle"))] = 0

    @property
    def src(self) -> int:
        """The sending node."""
        return self.sa & 0xFF

    @property
    def dst(self) -> int:
        """The addressed node; in a token, the next holder."""
        return self.da & 0xFF


@dataclass(frozen=True)
class Field:
    """One row of the field table."""

    name: str
    offset: int
    size: int
    meaning: str
    hex: bool
    grade: Grade
    struct_code: str


def _field_table() -> tuple[Field, ...]:
    fields = []
    offset = 0
    for name, hint in get_type_hints(Header, include_extras=True).items():
        wire: _Wire = hint.__metadata__[0]
        code = f"{wire.size}s" if hint.__origin__ is bytes else {1: "B", 2: "H", 4: "I"}[wire.size]
        fields.append(Field(name, offset, wire.size, wire.meaning, wire.hex, wire.grade, code))
        offset += wire.size
    return tuple(fields)


FIELDS = _field_table()
FIELD_BY_NAME = {field.name: field for field in FIELDS}
_LAYOUT = struct.Struct(">" + "".join(field.struct_code for field in FIELDS))
HEADER_SIZE = _LAYOUT.size
_SEQ = Header._fields.index("seq")


def decode_header(data: bytes, offset: int = 0) -> Header:
    """Decode the header at `offset`. The caller makes sure that 64 bytes are there."""
    return Header._make(_LAYOUT.unpack_from(data, offset))


def encode_header(header: Header) -> bytes:
    return _LAYOUT.pack(*header)


def with_counters(header: Header, seq: int, rct: int) -> Header:
    """As `_replace`, which is too slow to run on every message."""
    values = list(header)
    values[_SEQ], values[-1] = seq, rct
    return tuple.__new__(Header, values)


def node_address(node: int) -> int:
    """The usual SA or DA value for a node number."""
    return 0x0001_0000 | node
