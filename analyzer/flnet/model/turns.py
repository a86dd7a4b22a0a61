"""What the engine tells its listeners about turns and settings, and counts for each node."""

from enum import StrEnum
from typing import NamedTuple

from dissectors.flnet.header import Header

HOLD_SHARE = 0.8
"""A hold that uses more of its TW leaves too little to spare."""


class TurnRecord(NamedTuple):
    """A turn that ended with a token."""

    network: str
    node: int
    target: int
    rotation: int
    """How often the token had wrapped round before this turn."""
    granted_frame: int | None
    """The token that began it; None after a reissue, or if the capture lacks that token."""
    first_frame: int
    token_frame: int
    data_is_whole: bool


class Hold(NamedTuple):
    """How long a turn took, from the token that granted it to the token that ended it."""

    network: str
    node: int
    rotation: int
    frame: int
    duration_ns: int | None
    """None if the capture does not tell."""


class SettingsChange(NamedTuple):
    """A node's first header, or one with other areas, timers, status or V_SEQ than before."""

    network: str
    frame: int
    time_ns: int
    header: Header


class FreshStart(NamedTuple):
    """Another capture begins at this frame."""

    frame: int


class Activity(StrEnum):
    """Things that a node was seen to do. They show which rules a capture put to the test."""

    TIMED_TURN = "timed-turn"
    """A turn from the token that granted it to the token that ended it."""
    PACED_TURN = "paced-turn"
    """A turn whose wait was judged against a frame interval above the clock's resolution."""
    DATA_TURN = "data-turn"
    SPLIT_TURN = "split-turn"
    """Whole turns with data; and those of them that had several blocks."""
    COLD_START_REQUEST = "cold-start-request"
    """A participation request whose timing was judged."""
    COLD_START = "cold-start"
    """It asked to join in a cold start whose first turn we saw."""
    RUNNING_JOIN = "running-join"
    """Seen and not judged: a capture does not show how long the node had listened."""
    REISSUE = "reissue"
    """It took over after the holder's TW, at a moment when sooner would have been a fault."""
    MEMBER_SPARED = "member-spared"
    """It passed the token to a member that had missed one turn."""
    MEMBER_DROPPED = "member-dropped"
    """It was timed in dropping a silent member."""
    OVERLAP_FLAGGED = "overlap-flagged"
    OVERLAP_IGNORED = "overlap-ignored"
    """It joined a running ring with areas that a member held."""
    AREAS_CONTESTED = "areas-contested"
    """It joined a running ring and found its areas taken, whatever it did then."""
    MESSAGE_TURN = "message-turn"
    MESSAGE_FIRST = "message-first"
    """A turn whose message came ahead of its cyclic data."""
    MESSAGE_UNPLACED = "message-unplaced"
    """A turn whose message stands behind a block, where the capture may have put it."""
    SEQ_STEP = "seq-step"
    """A message whose SEQ was compared with the one before it to that peer."""
    BODY_CHECKED = "body-checked"
    """A request or response whose data was checked against its service."""
    ANSWER = "answer"
    """A response within the time limit."""
    ACK = "ack"
    """One that says "delivered" for a message in the capture."""
    RESEND = "resend"
    RESENDS_COUNTED = "resends-counted"
    """A message that it sent again until it gave up, or passed the limit."""
