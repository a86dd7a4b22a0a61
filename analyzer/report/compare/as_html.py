"""A comparison as a page."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.compare.answer import Report
from analyzer.findings.compare.pairs import Answer, Pair
from analyzer.model import Text, counted
from analyzer.report.compare.tables import ANSWER_WORDS, Row, Section, sections, title_of
from analyzer.report.html.blocks import (
    Banner,
    Block,
    Cell,
    Heading,
    Remark,
    Span,
    Table,
    write_page,
)
from analyzer.report.html.cycle_chart import cycle_chart
from analyzer.report.html.sources import capture_files, made_by

_SIDES = Text("Before"), Text("After")
_MARK_WIDTH = 0.8  # per cent of a bar


def write_html(report: Report, out: TextIO, zone: tzinfo | None, sha256: Mapping[str, str]) -> None:
    tone = "good" if report.answer is Answer.SAME else "open"
    blocks: list[Block] = [
        Banner(tone, ANSWER_WORDS[report.answer], report.summary, report.remarks)
    ]
    for pair in report.pairs:
        blocks.append(Heading(title_of(pair)))
        for section in sections(pair):
            blocks += _section(section)
            if section.title == pair.after.terms.cycle:
                blocks += _charts(pair, zone)
    blocks.append(Heading(Text("Sources")))
    for title, capture in zip(_SIDES, report.captures, strict=True):
        blocks += [Heading(title, 3), *capture_files(capture, sha256, zone)]
    write_page(Text("Comparison of two captures"), [*blocks, made_by()], out, zone)


def _section(section: Section) -> Iterator[Block]:
    def style(at: int) -> str:
        return "number" * (at in section.numeric)

    yield Heading(section.title, 3)
    yield from map(Remark, section.remarks)
    if not section.rows:
        return
    used = [at for at in range(len(section.headers)) if any(r.cells[at] for r in section.rows)]
    headers = [Cell(section.headers[at], style(at)) for at in used]
    rows = [
        [Cell(row.cells[at], style(at) + " open" * row.differs) for at in used]
        for row in section.rows
    ]
    scale = max(max(row.times or (0,)) for row in section.rows)
    if scale:
        headers.append(Cell(Text("The bar is after, the mark before")))
        for cells, row in zip(rows, section.rows, strict=True):
            cells.append(Cell("", "wide", _bar(row, scale)))
    yield Table(headers, rows)


def _bar(row: Row, scale: float) -> list[Span]:
    old, new = ((100 - _MARK_WIDTH) * time / scale for time in row.times or (0, 0))
    return [Span(0, new, "used" if row.differs else "peak"), Span(old, _MARK_WIDTH, "limit")]


def _charts(pair: Pair, zone: tzinfo | None) -> Iterator[Block]:
    """On one scale, or a slower network would look the same."""
    top = max(side.all_cycles.max_ms or 0 for side in (pair.before, pair.after))
    for title, side in zip(_SIDES, (pair.before, pair.after), strict=True):
        if side.series:
            count = counted(side.all_cycles.count, *side.terms.cycles)
            chart = cycle_chart(side.series, side.all_cycles, count, [], zone, top)
            yield replace(chart, caption=Text("{label}: {text}", label=title, text=chart.caption))
