"""`token.margin`: holds that use up most of a node's watchdog."""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.evidence.witness import Missing, Witness
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import Rotations
from analyzer.flnet.engine.token.faults import TokenFaults
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import Text, milliseconds

_ENOUGH = 3
_HABIT_WITHIN = 30  # turns: the laptop's pauses do not pick one node so often
_LONG_RUN = 20
_FINE_SHARE = 20  # a stamp's error is then at most 5 % of the TW


class _Hold(NamedTuple):
    at: Mark
    length: int
    turn: int
    is_whole: bool
    """It cannot be two turns with a lost rotation between them."""


@dataclass(slots=True)
class _Holds:
    """Those of one node that were over the limit."""

    count: int = 0
    last: deque[_Hold] = field(default_factory=lambda: deque(maxlen=_ENOUGH))
    unsure: list[_Hold] = field(default_factory=list)
    """The latest in a row that passed it by less than a stamp may be off."""
    run: int = 0
    run_ends: int = 0
    pauses: int = 0
    """How many were a lone pause, as a jump of the clock is."""


class Margin(Tracker):
    def __init__(
        self, report: Reporter, rotations: Rotations, witness: Witness, faults: TokenFaults
    ) -> None:
        super().__init__(report)
        self._rotations = rotations
        self._witness = witness
        self._faults = faults
        self._holds: defaultdict[Node, _Holds] = defaultdict(_Holds)
        self._pauses = 0

    def add(self, node: Node, length: int) -> None:
        """A hold that is over `easy_hold` as measured, and did not overrun the TW."""
        clock, own, turn = self._clock, node.settings, node.turn
        excess = length - own.easy_hold - clock.skew
        missing = self._witness.missing(node, min(turn.granted_frame, turn.first_frame - 1))
        if excess <= clock.resolution or missing is Missing.FRAMES:
            return
        is_whole = missing is Missing.NOTHING or length < self._rotations.recent_shortest
        hold = _Hold(self._report.here(), length, node.times.tokens, is_whole)
        holds = self._holds[node]
        if hold.turn != holds.run_ends + 1:
            holds.run, holds.unsure = 0, []
        holds.run, holds.run_ends = holds.run + 1, hold.turn
        is_fine = own.watchdog >= _FINE_SHARE * clock.slack
        if holds.run >= (_ENOUGH if is_fine else _LONG_RUN):
            sure, holds.unsure = [*holds.unsure, hold], []
            for each in sure:
                self._count(node, holds, each)
        elif excess > clock.slack:
            self._count(node, holds, hold)
        else:
            holds.unsure.append(hold)

    def _count(self, node: Node, holds: _Holds, hold: _Hold) -> None:
        holds.count += 1
        holds.last.append(hold)
        is_habit = holds.count >= _ENOUGH and hold.turn - holds.last[0].turn < _HABIT_WITHIN
        is_pause = not is_habit and self._may_be_one_pause(node)
        holds.pauses += is_pause
        self._pauses += is_pause
        if holds.count < _ENOUGH:
            return
        is_common = is_pause and self._pauses - holds.pauses > holds.pauses // _ENOUGH - 1
        for each in holds.last if holds.count == _ENOUGH else (hold,):
            evidence = Text(
                "It held the token for {hold:.1f} ms, {share:.0%} of its watchdog (TW) of "
                "{tw:.0f} ms.",
                hold=milliseconds(each.length),
                share=each.length / node.settings.watchdog,
                tw=milliseconds(node.settings.watchdog),
            )
            self._report(
                "token.margin",
                node.number,
                self._faults.with_pacer(evidence, node),
                at=each.at,
                doubt=doubt_of(Reason.PAUSES_ALL_ROUND) if is_common else None,
                rules_out_loss=len(holds.last) == sum(each.is_whole for each in holds.last),
            )

    def _may_be_one_pause(self, node: Node) -> bool:
        pauses = sum(frame > node.turn.granted_frame for frame, _ in self._clock.pauses)
        return pauses == 1 or not (pauses or node.turn.messages)
