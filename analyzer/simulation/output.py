"""Puts a simulated capture into a file, whole or not at all, or onto standard output."""

import sys
from collections.abc import Callable
from typing import BinaryIO

from analyzer.capture.drafts import Author, blaming, is_among, is_standard_output, replacing
from analyzer.capture.export import writing
from analyzer.model import InputError, Text
from analyzer.model.system import is_terminal
from analyzer.simulation.options import Order
from analyzer.simulation.records import refusal


def write_capture(
    write: Callable[[BinaryIO], None], order: Order, author: Author, *, is_text: bool = False
) -> None:
    path, source = order.output, order.scenario_file
    if path is None or is_standard_output(path):
        if is_terminal(sys.stdout) and not is_text:
            raise InputError(Text("a capture is binary; give -o FILE, or pipe it to a program"))
        write(sys.stdout.buffer)
        sys.stdout.buffer.flush()
        return
    with blaming(path):
        if source and is_among(path, [source]):
            raise refusal(str(path), Text("this is the scenario file; choose another for -o"))
        if order.plan and is_among(path, [order.plan.file]):
            raise refusal(str(path), Text("this is the plan; choose another for -o"))
        with replacing(path, author) as draft, writing(draft, path.name) as stream:
            write(stream)
