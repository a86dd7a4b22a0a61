"""Lines of styled text, measured in terminal cells. No string is ever read as markup."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import TypeVar

from rich.cells import cell_len, set_cell_size

from analyzer.report.columns import padded
from analyzer.report.names import shortened_apart
from analyzer.report.wrapping import wrap_plain

Span = tuple[str, str]
"""Printable text, and the names of its styles."""
Line = list[Span]
_Key = TypeVar("_Key")
_wrapped = lru_cache(maxsize=512)(wrap_plain)
_shortened_apart = lru_cache(maxsize=32)(shortened_apart)


def length(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def fit(line: Line, width: int, over: str = "", under: str = "") -> Line:
    """Cut or padded to the width, with one style above and one beneath the line's own."""
    fitted = []
    for text, style in line:
        size = cell_len(text)
        if size > width:
            text, size = set_cell_size(text, max(0, width)), width
        fitted.append((text, f"{under} {style} {over}"))
        width -= size
        if width <= 0:
            return fitted
    return [*fitted, (" " * width, f"{under} {over}")]


def pad(text: str, width: int) -> str:
    return set_cell_size(text, max(0, width))


def right(text: object, width: int) -> str:
    """Aligned right, and never cut: it may be a number."""
    return padded(text, width, ">")


def shorten(text: str, width: int) -> str:
    return text if cell_len(text) <= width else pad(text, width - 3) + "..."


def cut_names(names: Mapping[_Key, str], width: int) -> dict[_Key, str]:
    """Those that differ still do."""
    cuts = _shortened_apart(tuple(names.values()), width)
    return {key: cuts[name] for key, name in names.items()}


def first_words(text: str, width: int) -> str:
    """As many as fit, and at least one: a company's name is known by its start."""
    while cell_len(text) > width and " " in text:
        text = text.rpartition(" ")[0].rstrip(", ")
    return text


def squeezed(line: Line, width: int) -> Line:
    """Too long a line loses the end of its longest span, so that a link or a network stays."""
    if (excess := length(line) - width) <= 0:
        return line
    at = max(range(len(line)), key=lambda at: cell_len(line[at][0]))
    text, style = line[at]
    return [*line[:at], (shorten(text, max(8, cell_len(text) - excess)), style), *line[at + 1 :]]


def spread(left: Line, right: Line, width: int) -> Line:
    """The right part is kept whole."""
    return fit(left, width - length(right)) + right


def wrap(text: str, width: int, style: str = "", lead: Line | None = None) -> list[Line]:
    """Further lines are indented to clear the lead."""
    lead = lead or []
    indent = length(lead)
    rows = _wrapped(text, max(8, width - indent))
    return [[*([(" " * indent, "")] if at else lead), (row, style)] for at, row in enumerate(rows)]


def joined(cells: Iterable[Span]) -> Line:
    """Neighbours in one style become one span, which is quicker to draw."""
    return [
        ("".join(text for text, _ in run), style) for style, run in groupby(cells, itemgetter(1))
    ]
