"""Runs a simulated ring through the analyzer, and marks the result against the ground truth."""

import io
from dataclasses import dataclass

from analyzer import Analysis, Finding, Severity
from analyzer.capture.formats import open_reader
from analyzer.engine.options import Options
from analyzer.jobs.analysis import run_engine
from analyzer.model.packets import Item, Packet
from analyzer.simulator import Scenario, Simulation


@dataclass(frozen=True)
class Trial:
    simulation: Simulation
    items: list[Item]
    analysis: Analysis

    @property
    def packets(self) -> list[Packet]:
        return [packet for item in self.items if isinstance(item, list) for packet in item]

    @property
    def blame(self) -> list[Finding]:
        """The firm errors and warnings that name a node."""
        return [
            finding
            for finding in self.analysis.findings
            if finding.node is not None
            and finding.severity is not Severity.NOTE
            and not finding.doubtful
        ]

    @property
    def is_clock_step_in_a_turn(self) -> bool:
        """The stated limit: a short forward step looks like one long hold, and says so."""
        return self.simulation.scenario.observer.clock_step > 0 and [
            (finding.rule, finding.count, "clock" in finding.message) for finding in self.blame
        ] == [("token.hold", 1, True)]

    @property
    def is_short_outage(self) -> bool:
        """The stated limit: a switch that drops one turn looks like a fault of that turn's node."""
        names = [fault.name for fault in self.simulation.scenario.faults]
        blame = {(finding.rule, len(finding.frames)) for finding in self.wrongly_blamed}
        return (
            names == ["switch-outage"]
            and blame in ({("token.timeout", 1)}, {("token.hold", 1)})
            and len({finding.first_frame for finding in self.wrongly_blamed}) == 1
        )

    @property
    def is_found(self) -> bool:
        """Whether each node to blame has a firm finding under one of the fault's rules."""
        (outcome,) = self.simulation.outcomes
        named = {
            finding.node
            for finding in self.analysis.findings
            if finding.rule in outcome.rules and not finding.doubtful
        }
        return named >= set(outcome.blamed or [None])

    @property
    def is_suspected(self) -> bool:
        (outcome,) = self.simulation.outcomes
        nodes = outcome.blamed or (None,)
        return any(f.rule in outcome.rules and f.node in nodes for f in self.analysis.findings)

    @property
    def wrongly_blamed(self) -> list[Finding]:
        outcomes = self.simulation.outcomes
        guilty = {node for outcome in outcomes for node in outcome.blamed}
        if any(outcome.fault.node is None for outcome in outcomes):
            return [f for f in self.blame if not self._is_forced_by_the_ring(f)]
        return [f for f in self.blame if f.node not in guilty and not self._is_forced(f, guilty)]

    def _is_forced_by_the_ring(self, finding: Finding) -> bool:
        """After a fault of the whole ring, a healthy node resends, or joins later than the rest."""
        return finding.rule == "message.retransmit" or any(
            finding in story.findings and story.cause.node is None
            for story in self.analysis.diagnosis.stories
        )

    def _is_forced(self, finding: Finding, guilty: set[int]) -> bool:
        """A healthy node does resend to a faulty peer, is shut out when that skips it, and stops
        when it is told to. The report must point at the faulty node for the first two."""
        if finding.rule == "message.retransmit" and not guilty.isdisjoint(finding.others):
            return True
        if finding.rule in ("node.left", "join.ignored", "message.retransmit"):
            stories = self.analysis.diagnosis.stories
            return any(
                finding in story.findings and story.cause.node in guilty for story in stories
            )
        stopped = {o.peer for o in self.simulation.outcomes if o.fault.name == "remote-stop"}
        return finding.rule == "node.stop" and finding.node in stopped


def run_trial(scenario: Scenario) -> Trial:
    """Through a real pcapng file, so that the reader and drop counters take part."""
    simulation, file = Simulation(scenario), io.BytesIO()
    simulation.write(file)
    file.seek(0)
    items = list(open_reader(file, "simulated", 1))
    return Trial(simulation, items, run_engine(items, Options()))
