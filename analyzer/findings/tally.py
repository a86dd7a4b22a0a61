"""Counts packets that are too many to report one by one."""

from analyzer.findings.finding import Finding, Mark
from analyzer.findings.rule import Rule
from analyzer.model import Text


class Tally:
    __slots__ = ("count", "first", "last_frame", "last_time")

    def __init__(self) -> None:
        self.count = 0
        self.first = Mark(0, 0)
        self.last_frame = self.last_time = 0

    def add(self, frame: int, time: int) -> None:
        if not self.count:
            self.first = Mark(frame, time)
        self.count += 1
        self.last_frame, self.last_time = frame, time

    def finding(self, rule: Rule, network: str | None, evidence: Text) -> Finding:
        frame, time = self.first
        span = frame, self.last_frame, time, self.last_time
        return Finding(rule.id, rule.severity, network, None, self.count, *span, (frame,), evidence)
