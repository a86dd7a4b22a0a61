"""Why a finding may not be the named node's fault. `rules/doubts.py` says what each excuses."""

from dataclasses import dataclass
from enum import StrEnum, auto

from analyzer.model.text import Text
from analyzer.model.units import END_OF_TIME


class Reason(StrEnum):
    LOSS = auto()
    UNSEEN_BLOCK = auto()
    UNSEEN_TURN = auto()
    UNSEEN_HOLDER = auto()
    UNSEEN_ROTATIONS = auto()
    UNSEEN_START = auto()
    UNSEEN_TRIGGER = auto()
    UNSEEN_REQUEST = auto()
    UNSEEN_ANSWER = auto()
    CUT_HEADERS = auto()
    TWO_TURNS = auto()
    TWO_ROTATIONS = auto()
    COARSE_CLOCK = auto()
    CLOCK_JUMP = auto()
    UNTIMED = auto()
    REORDERED = auto()
    STALLS = auto()
    TWO_LAPTOPS = auto()
    MERGE_SLIPS = auto()
    SECOND_LAPTOP_BEGINS = auto()
    TWO_TOKENS = auto()
    AFTER_SILENCE = auto()
    RINGS_MEET = auto()
    RING_MERGE = auto()
    CABLE_BACK = auto()
    SHARED_OUTAGE = auto()
    TWIN = auto()
    TWO_REISSUES = auto()
    GAVE_WAY = auto()
    WAITS_FOR_DROPPED = auto()
    WAITS_FOR_NEWCOMER = auto()
    UNHEARD_STARTER = auto()
    UNHEARD_REQUEST = auto()
    NEW_AREAS = auto()
    PARTY_LEFT = auto()
    SIZE_IN_BYTES = auto()


@dataclass(frozen=True, slots=True)
class Doubt:
    reason: Reason
    text: Text
    nodes: frozenset[int] | None = None
    """Whom it excuses. None is every node."""
    start_ns: int = 0
    end_ns: int = END_OF_TIME

    def covers(self, node: int | None, time_ns: int) -> bool:
        is_named = self.nodes is None or node in self.nodes
        return is_named and self.start_ns <= time_ns <= self.end_ns
