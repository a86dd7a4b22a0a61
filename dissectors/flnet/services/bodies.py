"""What the data of a message can turn out to be."""

from dataclasses import dataclass
from enum import StrEnum

from dissectors.flnet.codes import RESULT_UNSUPPORTED
from dissectors.flnet.names import Names
from dissectors.language import translatable

SELECT_AREAS, SELECT_NAME, SELECT_BOTH = 1, 2, 3
SELECTOR_NAMES = {
    SELECT_AREAS: translatable("areas"),
    SELECT_NAME: translatable("name"),
    SELECT_BOTH: translatable("areas and name"),
}


@dataclass(frozen=True)
class Body:
    """The base of all message bodies."""


@dataclass(frozen=True)
class NoData(Body):
    """A request or response that says everything in its header."""


@dataclass(frozen=True)
class BlockRead(Body):
    """A read request. `size` counts words if `in_words`, else bytes."""

    address: int
    size: int
    in_words: bool


@dataclass(frozen=True)
class BlockWrite(Body):
    """A write request. `data` leaves out the padding of an odd byte count."""

    address: int
    size: int
    in_words: bool
    data: bytes


@dataclass(frozen=True)
class BlockData(Body):
    """A read response. Only its request says for sure what was asked for."""

    in_words: bool
    data: bytes


@dataclass(frozen=True)
class Parameters(Body):
    """A parameter read response. TW, MFT, LKS and the version fill the low byte of their word."""

    names: Names
    area1_address: int
    area1_size: int
    area2_address: int
    area2_size: int
    tw: int
    mft: int
    lks: int
    protocol_version: int
    uls: int
    rct: int
    refresh_current: int
    refresh_max: int
    refresh_min: int


@dataclass(frozen=True)
class ParameterWrite(Body):
    """A parameter write request. `selector` says which of the other values count."""

    selector: int
    area1_address: int
    area1_size: int
    area2_address: int
    area2_size: int
    name: str

    @property
    def sets_areas(self) -> bool:
        return self.selector in (SELECT_AREAS, SELECT_BOTH)

    @property
    def sets_name(self) -> bool:
        return self.selector in (SELECT_NAME, SELECT_BOTH)


@dataclass(frozen=True)
class Log(Body):
    """A log read response: 128 values, of which `LOG_COUNTERS` names some."""

    values: tuple[int, ...]


@dataclass(frozen=True)
class Echo(Body):
    data: bytes


@dataclass(frozen=True)
class Opaque(Body):
    """Data that no manual lays out: transparent, vendor, version 3 and reserved messages."""

    data: bytes


@dataclass(frozen=True)
class ErrorResponse(Body):
    """A response whose M_RLT is not 0. Its data is the maker's own affair."""

    result: int
    data: bytes

    @property
    def unsupported(self) -> bool:
        return self.result == RESULT_UNSUPPORTED

    @property
    def code(self) -> int | None:
        """The signed error code, if the data has the size of one (M-System 2, Hitachi 4 bytes)."""
        if len(self.data) in (2, 4):
            return int.from_bytes(self.data, "little", signed=True)
        return None


@dataclass(frozen=True)
class CutShort(Body):
    """Less data than BSIZE promises. The capture or the frame is at fault, not the service."""

    data: bytes
    expected: int


class MisfitReason(StrEnum):
    WRONG_LENGTH = "wrong-length"
    ODD_LENGTH = "odd-length"
    UNREADABLE_PROFILE = "unreadable-profile"
    ECHO_CHANGED = "echo-changed"


@dataclass(frozen=True)
class Misfit(Body):
    """Data that contradicts a documented fact. `expected` and `actual` are sizes in bytes."""

    data: bytes
    reason: MisfitReason
    expected: int | None = None
    actual: int | None = None
