"""A timing chart, a timed handshake or the stops of a line, as a page."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from itertools import groupby

from rich.cells import cell_len

from analyzer.model import Text
from analyzer.report import delay as delay_words
from analyzer.report import first_out, signal_chart, waveforms
from analyzer.report.html.blocks import (
    Banner,
    Block,
    Heading,
    Label,
    Remark,
    Timing,
    Wave,
    plain_table,
)
from analyzer.signals import traces
from analyzer.signals.chart import Chart
from analyzer.signals.delays import Delay
from analyzer.signals.first_out.results import FirstOut
from analyzer.signals.values import Item, Kind

_COLUMNS = 1000
_MARGIN = 4
_HEIGHT, _CURVE_HEIGHT = 28, 64
_TICKS = 8
_COLUMNS_A_LETTER = 9


def chart_blocks(chart: Chart, zone: tzinfo | None) -> Iterator[Block]:
    rows = list(zip(chart.labels(), chart.traces, strict=True))
    yield Timing(
        Text(
            "{span}. Hatched stretches are not known. A solid one has more changes than can be "
            "drawn: --from and --to zoom in.",
            span=signal_chart.describe_span(chart, zone),
        ),
        _COLUMNS,
        [_wave(label, trace, chart) for label, trace in rows],
        [
            Label(100 * at, text, _anchor(at))
            for at, text in signal_chart.ticks(chart, _TICKS, zone)
        ],
    )
    summary = [signal_chart.summary_row(*row) for row in rows]
    yield plain_table(signal_chart.SUMMARY_HEADERS, summary, (2, 3, 4, 5, 7))
    yield from map(Remark, signal_chart.remarks(chart))


def delay_blocks(delay: Delay) -> Iterator[Block]:
    tone = "open" if delay.unanswered.count else "idle"
    yield Banner(tone, "", delay_words.answer(delay), list(delay_words.remarks(delay)))
    for each in delay_words.case_lists(delay):
        yield Heading(each.title)
        yield plain_table(each.headers, each.rows, delay_words.NUMBER_COLUMNS)
        if each.omitted:
            yield Remark(Text("... and {count:,} more", count=each.omitted))


def first_out_blocks(found: FirstOut) -> Iterator[Block]:
    tone = "open" if found.stops else "idle"
    yield Banner(tone, "", first_out.answer(found), list(first_out.remarks(found)))
    for number, stop in enumerate(found.stops, 1):
        suspects, usual = (
            [first_out.row(each, found.names) for each in listed]
            for listed in (stop.suspects, stop.seen_before)
        )
        yield Heading(first_out.heading(number, stop))
        if suspects:
            yield plain_table(first_out.HEADERS, suspects, (0, 1))
        else:
            yield Remark(first_out.verdict(stop, found))
        if stop.omitted:
            yield Remark(Text("... and {count:,} more", count=stop.omitted))
        yield from map(Remark, first_out.cautions(stop, found.names))
        if usual:
            yield from (
                Remark(first_out.SEEN_BEFORE),
                plain_table(first_out.HEADERS, usual, (0, 1)),
            )


def _anchor(place: float) -> str:
    return "start" if place < 0.05 else "end" if place > 0.95 else "middle"


def _wave(label: str, trace: traces.Trace, chart: Chart) -> Wave:
    item, cells = trace.item, trace.cells(chart.start_ns, chart.span_ns, _COLUMNS)
    known = [(trace.times[0] if trace.times else chart.end_ns + 1, chart.start_ns)]
    stretches = [(start, end) for end, start in known]
    stretches += [(blank.start_ns, blank.end_ns) for blank in trace.blanks]
    scale = _COLUMNS / chart.span_ns
    blanks = [((start - chart.start_ns) * scale, (end - start) * scale) for start, end in stretches]
    coarse = trace.cells(chart.start_ns, chart.span_ns, _COLUMNS // 8)
    if item.kind is Kind.BIT:
        return Wave(label, _HEIGHT, *_bit_paths(cells), blanks, ())
    if waveforms.is_analogue(item, coarse):
        ends = zip(trace.extremes() or (), (_CURVE_HEIGHT - _MARGIN, 12), strict=False)
        values = [(0.3, y, f"{waveforms.shown(item, code)} {item.unit}") for code, y in ends]
        return Wave(label, _CURVE_HEIGHT, _curve_path(item, cells), "", blanks, values)
    return Wave(label, _HEIGHT, _bus_path(cells), "", blanks, list(_values(item, cells)))


def _runs(cells: Sequence[traces.Cell]) -> Iterator[tuple[int, int, traces.Cell]]:
    """Each known stretch that looks the same throughout, with its first column and its width."""
    column = 0
    for cell, run in groupby(cells):
        width = len(list(run))
        if not waveforms.is_hidden(cell):
            yield column, width, cell
        column += width


def _bit_paths(cells: Sequence[traces.Cell]) -> tuple[str, str]:
    top, bottom = _MARGIN + 2, _HEIGHT - _MARGIN - 2
    line = area = ""
    for column, width, cell in _runs(cells):
        if cell.changes:
            line += "".join(f"M{at} {top}V{bottom}" for at in range(column, column + width))
        line += f"M{column} {top if cell.last else bottom}h{width}"
        area += f"M{column} {top}h{width}V{bottom}H{column}z" if cell.last else ""
    return line, area


def _bus_path(cells: Sequence[traces.Cell]) -> str:
    top, bottom = _MARGIN, _HEIGHT - _MARGIN
    line = ""
    for column, width, cell in _runs(cells):
        if cell.changes:
            line += "".join(f"M{at} {top}V{bottom}" for at in range(column, column + width))
        line += f"M{column} {top}h{width}M{column} {bottom}h{width}"
    return line


def _values(item: Item, cells: Sequence[traces.Cell]) -> Iterator[tuple[float, float, str]]:
    for column, width, cell in _runs(cells):
        text = f"{waveforms.shown(item, cell.last)} {item.unit}".rstrip()
        if not cell.changes and width > cell_len(text) * _COLUMNS_A_LETTER + _MARGIN:
            yield 100 * (column + _MARGIN) / _COLUMNS, _HEIGHT / 2 + 4, text


def _curve_path(item: Item, cells: Sequence[traces.Cell]) -> str:
    bottom, size = _CURVE_HEIGHT - _MARGIN, _CURVE_HEIGHT - 2 * _MARGIN
    line = ""
    for column, ends in enumerate(waveforms.heights(item, cells)):
        if ends:
            low, high = (round(bottom - end * size, 1) for end in ends)
            line += f"M{column} {low}h1" if low == high else f"M{column + 0.5} {low}V{high}"
    return line
