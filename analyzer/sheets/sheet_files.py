"""A sheet's file, and what its readers have in common: CSV and workbooks both become grids."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from analyzer.model import InputError, Text


class Number(str):
    """A workbook's cell that holds a number, so that a point in it can only be decimal."""


class Record(NamedTuple):
    """A row that is not empty."""

    line: int
    cells: list[str]
    flaws: Mapping[int, Text] = {}
    """By column: why the cell's text cannot be what was typed."""


class Merge(NamedTuple):
    """Cells that share the value of the first. Columns count from 0, and lines from 1."""

    column: int
    top: int
    bottom: int
    last_column: int


@dataclass(frozen=True)
class Grid:
    """One sheet of a workbook, or one way to split a CSV."""

    place: str
    """What messages call it."""
    separator: str
    """Empty for a workbook."""
    records: Callable[[], Iterator[Record]]
    """It may raise `InputError`."""
    merges: Callable[[], list[Merge]] = list
    sheet_name: str | None = None
    is_hidden: bool = False


def file_error(place: Path | str, line: int | None, cause: Text) -> InputError:
    if line is None:
        return InputError(Text("{path}: {cause}", path=str(place), cause=cause))
    return InputError(Text("{path}, line {line}: {cause}", path=str(place), line=line, cause=cause))


def split_sheet_name(path: Path) -> tuple[Path, str | None]:
    """`book.xlsx#Tags` names a sheet, unless a file has that whole name."""
    name = file = str(path)
    while "#" in file and not os.path.lexists(name):
        file = file.rpartition("#")[0]
        if os.path.isfile(file):  # noqa: PTH113 (never raises)
            return Path(file), name[len(file) + 1 :]
    return path, None


def sheet_files(*paths: Path | None) -> list[Path]:
    return [split_sheet_name(path)[0] for path in paths if path]
