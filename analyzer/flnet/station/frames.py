"""Frames as they are read from datagrams, and as they wait to be sent."""

from dataclasses import dataclass
from functools import lru_cache

from analyzer.flnet.model.memory import areas_of
from analyzer.flnet.station.settings import Advert
from dissectors.flnet.acks import Ack, ack_list_size, find_acks
from dissectors.flnet.codes import Tcd
from dissectors.flnet.frame import acks_in_block, may_hold_acks
from dissectors.flnet.header import (
    EVERYONE,
    HEADER_SIZE,
    MAGIC,
    MAX_DATA_BYTES,
    NODE_NUMBERS,
    Header,
    decode_header,
)

_AREA_FIELDS = slice(44, 52)


@dataclass(slots=True)
class Draft:
    header: Header
    body: bytes
    port: int
    to: int = EVERYONE
    is_bare_token: bool = False
    cut_at: int | None = None


@dataclass(slots=True, eq=False)
class Frame:
    """Shared by all stations that hear the same bytes, so never changed."""

    header: Header
    src: int
    dst: int
    advert: Advert
    place: bytes  # the areas, as a key that is quick to hash
    is_cyclic: bool
    is_token: bool
    data: bytes  # without the ACKs
    acks: tuple[Ack, ...] = ()
    is_sound: bool = False  # as a block: in its size, BSIZE and addresses
    is_whole: bool = False  # sound, and all of a turn's data


@lru_cache(maxsize=512)
def decode(datagram: bytes) -> Frame | None:
    facts = _read_header(datagram[:HEADER_SIZE])
    if facts is None:
        return None
    header, src, dst, advert, is_token, expected = facts
    is_cyclic, data = is_token or header.tcd == Tcd.CYCLIC, datagram[HEADER_SIZE:]
    frame = Frame(header, src, dst, advert, datagram[_AREA_FIELDS], is_cyclic, is_token, data)
    if is_cyclic and data:
        _read_block(frame, expected)
    return frame


@lru_cache(maxsize=1024)  # most headers of a ring come again in every rotation
def _read_header(raw: bytes) -> tuple[Header, int, int, Advert, bool, int] | None:
    """The last value is the size of a turn's data, or 0 if the areas are out of range."""
    if len(raw) < HEADER_SIZE or not raw.startswith(MAGIC):
        return None
    header = decode_header(raw)
    advert = Advert(*areas_of(header), header.tw, header.mft)
    expected = advert.data_bytes if advert.is_in_range else 0
    facts = header, header.src, header.dst, advert, header.tcd == Tcd.TOKEN, expected
    return facts if header.src in NODE_NUMBERS else None


def _read_block(frame: Frame, expected: int) -> None:
    header, data, length = frame.header, frame.data, HEADER_SIZE + len(frame.data)
    is_only = header.cbn == header.tbn == 1
    if not (is_only and len(data) == expected) and may_hold_acks(header, len(data)):
        # Where the data has a wrong size, only the list's own count can tell its length.
        found = acks_in_block(header, data) or (data[1] and find_acks(data, ack_list_size(data[1])))
        if found:
            frame.acks, size = found.acks, ack_list_size(len(found.acks))
            frame.data = data = data[size:] if found.before_data else data[:-size]
    has_bsize = header.bsize in (length, HEADER_SIZE + len(data))
    frame.is_sound = has_bsize and len(data) <= MAX_DATA_BYTES and expected > 0
    frame.is_whole = frame.is_sound and is_only and len(data) == expected
