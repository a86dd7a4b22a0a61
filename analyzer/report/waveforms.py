"""A trace as characters. Backslashes are left out: a Japanese console shows them as yen signs."""

from collections.abc import Sequence
from itertools import groupby
from math import isfinite

from rich.cells import cell_len

from analyzer.signals.traces import Cell
from analyzer.signals.values import Item, Kind

UNKNOWN, BUSY, ON, OFF, STEADY = "?", "|", "#", "_", "="
_LEVELS = '_-"'
_BLOCKS = "▁▂▃▄▅▆▇█"
_LEAST_RUN = 4


def shown(item: Item, code: int | None) -> str:
    if code is None:
        return UNKNOWN
    value = item.value_of(code)
    return f'"{value}"' if item.kind is Kind.TEXT else str(value)


def is_analogue(item: Item, cells: Sequence[Cell]) -> bool:
    """Whether it changes too often for its values to be written out."""
    busy = sum(bool(cell.changes) for cell in cells)
    known = sum(not cell.is_blank for cell in cells)
    return item.kind not in (Kind.BIT, Kind.TEXT) and busy > 2 and busy * _LEAST_RUN > known


def draw(item: Item, cells: Sequence[Cell], height: int = 1, is_ascii: bool = True) -> list[str]:
    """Lines with one terminal cell for each of `cells`. Only an analogue value takes `height`."""
    if item.kind is Kind.BIT:
        return ["".join(map(_bit, cells))]
    if is_analogue(item, cells):
        return _curve(item, cells, height, is_ascii)
    return [_values(item, cells)]


def heights(item: Item, cells: Sequence[Cell]) -> list[tuple[float, float] | None]:
    """The lowest and the highest of each cell, from 0 to 1. None where it has no number."""
    ranges = [_numbers(item, cell) for cell in cells]
    bottom = min((each[0] for each in ranges if each), default=0)
    size = max((each[1] for each in ranges if each), default=0) - bottom or 1
    return [each and ((each[0] - bottom) / size, (each[1] - bottom) / size) for each in ranges]


def is_hidden(cell: Cell) -> bool:
    """A change is shown even beside a blank."""
    return cell.is_blank and not cell.changes


def _numbers(item: Item, cell: Cell) -> tuple[float, float] | None:
    if cell.low is None or cell.high is None or is_hidden(cell):
        return None
    values = item.value_of(cell.low), item.value_of(cell.high)
    numbers = [value for value in values if not isinstance(value, str) and isfinite(value)]
    return (numbers[0], numbers[-1]) if numbers else None


def _bit(cell: Cell) -> str:
    return UNKNOWN if is_hidden(cell) else BUSY if cell.changes > 1 else ON if cell.last else OFF


def _values(item: Item, cells: Sequence[Cell]) -> str:
    """A value that does not fit is left out, since its first digits would read as another."""
    line = ""
    for (mark, code), run in groupby(cells, _kind_of):
        width = len(list(run))
        label = shown(item, code) if mark == STEADY else ""
        label = label if cell_len(label) <= width else ""
        line += label + mark * (width - cell_len(label))
    return line


def _kind_of(cell: Cell) -> tuple[str, int | None]:
    return (
        (BUSY, None) if cell.changes else (UNKNOWN, None) if cell.is_blank else (STEADY, cell.last)
    )


def _curve(item: Item, cells: Sequence[Cell], height: int, is_ascii: bool) -> list[str]:
    marks = _LEVELS if is_ascii else _BLOCKS
    top = height * len(marks) - 1
    lines = [[" "] * len(cells) for _ in range(height)]
    for column, each in enumerate(heights(item, cells)):
        if each is None:
            lines[0][column] = UNKNOWN
            continue
        low, high = (round(end * top) for end in each)
        is_wide = high - low > len(marks) // 2
        for line in range(low // len(marks), high // len(marks) + 1):
            level = min(len(marks) - 1, (low + high) // 2 - line * len(marks))
            if is_wide or (level >= 0 and line == (low + high) // 2 // len(marks)):
                lines[line][column] = BUSY if is_wide else marks[level]
    return ["".join(line) for line in reversed(lines)]
