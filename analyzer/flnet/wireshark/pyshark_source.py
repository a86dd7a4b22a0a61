"""A pyshark capture as a source. Its file is read by our own reader, which is far faster."""

import subprocess
from collections.abc import Iterable, Iterator
from typing import Any

from analyzer.capture.files import CaptureFiles
from analyzer.capture.from_pyshark import read_pyshark
from analyzer.capture.tools import complaint
from analyzer.flnet.engine.intake.fragments import Unit, in_units
from analyzer.flnet.model.dissection import dissect
from analyzer.flnet.wireshark.tshark import require_tshark
from analyzer.model import InputError, Item, Text


def items_of_capture(capture: Any) -> Iterable[Item]:
    path = getattr(capture, "input_filepath", None)
    if path is None:  # iterating over a live capture would start it, and never end
        if not len(capture):
            raise InputError(
                Text("this pyshark capture holds no packets yet: call its sniff first")
            )
        return read_pyshark(capture[index] for index in range(len(capture)))
    files = CaptureFiles([path])
    if not (capture._display_filter or capture._custom_parameters):
        return files
    return _only(_chosen_numbers(capture), files)


def _chosen_numbers(capture: Any) -> set[int]:
    tshark = capture.tshark_path or require_tshark()
    parameters = capture.get_parameters()
    if "-w" in parameters:  # analyzing must not write the script's output file
        del parameters[parameters.index("-w") : parameters.index("-w") + 2]
    command = [tshark, "-n", *parameters, "-T", "fields", "-e", "frame.number"]
    run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if run.returncode and not run.stdout:
        raise InputError(Text("tshark says: {cause}.", cause=complaint(run.stderr)))
    return {int(line) for line in run.stdout.splitlines() if line.isdigit()}


def _only(numbers: set[int], items: Iterable[Item]) -> Iterator[Item]:
    """A filter may pick a network or a span, but holes in a ring would look like silent nodes."""
    holes: dict[str, int | None] = {}  # by network with a chosen frame: the first left out since

    def is_chosen(unit: Unit) -> bool:
        chosen = any(part[0] in numbers for part in unit.parts or [unit.packet])
        network = dissect(unit.joined or unit.packet).network
        if network is not None and chosen:
            if frame := holes.setdefault(network, None):
                raise InputError(
                    Text(
                        "the display filter leaves out frame {frame} of {network}, so healthy "
                        "nodes would look silent: filter by time or network only",
                        frame=frame,
                        network=network,
                    )
                )
        elif network in holes:
            holes[network] = holes[network] or unit.packet[0]
        return chosen

    for item in in_units(items):
        yield [unit.packet for unit in item if is_chosen(unit)] if isinstance(item, list) else item
