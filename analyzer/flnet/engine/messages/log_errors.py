"""`node.errors`: error counters that rose in a node's log, less what the findings explain.

A node counts the faults of others too: their duplicate tokens, their bad blocks, the resends that
their absence forces. So each occurrence between two reads allows for a few counts, a fault that
lasts allows for some in every rotation, and a node that was cut off may have counted any number.
"""

from collections import Counter
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import Rotations
from analyzer.flnet.model.logs import CounterRise, error_rises
from analyzer.flnet.model.transactions import Message
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import SECOND, Text
from dissectors.flnet.services import Log

_BEFORE_A_READ = 3 * SECOND  # a node may fill in its response long before it sends it
_AFTER_A_READ = SECOND  # some judgements come late
_BEYOND_ANY_LOSS = 100
_FRAMES_A_TURN = 20  # at most
_TRIES = 4  # of a message, or for a node before it is dropped

_UPSETS = (
    *("token.timeout", "token.hold", "token.skip", "token.duplicate", "token.out-of-turn"),
    *("token.kept-member", "token.early-drop"),
    *("ring.silence", "ring.restart", "join.first-token", "join.ignored"),
    *("node.left", "node.joined", "node.restarted", "node.unheard"),
    *("frame.malformed", "frame.port", "frame.range", "frame.tcd"),
)
_BAD_TURNS = ("cyclic.count", "cyclic.order", "cyclic.incomplete", "cyclic.size")
_BAD_MESSAGES = tuple(
    f"message.{name}"
    for name in (
        *("burst", "order", "retransmit", "retries", "seq-gap", "seq-order", "payload"),
        *("no-response", "failed", "ack-error", "unsupported"),
    )
)
# These are reported as they begin, and not for each frame.
_BAD_SENDERS = (
    *("node.duplicate", "ring.mode-mix", "frame.range", "frame.source-port"),
    *("token.interval", "join.address"),
)
_BAD_AREAS = ("memory.overlap", "memory.range")
_BLIND_SPOTS = ("capture.gap", "capture.stall", "capture.clock", "capture.no-unicast")


class _Causes(NamedTuple):
    rules: tuple[str, ...]
    counts: int
    """What one occurrence of those can add."""
    lasting: tuple[str, ...] = ()
    grows_when_cut_off: bool = False
    shows_on_wire: bool = True
    """Frames that the capture lacks could explain it."""


_SENDING = _Causes(_UPSETS, _FRAMES_A_TURN, grows_when_cut_off=True, shows_on_wire=False)
_ETHERNET = _Causes(_UPSETS, _TRIES, ("token.interval",), shows_on_wire=False)
_CYCLIC = _Causes((*_UPSETS, *_BAD_TURNS), _FRAMES_A_TURN, (*_BAD_SENDERS, *_BAD_AREAS))
# Hitachi counts every bad frame here.
_SOCKET = _CYCLIC._replace(rules=(*_CYCLIC.rules, *_BAD_MESSAGES))
_MESSAGES = _Causes((*_UPSETS, *_BAD_MESSAGES), _TRIES, _BAD_SENDERS, grows_when_cut_off=True)
_TOKENS = _Causes(_UPSETS, _TRIES, _BAD_SENDERS, grows_when_cut_off=True)
_CAUSES = {
    1: _SENDING,
    2: _SENDING,
    7: _SOCKET,
    8: _ETHERNET,
    **dict.fromkeys(range(24, 29), _CYCLIC),
    **dict.fromkeys((36, 37, 42, 48), _MESSAGES),
    **dict.fromkeys((60, 61, 62, 66, 67), _TOKENS),
}


class _Read(NamedTuple):
    response: Message
    log: Log
    counts: Counter[str]
    wraps: int
    capture: int | None
    """None while the ring was not known."""


@dataclass(slots=True)
class _Rise:
    first: _Read
    last: _Read
    counters: Counter[int]
    due: int

    @property
    def is_watched(self) -> bool:
        """One capture followed the ring from the first read to the last."""
        return self.first.capture is not None and self.first.capture == self.last.capture


class LogErrors(Tracker):
    def __init__(self, report: Reporter, rotations: Rotations) -> None:
        super().__init__(report)
        self._rotations = rotations
        self._capture = 0
        self._reads: dict[Node, _Read] = {}
        self.waiting: dict[Node, _Rise] = {}

    @property
    def oldest_frame(self) -> int | None:
        return min((rise.last.response.frame for rise in self.waiting.values()), default=None)

    def add(self, node: Node, response: Message, log: Log, ring_is_known: bool) -> None:
        counts = self._report.counts_at(response.time_ns - _BEFORE_A_READ)
        capture = self._capture if ring_is_known else None
        read = _Read(response, log, counts, self._rotations.wraps, capture)
        last, self._reads[node] = self._reads.get(node), read
        if last is None or last.response.header.v_seq != response.header.v_seq:
            return
        if rises := error_rises(last.log, log):
            due = self._clock.now + max(_AFTER_A_READ, 3 * self._rotations.recent_shortest)
            rise = self.waiting.setdefault(node, _Rise(last, read, Counter(), due))
            rise.last = read
            rise.counters.update(rises)

    def expire(self, now: int) -> None:
        for node in [node for node, rise in self.waiting.items() if now >= rise.due]:
            self._judge(node, self.waiting.pop(node))

    def finish(self) -> None:
        while self.waiting:
            self._judge(*self.waiting.popitem())
        self._capture += 1

    def _unexplained(self, node: Node, rise: _Rise, between: Counter[str]) -> dict[int, int]:
        was_cut_off = between["ring.silence"] or between["ring.restart"]
        was_cut_off |= node.membership.absent_frame > rise.first.response.frame
        rotations = self._rotations.wraps - rise.first.wraps + 1 if rise.is_watched else inf
        excess = {}
        for index, count in sorted(rise.counters.items()):
            causes = _CAUSES[index]
            explained: float = causes.counts * sum(between[rule] for rule in causes.rules)
            if any(self._report.counts[rule] for rule in causes.lasting):
                explained += _FRAMES_A_TURN * rotations
            if count > explained and not (was_cut_off and causes.grows_when_cut_off):
                excess[index] = count - int(explained)
        return excess

    def _judge(self, node: Node, rise: _Rise) -> None:
        first, last = rise.first, rise.last.response
        between = self._report.counts - first.counts
        excess = self._unexplained(node, rise, between)
        if not excess:
            return
        is_sure = any(
            not _CAUSES[index].shows_on_wire or (rise.is_watched and count >= _BEYOND_ANY_LOSS)
            for index, count in excess.items()
        )
        is_blind = not rise.is_watched or any(between[rule] for rule in _BLIND_SPOTS)
        evidence = Text(
            "Between its log responses in frames {first} and {last}: {counters}. No finding "
            "explains so many.",
            first=first.response.frame,
            last=last.frame,
            counters=tuple(CounterRise(index, rise.counters[index]).describe() for index in excess),
        )
        self._report(
            "node.errors",
            node.number,
            evidence,
            at=Mark(last.frame, last.time_ns),
            doubt=doubt_of(Reason.UNSEEN_FAULTS) if is_blind and not is_sure else None,
            rules_out_loss=is_sure,
        )
