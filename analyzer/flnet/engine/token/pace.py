"""Checks that each node waits for the ring's frame interval after receiving the token."""

from collections import defaultdict, deque

from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text, milliseconds

TURNS_A_STEP = 10
_TURNS_JUDGED_TOGETHER = 20
_STEPS = _TURNS_JUDGED_TOGETHER // TURNS_A_STEP
_TOLERATED_SHARE = 0.8


class Pace(Tracker):
    def __init__(self, report: Reporter) -> None:
        super().__init__(report)
        self._totals: defaultdict[Node, deque[tuple[int, int, int]]] = defaultdict(
            lambda: deque([(0, 0, 0)], maxlen=_STEPS + 1)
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

    def start_over(self, node: Node) -> None:
        """Judge none of the node's waits up to its next step."""
        self._totals[node].clear()

    def finish(self) -> None:
        for node, totals in self._totals.items():
            if totals:
                self._judge(node, *totals[0])

    def _judge(self, node: Node, waits_before: int, waited_before: int, due_before: int) -> bool:
        """Returns whether the clock was fine enough to tell."""
        times, resolution = node.times, self._clock.resolution + self._clock.skew
        turns = times.waits - waits_before
        if turns < _TURNS_JUDGED_TOGETHER:
            return False
        mean = (times.wait_total - waited_before) / turns
        due = (times.wait_due - due_before) / turns
        if self._begins(node, "token.interval", mean + resolution < _TOLERATED_SHARE * due):
            evidence = Text(
                "Over {turns} turns it waited {mean:.2f} ms on average, where the ring's frame "
                "interval asked for {due:.2f} ms.",
                turns=turns,
                mean=milliseconds(mean),
                due=milliseconds(due),
            )
            self._report("token.interval", node.number, evidence)
        return _TOLERATED_SHARE * due > resolution
