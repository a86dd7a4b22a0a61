"""For each rule that judges a device: what is expected, what shows it, and how to exercise it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from analyzer.findings.check import judging
from analyzer.flnet.model.results import NetworkReport, NodeReport
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text, counted

_FEWEST_NODES_TO_SKIP_ONE = 3


@dataclass(frozen=True)
class Subject:
    network: NetworkReport
    node: NodeReport
    consistent: Counter[str]
    """By consistency rule: how often the node was seen to keep it."""


@dataclass(frozen=True)
class Criterion(judging.Criterion[Subject]):
    needs_unicast: bool = False
    unconfirmed_notes: tuple[str, ...] = ()
    """Notes that leave the result open, because our own knowledge may be wrong."""


def _frames(subject: Subject) -> int:
    return subject.node.frames


def _count_of(activity: Activity) -> Callable[[Subject], int]:
    return lambda subject: subject.node.deeds.get(activity, 0)


def _kept(rule: str) -> Callable[[Subject], int]:
    return lambda subject: subject.consistent[rule]


def _turns(subject: Subject) -> int:
    """Nobody is blamed until the token has gone round."""
    return subject.node.deeds.get(Activity.TIMED_TURN, 0) if subject.network.rotation.count else 0


def _measured_holds(subject: Subject) -> int:
    tick, tw = subject.network.clock_resolution_ms, subject.node.tw_ms
    return _turns(subject) if tick is not None and tw and tick < tw else 0


def _chances_to_skip(subject: Subject) -> int:
    members = sum(bool(node.tokens) for node in subject.network.nodes)
    return _turns(subject) if members >= _FEWEST_NODES_TO_SKIP_ONE else 0


def _areas(subject: Subject) -> int:
    return bool(subject.node.area1.size) + bool(subject.node.area2.size)


_ANY_FRAME = Text("Switch the device on, on the network that is captured.")
_RUN = Text("Let it run in a ring for several rotations.")
_COLD_START = Text("Start the capture, then switch on all nodes together.")
_GIVE_AREA = Text("Give it a part of common memory, and let it run in a ring.")
_SPLIT = Text("Give it over 512 words of common memory, so that a turn needs several blocks.")
_SEND_REQUESTS = Text("Send it requests from a second node, such as an echo or a word block read.")
SILENCE_SUCCESSOR = Text("Switch off the node just after it in the ring.")
TAKE_ITS_AREAS = Text("Give it an area of a running node, then switch it on.")
WITHHOLD_ACKS = Text(
    "Its peer must stay in the ring and withhold the ACKs of a message, as 'flnet bench' does."
)

CRITERIA: dict[str, Criterion] = {
    "frame.malformed": Criterion(
        Text("Each frame has a 64-byte header, and all the bytes that BSIZE states."),
        _frames,
        lambda n: counted(n, "1 frame, well formed.", "{count:,} frames, all well formed."),
        _ANY_FRAME,
    ),
    "frame.port": Criterion(
        Text("Cyclic frames go to UDP port 55000, messages to 55001, joining frames to 55002."),
        _frames,
        lambda n: counted(n, "1 frame, to its port.", "{count:,} frames, each to its port."),
        _ANY_FRAME,
    ),
    "frame.source-port": Criterion(
        Text("It sends every frame from UDP port 55003."),
        _frames,
        lambda n: counted(n, "1 frame, from port 55003.", "{count:,} frames, all from port 55003."),
        _ANY_FRAME,
    ),
    "frame.range": Criterion(
        Text("Node 1-254, TW 1-255, MFT 0-50, P_TYPE 0x80, and at most 1024 bytes a message."),
        _frames,
        lambda n: counted(n, "1 frame, within range.", "{count:,} frames, all within range."),
        _ANY_FRAME,
    ),
    "frame.tcd": Criterion(
        Text("Each transaction code is a transparent one, or one that the manuals list."),
        _frames,
        lambda n: counted(n, "1 frame, with a known code.", "{count:,} frames, no reserved code."),
        _ANY_FRAME,
    ),
    "token.hold": Criterion(
        Text("It passes the token on within its token watchdog (TW)."),
        _measured_holds,
        lambda n: counted(n, "1 timed turn, within TW.", "{count:,} timed turns, all within TW."),
        Text("Let it run for several rotations, and capture with a clock finer than its TW."),
    ),
    "token.kept-member": Criterion(
        Text("It stops passing the token to a member that has been silent for three rotations."),
        _count_of(Activity.MEMBER_DROPPED),
        lambda n: counted(
            n, "1 silent member, dropped in time.", "{count:,} silent members, dropped in time."
        ),
        SILENCE_SUCCESSOR,
    ),
    "token.early-drop": Criterion(
        Text("It still passes the token to a member that has missed only one turn."),
        _count_of(Activity.MEMBER_SPARED),
        lambda n: counted(
            n,
            "1 first miss, and the member was kept.",
            "{count:,} first misses, no member dropped.",
        ),
        SILENCE_SUCCESSOR,
    ),
    "token.skip": Criterion(
        Text("It passes the token to the next member in rising order."),
        _chances_to_skip,
        lambda n: counted(n, "1 token, nobody skipped.", "{count:,} tokens, nobody skipped."),
        Text("Let it run for several rotations in a ring of three nodes or more."),
    ),
    "token.duplicate": Criterion(
        Text("It passes a token only after receiving one, or after the holder's TW has run out."),
        _turns,
        lambda n: counted(n, "1 turn, no second token.", "{count:,} turns, no second token."),
        _RUN,
    ),
    "token.out-of-turn": Criterion(
        Text("It sends data and messages only while it holds the token."),
        _turns,
        lambda n: counted(
            n, "1 turn, nothing sent outside it.", "{count:,} turns, nothing sent between them."
        ),
        _RUN,
    ),
    "token.interval": Criterion(
        Text("After the token, and between its own frames, it waits for the ring's largest MFT."),
        _count_of(Activity.PACED_TURN),
        lambda n: Text("{count:,} waits, long enough on average.", count=n),
        Text(
            "Set one node's MFT to 3 ms or more, and capture over 20 rotations with a clock finer "
            "than that."
        ),
    ),
    "join.overlap": Criterion(
        Text("A newcomer that finds its areas taken joins without areas, and flags the overlap."),
        _count_of(Activity.AREAS_CONTESTED),
        lambda n: counted(
            n, "1 join, with its areas given up.", "{count:,} joins, with its areas given up."
        ),
        TAKE_ITS_AREAS,
    ),
    "join.first-token": Criterion(
        Text("After a cold start, it takes the first turn only if it is the lowest node."),
        _count_of(Activity.COLD_START),
        lambda n: counted(n, "1 cold start, in order.", "{count:,} cold starts, all in order."),
        _COLD_START,
    ),
    "join.timing": Criterion(
        Text("It asks to join its node number x 4 ms after the trigger."),
        _count_of(Activity.COLD_START_REQUEST),
        lambda n: counted(n, "1 request, on time.", "{count:,} requests, all on time."),
        _COLD_START,
    ),
    "cyclic.count": Criterion(
        Text("The number of blocks (TBN) is the same throughout a turn, and no CBN is above it."),
        _count_of(Activity.DATA_TURN),
        lambda n: counted(n, "1 turn, counted right.", "{count:,} turns, all counted right."),
        _GIVE_AREA,
        unconfirmed_notes=("cyclic.numbering",),
    ),
    "cyclic.order": Criterion(
        Text("The blocks of a turn come in order, each once."),
        _count_of(Activity.SPLIT_TURN),
        lambda n: counted(n, "1 split turn, in order.", "{count:,} split turns, all in order."),
        _SPLIT,
        unconfirmed_notes=("cyclic.numbering",),
    ),
    "cyclic.incomplete": Criterion(
        Text("Each turn holds all its blocks."),
        _count_of(Activity.SPLIT_TURN),
        lambda n: counted(n, "1 split turn, whole.", "{count:,} split turns, all whole."),
        _SPLIT,
        unconfirmed_notes=("cyclic.numbering",),
    ),
    "cyclic.size": Criterion(
        Text("Each turn holds all the data of its areas, at most 1024 bytes a block."),
        _count_of(Activity.DATA_TURN),
        lambda n: counted(n, "1 turn, of the right size.", "{count:,} turns, of the right size."),
        _GIVE_AREA,
        unconfirmed_notes=("cyclic.surplus",),
    ),
    "memory.range": Criterion(
        Text("Its parts lie within the 512 words of area 1 and the 8192 of area 2."),
        _areas,
        lambda n: counted(n, "1 area, within memory.", "{count:,} areas, all within memory."),
        _GIVE_AREA,
    ),
    "message.burst": Criterion(
        Text("It sends at most one message in a turn."),
        _count_of(Activity.MESSAGE_TURN),
        lambda n: counted(
            n, "1 turn with a message, and no second.", "{count:,} turns with one message each."
        ),
        Text("Have it send a message, or send it a request from a second node."),
        needs_unicast=True,
    ),
    "message.order": Criterion(
        Text("In a turn, its message comes ahead of its cyclic data."),
        _count_of(Activity.MESSAGE_FIRST),
        lambda n: counted(
            n, "1 message, ahead of the data.", "{count:,} messages, all ahead of the data."
        ),
        Text("Give it a part of common memory, and send it a request from a second node."),
        needs_unicast=True,
    ),
    "message.retries": Criterion(
        Text("Without an ACK, it sends a message again three times at most."),
        _count_of(Activity.RESENDS_COUNTED),
        lambda n: counted(
            n,
            "1 message without an ACK, given up in time.",
            "{count:,} messages without an ACK, given up in time.",
        ),
        WITHHOLD_ACKS,
        needs_unicast=True,
    ),
    "message.seq-order": Criterion(
        Text("Its sequence number (SEQ) to one peer goes forward with each new message."),
        _count_of(Activity.SEQ_STEP),
        lambda n: counted(n, "1 step of SEQ, forward.", "{count:,} steps of SEQ, all forward."),
        Text("Have it send several messages to the same node."),
        needs_unicast=True,
    ),
    "message.payload": Criterion(
        Text("The data of each request and response fits its service."),
        _count_of(Activity.BODY_CHECKED),
        lambda n: counted(n, "1 message, which fits.", "{count:,} messages, which all fit."),
        _SEND_REQUESTS,
        needs_unicast=True,
    ),
    "message.no-response": Criterion(
        Text("It answers each request in time, if only with 'not supported'."),
        _count_of(Activity.ANSWER),
        lambda n: counted(
            n, "1 request, answered in time.", "{count:,} requests, answered in time."
        ),
        _SEND_REQUESTS,
        needs_unicast=True,
    ),
    "consistency.parameters": Criterion(
        Text("Its parameter response names the same areas, TW and MFT as its headers."),
        _kept("consistency.parameters"),
        lambda n: counted(n, "1 response, which agrees.", "{count:,} responses, which all agree."),
        Text("Send it a parameter read from a second node."),
        needs_unicast=True,
    ),
    "consistency.write": Criterion(
        Text("A parameter write that it accepts takes effect."),
        _kept("consistency.write"),
        lambda n: counted(n, "1 change, seen in effect.", "{count:,} changes, seen in effect."),
        Text(
            "From a second node, write new areas or a new name. Wait 15 s, then read the "
            "parameters."
        ),
        needs_unicast=True,
    ),
    "consistency.profile": Criterion(
        Text(
            "Its profile holds COMVER, ID, REV, REVDATE, DVCATEGORY, VENDOR and DVMODEL, each with "
            "a value of its type."
        ),
        _kept("consistency.profile"),
        lambda n: counted(n, "1 profile, in order.", "{count:,} profiles, all in order."),
        Text("Send it a profile read from a second node."),
        needs_unicast=True,
    ),
}
