"""Whether a node is in the ring, as far as the capture shows.

The ring drops a member only after three missed turns, and a capture may lack a turn that the ring
saw. So between "took its last turn" and "is no member" lie states that differ in what is known.
`membership/members.py` applies the changes; nothing else changes a state.
"""

from enum import StrEnum, auto

from analyzer.findings.doubts import Doubt


class State(StrEnum):
    OUTSIDE = auto()
    ACTIVE = auto()
    """A member whose last turn we saw."""
    UNSEEN = auto()
    """A member that was passed over, has yet to take a turn, or whose turn the capture lacks."""
    SILENT = auto()
    """A member for which the ring has waited in vain since its last turn."""
    CUT_OFF = auto()
    """The same for a node that is no member, or no longer."""


class Change(StrEnum):
    TOOK_TURN = auto()
    TURN_UNSEEN = auto()
    TIMED_OUT = auto()
    DROPPED = auto()
    SENT_JOINING_FRAME = auto()
    JOINED_COLD_START = auto()
    NEW_CAPTURE = auto()


OUTSIDE, ACTIVE, UNSEEN, SILENT, CUT_OFF = State

TRANSITIONS: dict[Change, dict[State, State]] = {  # a state that is not listed stays
    Change.TOOK_TURN: dict.fromkeys(State, ACTIVE),
    Change.TURN_UNSEEN: {ACTIVE: UNSEEN},
    Change.TIMED_OUT: {ACTIVE: SILENT, UNSEEN: SILENT, OUTSIDE: CUT_OFF},
    Change.DROPPED: {UNSEEN: OUTSIDE, SILENT: CUT_OFF},
    Change.SENT_JOINING_FRAME: {SILENT: UNSEEN, CUT_OFF: OUTSIDE},
    Change.JOINED_COLD_START: {OUTSIDE: UNSEEN, CUT_OFF: SILENT},
    Change.NEW_CAPTURE: dict.fromkeys(State, OUTSIDE),
}


class Membership:
    """`membership` writes it."""

    def __init__(self) -> None:
        self.state = OUTSIDE
        self.successor: int | None = None
        self.missed = 0
        """Turns running."""
        self.absent_frame = 0
        """The last frame at which it is known to have been out of the ring."""
        self.entered_at = 0
        """When it last joined a running ring."""
        self.skip_doubt: Doubt | None = None
        self.surely_timed_out = False
        """No loss of the capture's can explain its last timeout."""
        self.cut_short = False
        """It had begun the turn in which it timed out."""

    def apply(self, change: Change) -> None:
        self.state = TRANSITIONS[change].get(self.state, self.state)

    @property
    def is_member(self) -> bool:
        return self.state is not OUTSIDE and self.state is not CUT_OFF

    @property
    def is_active(self) -> bool:
        return self.state is ACTIVE

    @property
    def has_timed_out(self) -> bool:
        return self.state is SILENT or self.state is CUT_OFF
