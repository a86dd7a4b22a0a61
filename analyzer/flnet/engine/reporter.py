"""How the trackers of one network say what happened."""

from collections.abc import Callable

from analyzer.findings.doubts import Doubt, Doubts
from analyzer.findings.finding import Mark, Occurrence
from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.rules.doubts import EXCUSES
from analyzer.model.text import Text


class Reporter:
    def __init__(self, network: str, clock: Clock, record: Callable[[Occurrence], None]) -> None:
        self.network = network
        self._clock = clock
        self._record = record
        self.doubts = Doubts(EXCUSES)
        self.has_gap = False

    def here(self) -> Mark:
        return Mark(self._clock.frame, self._clock.now)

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
