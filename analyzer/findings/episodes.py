"""Something that lasted."""

from dataclasses import dataclass
from enum import StrEnum, auto


class EpisodeKind(StrEnum):
    OUT = auto()
    ABSENT = auto()
    REJECTED = auto()
    SILENCE = auto()
    IDLE = auto()
    FAULT = auto()
    LOAD = auto()


@dataclass(slots=True, eq=False)
class Episode:
    """It is announced as it is recognised, and gets its end later."""

    kind: EpisodeKind
    network: str
    node: int | None
    first_frame: int
    start_ns: int
    last_frame: int | None = None
    end_ns: int | None = None
    """None while it lasts."""
    is_withdrawn: bool = False
    """Later frames did not bear it out."""
