"""The table of faults: what each does, what it takes, and what an analyzer should say of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, Flag, auto

from analyzer.model import Text


class Blame(Enum):
    """Whom the finding should name."""

    NODE = auto()
    CUT_OFF = auto()
    NOBODY = auto()


class Trait(Flag):
    NONE = 0
    WHOLE_RING = auto()  # takes no node
    NEWCOMER = auto()  # the node is off until the fault's time
    COLD_START = auto()  # shows only in a cold start, so it is armed from the beginning
    NEEDS_DATA = auto()
    NEEDS_BLOCKS = auto()  # more than one cyclic block
    NEEDS_INTERVAL = auto()  # a ring MFT above 0
    NEEDS_THIRD_NODE = auto()
    NEEDS_FOURTH_NODE = auto()  # a holder that is no neighbour
    NEEDS_TWO_FRAMES = auto()  # in a turn without a message
    SILENCES_SUCCESSOR = auto()  # the next node's silence brings it out
    NEEDS_STEADY_RING = auto()  # for a while before and after, so no other fault beside it


@dataclass(frozen=True)
class FaultKind:
    """At least one of `rules` should report the fault; the first is the usual one.

    `parameters` holds the defaults. A duration of None lasts to the end, and a peer of None is
    the next node of the ring.
    """

    name: str
    description: Text
    rules: tuple[str, ...]
    parameters: Mapping[str, float | None]
    blames: Blame
    traits: Trait


def _kind(
    name: str,
    rules: str,
    description: Text,
    traits: Trait = Trait.NONE,
    blames: Blame = Blame.NODE,
    **parameters: float | None,
) -> FaultKind:
    return FaultKind(name, description, tuple(rules.split()), parameters, blames, traits)


# fmt: off
_KINDS = (
    # Power and wiring
    _kind("power-loss", "node.left token.timeout",
          Text("The node loses power"), duration=None),
    _kind("power-cycle", "node.restarted",
          Text("The node loses power, returns and joins again"), duration=1.0),
    _kind("unit-swap", "node.restarted",
          Text("Another unit, with a new MAC address, replaces the node"), duration=1.0),
    _kind("pulled-cable", "node.left token.timeout",
          Text("The node runs on with its cable out"), duration=2.0),
    _kind("split-ring", "node.left token.timeout",
          Text("This node and all higher ones are cut off, then come back"),
          blames=Blame.CUT_OFF, duration=2.0),
    _kind("lossy-link", "token.timeout cyclic.incomplete",
          Text("Some of the node's frames reach nobody"), duration=1.0, loss=0.2),
    _kind("lossy-receiver", "token.timeout token.hold token.duplicate token.skip",
          Text("Some frames do not reach the node"), duration=1.0, loss=0.2),
    _kind("switch-outage", "ring.silence",
          Text("The switch forwards nothing"), Trait.WHOLE_RING, Blame.NOBODY, duration=2.5),
    _kind("blackout", "ring.restart",
          Text("All nodes lose power, then start cold"),
          Trait.WHOLE_RING, Blame.NOBODY, duration=0.5),
    # Frames
    _kind("short-frame", "frame.malformed",
          Text("A frame that ends within the header opens the turn"), count=1),
    _kind("wrong-bsize", "frame.malformed",
          Text("BSIZE claims more bytes than the frame has"), count=1),
    _kind("wrong-port", "frame.port",
          Text("Cyclic frames go to the message port"), count=1),
    _kind("wrong-p-type", "frame.range",
          Text("P_TYPE is not 0x80"), count=1),
    _kind("wrong-mft", "frame.range",
          Text("The header shows an MFT over 50"), count=1),
    _kind("oversize-message", "frame.range",
          Text("The node broadcasts a message of over 1024 bytes")),
    _kind("reserved-code", "frame.tcd",
          Text("The node broadcasts a message with a reserved code")),
    # The token
    _kind("slow-node", "ring.slow",
          Text("The node uses up most of its TW"), blames=Blame.NOBODY, count=5),
    _kind("tight-hold", "token.margin",
          Text("The node uses 94 % of its TW"), count=5),
    _kind("slowdown", "ring.drift",
          Text("The node's holds grow over 30 turns, until rotations take twice as long"),
          Trait.NEEDS_STEADY_RING, duration=None),
    _kind("stalled-node", "token.timeout",
          Text("The node lets its TW run out and sends nothing"), count=1),
    _kind("late-token", "token.hold",
          Text("The node passes the token after its TW"), count=1),
    _kind("token-skip", "token.skip",
          Text("The node passes over its successor"), Trait.NEEDS_THIRD_NODE, count=1),
    _kind("duplicate-token", "token.duplicate",
          Text("The node takes a turn while another holds the token"),
          Trait.NEEDS_FOURTH_NODE, count=1),
    _kind("out-of-turn", "token.out-of-turn",
          Text("The node broadcasts a message while another holds the token"),
          Trait.NEEDS_FOURTH_NODE, count=1),
    _kind("no-interval", "token.interval",
          Text("The node ignores the ring's frame interval"), Trait.NEEDS_INTERVAL, duration=None),
    _kind("wrong-mode", "ring.mode-mix",
          Text("The node uses the other token mode"),
          Trait.NEEDS_DATA | Trait.NEEDS_THIRD_NODE, duration=None),
    # Joining
    _kind("early-first-token", "join.first-token",
          Text("The node takes the first turn though it is not the lowest"), Trait.COLD_START),
    _kind("late-request", "join.timing",
          Text("The node's cold-start request is 120 ms late"), Trait.COLD_START),
    _kind("late-join", "node.joined",
          Text("The node is switched on beside a running ring"), Trait.NEWCOMER),
    _kind("ignored-newcomer", "join.ignored",
          Text("The members do not hear a newcomer's requests"), Trait.NEWCOMER, duration=None),
    _kind("wrong-address", "join.address",
          Text("A newcomer's IP host part is not its node number"), Trait.NEWCOMER),
    _kind("wrong-subnet", "join.address",
          Text("A newcomer is set to another subnet"), Trait.NEWCOMER),
    _kind("duplicate-number", "node.duplicate",
          Text("A second device with this number sends only ARP")),
    _kind("duplicate-request", "node.duplicate",
          Text("A second device with this number asks to join")),
    # Status
    _kind("stop", "node.stop", Text("The controller stops"), duration=None),
    _kind("warning", "node.warning", Text("The controller reports a warning"), duration=None),
    _kind("alarm", "node.alarm", Text("The controller reports an alarm"), duration=None),
    _kind("invalid-data", "node.invalid",
          Text("The node marks its data as not valid"), Trait.NEEDS_DATA, duration=None),
    _kind("signal-error", "node.invalid",
          Text("The node reports an upper-layer signal error"), duration=None),
    _kind("log-errors", "node.errors",
          Text("The node counts 5,000 receive errors between two log reads by the peer"),
          peer=None),
    _kind("new-areas", "node.reconfigured",
          Text("The peer shrinks the node's area, so it leaves and joins again"),
          Trait.NEEDS_DATA, peer=None),
    # Common memory
    _kind("wrong-block-count", "cyclic.count",
          Text("TBN changes within a turn, or is below CBN"), Trait.NEEDS_DATA, count=1),
    _kind("swapped-blocks", "cyclic.order",
          Text("The first two blocks change places"), Trait.NEEDS_BLOCKS, count=1),
    _kind("repeated-block", "cyclic.order",
          Text("The first block is sent twice"), Trait.NEEDS_BLOCKS, count=1),
    _kind("missing-block", "cyclic.incomplete",
          Text("The last block but one is never sent"), Trait.NEEDS_BLOCKS, count=4),
    _kind("short-data", "cyclic.size",
          Text("The data is one word short of the areas"), Trait.NEEDS_DATA, count=1),
    _kind("oversize-block", "cyclic.size",
          Text("A block holds over 1024 bytes"), Trait.NEEDS_BLOCKS, count=1),
    _kind("area-past-end", "memory.range",
          Text("A newcomer's area 2 runs past the end of common memory"), Trait.NEWCOMER),
    _kind("overlap", "memory.overlap",
          Text("A newcomer finds its areas taken by the peer, and joins without"),
          Trait.NEWCOMER, peer=None),
    _kind("unchecked-overlap", "join.overlap memory.overlap",
          Text("A newcomer sends into the peer's areas"), Trait.NEWCOMER, peer=None),
    # Messages
    _kind("message-burst", "message.burst",
          Text("The node sends two messages in one turn")),
    _kind("missed-ack", "message.retransmit",
          Text("The node overlooks an ACK and sends again"), peer=None),
    _kind("too-many-resends", "message.retries",
          Text("The node sends one message six times"), peer=None),
    _kind("seq-jump", "message.seq-gap",
          Text("The node's SEQ jumps forward"), peer=None),
    _kind("seq-back", "message.seq-order",
          Text("The node's SEQ goes back"), peer=None),
    _kind("changed-echo", "message.payload",
          Text("The node returns an echo with a byte changed"), peer=None),
    _kind("short-response", "message.payload",
          Text("The node's parameter response is too short"), peer=None),
    _kind("broken-profile", "message.payload",
          Text("The node's profile is not valid BER"), peer=None),
    _kind("no-response", "message.no-response",
          Text("The node acknowledges a request and never answers"), peer=None),
    _kind("error-response", "message.failed",
          Text("The node answers a read with an error"), peer=None),
    _kind("unsupported", "message.unsupported",
          Text("The node does not support a log read"), peer=None),
    _kind("buffer-full", "message.ack-error",
          Text("The node refuses a message, which the peer sends again"), peer=None, count=1),
    _kind("remote-write", "message.control",
          Text("The node writes words into the peer"), peer=None),
    _kind("remote-stop", "message.control",
          Text("The node stops the peer's controller"), peer=None),
)
_REACTION_KINDS = (
    _kind("wrong-source-port", "frame.source-port",
          Text("The node sends from another UDP port than 55003"), duration=None),
    _kind("no-own-interval", "token.interval",
          Text("The node keeps no frame interval between its own frames"),
          Trait.NEEDS_INTERVAL | Trait.NEEDS_TWO_FRAMES, duration=None),
    _kind("kept-member", "token.kept-member",
          Text("The next node loses power, and this one never drops it"),
          Trait.SILENCES_SUCCESSOR, duration=None),
    _kind("early-drop", "token.early-drop",
          Text("The next node misses one turn, and this one drops it"),
          Trait.SILENCES_SUCCESSOR | Trait.NEEDS_THIRD_NODE),
    _kind("message-last", "message.order",
          Text("The node sends a message after a cyclic block"), Trait.NEEDS_TWO_FRAMES, count=1),
    _kind("stuck-seq", "message.seq-order",
          Text("The node gives a new message the SEQ of the last"), peer=None),
)
_CHECK_KINDS = (
    _kind("wrong-parameters", "consistency.parameters",
          Text("The node's parameter response has another TW than its headers"), peer=None),
    _kind("ignored-write", "consistency.write",
          Text("The node accepts new areas and keeps the old ones"), Trait.NEEDS_DATA, peer=None),
    _kind("incomplete-profile", "consistency.profile",
          Text("The node's profile lacks its vendor and model"), peer=None),
    _kind("bad-profile", "consistency.profile",
          Text("The node's profile has a wrong type, ID and date"), peer=None),
)
# fmt: on

REACTION_FAULTS = tuple(kind.name for kind in _REACTION_KINDS)
"""A random scenario has one of these only if it is asked for."""
FAULTS: Mapping[str, FaultKind] = {kind.name: kind for kind in (*_KINDS, *_REACTION_KINDS)}
"""Those that an analysis reports."""
ALL_FAULTS: Mapping[str, FaultKind] = {**FAULTS, **{kind.name: kind for kind in _CHECK_KINDS}}
"""With those that only a conformance check reports."""
