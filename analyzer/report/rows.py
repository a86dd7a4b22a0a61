"""Streams of rows as JSON, JSON lines or CSV."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from datetime import tzinfo
from enum import StrEnum
from typing import TextIO

from analyzer.model import printable, to_datetime
from analyzer.model.system import is_terminal

Row = Mapping[str, object]

# Where Excel's list separator is a semicolon, one of those starts a new cell.
_CELL_START = re.compile(r"(?:^|(?<=;))(?=[\s\"]*(\S))")
_FORMULA_MARKS = frozenset("=+-@")


class RowFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    JSONL = "jsonl"
    CSV = "csv"


def iso_time(time_ns: int, zone: tzinfo | None) -> str:
    """Excel keeps this form as text; it would show a plain date and time without its fraction."""
    return to_datetime(time_ns, zone).isoformat(timespec="microseconds")


def write_rows(
    rows: Iterable[Row], out: TextIO, form: RowFormat, row_type: str, columns: Sequence[str]
) -> None:
    """In any form but text. `columns` are those of the CSV."""
    if form is RowFormat.CSV:
        _write_csv(rows, out, columns)
    elif form is RowFormat.JSON:
        _write_json(rows, out, f"{row_type}s")
    else:
        for row in rows:
            out.write(json.dumps({"type": row_type, **row}) + "\n")


def _write_json(rows: Iterable[Row], out: TextIO, key: str) -> None:
    """One document, written a row at a time."""
    out.write(f'{{"schema": 1, "{key}": [')
    separator = "\n"
    for row in rows:
        out.write(separator + json.dumps(row))
        separator = ",\n"
    out.write("\n]}\n")


def _write_csv(rows: Iterable[Row], out: TextIO, columns: Sequence[str]) -> None:
    """UTF-8 with a byte order mark, which Excel needs to read it in any language."""
    if isinstance(out, io.TextIOWrapper) and not is_terminal(out):
        out.reconfigure(encoding="utf-8", errors="replace", newline="")
        out.write("\N{BYTE ORDER MARK}")
    writer = csv.writer(out)
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    return _CELL_START.sub(_disarm, printable(value)) if isinstance(value, str) else value


def _disarm(cell_start: re.Match[str]) -> str:
    return "'" if unicodedata.normalize("NFKC", cell_start[1]) in _FORMULA_MARKS else ""
