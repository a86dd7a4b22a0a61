"""The parts of a page. All words are made in Python, so the template holds none to translate."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import NamedTuple, TextIO

from analyzer.model import Text, printable
from analyzer.model.language import current_language
from dissectors.language import Translatable, translate

Words = Text | str


class Block:
    @property
    def kind(self) -> str:
        """The template's macro for it."""
        return type(self).__name__.lower()


@dataclass(frozen=True)
class Banner(Block):
    tone: str
    word: Words
    summary: Words
    remarks: Sequence[Words]


@dataclass(frozen=True)
class Heading(Block):
    text: Words
    level: int = 2


@dataclass(frozen=True)
class Remark(Block):
    text: Words


class Span(NamedTuple):
    """A stretch of a bar, in per cent of its width."""

    start: float
    width: float
    tone: str


class Cell(NamedTuple):
    text: Words = ""
    style: str = ""
    bar: Sequence[Span] | None = None


@dataclass(frozen=True)
class Table(Block):
    headers: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    style: str = ""


class Step(NamedTuple):
    """A box on the token's path."""

    title: Words
    detail: Words
    tone: str = ""
    has_arrow: bool = False


@dataclass(frozen=True)
class Card(Block):
    tone: str
    badge: Words
    title: Words
    rule: str
    facts: Sequence[tuple[Words, Words]]
    path_caption: Words = ""
    path: Sequence[Step] = ()


class Label(NamedTuple):
    position: float
    text: Words
    anchor: str = "end"


@dataclass(frozen=True)
class Chart(Block):
    """In the SVG's own units."""

    caption: Words
    frame: tuple[float, float, float, float]
    """The plot's left, top, right and bottom."""
    mean_points: str
    longest_points: str
    levels: Sequence[Label]
    times: Sequence[Label]
    marks: Sequence[float]


class Wave(NamedTuple):
    """A row of a timing chart. It is as wide as the chart has columns."""

    name: str
    height: int
    line: str
    area: str
    blanks: Sequence[tuple[float, float]]
    """Each one's start and width."""
    values: Sequence[tuple[float, float, str]]
    """Words at a place: in per cent of the width, and from the top."""


@dataclass(frozen=True)
class Timing(Block):
    caption: Words
    columns: int
    waves: Sequence[Wave]
    times: Sequence[Label]
    """In per cent of the width."""


class Lane(NamedTuple):
    name: Words
    spans: Sequence[Span]


@dataclass(frozen=True)
class Timeline(Block):
    lanes: Sequence[Lane]
    times: Sequence[Label]
    """In per cent of the width."""
    legend: Sequence[tuple[str, Words]]


def plain_table(
    headers: Sequence[Words], rows: Sequence[Sequence[Words]], numbers: Sequence[int]
) -> Table:
    """`numbers` are the columns that align right. Those that are all empty are left out."""
    used = [at for at in range(len(headers)) if any(row[at] for row in rows)]
    head, *body = (
        [Cell(row[at], "number" if at in numbers else "") for at in used]
        for row in (headers, *rows)
    )
    return Table(head, body)


def write_page(title: Text, blocks: Sequence[Block], out: TextIO, zone: tzinfo | None) -> None:
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    def in_words(value: object) -> object:
        if isinstance(value, Text):
            return value.render(zone)
        if isinstance(value, float):
            return round(value, 2)
        if isinstance(value, Translatable):
            value = translate(value)
        is_plain = isinstance(value, str) and not isinstance(value, Markup)
        return printable(str(value)) if is_plain else value

    environment = Environment(
        loader=PackageLoader("analyzer.report.html"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=in_words,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        title=title, blocks=blocks, language=current_language()
    )
    # ASCII survives whatever code page standard output has.
    out.write(page.encode("ascii", "xmlcharrefreplace").decode() + "\n")
