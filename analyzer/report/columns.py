"""Aligned columns for a list that is written a line at a time, so cannot be measured first."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from rich.cells import cell_len


class Column(NamedTuple):
    heading: str
    width: int
    """In terminal cells. It grows to hold the heading."""
    align: Literal["<", ">"] = ">"


def widest(texts: Iterable[str]) -> int:
    return max(map(cell_len, texts))


def padded(text: object, width: int, align: Literal["<", ">"] = "<") -> str:
    """As `format` pads, but a full-width character counts twice."""
    text = str(text)
    gap = " " * (width - cell_len(text))
    return text + gap if align == "<" else gap + text


class Columns:
    def __init__(self, *columns: Column) -> None:
        self._shapes = [(max(it.width, cell_len(it.heading)), it.align) for it in columns]
        self._format = " ".join(f"{{:{align}{width}}}" for width, align in self._shapes).format
        self.heading = self.line(*(column.heading for column in columns))

    def line(self, *cells: object) -> str:
        line = self._format(*cells)
        if line.isascii():  # the quick and usual case
            return line
        pairs = zip(cells, self._shapes, strict=True)
        return " ".join([padded(cell, *shape) for cell, shape in pairs])
