"""Faults at work: whether one strikes now, and afterwards whether and when it did."""

from dataclasses import dataclass
from random import Random

from analyzer.devicenet.simulator.faults import FAULTS
from analyzer.devicenet.simulator.scenario import Fault
from analyzer.model import END_OF_TIME
from analyzer.model.schedule import Schedule
from analyzer.simulation.records import nanoseconds


@dataclass(frozen=True)
class FaultOutcome:
    """The ground truth of one fault. Its node is the only one that a finding may blame."""

    fault: Fault
    first_ns: int | None
    """When it first took effect, by a true clock."""
    strikes: int

    @property
    def took_effect(self) -> bool:
        return self.first_ns is not None

    @property
    def rules(self) -> tuple[str, ...]:
        return FAULTS[self.fault.name].rules

    @property
    def after_effects(self) -> tuple[str, ...]:
        return FAULTS[self.fault.name].after_effects


class LiveFault:
    def __init__(self, fault: Fault) -> None:
        defaults = FAULTS[fault.name].parameters
        self.fault = fault
        duration = fault.duration or defaults.get("duration")
        self.lasts = None if duration is None else nanoseconds(duration)
        self.count = fault.count or defaults.get("count") or END_OF_TIME
        self.loss = defaults.get("loss") if fault.loss is None else fault.loss
        self.strikes = 0
        self.first: int | None = None
        self.latest: int | None = None

    def struck(self, now: int) -> None:
        self.strikes += 1
        self.latest = now
        if self.first is None:
            self.first = now


class Afflictions:
    """The faults that one node, or the bus, has now."""

    def __init__(self, clock: Schedule, random: Random) -> None:
        self.armed: list[LiveFault] = []
        self._clock = clock
        self._random = random

    def strikes(self, name: str, spacing: int = 0) -> bool:
        """Whether the fault spoils what is about to be done. Its strikes are `spacing` apart."""
        now = self._clock.now
        for live in self.armed:
            if (
                live.fault.name == name
                and live.strikes < live.count
                and (live.latest is None or now - live.latest >= spacing)
                and (live.loss is None or self._random.random() < live.loss)
            ):
                live.struck(now)
                return True
        return False
