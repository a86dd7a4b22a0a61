"""What was compared with a plan, as results and as findings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeVar

from analyzer.findings.check.results import Result, in_a_row
from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import CaptureReport, Status
from analyzer.findings.rule import Catalogue
from analyzer.model import Text


@dataclass(frozen=True)
class Point:
    """One thing that was compared."""

    rule: str
    node: int
    expected: Text
    observed: Text
    matches: bool | None
    """None if the capture does not tell."""
    doubt: Text | None = None
    others: tuple[int, ...] = ()
    advice: Text | None = None
    """How to settle the doubt or have the capture tell, unless by a longer capture."""
    hints: tuple[Text, ...] = ()
    """What a difference may mean, and how devices show it."""
    causes: tuple[str, ...] = ()
    """The keys of the engine's findings that show the same trouble."""


@dataclass(frozen=True)
class Comparison:
    file: str
    network: str | None
    """None if there was nothing to compare the plan with."""
    results: tuple[Result, ...]
    notes: tuple[Finding, ...]
    """Differences that fail nothing."""
    remarks: tuple[Text, ...]

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*(result.finding for result in self.results if result.finding), *self.notes)


class _Identified(Protocol):
    @property
    def id(self) -> str: ...


_Network = TypeVar("_Network", bound=_Identified)


def choose_network(
    networks: Sequence[_Network], likeness: Callable[[_Network], int]
) -> tuple[_Network | None, tuple[Text, ...], Text | None]:
    """The one that the plan is about, a remark on that choice, and any doubt that it leaves."""
    if len(networks) < 2:
        return next(iter(networks), None), (), None
    best, second, *_ = sorted(networks, key=lambda network: -likeness(network))
    remark = Text(
        "The plan was compared with {network} only. --network picks another.", network=best.id
    )
    is_tie = likeness(best) == likeness(second)
    return best, (remark,), Text("The plan may be meant for another network.") if is_tie else None


class PlanRules(NamedTuple):
    """A protocol's rules and words for its kind of plan."""

    catalogue: Catalogue
    matches: Mapping[str, Text]
    """By rule: a pass, in words that fit any number of nodes."""
    capture_longer: Text

    def weigh(
        self,
        points: Iterable[Point],
        file: str,
        network: str | None,
        capture: CaptureReport | None,
        remarks: tuple[Text, ...],
    ) -> Comparison:
        results, notes = [], []
        for point in points:
            finding = self._finding(point, network, capture) if point.matches is False else None
            if finding and finding.severity is Severity.NOTE:
                notes.append(finding)
            else:
                results.append(self._result(point, network, finding))
        return Comparison(file, network, tuple(results), tuple(notes), remarks)

    def _finding(self, point: Point, network: str | None, capture: CaptureReport | None) -> Finding:
        """It is dated at the end of the capture, whose state was compared."""
        frame = capture.last_frame if capture else 0
        time = (capture.last_time_ns if capture else None) or 0
        evidence = point.observed
        if point.expected.values:  # a general rule would read as a second observation
            evidence = Text("{observed} {expected}", observed=evidence, expected=point.expected)
        return Finding(
            point.rule,
            self.catalogue[point.rule].severity,
            network,
            point.node,
            count=1,
            first_frame=frame,
            last_frame=frame,
            first_time_ns=time,
            last_time_ns=time,
            frames=(frame,),
            evidence=in_a_row((evidence, *point.hints)),
            doubt=point.doubt,
            others=point.others,
        )

    def _result(self, point: Point, network: str | None, finding: Finding | None) -> Result:
        rule, advice = point.rule, point.advice or self.capture_longer
        observed = in_a_row((point.observed, *point.hints))
        result = Result(rule, network, point.node, Status.PASS, point.expected, observed)
        if point.matches is None:
            return replace(result, status=Status.NOT_EXERCISED, advice=advice)
        if finding is None:
            return replace(result, amount=1, describe_total=lambda _: self.matches[rule])
        result = replace(result, finding=finding, causes=point.causes)
        if finding.doubt is None:
            return replace(result, status=Status.FAIL, advice=self.catalogue[rule].advice)
        return replace(result, status=Status.INCONCLUSIVE, reason=finding.doubt, advice=advice)
