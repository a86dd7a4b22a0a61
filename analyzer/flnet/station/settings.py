"""What is set on a node before it is switched on."""

from enum import StrEnum
from typing import NamedTuple

from analyzer.flnet.model.memory import Area
from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS
from dissectors.flnet.names import Names

USUAL_TW = 50
MAX_SEQ = 0xFFFF_FFFF


class Mode(StrEnum):
    ATTACHED = "attached"
    SEPARATE = "separate"


class SeqStyle(StrEnum):
    PER_PEER = "per-peer"
    SINGLE = "single"
    REPEAT_REQUEST = "repeat-request"


class Advert(NamedTuple):
    """The settings that every header announces, and that other nodes keep in their tables."""

    area1: Area = Area()
    area2: Area = Area()
    tw: int = USUAL_TW
    mft: int = 0

    @property
    def data_bytes(self) -> int:
        return 2 * (self.area1.size + self.area2.size)

    @property
    def is_in_range(self) -> bool:
        return self.area1.end <= AREA1_WORDS and self.area2.end <= AREA2_WORDS


class Settings(NamedTuple):
    number: int
    advert: Advert = Advert()
    names: Names = Names()
    mode: Mode = Mode.SEPARATE
    empty_block: bool = False  # ahead of a separate token, if the node has no data
    seq: SeqStyle = SeqStyle.PER_PEER
    first_seq: int = 1
    reaction: int = 0  # ns from the token to its first frame
    block_gap: int = 0  # ns between its own blocks
    response_time: int = 0  # ns to serve a request
