"""Runs and saves the simulation that the options ask for, and says what it lacks."""

from collections.abc import Iterator
from pathlib import Path

from analyzer.capture.drafts import Author
from analyzer.capture.export import is_pcap
from analyzer.devicenet.simulator.effects import FaultOutcome
from analyzer.devicenet.simulator.faults import FAULTS, Trait
from analyzer.devicenet.simulator.options import scenario_from_options
from analyzer.devicenet.simulator.scenario import Scenario
from analyzer.devicenet.simulator.simulation import FileFormat, Simulation
from analyzer.model import SECOND, InputError, Text, translatable
from analyzer.simulation.options import Order
from analyzer.simulation.output import write_capture
from analyzer.simulation.records import EPOCH_NS, Start, refusal, unknown

_SECONDS_TO_START = 3
_SECONDS_TO_SHOW = {
    **dict.fromkeys(("no-response", "absent", "wrong-device", "wrong-scan-list"), 3),
    **dict.fromkeys(("power-cycle", "unit-swap", "overload"), 1.1),
    **dict.fromkeys(("master-stall", "master-restart", "master-cable"), 4),
}
_USUAL_SECONDS_TO_SHOW = 0.4
_UNWRITTEN = (".asc", ".trc", ".blf")


def simulate(order: Order, author: Author) -> Iterator[Text]:
    """Returns the warnings."""
    simulation = Simulation(scenario_from_options(order))
    file_format = _file_format(order.output, order.format_name)
    if simulation.scenario.observer.other_traffic and file_format is FileFormat.PCAP:
        raise InputError(Text("pcap holds one interface only; write pcapng for two"))
    write_capture(
        lambda stream: simulation.write(stream, file_format),
        order,
        author,
        is_text=file_format is FileFormat.LOG,
    )
    return _warnings(simulation)


def _warnings(simulation: Simulation) -> Iterator[Text]:
    """What a finished run lacks that its user will expect."""
    scenario = simulation.scenario
    if simulation.adapter.lost and not simulation.adapter.recorded:
        yield Text("The capture is empty: the observer missed every packet.")
    elif not simulation.adapter.recorded:
        yield Text("The capture is empty: no node sent in that time.")
    if scenario.observer.clock_step and scenario.observer.clock_step_at >= scenario.duration:
        yield Text("The clock does not step before the end; try an earlier time.")
    for outcome in simulation.outcomes:
        if template := _why_unseen(outcome, scenario):
            yield Text(template, name=outcome.fault.name)


def _why_unseen(outcome: FaultOutcome, scenario: Scenario) -> str | None:
    name = outcome.fault.name
    traits = FAULTS[name].traits
    if outcome.first_ns is None:
        return translatable(
            "The fault {name} never took effect; try an earlier time or a longer duration."
        )
    began = (outcome.first_ns - EPOCH_NS) / SECOND
    is_cold = scenario.start is Start.COLD
    if Trait.NEEDS_START in traits and not is_cold:
        return translatable("The fault {name} shows best after a start-up; add --cold-start.")
    if Trait.BUILT_IN in traits:
        began = max(scenario.observer.start, _SECONDS_TO_START * is_cold)
    elif began < scenario.observer.start:
        return translatable("The fault {name} came before the first packet, so it may not show.")
    elif is_cold and began < _SECONDS_TO_START - 0.5 and traits & Trait.ANY_NODE:
        return translatable(
            "The fault {name} came before the scan had begun, so it may not show; try @3."
        )
    if scenario.duration - began < _SECONDS_TO_SHOW.get(name, _USUAL_SECONDS_TO_SHOW):
        return translatable("The fault {name} comes so near the end that it may not show.")
    return None


def _file_format(path: Path | None, name: str | None) -> FileFormat:
    if name is not None:
        if name not in list(FileFormat):
            raise refusal("--format", unknown(name, FileFormat))
        return FileFormat(name)
    file_name = path.name.lower().removesuffix(".gz") if path else ""
    if file_name.endswith(_UNWRITTEN):
        raise refusal(str(path), Text("the simulator writes only .log, .pcap and .pcapng"))
    if file_name.endswith(".log"):
        return FileFormat.LOG
    return FileFormat.PCAP if is_pcap(file_name) else FileFormat.PCAPNG
