"""What a conformance check found, whatever the protocol."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Generic, TypeVar

from analyzer.findings.check.forecast import Forecast
from analyzer.findings.check.unconfirmed import NodeFacts
from analyzer.findings.finding import Finding, is_about_plan
from analyzer.findings.results import Outcome, Status, Story
from analyzer.findings.rule import Catalogue
from analyzer.model import Text

_Analysis_co = TypeVar("_Analysis_co", bound=Outcome, covariant=True)
_VERDICT_WORDS = {
    Status.FAIL: Text("FAIL"),
    Status.INCONCLUSIVE: Text("INCONCLUSIVE"),
    Status.PASS: Text("PASS"),
}
_NEED_ATTENTION = (Status.FAIL, Status.INCONCLUSIVE)


@dataclass(frozen=True, repr=False)
class Result:
    """One rule, step or declared service at one node."""

    rule: str
    """A rule's or a step's id, or one that begins with `declaration.`"""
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
    """Private: the keys of other findings, whose trouble this result tells too."""
    describe_total: Callable[[int], Text] | None = field(default=None, compare=False)
    """Private: a pass that several nodes share, given the sum of their amounts."""
    applies: bool = True
    """False if it cannot be exercised at this device, and so is not counted as untested."""
    title: Text | None = None
    """None for a rule."""
    basis: Text | None = None
    """Private: for a rule, the catalogue has it."""
    shown_by: tuple[int, ...] = ()
    """Private: the frames of what has no finding."""

    @property
    def frames(self) -> tuple[int, ...]:
        """A difference from the plan lies in no one frame."""
        return self.finding.frames if self.finding and not self.is_about_plan else self.shown_by

    @property
    def is_untested(self) -> bool:
        """It applies, and was not exercised."""
        return self.applies and self.status is Status.NOT_EXERCISED

    @property
    def is_about_plan(self) -> bool:
        """Private."""
        return is_about_plan(self.rule)

    def __str__(self) -> str:
        frames = [Text("Frames: {frames}.", frames=self.frames)] if self.frames else []
        words = in_a_row(filter(None, (self.observed, self.reason, *frames)))
        return f"{self.status}: {self.rule}, node {self.node}: {words}"

    def __repr__(self) -> str:
        return f"<{self}>"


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


@dataclass(frozen=True, repr=False)
class CheckReport(Generic[_Analysis_co]):
    """`str(report)` gives the verdict, the remarks, and each result that failed or is open."""

    verdict: Status
    """`pass`, `fail` or `inconclusive`."""
    summary: Text
    remarks: tuple[Text, ...]
    rules: Catalogue
    """Private."""
    protocols: tuple[str, ...]
    """Private: those that the report is about."""
    devices: tuple[Device, ...] = ()
    """Private."""
    plan_results: tuple[Result, ...] = ()
    """Private."""
    plan_file: str | None = None
    """Private."""
    analysis: _Analysis_co | None = None
    """Private: None if only a plan was checked."""
    forecast: Forecast | None = None
    """Private."""
    refresh: Refresh | None = None
    """Private."""
    steps: tuple[Step, ...] = ()
    """The bench's, in their order. A passive check has none."""
    unconfirmed: tuple[NodeFacts, ...] | None = None
    """Private: None unless it was asked for."""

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
    def is_incomplete(self) -> bool:
        """It is a pass, but something is untested."""
        return self.verdict is Status.PASS and bool(self.untested)

    @property
    def verdict_word(self) -> Text:
        """Private."""
        return Text("PASS, INCOMPLETE") if self.is_incomplete else _VERDICT_WORDS[self.verdict]

    @property
    def step_results(self) -> tuple[Result, ...]:
        """Private."""
        return tuple(map(_as_result, self.steps))

    @property
    def claims(self) -> tuple[Result, ...]:
        """Private."""
        return tuple(each for device in self.devices for each in device.claims)

    def __repr__(self) -> str:
        return f"<{self.verdict_word}: {self.summary}>"

    def __str__(self) -> str:
        flagged = (each for each in self.results if each.status in _NEED_ATTENTION)
        lines = f"{self.verdict_word}: {self.summary}", *self.remarks, *flagged
        return "\n".join(map(str, lines))


def in_a_row(sentences: Iterable[Text]) -> Text:
    return reduce(lambda one, two: Text("{first} {second}", first=one, second=two), sentences)
