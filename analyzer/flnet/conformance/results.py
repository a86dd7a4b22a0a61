"""What a conformance check finds of a ring's devices, beside their results."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from analyzer.findings.check.results import Device
from analyzer.model import Text

PROTOCOL = "FL-net"
NOTICE = Text(
    "This is a passive pre-check built from makers' manuals, not the official FL-net "
    "certification test."
)
BENCH_NOTICE = Text(
    "This is a pre-check built from makers' manuals, not the official FL-net certification test. "
    "No real device has met this bench yet."
)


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
class RingDevice(Device):
    services: tuple[ServiceCoverage, ...]
    margins: Margins

    @property
    def refuses_all(self) -> bool:
        served = (use.outcomes for use in self.services if use.role is Role.SERVER)
        total = sum(served, Counter[Outcome]())
        return (
            not total[Outcome.ANSWERED] and total[Outcome.REFUSED] + total[Outcome.UNSUPPORTED] > 0
        )
