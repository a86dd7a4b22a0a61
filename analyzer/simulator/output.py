"""Puts a simulation into a file, whole or not at all, or onto standard output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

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
    try:
        if source and path.exists() and path.samefile(source):
            raise refusal(str(path), Text("this is the scenario file; choose another for -o"))
        with _replacing(path) as stream:
            simulation.write(stream, file_format)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise refusal(str(path), Text("cannot write it: {why}", why=error.strerror)) from None


def warnings(simulation: Simulation) -> Iterator[Text]:
    """What a finished run lacks that its user will expect."""
    if not simulation.packets_recorded:
        yield Text("The capture is empty. A cold start is silent for its first 3 s.")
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


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        # A pipe or a device is written in place. Anything else fails here, with its own reason.
        with path.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".flnet-{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            yield stream
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
