"""One node's result under one rule. Only a firm error, on a documented fact, fails it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from analyzer.findings.check.results import Result
from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Status
from analyzer.findings.rule import Rule
from analyzer.model import Text
from dissectors.grade import Grade

ASK_TEST_HOUSE = Text("Compare these frames with the standard, or ask the test house.")

_Subject = TypeVar("_Subject")


@dataclass(frozen=True)
class Criterion(Generic[_Subject]):
    expected: Text
    amount: Callable[[_Subject], int]
    """How often the capture put the rule to the test."""
    evidence: Callable[[int], Text]
    how: Text
    """How to exercise it."""


class Open(NamedTuple):
    """Why a finding cannot fail the device, and what to do next."""

    reason: Text
    advice: Text


TWINS = Open(
    Text("Two devices use this node number, and either may have sent these frames."),
    Text("Give the second device a free number, and capture again."),
)


def why_open(finding: Finding, rule: Rule, to_settle_doubt: Text) -> Open | None:
    if rule.grade is Grade.UNCONFIRMED:
        reason = Text("This contradicts only a fact that we cannot confirm from a manual.")
        return Open(reason, ASK_TEST_HOUSE)
    if finding.doubt is not None:
        return Open(finding.doubt, to_settle_doubt)
    if finding.severity is not Severity.ERROR:
        reason = Text("The manuals set no firm limit here, so we cannot call it a failure.")
        return Open(reason, rule.advice)
    return None


@dataclass(frozen=True)
class Trial(Generic[_Subject]):
    """One rule at one node, and each way in which it can end."""

    rule: str
    network: str | None
    node: int
    criterion: Criterion[_Subject]

    def broken(self, finding: Finding, advice: Text) -> Result:
        return Result(*self._head(Status.FAIL), finding.evidence, advice=advice, finding=finding)

    def left_open(self, observed: Text, why: Open, finding: Finding | None = None) -> Result:
        return Result(
            *self._head(Status.INCONCLUSIVE),
            observed,
            reason=why.reason,
            advice=why.advice,
            finding=finding,
        )

    def not_exercised(self, how: Text) -> Result:
        observed = Text("The capture did not put this to the test.")
        return Result(*self._head(Status.NOT_EXERCISED), observed, advice=how)

    def passed(self, amount: int) -> Result:
        evidence = self.criterion.evidence
        return Result(*self._head(Status.PASS), evidence(amount), amount, describe_total=evidence)

    def _head(self, status: Status) -> tuple[str, str | None, int, Status, Text]:
        return self.rule, self.network, self.node, status, self.criterion.expected
