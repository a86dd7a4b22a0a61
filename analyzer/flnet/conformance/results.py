"""What a conformance check found."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from analyzer.findings.finding import Finding
from analyzer.findings.results import Status
from analyzer.flnet.model.results import RingAnalysis
from analyzer.model import Text

NOTICE = Text(
    "This is a passive pre-check built from makers' manuals, not the official FL-net "
    "certification test."
)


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

    @property
    def frames(self) -> tuple[int, ...]:
        """A difference from the plan lies in no one frame."""
        return self.finding.frames if self.finding and not self.is_about_plan else ()

    @property
    def is_about_plan(self) -> bool:
        return self.rule.startswith("plan.")


@dataclass(frozen=True)
class Behaviour:
    id: str
    title: Text
    how: Text
    """How to bring it about."""


class Role(StrEnum):
    SERVER = "server"
    CLIENT = "client"


class Outcome(StrEnum):
    ANSWERED = "answered"
    REFUSED = "refused"
    UNSUPPORTED = "unsupported"
    UNANSWERED = "unanswered"
    ONE_WAY = "one-way"
    """A broadcast or a transparent message, to which no answer is due."""


@dataclass(frozen=True)
class ServiceCoverage:
    service: str
    role: Role
    outcomes: Counter[Outcome]
    """Empty if it was never asked."""

    @property
    def is_exercised(self) -> bool:
        """A server that was not seen to answer has shown nothing."""
        silent = self.outcomes[Outcome.UNANSWERED] if self.role is Role.SERVER else 0
        return self.outcomes.total() > silent


@dataclass(frozen=True)
class Margins:
    """In milliseconds. The TW is that at the end of the capture."""

    hold_max: float | None = None
    tw: int | None = None
    wait_min: float | None = None
    """The wait with the least to spare."""
    frame_interval: float | None = None
    """The largest MFT of the ring's members at that moment."""
    limits_changed: bool = False

    @property
    def hold_spare(self) -> float | None:
        return self.tw - self.hold_max if self.tw and self.hold_max is not None else None

    @property
    def wait_spare(self) -> float | None:
        if self.wait_min is None or self.frame_interval is None:
            return None
        return self.wait_min - self.frame_interval


@dataclass(frozen=True)
class Device:
    network: str | None
    node: int
    name: str | None
    took_turn: bool
    results: tuple[Result, ...]
    behaviours: dict[Behaviour, int]
    services: tuple[ServiceCoverage, ...]
    margins: Margins


@dataclass(frozen=True)
class CheckReport:
    verdict: Status
    summary: Text
    remarks: tuple[Text, ...]
    devices: tuple[Device, ...] = ()
    plan_results: tuple[Result, ...] = ()
    plan_file: str | None = None
    analysis: RingAnalysis | None = None
    """None if only a plan was checked."""

    @property
    def results(self) -> tuple[Result, ...]:
        return (*(each for device in self.devices for each in device.results), *self.plan_results)
