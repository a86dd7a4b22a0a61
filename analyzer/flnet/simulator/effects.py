"""A fault during a run: its parameters filled in, and a record of when it really struck."""

from dataclasses import dataclass

from analyzer.flnet.simulator.faults import ALL_FAULTS, Blame, Trait
from analyzer.flnet.simulator.scenario import Fault, Scenario
from analyzer.model.schedule import Schedule
from analyzer.simulation.records import EPOCH_NS


@dataclass(frozen=True)
class FaultOutcome:
    """Times are capture times by a true clock, taken when the node or the wire went wrong."""

    fault: Fault
    rules: tuple[str, ...]
    blamed: tuple[int, ...]
    peer: int | None
    count: int
    first_ns: int | None
    last_ns: int | None
    silenced: int | None = None
    """The node that was made to miss turns, to bring the fault out."""

    @property
    def took_effect(self) -> bool:
        return self.count > 0


def peer_of(fault: Fault, scenario: Scenario) -> int:
    """The other party: the one that was asked for, or else the next node of the ring."""
    numbers = sorted(node.number for node in scenario.nodes)
    return fault.peer or next((n for n in numbers if n > (fault.node or 0)), numbers[0])


class LiveFault:
    def __init__(self, fault: Fault, scenario: Scenario, clock: Schedule) -> None:
        self.fault = fault
        self.kind = ALL_FAULTS[fault.name]
        defaults = self.kind.parameters
        self.at = 0.0 if Trait.COLD_START in self.kind.traits else fault.at
        self.duration = fault.duration or defaults.get("duration")
        self.loss = (defaults.get("loss") or 0.0) if fault.loss is None else fault.loss
        self.peer = peer_of(fault, scenario)
        # A fault strikes for as long as it lasts, or a number of times, or once.
        self.limit = None if "duration" in defaults else fault.count or defaults.get("count") or 1
        self.count = 0
        self.nodes = self._affected(scenario)
        self._clock = clock
        self._first: int | None = None
        self._last: int | None = None

    def _affected(self, scenario: Scenario) -> tuple[int, ...]:
        numbers = sorted(node.number for node in scenario.nodes)
        if self.fault.node is None:
            return tuple(numbers)
        if self.kind.blames is Blame.CUT_OFF:
            return tuple(number for number in numbers if number >= self.fault.node)
        return (self.fault.node,)

    def strike(self) -> None:
        self.count += 1
        self._last = EPOCH_NS + self._clock.now
        self._first = self._first or self._last

    def outcome(self) -> FaultOutcome:
        return FaultOutcome(
            self.fault,
            self.kind.rules,
            () if self.kind.blames is Blame.NOBODY else self.nodes,
            self.peer if "peer" in self.kind.parameters else None,
            self.count,
            self._first,
            self._last,
            self.peer if Trait.SILENCES_SUCCESSOR in self.kind.traits else None,
        )
