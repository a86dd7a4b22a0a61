"""The one table of doubt: what each reason excuses, for how long, and in which words."""

from enum import StrEnum, auto

from analyzer.devicenet.rules.catalogue import RULES
from analyzer.findings.doubts import Excuse, Excuses, Flaw
from analyzer.model import DOUBT_MARGIN, SECOND

FIRM_AFTER = 3
"""So often, one node's frames are not lost by chance while all others arrive."""


class Reason(StrEnum):
    RESET = auto()
    RARE = auto()
    WENT_ON = auto()
    CONNECTION_ENDED = auto()
    NO_REACTION = auto()
    CUT_OFF = auto()
    UNACKNOWLEDGED = auto()
    RELEASING = auto()
    UNKNOWN_EPR = auto()
    UNSTEADY_SIZE = auto()
    MISPAIRED = auto()
    OVER_FULL = auto()


EXCUSES: Excuses = {
    Reason.RESET: Excuse(
        "Node {client} had just told it to reset.",
        ("dnet.timeout", "dnet.missed", "dnet.fault", "dnet.no-response"),
    ),
    Flaw.LOSS: Excuse(
        "The capture lost frames within 60 s of this, and a lost frame looks the same.",
        tuple(rule.id for rule in RULES.values() if rule.rests_on_absence),
        margin=DOUBT_MARGIN,
    ),
    Reason.RARE: Excuse(
        "It is so rare that the capture may have lost the frame instead.",
        ("dnet.missed", "dnet.fragment"),
    ),
    Reason.WENT_ON: Excuse(
        "The client went on at once, so the capture may have lost the response.",
        ("dnet.no-response",),
    ),
    Reason.CONNECTION_ENDED: Excuse(
        "The connection may have ended before the request, and then no response is due.",
        ("dnet.no-response",),
    ),
    Reason.NO_REACTION: Excuse(
        "The slaves answered afterwards as if nothing had happened, so the capture may have "
        "paused, or its clock jumped.",
        ("dnet.master-silent",),
    ),
    Reason.CUT_OFF: Excuse(
        "The capture ends just after this pause, which may be a jump of its clock.",
        ("dnet.master-silent",),
    ),
    Reason.UNACKNOWLEDGED: Excuse(
        "The master had left its data unacknowledged, so the slave may rightly have ended the "
        "connection.",
        ("dnet.timeout",),
    ),
    Reason.RELEASING: Excuse(
        "The master was releasing its slaves, so the capture may have lost a release.",
        ("dnet.master-silent", "dnet.timeout"),
        margin=SECOND,
    ),
    Reason.UNKNOWN_EPR: Excuse(
        "The capture lacks the start-up, so we do not know how long a silence is allowed.",
        ("dnet.master-silent", "dnet.timeout"),
    ),
    Reason.UNSTEADY_SIZE: Excuse(
        "The capture lacks the start-up, and has too few messages to show the right size.",
        ("dnet.size",),
    ),
    Reason.MISPAIRED: Excuse(
        "The capture lost frames, so the size that we took may be the answer to another request.",
        ("dnet.size", "dnet.idle"),
    ),
    Reason.OVER_FULL: Excuse(
        "That is more than the bus can carry, so the bit rate or the capture's times are wrong.",
        ("dnet.load",),
    ),
}
