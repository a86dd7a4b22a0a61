"""The one table of doubt: what each reason excuses, for how long, and in which words."""

from enum import StrEnum, auto

from analyzer.findings.doubts import Doubt, Excuse, Excuses, Flaw
from analyzer.flnet.model.services import SETTLING_TIME
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import DOUBT_MARGIN, MILLISECOND, SECOND, translatable


class Reason(StrEnum):
    UNSEEN_BLOCK = auto()
    UNSEEN_TURN = auto()
    UNSEEN_HOLDER = auto()
    UNSEEN_ROTATIONS = auto()
    UNSEEN_START = auto()
    UNSEEN_TRIGGER = auto()
    UNSEEN_REQUEST = auto()
    UNSEEN_ANSWER = auto()
    UNSEEN_FAULTS = auto()
    UNSEEN_MISSES = auto()
    UNSEEN_JOIN = auto()
    FEW_TURNS = auto()
    CUT_HEADERS = auto()
    TWO_TURNS = auto()
    TWO_ROTATIONS = auto()
    COARSE_CLOCK = auto()
    CLOCK_JUMP = auto()
    PAUSES_ALL_ROUND = auto()
    UNTIMED = auto()
    REORDERED = auto()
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
    KEPT_MEMBER = auto()
    GAVE_WAY = auto()
    WAITS_FOR_DROPPED = auto()
    WAITS_FOR_NEWCOMER = auto()
    UNHEARD_STARTER = auto()
    UNHEARD_REQUEST = auto()
    JOINED_TOGETHER = auto()
    NEW_AREAS = auto()
    PARTY_LEFT = auto()
    SIZE_IN_BYTES = auto()


_TO_SETTLE = 10
_SECOND_SENDER = ("token.duplicate", "token.out-of-turn")
_ABSENT = ("token.timeout", "node.left")
_WRONG_SUCCESSOR = ("token.skip", "token.early-drop", "token.kept-member")
_CONFUSION = (*_SECOND_SENDER, *_WRONG_SUCCESSOR, *_ABSENT)
_BAD_TURN = ("cyclic.count", "cyclic.order", "cyclic.incomplete", "message.burst", "message.order")
_JOIN_TIMES = ("join.timing", "join.first-token")
_SEQUENCE = ("message.retransmit", "message.retries", "message.seq-gap", "message.seq-order")
_PACE = ("token.hold", "token.margin", "token.interval")
_BY_ORDER = (*_CONFUSION, *_BAD_TURN, *_SEQUENCE, *_PACE, "message.payload")
_BY_ABSENCE = tuple(rule.id for rule in RULES.values() if rule.rests_on_absence)
_MERGED = translatable(
    "The capture was merged from two, and we cannot tell here which frame is whose."
)
_CAME_BACK = translatable(
    "Node {node} had been cut off and has just come back. Healthy nodes do this when two parts of "
    "a ring are connected again."
)

