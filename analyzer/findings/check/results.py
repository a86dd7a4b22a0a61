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
    """One rule, step or declared service at one node."""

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
    applies: bool = True
    """False if it cannot be exercised at this device, and so is not counted as untested."""
    title: Text | None = None
    basis: Text | None = None
    shown_by: tuple[int, ...] = ()
    """These three are for what is no rule of the catalogue, and has no finding."""

    @property
    def frames(self) -> tuple[int, ...]:
        """A difference from the plan lies in no one frame."""
        return self.finding.frames if self.finding and not self.is_about_plan else self.shown_by

    @property
    def is_untested(self) -> bool:
        return self.applies and self.status is Status.NOT_EXERCISED

    @property
    def is_about_plan(self) -> bool:
        return is_about_plan(self.rule)


@dataclass(frozen=True)
class Step:
    """One thing that the bench did to a device, and how the device reacted."""

    id: str
    title: Text
    network: str | None
    node: int
    status: Status
    expected: Text
    observed: Text
    basis: Text
    frames: tuple[int, ...] = ()
    reason: Text | None = None
    """Why it is inconclusive."""
    advice: Text | None = None
    applies: bool = True
    """False if it cannot be exercised at this device, and so is not counted as untested."""


def _as_result(step: Step) -> Result:
    return Result(
        *(step.id, step.network, step.node, step.status, step.expected, step.observed),
        amount=int(step.status is not Status.NOT_EXERCISED),
        reason=step.reason,
        advice=step.advice,
        applies=step.applies or step.status is not Status.NOT_EXERCISED,
        title=step.title,
        basis=step.basis,
        shown_by=step.frames,
    )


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
    claims: tuple[Result, ...] = field(default=(), kw_only=True)
    """A result for each thing that its maker declares."""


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
    refusing: Sequence[int] = ()
    """The nodes that answered requests, but none of them normally."""
    steps: Sequence[Step] = ()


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
    steps: tuple[Step, ...] = ()
    """The bench's, in their order. A passive check has none."""

    @property
    def results(self) -> tuple[Result, ...]:
        """All that count in the verdict: steps, rules, declared services and the plan."""
        rules = (each for device in self.devices for each in device.results)
        return (*self.step_results, *rules, *self.claims, *self.plan_results)

    @property
    def untested(self) -> tuple[str, ...]:
        """The ids of those that apply, and were not exercised at one node or more."""
        return tuple(dict.fromkeys(each.rule for each in self.results if each.is_untested))

    @property
    def step_results(self) -> tuple[Result, ...]:
        return tuple(map(_as_result, self.steps))

    @property
    def claims(self) -> tuple[Result, ...]:
        return tuple(each for device in self.devices for each in device.claims)


def in_a_row(sentences: Iterable[Text]) -> Text:
    return reduce(lambda one, two: Text("{first} {second}", first=one, second=two), sentences)
