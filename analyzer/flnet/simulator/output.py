"""Runs and saves the simulation that the options ask for, and says what it lacks."""

from collections.abc import Iterator
from pathlib import Path

from analyzer.capture.drafts import Author
from analyzer.capture.export import is_pcap
from analyzer.flnet.simulator.effects import FaultOutcome
from analyzer.flnet.simulator.faults import ALL_FAULTS, Trait
from analyzer.flnet.simulator.options import scenario_from_options
from analyzer.flnet.simulator.simulation import FileFormat, Simulation
from analyzer.model import MILLISECOND, SECOND, InputError, Text, translatable
from analyzer.simulation.options import Order
from analyzer.simulation.output import write_capture
from analyzer.simulation.records import EPOCH_NS, Start, nanoseconds, refusal, unknown

_SECONDS_TO_SHOW = {"no-response": 3, "ignored-write": 11, "ignored-newcomer": 0.5}
_USUAL_SECONDS_TO_SHOW = 0.02


def simulate(order: Order, author: Author) -> Iterator[Text]:
    """Returns the warnings."""
    simulation = Simulation(scenario_from_options(order))
    file_format = _file_format(order.output, order.format_name)
    if simulation.scenario.observer.report_drops and file_format is FileFormat.PCAP:
        raise InputError(Text("pcap has no drop counter; write pcapng to report drops"))
    if simulation.scenario.observer.interfaces > 1 and file_format is FileFormat.PCAP:
        raise InputError(Text("pcap holds one interface only; write pcapng for two"))
    write_capture(lambda stream: simulation.write(stream, file_format), order, author)
    return _warnings(simulation)


def _warnings(simulation: Simulation) -> Iterator[Text]:
    """What a finished run lacks that its user will expect."""
    scenario = simulation.scenario
    if not simulation.packets_recorded:
        yield _why_empty(simulation)
    if scenario.observer.clock_step and scenario.observer.clock_step_at >= scenario.duration:
        yield Text("The clock does not step before the end; try an earlier time.")
    for outcome in simulation.outcomes:
        if template := _why_unseen(outcome, simulation):
            yield Text(template, name=outcome.fault.name)


def _why_empty(simulation: Simulation) -> Text:
    scenario = simulation.scenario
    if simulation.packets_lost:
        return Text("The capture is empty: the observer missed every packet.")
    if scenario.start is Start.COLD or len(scenario.nodes) == 1:
        return Text(
            "The capture is empty. A cold start, or a node alone, is silent for its first 3 s."
        )
    return Text("The capture is empty: no node sent in that time. Is the TW too short for a turn?")


def _why_unseen(outcome: FaultOutcome, simulation: Simulation) -> str | None:
    name = outcome.fault.name
    if outcome.first_ns is None or outcome.last_ns is None:
        return translatable(
            "The fault {name} never took effect; try an earlier time or a longer duration."
        )
    is_early = outcome.last_ns < (simulation.first_packet_ns or 0) - MILLISECOND
    if is_early and not ALL_FAULTS[name].traits & (Trait.COLD_START | Trait.NEWCOMER):
        return translatable("The fault {name} came before the first packet, so it may not show.")
    left = EPOCH_NS + nanoseconds(simulation.scenario.duration) - outcome.first_ns
    if left < _SECONDS_TO_SHOW.get(name, _USUAL_SECONDS_TO_SHOW) * SECOND:
        return translatable("The fault {name} comes so near the end that it may not show.")
    return None


def _file_format(path: Path | None, name: str | None) -> FileFormat:
    if name is None:
        return FileFormat.PCAP if path and is_pcap(path.name) else FileFormat.PCAPNG
    if name not in list(FileFormat):
        raise refusal("--format", unknown(name, FileFormat))
    return FileFormat(name)