EXCUSES: Excuses = {
    # The capture cannot be read.
    Reason.TWO_TOKENS: Excuse(
        "Two tokens go round and never meet, so the capture holds the ring twice, or two "
        "rings. Analyze each laptop's file alone.",
        (),
        hides=(
            *(*_BY_ORDER, *_JOIN_TIMES, "message.no-response", "join.ignored", "node.joined"),
            *("node.unheard", "node.restarted", "node.reconfigured", "ring.slow", "capture.gap"),
            *("capture.no-unicast", "capture.order", "capture.stall", "ring.drift", "node.errors"),
        ),
        margin=SECOND,
    ),
    # The capture may lack frames.
    Flaw.LOSS: Excuse(
        "The capture lost frames within 60 s of this, and a lost frame looks the same.",
        (*_BY_ABSENCE, "token.margin", "node.errors"),
        margin=DOUBT_MARGIN,
    ),
    Reason.UNSEEN_BLOCK: Excuse(
        "Its IP ids do not show whether it sent the block, or the capture lost it.",
        ("cyclic.incomplete",),
        firm_after=3,
    ),
    Reason.UNSEEN_TURN: Excuse("The capture may have missed its turn.", ("token.timeout",)),
    Reason.UNSEEN_HOLDER: Excuse(
        "The capture may have missed node {holder}'s turn just before it.",
        _SECOND_SENDER,
    ),
    Reason.UNSEEN_ROTATIONS: Excuse(
        "The wait does not match the watchdog, and the capture may have missed whole "
        "rotations in it.",
        ("token.timeout",),
        firm_after=2,
    ),
    Reason.UNSEEN_START: Excuse(
        "The capture may have missed the turns before this one.",
        ("join.first-token",),
    ),
    Reason.UNSEEN_TRIGGER: Excuse(
        "The ring had been silent, so it may have counted from an earlier trigger that is not "
        "in the capture.",
        ("join.timing",),
    ),
    Reason.UNSEEN_REQUEST: Excuse(
        "It may answer another request, one that is not in the capture.",
        ("message.payload",),
    ),
    Reason.UNSEEN_ANSWER: Excuse(
        "Its IP ids show frames that the capture lacks; one may be the answer.",
        ("message.no-response",),
    ),
    Reason.UNSEEN_FAULTS: Excuse(
        "The capture lacks some of the traffic between the two reads. A fault of another node in "
        "it would explain the counts.",
        ("node.errors",),
    ),
    Reason.UNSEEN_MISSES: Excuse(
        "The capture does not show for certain how many turns that node had missed.",
        ("token.early-drop",),
    ),
    Reason.UNSEEN_JOIN: Excuse(
        "Its participation request is not in the capture, so it may have come from another ring.",
        ("join.overlap",),
    ),
    Reason.FEW_TURNS: Excuse(
        "The capture holds too few of its turns to show that it kept the areas.",
        ("join.overlap",),
    ),
    Reason.CUT_HEADERS: Excuse(
        "The capture cut its frames off inside the header, so we cannot read them.",
        _BY_ABSENCE,
    ),
    Reason.TWO_TURNS: Excuse(
        "The turn was so long that it may be two, with frames missed in between.",
        ("token.hold", *_BAD_TURN),
    ),
    Reason.TWO_ROTATIONS: Excuse(
        "A rotation was so long that it may be two, with frames missed between.",
        ("message.seq-gap",),
    ),
    # Its times or its order may be wrong.
    Reason.COARSE_CLOCK: Excuse(
        "The capture's clock is too coarse to tell a timeout from a second token.",
        ("token.timeout",),
    ),
    Reason.CLOCK_JUMP: Excuse(
        "No node reacted to the pause, so the capture's clock may have jumped instead.",
        ("token.hold",),
        firm_after=3,
    ),
    Reason.PAUSES_ALL_ROUND: Excuse(
        "Each of these holds is one pause, and other nodes have such pauses too. They may be the "
        "laptop's.",
        ("token.margin",),
    ),
    Reason.UNTIMED: Excuse(
        "The capture's timestamps are wrong here, so we cannot tell who waited.",
        ("token.timeout", "token.hold", *_SECOND_SENDER),
        firm_after=3,
    ),
    Reason.REORDERED: Excuse(
        "Frames were out of order here, and the capture's other flaws hide their true order.",
        (*_SECOND_SENDER, *_BAD_TURN),
        margin=2 * MILLISECOND,
        firm_after=3,
    ),
    Flaw.STALLS: Excuse(
        "The capture's timestamps were wrong within 60 s of this.",
        _JOIN_TIMES,
        margin=DOUBT_MARGIN,
    ),
    Reason.TWO_LAPTOPS: Excuse(
        _MERGED,
        (*_BY_ORDER, *_JOIN_TIMES, "message.no-response"),
        margin=SECOND // 4,
    ),
    Reason.MERGE_SLIPS: Excuse(
        _MERGED, (*_SECOND_SENDER, "token.interval", "message.seq-order"), margin=DOUBT_MARGIN
    ),
    Reason.SECOND_LAPTOP_BEGINS: Excuse(_MERGED, ("message.seq-order", "message.seq-gap")),
    # Healthy nodes do this too.
    Reason.AFTER_SILENCE: Excuse(
        "The whole ring had just been silent. Healthy nodes do this while they find each other "
        "again.",
        _CONFUSION,
        rotations=_TO_SETTLE,
    ),
    Reason.RINGS_MEET: Excuse(
        "Nodes {pair} appeared with a ring of their own. Healthy nodes do this when two rings "
        "are connected.",
        (*_CONFUSION, "join.overlap"),
        rotations=_TO_SETTLE,
    ),
    Reason.RING_MERGE: Excuse(_CAME_BACK, _CONFUSION, rotations=_TO_SETTLE),
    Reason.CABLE_BACK: Excuse(
        _CAME_BACK,
        (*_SECOND_SENDER, "token.skip", "token.early-drop"),
        rotations=_TO_SETTLE,
        spreads_to=Reason.RING_MERGE,
    ),
    Reason.TWIN: Excuse(
        "Two devices were sending as node {node}, so healthy nodes may have had a token from each.",
        (*_SECOND_SENDER, *_BAD_TURN, *_WRONG_SUCCESSOR, *_PACE),
        rotations=3,
        hides=("capture.gap", "capture.order"),
    ),
    Reason.KEPT_MEMBER: Excuse(
        "The token had just gone to node {node}, which the others had dropped. Healthy nodes may "
        "then disagree on who takes over.",
        (*_SECOND_SENDER, "token.skip", "token.early-drop", *_ABSENT, "token.interval"),
        rotations=_TO_SETTLE,
    ),
    Reason.TWO_REISSUES: Excuse(
        "Two nodes took over at once, so one of them heard a token that the capture lacks.",
        ("token.timeout",),
    ),
    Reason.GAVE_WAY: Excuse(
        "Node {holder} did not carry on. It may have given way to the second token, or never "
        "have received the first.",
        ("token.duplicate",),
    ),
    Reason.WAITS_FOR_DROPPED: Excuse(
        "It may still have been waiting for node {node}, which had only just been dropped.",
        ("token.timeout",),
    ),
    Reason.WAITS_FOR_NEWCOMER: Excuse(
        "It may have been waiting for node {node}, which had asked to join.",
        ("token.timeout",),
    ),
    Reason.UNHEARD_REQUEST: Excuse(
        "It asked to join at the cold start and was never given the token, so the node before "
        "it may not have heard the request.",
        ("node.left",),
    ),
    Reason.UNHEARD_STARTER: Excuse(
        "Only node {node} has taken turns since the cold start, so the others may not have "
        "heard it.",
        _ABSENT,
    ),
    Reason.JOINED_TOGETHER: Excuse(
        "Node {node} had only just taken those areas, so the newcomer may not have heard it.",
        ("join.overlap",),
    ),
    Reason.NEW_AREAS: Excuse(
        "Node {client} had just written new areas to it (frame {frame}). A healthy node then "
        "leaves the ring, and joins again.",
        (*_ABSENT, "node.invalid"),
        margin=SETTLING_TIME,
    ),
    Reason.SHARED_OUTAGE: Excuse(
        "Several nodes missed this one turn together, so a switch may have paused instead.",
        ("token.timeout",),
    ),
    Reason.PARTY_LEFT: Excuse(
        "Node {node} left the ring before the answer was overdue.",
        ("message.no-response",),
    ),
    Reason.SIZE_IN_BYTES: Excuse(
        "An example in the M-System R3-GFL1 manual counts this size in bytes.",
        ("message.payload",),
    ),
}


def doubt_of(reason: StrEnum, **values: object) -> Doubt:
    """For any node and time. `values` fill in the reason's text."""
    return EXCUSES[reason].doubt(reason, **values)
