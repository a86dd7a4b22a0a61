"""Checks that each node waits for the ring's frame interval after receiving the token."""

from analyzer.engine.clock import Clock
from analyzer.engine.node import Node
from analyzer.engine.reporter import Reporter
from analyzer.model.text import Text
from analyzer.model.turns import Deed
from analyzer.model.units import milliseconds

TURNS_JUDGED_TOGETHER = 20
_TOLERATED_SHARE = 0.8


class Pace:
    def __init__(self, clock: Clock, report: Reporter) -> None:
        self._clock = clock
        self._report = report
        self._judged_so_far: dict[Node, tuple[int, int]] = {}

    def judge(self, node: Node) -> None:
        """Call it after every `TURNS_JUDGED_TOGETHER` waits of a node."""
        waited_before, due_before = self._judged_so_far.get(node, (0, 0))
        self._judged_so_far[node] = node.wait_total, node.wait_due
        mean = (node.wait_total - waited_before) / TURNS_JUDGED_TOGETHER
        due = (node.wait_due - due_before) / TURNS_JUDGED_TOGETHER
        if _TOLERATED_SHARE * due > self._clock.resolution:
            node.deeds[Deed.PACED_TURN] += TURNS_JUDGED_TOGETHER
        if node.enters("token.interval", mean + self._clock.resolution < _TOLERATED_SHARE * due):
            evidence = Text(
                "Over {turns} turns it waited {mean:.2f} ms on average, where the ring's frame "
                "interval asked for {due:.2f} ms.",
                turns=TURNS_JUDGED_TOGETHER,
                mean=milliseconds(mean),
                due=milliseconds(due),
            )
            self._report("token.interval", node.number, evidence)
