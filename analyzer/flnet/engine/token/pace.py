"""Checks that each node waits for the ring's frame interval: after the token, and in its turn."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text, milliseconds
from analyzer.model.records import Column

TURNS_A_STEP = 10
TURNS_JUDGED_TOGETHER = 20
_STEPS = TURNS_JUDGED_TOGETHER // TURNS_A_STEP
TOLERATED_SHARE = 0.8
_SHORT_WAITS, _SHORT_GAPS = "short waits", "short gaps"
_NO_WAITS = ((0, 0, 0),)

_Mean: TypeAlias = "float | Column"


class Gaps(NamedTuple):
    """A node's totals at one moment."""

    waits: int = 0
    wait_due: int = 0
    turns: int = 0
    gaps: int = 0
    total: int = 0


_NO_GAPS = Gaps()


class PaceState(NamedTuple):
    """What a node's next steps depend on."""

    totals: Iterable[tuple[int, ...]]
    gaps: Gaps
    has_short_waits: bool
    has_short_gaps: bool


def is_short(mean: _Mean, error: int, due: _Mean) -> Any:
    return mean + error < TOLERATED_SHARE * due


class Pace(Tracker):
    def __init__(self, report: Reporter, members: Members) -> None:
        super().__init__(report)
        self._members = members
        self._gaps: dict[Node, Gaps] = {}
        """Up to where each node's gaps have been judged."""
        self._totals: defaultdict[Node, deque[tuple[int, ...]]] = defaultdict(
            lambda: deque(_NO_WAITS, maxlen=_STEPS + 1)
        )
        """A node's count of waits, their sum, and the sum that was due, at the last few steps."""

    def step(self, node: Node) -> None:
        """Call it after every `TURNS_A_STEP` waits of a node."""
        totals, times = self._totals[node], node.times
        totals.append((times.waits, times.wait_total, times.wait_due))
        if self._judge(node, *totals[0]):
            is_first = times.waits == TURNS_JUDGED_TOGETHER
            node.activities[Activity.PACED_TURN] += (
                TURNS_JUDGED_TOGETHER if is_first else TURNS_A_STEP
            )
        self._judge_gaps(node)

    def state_of(self, node: Node) -> PaceState:
        faults = self._has(node, _SHORT_WAITS), self._has(node, _SHORT_GAPS)
        return PaceState(self._totals.get(node, _NO_WAITS), self._gaps.get(node, _NO_GAPS), *faults)

    def pass_over(
        self, node: Node, totals: Iterable[tuple[int, ...]], gaps: Gaps | None, paced_turns: int
    ) -> None:
        """Steps that brought no news went by in bulk. These are the totals of the last ones."""
        self._totals[node].extend(totals)
        if gaps:
            self._gaps[node] = gaps
        if paced_turns:
            node.activities[Activity.PACED_TURN] += paced_turns

    def allow_for_message(self, node: Node) -> None:
        """The capture may have put it behind a block, so that its gap looks like a longer wait."""
        wait = node.turn.began_at - node.turn.granted_at
        node.times.gap_total += max(0, wait - self._members.frame_interval)

    def start_over(self, node: Node) -> None:
        """Judge none of the node's waits up to its next step."""
        self._totals[node].clear()

    def finish(self) -> None:
        for node, totals in sorted(self._totals.items(), key=lambda each: each[0].number):
            if totals:
                self._judge(node, *totals[0])
                self._judge_gaps(node)

    def _judge(self, node: Node, waits_before: int, waited_before: int, due_before: int) -> bool:
        """Returns whether the clock was fine enough to tell."""
        times, clock = node.times, self._clock
        turns = times.waits - waits_before
        if turns < TURNS_JUDGED_TOGETHER:
            return False
        if times.wait_due == due_before and not self._lasting:  # no interval was asked for
            return False
        resolution = clock.resolution + clock.skew
        mean = (times.wait_total - waited_before) / turns
        due = (times.wait_due - due_before) / turns
        are_short = is_short(mean, resolution, due)
        if (are_short or self._lasting) and self._begins(node, _SHORT_WAITS, are_short):
            evidence = Text(
                "Over {turns} turns it waited {mean:.2f} ms on average, where the ring's frame "
                "interval asked for {due:.2f} ms.",
                turns=turns,
                mean=milliseconds(mean),
                due=milliseconds(due),
            )
            self._report("token.interval", node.number, evidence)
        return TOLERATED_SHARE * due > resolution

    def _judge_gaps(self, node: Node) -> None:
        """Those between its own frames. Some nodes have them only in a turn with a message."""
        times, interval = node.times, self._members.frame_interval
        before = self._gaps.get(node, _NO_GAPS)
        turns, waits = times.spaced_turns - before.turns, times.waits - before.waits
        if turns < TURNS_JUDGED_TOGETHER or not waits:
            return
        totals = times.waits, times.wait_due, times.spaced_turns, times.gaps, times.gap_total
        self._gaps[node] = now = tuple.__new__(Gaps, totals)
        due = (now.wait_due - before.wait_due) / waits
        if due != interval:  # it changed, and the gaps do not weigh the turns as the waits do
            return
        if not (due or self._lasting):
            return
        mean = (now.total - before.total) / (now.gaps - before.gaps)
        are_short = is_short(mean, self._clock.resolution, due)
        if self._begins(node, _SHORT_GAPS, are_short) and not self._has(node, _SHORT_WAITS):
            evidence = Text(
                "Over {turns} turns its own frames were {mean:.2f} ms apart on average, where the "
                "ring's frame interval asked for {due:.2f} ms.",
                turns=turns,
                mean=milliseconds(mean),
                due=milliseconds(due),
            )
            self._report("token.interval", node.number, evidence)
