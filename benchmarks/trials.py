"""Runs a simulated ring through the analyzer, and marks the result against the ground truth.

Only the simulator says who is healthy and what a fault forced. The report has no say in it.
"""

import io
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from analyzer import Analysis, Finding, Severity
from analyzer.capture.formats import open_reader
from analyzer.findings.results import causes_of
from analyzer.flnet.simulator import FaultOutcome, Scenario, Simulation
from analyzer.flnet.station.device import Log
from analyzer.jobs.analysis import run_engine
from analyzer.model.packets import Item, Packet
from analyzer.protocols.options import Options

_Simulation = TypeVar("_Simulation")


@dataclass(frozen=True)
class Marking(Generic[_Simulation]):
    """What the trials of all protocols have in common."""

    simulation: _Simulation
    items: list[Item]
    analysis: Analysis

    @property
    def packets(self) -> list[Packet]:
        return [packet for item in self.items if isinstance(item, list) for packet in item]

    @property
    def findings(self) -> list[Finding]:
        """A drift names no node of its own, so it counts against each node that it mentions."""
        return [
            replace(finding, node=node)
            for finding in self.analysis.findings
            for node in (finding.rule.endswith(".drift") and finding.others) or [finding.node]
        ]

    @property
    def blame(self) -> list[Finding]:
        """The firm errors and warnings that name a node."""
        return [
            finding
            for finding in self.findings
            if finding.node is not None
            and finding.severity is not Severity.NOTE
            and not finding.doubtful
        ]

    @property
    def guilty(self) -> set[int]:
        raise NotImplementedError

    @property
    def wrongly_suspected(self) -> set[int]:
        """The healthy nodes that a doubtful headline names."""
        stories = (story for story in self.analysis.diagnosis.stories if story.doubtful)
        named = {cause.node for story in stories for cause in causes_of(story)}
        return {node for node in named if node is not None} - self.guilty


class Trial(Marking[Simulation]):
    @property
    def has_cycles(self) -> bool:
        return any(network.rotation.count for network in self.analysis.networks)

    @property
    def guilty(self) -> set[int]:
        outcomes = self.simulation.outcomes
        return {node for each in outcomes for node in (*each.blamed, each.silenced) if node}

    @property
    def is_found(self) -> bool:
        """Whether each node to blame has a firm finding under one of its fault's rules."""
        firm = [finding for finding in self.findings if not finding.doubtful]
        return all(
            _named(outcome, firm) >= set(outcome.blamed or [None])
            for outcome in self.simulation.outcomes
        )

    @property
    def is_suspected(self) -> bool:
        return all(
            _named(outcome, self.findings) & set(outcome.blamed or [None])
            for outcome in self.simulation.outcomes
        )

    @property
    def wrongly_blamed(self) -> list[Finding]:
        return [f for f in self.blame if f.node not in self.guilty and not self._is_forced(f)]

    @property
    def forced(self) -> list[Finding]:
        """Firm findings at healthy nodes that say what a fault really made those nodes do."""
        return [f for f in self.blame if f.node not in self.guilty and self._is_forced(f)]

    def _is_forced(self, finding: Finding) -> bool:
        """By its own log, a healthy node did resend or was shut out; or it was told to stop."""
        simulation = self.simulation
        if not simulation.outcomes or finding.node not in _numbers(simulation.scenario):
            return False
        if finding.rule == "message.retransmit":
            return simulation.logged(finding.node, Log.RESENDS) > 0
        if finding.rule in ("node.left", "join.ignored"):
            return simulation.logged(finding.node, Log.SKIPPED_EXITS) > 0
        stopped = {o.peer for o in simulation.outcomes if o.fault.name == "remote-stop"}
        return finding.rule == "node.stop" and finding.node in stopped


def _numbers(scenario: Scenario) -> set[int]:
    return {node.number for node in scenario.nodes}


def _named(outcome: FaultOutcome, findings: list[Finding]) -> set[int | None]:
    return {finding.node for finding in findings if finding.rule in outcome.rules}


def run_trial(scenario: Scenario) -> Trial:
    """Through a real pcapng file, so that the reader and drop counters take part."""
    simulation, file = Simulation(scenario), io.BytesIO()
    simulation.write(file)
    file.seek(0)
    items = list(open_reader(file, "simulated", 1))
    return Trial(simulation, items, run_engine(items, Options()))
