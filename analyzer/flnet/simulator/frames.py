"""A frame on the virtual wire. It is decoded once, for all of the nodes that hear it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from analyzer.flnet.simulator.scenario import Area
from dissectors.flnet.acks import Ack
from dissectors.flnet.header import Header, encode_header


class Advert(NamedTuple):
    """The settings that every header announces, and that other nodes keep in their tables."""

    area1: Area
    area2: Area
    tw: int
    mft: int


@dataclass(slots=True)
class Image:
    """One turn's cyclic data, put together from its blocks."""

    time: int
    place: int  # the same for all images of the same areas
    area1: Area
    area2: Area
    data: bytes


@dataclass(slots=True, eq=False)
class Frame:
    header: Header
    encoded_header: bytes
    body: bytes
    port: int
    src: int
    dst: int
    advert: Advert
    is_token: bool = False
    is_block: bool = False
    previous_block: "Frame | None" = None
    image: Image | None = None  # on the last block of a sound turn
    acks: tuple[Ack, ...] = ()
    cut_at: int | None = None

    def amend(self, **fields: Any) -> None:
        self.header = self.header._replace(**fields)
        self.encoded_header = encode_header(self.header)
