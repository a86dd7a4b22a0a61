"""Runs a simulated DeviceNet bus through `analyze` and `check`, and marks both against the truth.

Only the simulator says who is healthy. No finding at a healthy node is excused as an after-effect.
"""

import io
from dataclasses import dataclass

from analyzer import Finding, Severity
from analyzer.capture.formats import open_reader
from analyzer.devicenet.simulator import FaultOutcome, FileFormat, Scenario, Simulation
from analyzer.devicenet.simulator.simulation import CHANNELS
from analyzer.findings.results import Status
from analyzer.jobs.checking import run_checks
from analyzer.protocols.options import Options
from benchmarks.trials import Marking


@dataclass(frozen=True)
class BusTrial(Marking[Simulation]):
    failures: list[tuple[str, int]]
    """The rule and the node of each result that `check` fails."""

    @property
    def has_cycles(self) -> bool:
        """Every simulated bus has I/O, so the analyzer has no reason to be unsure."""
        return True

    @property
    def guilty(self) -> set[int]:
        faults = (outcome.fault for outcome in self._real_faults if outcome.took_effect)
        return {fault.node for fault in faults if fault.node is not None}

    @property
    def is_found(self) -> bool:
        """Whether every rule of each fault names its node, firmly."""
        return self._names_all([f for f in self.findings if not f.doubtful])

    @property
    def is_suspected(self) -> bool:
        return self._names_all(self.findings)

    @property
    def wrongly_blamed(self) -> list[Finding]:
        """The nodes on the other channel are all healthy."""
        return [f for f in self.blame if f.node not in self.guilty or f.network != CHANNELS[0]]

    @property
    def wrongly_failed(self) -> set[str]:
        return {rule for rule, node in self.failures if node not in self.guilty}

    @property
    def unexplained(self) -> list[Finding]:
        """Firm findings that blame no healthy node, but tell of something that did not happen."""
        true = {
            (rule, outcome.fault.node)
            for outcome in self._real_faults
            for rule in (*outcome.rules, *outcome.after_effects)
        }
        return [
            f
            for f in self.findings
            if f.rule.startswith("dnet.")
            and not f.doubtful
            and (f.rule, f.node) not in true
            and (f.severity is Severity.NOTE or f not in self.wrongly_blamed)
        ]

    @property
    def misread(self) -> set[str]:
        """What the report states of the master or a healthy slave, and is not so."""
        scenario, wrong = self.simulation.scenario, set()
        for bus in self.analysis.buses:
            if bus.id != CHANNELS[0] or bus.master not in (None, scenario.master.number):
                wrong.add("master")
            nodes = {node.node: node for node in bus.nodes if node.node not in self.guilty}
            for slave in (each for each in scenario.slaves if each.number in nodes):
                input_size = slave.strobe_size * slave.is_strobed
                input_size += slave.input_size * (slave.is_polled + slave.sends_unasked)
                truth = {
                    "input_size": input_size,
                    "output_size": slave.bytes_out,
                    "vendor_id": slave.vendor_id,
                    "product_code": slave.product_code,
                    "name": slave.name,
                    "serial": self.simulation.serial(slave.number),
                }
                stated = {key: getattr(nodes[slave.number], key) for key in truth}
                wrong |= {key for key in truth if stated[key] not in (None, truth[key])}
        return wrong

    @property
    def _real_faults(self) -> list[FaultOutcome]:
        return [outcome for outcome in self.simulation.outcomes if outcome.rules]

    def _names_all(self, findings: list[Finding]) -> bool:
        named = {
            (finding.rule, finding.node) for finding in findings if finding.network == CHANNELS[0]
        }
        return all((rule, o.fault.node) in named for o in self._real_faults for rule in o.rules)


def run_bus_trial(scenario: Scenario) -> BusTrial:
    """Through a real file. As with users, the bit rate is given only now and then."""
    simulation, file = Simulation(scenario), io.BytesIO()
    simulation.write(file, FileFormat.PCAPNG if scenario.seed % 4 == 0 else FileFormat.LOG)
    is_empty = not file.tell()  # the capture began after the bus had stopped
    file.seek(0)
    items = [] if is_empty else list(open_reader(file, "simulated", 1))
    needs_rate = any(fault.name == "overload" for fault in scenario.faults)
    bitrate = scenario.bitrate if needs_rate or scenario.seed % 3 == 0 else None
    analysis, checker = run_checks(items, Options(bitrate=bitrate))
    results = checker.finish(analysis, (), None).results
    failures = [(result.rule, result.node) for result in results if result.status is Status.FAIL]
    return BusTrial(simulation, items, analysis, failures)
