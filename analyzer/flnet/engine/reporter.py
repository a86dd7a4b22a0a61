"""How the trackers of one network say what happened."""

from collections.abc import Callable

from analyzer.findings.doubts import Doubt, Doubts
from analyzer.findings.finding import Mark, Occurrence
from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.rules.doubts import EXCUSES
from analyzer.model import Text


class Reporter:
    def __init__(self, network: str, clock: Clock, record: Callable[[Occurrence], None]) -> None:
        self.network = network
        self.clock = clock
        self._record = record
        self.doubts = Doubts(EXCUSES)
        self.has_gap = False

    def here(self) -> Mark:
        return Mark(self.clock.frame, self.clock.now)

    def __call__(
        self,
        rule: str,
        node: int | None,
        evidence: Text,
        *,
        at: Mark | None = None,
        doubt: Doubt | None = None,
        others: tuple[int, ...] = (),
        rules_out_loss: bool = False,
    ) -> None:
        frame, time = at or self.here()
        doubt = self.doubts.decide(rule, node, time, doubt)
        if doubt and rule in EXCUSES[doubt.reason].hides:
            return
        text, reason = (doubt.text, doubt.reason) if doubt else (None, None)
        self._record(
            Occurrence(
                *(rule, self.network, node, frame, time, evidence),
                *(text, others, reason, rules_out_loss),
            )
        )

    def gap(self, evidence: Text, at: Mark | None = None) -> None:
        self.has_gap = True
        self("capture.gap", None, evidence, at=at)


class Tracker:
    """It follows one subject on one network."""

    def __init__(self, report: Reporter) -> None:
        self._report, self._clock = report, report.clock
        self._lasting: set[tuple[int, str]] = set()
        """The faults that nodes have now, so that each is reported only as it begins."""

    def _begins(self, node: Node, fault: str, holds: bool = True) -> bool:
        held = self._has(node, fault)
        (self._lasting.add if holds else self._lasting.discard)((node.number, fault))
        return holds and not held

    def _has(self, node: Node, fault: str) -> bool:
        return (node.number, fault) in self._lasting
