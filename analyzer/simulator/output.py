"""Puts a simulation into a file, whole or not at all, or onto standard output."""

import sys
from collections.abc import Iterator
from pathlib import Path

from analyzer.capture.drafts import blaming, is_among, replacing
from analyzer.model.errors import InputError
from analyzer.model.text import Text
from analyzer.simulator.simulation import FileFormat, Simulation
from analyzer.simulator.validation import refusal, unknown


def save(
    simulation: Simulation, path: Path | None, format_name: str | None, source: Path | None
) -> None:
    """`source` is the scenario file, which must not be written over."""
    file_format = _file_format(path, format_name)
    if simulation.scenario.observer.report_drops and file_format is FileFormat.PCAP:
        raise InputError(Text("pcap has no drop counter; write pcapng to report drops"))
    if path is None or str(path) == "-":
        if sys.stdout.isatty():
            raise InputError(Text("a capture is binary; give -o FILE, or pipe it to a program"))
        simulation.write(sys.stdout.buffer, file_format)
        sys.stdout.buffer.flush()
        return
    with blaming(path):
        if source and is_among(path, [source]):
            raise refusal(str(path), Text("this is the scenario file; choose another for -o"))
        with replacing(path) as draft, draft.open("wb") as stream:
            simulation.write(stream, file_format)


def warnings(simulation: Simulation) -> Iterator[Text]:
    """What a finished run lacks that its user will expect."""
    if not simulation.packets_recorded:
        yield Text(
            "The capture is empty. A cold start, or a node alone, is silent for its first 3 s."
        )
    for outcome in simulation.outcomes:
        if not outcome.took_effect:
            yield Text(
                "The fault {name} never took effect; try an earlier time or a longer duration.",
                name=outcome.fault.name,
            )


def _file_format(path: Path | None, name: str | None) -> FileFormat:
    if name is None:
        is_pcap = path is not None and path.suffix.lower() in (".pcap", ".cap")
        return FileFormat.PCAP if is_pcap else FileFormat.PCAPNG
    if name not in list(FileFormat):
        raise refusal("--format", unknown(name, FileFormat))
    return FileFormat(name)
