"""How the trackers of one network say what happened."""

from collections.abc import Callable
from typing import NamedTuple

from analyzer.engine.clock import Clock
from analyzer.model.findings import Occurrence
from analyzer.model.text import Text


class Mark(NamedTuple):
    """A place in the capture, kept for a verdict that comes later."""

    frame: int
    time: int


class Reporter:
    def __init__(self, network: str, clock: Clock, record: Callable[[Occurrence], None]) -> None:
        self.network = network
        self._clock = clock
        self._record = record
        self.standing_doubts: dict[str, Text] = {}
        """By rule: why none of its occurrences can be trusted for now."""

    def here(self) -> Mark:
        return Mark(self._clock.frame, self._clock.now)

    def __call__(
        self,
        rule: str,
        node: int | None,
        evidence: Text,
        *,
        at: Mark | None = None,
        doubt: Text | None = None,
        others: tuple[int, ...] = (),
    ) -> None:
        frame, time = at or self.here()
        doubt = doubt or self.standing_doubts.get(rule)
        self._record(Occurrence(rule, self.network, node, frame, time, evidence, doubt, others))

    def gap(self, evidence: Text, at: Mark | None = None) -> None:
        self("capture.gap", None, evidence, at=at)
