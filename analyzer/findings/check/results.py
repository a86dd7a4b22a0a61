"""What a conformance check found, whatever the protocol."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Generic, TypeVar

from analyzer.findings.check.forecast import Forecast
from analyzer.findings.finding import Finding, is_about_plan
from analyzer.findings.results import Outcome, Status, Story
from analyzer.findings.rule import Catalogue
from analyzer.model import Text

_Analysis_co = TypeVar("_Analysis_co", bound=Outcome, covariant=True)


@dataclass(frozen=True)
class Result:
    """One rule at one node."""

    rule: str
    network: str | None
    node: int
    status: Status
    expected: Text
    observed: Text
    amount: int = 0
    """How many frames, turns or messages a pass rests on."""
    reason: Text | None = None
    """Why it is inconclusive."""
    advice: Text | None = None
    """How to mend it, capture it better or exercise it."""
    finding: Finding | None = None
    causes: tuple[str, ...] = ()
    """The keys of other findings, whose trouble this result tells too."""
    describe_total: Callable[[int], Text] | None = field(default=None, compare=False)
    """A pass that several nodes share, given the sum of their amounts."""

    @property
    def frames(self) -> tuple[int, ...]:
        """A difference from the plan lies in no one frame."""
        return self.finding.frames if self.finding and not self.is_about_plan else ()

    @property
    def is_about_plan(self) -> bool:
        return is_about_plan(self.rule)


@dataclass(frozen=True)
class Refresh:
    """The longest rotation or scan, against the user's limit."""

    limit_ms: float
    status: Status
    longest_ms: float | None
    words: Text


@dataclass(frozen=True)
class Behaviour:
    id: str
    title: Text
    how: Text
    """How to bring it about."""


@dataclass(frozen=True)
class Device:
    """Each protocol adds what it measures."""

    network: str | None
    node: int
    name: str | None
    took_turn: bool
    """It was seen at its work, so that a pass means something."""
    results: tuple[Result, ...]
    behaviours: dict[Behaviour, int]


@dataclass(frozen=True)
class Part:
    """One protocol's share of a check."""

    protocol: str
    devices: Sequence[Device]
    obstacle: Text | None = None
    """Why the capture cannot pass these devices, even if nothing fails."""
    trouble: Story | None = None
    """What a pass must begin with, lest it be read as a healthy network."""
    remarks: Sequence[Text] = ()


@dataclass(frozen=True)
class CheckReport(Generic[_Analysis_co]):
    verdict: Status
    summary: Text
    remarks: tuple[Text, ...]
    rules: Catalogue
    protocols: tuple[str, ...]
    """Those that the report is about."""
    devices: tuple[Device, ...] = ()
    plan_results: tuple[Result, ...] = ()
    plan_file: str | None = None
    analysis: _Analysis_co | None = None
    """None if only a plan was checked."""
    forecast: Forecast | None = None
    refresh: Refresh | None = None

    @property
    def results(self) -> tuple[Result, ...]:
        return (*(each for device in self.devices for each in device.results), *self.plan_results)


def in_a_row(sentences: Iterable[Text]) -> Text:
    return reduce(lambda one, two: Text("{first} {second}", first=one, second=two), sentences)
