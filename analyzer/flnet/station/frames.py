"""Frames as they are read from datagrams, and as they wait to be sent."""

from dataclasses import dataclass
from functools import lru_cache

from analyzer.flnet.station.settings import Advert, Area
from dissectors.flnet.acks import Ack, ack_list_size, find_acks
from dissectors.flnet.codes import Tcd
from dissectors.flnet.frame import acks_in_block, may_hold_acks
from dissectors.flnet.header import (
    HEADER_SIZE,
    MAGIC,
    MAX_DATA_BYTES,
    NODE_NUMBERS,
    Header,
    decode_header,
)


@dataclass(slots=True)
class Draft:
    header: Header
    body: bytes
    port: int
    is_bare_token: bool = False
    cut_at: int | None = None


@dataclass(slots=True)
class Frame:
    """Shared by all stations that hear the same bytes, so never changed."""

    header: Header
    src: int
    dst: int
    advert: Advert
    is_cyclic: bool
    is_token: bool
    data: bytes  # without the ACKs
    acks: tuple[Ack, ...]
    is_sound: bool  # as a block: in its size, BSIZE and addresses
    is_whole: bool  # sound, and all of a turn's data


@lru_cache(maxsize=8)
def decode(datagram: bytes) -> Frame | None:
    if len(datagram) < HEADER_SIZE:
        return None
    header, advert = _read_header(datagram[:HEADER_SIZE])
    src, data, expected = header.src, datagram[HEADER_SIZE:], advert.data_bytes
    if header.h_type != MAGIC or src not in NODE_NUMBERS:
        return None
    is_token = header.tcd == Tcd.TOKEN
    is_cyclic = is_token or header.tcd == Tcd.CYCLIC
    acks: tuple[Ack, ...] = ()
    if is_cyclic and may_hold_acks(header, len(data)):
        # Where the data has a wrong size, only the list's own count can tell its length.
        found = acks_in_block(header, data) or (data[1] and find_acks(data, ack_list_size(data[1])))
        if found:
            acks, size = found.acks, ack_list_size(len(found.acks))
            data = data[size:] if found.before_data else data[:-size]
    has_bsize = header.bsize in (len(datagram), HEADER_SIZE + len(data))
    is_sound = has_bsize and len(data) <= MAX_DATA_BYTES and advert.is_in_range
    is_whole = is_sound and len(data) == expected and header.cbn == header.tbn == 1
    return Frame(
        header, src, header.dst, advert, is_cyclic, is_token, data, acks, is_sound, is_whole
    )


@lru_cache(maxsize=1024)  # most headers of a ring come again in every rotation
def _read_header(raw: bytes) -> tuple[Header, Advert]:
    header = decode_header(raw)
    areas = Area(header.c_ad1, header.c_sz1), Area(header.c_ad2, header.c_sz2)
    return header, Advert(*areas, header.tw, header.mft)
