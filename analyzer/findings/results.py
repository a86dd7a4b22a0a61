"""What every analysis ends in, whatever its protocol. Public: add to these, but rename nothing."""

from dataclasses import dataclass
from datetime import tzinfo
from enum import StrEnum
from typing import Protocol

from analyzer.findings.finding import Finding, Severity
from analyzer.model import DatedZone, Text, to_datetime


class Verdict(StrEnum):
    HEALTHY = "healthy"
    WARNING = "warning"
    FAULT = "fault"
    UNSURE = "unsure"
    NO_FLNET = "no-flnet"


@dataclass(frozen=True)
class Story:
    """Findings that have one cause, told together."""

    headline: Text
    findings: tuple[Finding, ...]
    """The cause first, then its after-effects."""

    @property
    def cause(self) -> Finding:
        return self.findings[0]

    @property
    def doubtful(self) -> bool:
        return self.cause.doubtful

    @property
    def severity(self) -> Severity:
        return self.cause.severity


@dataclass(frozen=True)
class Diagnosis:
    verdict: Verdict
    summary: Text
    stories: tuple[Story, ...]
    """The most likely cause first."""
    remarks: tuple[Text, ...] = ()
    """What limits the verdict, or what to try when there is none."""


@dataclass(frozen=True)
class Durations:
    """Statistics of a time, in milliseconds. With a count of 0 the others are None."""

    count: int = 0
    min_ms: float | None = None
    mean_ms: float | None = None
    p99_ms: float | None = None
    max_ms: float | None = None


@dataclass(frozen=True)
class RotationSpan:
    """Consecutive rotations or scans, from that frame and time on: one point of the chart."""

    frame: int
    time_ns: int
    count: int
    mean_ms: float
    max_ms: float


@dataclass(frozen=True)
class CaptureReport:
    files: tuple[str, ...]
    packets: int
    frames: int
    """FL-net's."""
    start_ns: int | None
    end_ns: int | None
    other_traffic: tuple[tuple[str, int], ...]
    """Names and packet counts, the commonest first."""
    last_frame: int
    last_time_ns: int | None
    settled_frame: int
    """No judgement is awaited on the frames up to this one. Something that is yet to be heard,
    such as a second device or a silence, can still be pinned to an earlier frame."""
    interrupted: bool = False
    devicenet_frames: int = 0

    @property
    def has_frames(self) -> bool:
        """Of either protocol."""
        return bool(self.frames or self.devicenet_frames)


class Outcome(Protocol):
    """The part of an analysis that the shared writers read."""

    @property
    def capture(self) -> CaptureReport: ...
    @property
    def has_several_networks(self) -> bool: ...
    @property
    def findings(self) -> tuple[Finding, ...]: ...
    @property
    def diagnosis(self) -> Diagnosis: ...


class Status(StrEnum):
    """Of one check. The worst first."""

    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"
    PASS = "pass"
    NOT_EXERCISED = "not-exercised"


def causes_of(story: Story) -> list[Finding]:
    """Nodes that fell silent together are all its cause, and none is more so than another."""
    return [finding for finding in story.findings if finding.rule == story.cause.rule]


def dated_for(capture: CaptureReport | None, zone: tzinfo | None) -> tzinfo | None:
    """The zone to write a report in: its times carry their date if the capture passes midnight."""
    ends = (capture.start_ns, capture.end_ns) if capture else ()
    days = {to_datetime(time, zone).date() for time in ends if time is not None}
    return DatedZone(zone) if len(days) > 1 and not isinstance(zone, DatedZone) else zone
