"""What the rows of `flnet messages` have in common, whatever their protocol."""

import math
import shutil
from typing import Any, TextIO

from rich.cells import cell_len

from analyzer.model.system import is_terminal
from dissectors.language import in_context, translatable
from dissectors.tree import Detail

COLUMNS = (
    *("frame", "time", "network", "client", "server", "tcd", "seq", "service", "request"),
    *("ack", "resends", "result", "response", "response_frame", "response_ms"),
)
OK = translatable(in_context("transaction", "ok"))
NO_RESPONSE = translatable("no response")
NOT_SEEN = translatable(in_context("transaction", "not seen"))
_SUMMARY_INDENT = " " * 8


def line_width(out: TextIO) -> float:
    return shutil.get_terminal_size().columns if is_terminal(out) else math.inf


def list_line(cells: str, summary: str, width: float) -> str:
    line = f"{cells} {summary}".rstrip()
    if summary and cell_len(line) > width:  # a terminal would wrap it in the middle of a word
        return f"{cells}\n{_SUMMARY_INDENT}{summary.strip()}\n"
    return line + "\n"


def details_json(details: tuple[Detail, ...]) -> list[dict[str, Any]]:
    return [
        {"label": row.label, "value": row.value, "grade": row.grade}
        | ({"fields": details_json(row.children)} if row.children else {})
        for row in details
    ]
