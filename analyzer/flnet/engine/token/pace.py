"""Checks that each node waits for the ring's frame interval: after the token, and in its turn."""

from collections import defaultdict, deque
from functools import partial
from typing import NamedTuple

from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text, milliseconds

TURNS_A_STEP = 10
_TURNS_JUDGED_TOGETHER = 20
_STEPS = _TURNS_JUDGED_TOGETHER // TURNS_A_STEP
TOLERATED_SHARE = 0.8
_SHORT_WAITS, _SHORT_GAPS = "short waits", "short gaps"
_NO_WAITS = ((0, 0, 0),)


class _Gaps(NamedTuple):
    """A node's totals at one moment."""

    waits: int = 0
    wait_due: int = 0
    turns: int = 0
    gaps: int = 0
    total: int = 0


_new_gaps = partial(tuple.__new__, _Gaps)


class Course(NamedTuple):
    """Where some steps of a node lead, up to the first at which a fault may begin or end."""

    steps: int
    totals: list[tuple[int, ...]]
    gaps: _Gaps
    paced_turns: int


class Pace(Tracker):
    def __init__(self, report: Reporter, members: Members) -> None:
        super().__init__(report)
        self._members = members
        self._gaps: dict[Node, _Gaps] = {}
        """Up to where each node's gaps have been judged."""
        self._totals: defaultdict[Node, deque[tuple[int, ...]]] = defaultdict(
            lambda: deque(_NO_WAITS, maxlen=_STEPS + 1)
        )
        """A node's count of waits, their sum, and the sum that was due, at the last few steps."""

    def step(self, node: Node) -> None:
        """Call it after every `TURNS_A_STEP` waits of a node."""
        totals = self._totals[node]
        totals.append((node.times.waits, node.times.wait_total, node.times.wait_due))
        if self._judge(node, *totals[0]):
            is_first = node.times.waits == _TURNS_JUDGED_TOGETHER
            node.activities[Activity.PACED_TURN] += (
                _TURNS_JUDGED_TOGETHER if is_first else TURNS_A_STEP
            )
        self._judge_gaps(node)

    def foresee(self, node: Node, steps: list[tuple[int, ...]]) -> Course:
        """Each step has the waits' count, sum and due, then the spaced turns, gaps and their sum.

        It changes nothing. This is `step` without its reports, which is several times as quick.
        """
        totals = list(self._totals.get(node, _NO_WAITS))
        gaps, resolution = self._gaps.get(node, _Gaps()), self._clock.resolution
        error, interval = resolution + self._clock.skew, self._members.frame_interval
        has_short_waits, has_short_gaps = (
            self._has(node, it) for it in (_SHORT_WAITS, _SHORT_GAPS)
        )
        known, paced = len(totals), 0
        for step in steps:
            waits, waited, due, turns, count, total = step
            first = totals[-_STEPS] if len(totals) >= _STEPS else [*totals, step][0]
            is_paced, span = False, waits - first[0]
            if span >= _TURNS_JUDGED_TOGETHER:
                tolerated = TOLERATED_SHARE * ((due - first[2]) / span)
                if ((waited - first[1]) / span + error < tolerated) != has_short_waits:
                    break
                is_paced = tolerated > error
            if turns - gaps[2] >= _TURNS_JUDGED_TOGETHER and waits != gaps[0]:
                is_short = (total - gaps[4]) / (
                    count - gaps[3]
                ) + resolution < TOLERATED_SHARE * interval
                if is_short != has_short_gaps and (due - gaps[1]) / (waits - gaps[0]) == interval:
                    break
                gaps = _new_gaps((waits, due, turns, count, total))
            if is_paced:
                paced += _TURNS_JUDGED_TOGETHER if waits == _TURNS_JUDGED_TOGETHER else TURNS_A_STEP
            totals.append(step)
        added = [step[:3] for step in totals[max(known, len(totals) - _STEPS - 1) :]]
        return Course(len(totals) - known, added, gaps, paced)

    def pass_over(self, node: Node, course: Course) -> None:
        if course.steps:
            self._totals[node].extend(course.totals)
            self._gaps[node] = course.gaps
        if course.paced_turns:
            node.activities[Activity.PACED_TURN] += course.paced_turns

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
        times, resolution = node.times, self._clock.resolution + self._clock.skew
        turns = times.waits - waits_before
        if turns < _TURNS_JUDGED_TOGETHER:
            return False
        mean = (times.wait_total - waited_before) / turns
        due = (times.wait_due - due_before) / turns
        if self._begins(node, _SHORT_WAITS, mean + resolution < TOLERATED_SHARE * due):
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
        before = self._gaps.get(node, _Gaps())
        turns, waits = times.spaced_turns - before.turns, times.waits - before.waits
        if turns < _TURNS_JUDGED_TOGETHER or not waits:
            return
        now = _Gaps(times.waits, times.wait_due, times.spaced_turns, times.gaps, times.gap_total)
        self._gaps[node] = now
        due = (now.wait_due - before.wait_due) / waits
        if due != interval:  # it changed, and the gaps do not weigh the turns as the waits do
            return
        mean = (now.total - before.total) / (now.gaps - before.gaps)
        is_short = mean + self._clock.resolution < TOLERATED_SHARE * due
        if self._begins(node, _SHORT_GAPS, is_short) and not self._has(node, _SHORT_WAITS):
            evidence = Text(
                "Over {turns} turns its own frames were {mean:.2f} ms apart on average, where the "
                "ring's frame interval asked for {due:.2f} ms.",
                turns=turns,
                mean=milliseconds(mean),
                due=milliseconds(due),
            )
            self._report("token.interval", node.number, evidence)
