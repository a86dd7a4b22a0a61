"""A timing chart in the terminal and as JSON, and the words that go with it in any form."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import tzinfo
from typing import TextIO

from analyzer.model import MILLISECOND, SECOND, Moment, Text, epoch_text, milliseconds, to_datetime
from analyzer.report import waveforms
from analyzer.report.columns import padded, widest
from analyzer.report.names import shortened_apart
from analyzer.report.page import Page
from analyzer.signals.changes import Blank
from analyzer.signals.chart import Chart
from analyzer.signals.traces import Trace
from analyzer.signals.values import Kind

_CURVE_LINES = 3
_LISTED_BLANKS = 10
_LISTED_NAMES = 4
_DAY = 86_400 * SECOND
_TICK_STEPS = (
    *(step * MILLISECOND for step in (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    *(step * SECOND for step in (1, 2, 5, 10, 15, 30)),
    *(step * 60 * SECOND for step in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)),
)
SUMMARY_HEADERS = (
    Text("Signal"),
    Text("Address"),
    Text("Node"),
    Text("Changes"),
    Text("Lowest"),
    Text("Highest"),
    Text("Unit"),
    Text("Sent every"),
)


def length_text(length_ns: int) -> Text:
    if length_ns < SECOND:
        return Text("{age:.1f} ms", age=milliseconds(length_ns))
    return Text("{age:,.1f} s", age=length_ns / SECOND)


def describe_span(chart: Chart, zone: tzinfo | None) -> Text:
    start, end = (to_datetime(time, zone) for time in (chart.start_ns, chart.end_ns))
    return Text(
        "{start} to {end} ({length})",
        start=start.replace(tzinfo=None).isoformat(" ", "milliseconds"),
        end=end.replace(tzinfo=None).isoformat(" ", "milliseconds")[
            11 * (start.date() == end.date()) :
        ],
        length=length_text(chart.span_ns),
    )


def ticks(chart: Chart, most: int, zone: tzinfo | None) -> list[tuple[float, str]]:
    """Round times, each with its place from 0 to 1."""
    least = chart.span_ns / most
    step = next((step for step in _TICK_STEPS if step >= least), int(least // _DAY + 1) * _DAY)
    start, end = (to_datetime(time, zone) for time in (chart.start_ns, chart.end_ns))
    offset = start.utcoffset()
    local = chart.start_ns + (round(offset.total_seconds()) * SECOND if offset else 0)
    form = "%m-%d %H:%M" if start.date() != end.date() and step >= 60 * SECOND else "%H:%M:%S"
    digits = 0 if step >= SECOND else 2 if step >= 100 * MILLISECOND else 4
    return [
        (
            (time - chart.start_ns) / chart.span_ns,
            f"{to_datetime(time, zone):{form}}" + f".{time % SECOND:09d}"[:digits],
        )
        for time in range(chart.start_ns + -local % step, chart.end_ns + 1, step)
    ]


def summary_row(label: str, trace: Trace) -> tuple[Text | str, ...]:
    item, refresh, extremes = trace.item, trace.refresh, trace.extremes()
    address = "" if str(item.address) == item.name else str(item.address)
    if refresh is None or extremes is None:
        return label, address, "", "", "", "", "", Text("never received")
    low, high = ("" if item.kind is Kind.TEXT else waveforms.shown(item, it) for it in extremes)
    period = refresh.period_ns
    every = Text("change") if period is None else length_text(period) if period else "-"
    return label, address, str(refresh.node), f"{trace.change_count:,}", low, high, item.unit, every


def remarks(chart: Chart) -> Iterator[Text]:
    """What the chart does not know, or does not show as it was."""
    stretches = _blank_stretches(chart)
    longest = sorted(stretches, key=lambda each: each[0].start_ns - each[0].end_ns)
    for blank, names in sorted(longest[:_LISTED_BLANKS], key=lambda each: each[0].start_ns):
        yield Text(
            "Not known from {start} for {length}, after frame {frame} ({reason}): {names}.",
            start=Moment(blank.start_ns),
            length=length_text(blank.end_ns - blank.start_ns),
            frame=blank.first_frame,
            reason=blank.describe(),
            names=(*names[:_LISTED_NAMES], *["..."] * (len(names) > _LISTED_NAMES)),
        )
    if len(stretches) > _LISTED_BLANKS:
        yield Text(
            "... and {count:,} more; --format json has all.", count=len(longest[_LISTED_BLANKS:])
        )
    for step in chart.clock_steps[:_LISTED_BLANKS]:
        yield Text(
            "After frame {frame} the capture's clock runs back by about {length}. Later times are "
            "drawn as if it had not.",
            frame=step.first_frame,
            length=length_text(step.length_ns),
        )


def _blank_stretches(chart: Chart) -> list[tuple[Blank, list[str]]]:
    """A loss is one stretch, though each signal has its own ends."""
    groups: defaultdict[Text, list[tuple[Blank, list[str]]]] = defaultdict(list)
    labelled = zip(chart.labels(), chart.traces, strict=True)
    blanks = [(blank, label) for label, trace in labelled for blank in trace.blanks]
    for blank, label in sorted(blanks, key=lambda each: each[0].start_ns):
        alike = groups[blank.describe()]
        if not alike or blank.start_ns >= alike[-1][0].end_ns:
            alike.append((blank, [label]))
        elif label not in alike[-1][1]:
            alike[-1][1].append(label)
    return [each for alike in groups.values() for each in alike]


def write_chart(page: Page, chart: Chart, width: int) -> None:
    labels = chart.labels()
    indent = min(widest(labels), max(12, width // 4))
    short, columns = shortened_apart(labels, indent), width - indent - 2
    page.paragraph(
        Text(
            "{span}; a column is {column}.",
            span=describe_span(chart, page.zone),
            column=length_text(chart.span_ns // columns),
        )
    )
    page.blank()
    for label, trace in zip(labels, chart.traces, strict=True):
        cells = trace.cells(chart.start_ns, chart.span_ns, columns)
        lines = waveforms.draw(trace.item, cells, _CURVE_LINES)
        names = [short[label] if at == len(lines) // 2 else "" for at in range(len(lines))]
        for name, line in zip(names, lines, strict=True):
            page.line(padded(name, indent), " ", (line, "cyan"))
    for line in _axis(chart, columns, page.zone):
        page.line(" " * (indent + 1), line)
    page.paragraph(
        Text("# on, _ off, | a pulse or a change of value, ? not known. --from and --to zoom in.")
    )
    page.blank()
    rows = (summary_row(short[it], trace) for it, trace in zip(labels, chart.traces, strict=True))
    page.table(SUMMARY_HEADERS, rows, right=(2, 3, 4, 5, 7))
    for at, remark in enumerate(remarks(chart)):
        if not at:
            page.blank()
        page.paragraph(remark)


def _axis(chart: Chart, columns: int, zone: tzinfo | None) -> tuple[str, str]:
    rule, labels = ["-"] * columns, ""
    for place, label in ticks(chart, max(2, columns // 13), zone):
        column = min(columns - 1, int(place * columns))
        rule[column] = "+"
        if len(labels) <= column <= columns - len(label):
            labels = f"{labels:<{column}}{label} "
    return "".join(rule), labels


def write_chart_json(chart: Chart, out: TextIO) -> None:
    """A change at a time, since there may be a million."""
    has_span = chart.start_ns <= chart.end_ns
    start, end = (epoch_text(it) if has_span else None for it in (chart.start_ns, chart.end_ns))
    out.write(json.dumps({"schema": 1, "start_time": start, "end_time": end})[:-1])
    out.write(', "signals": [')
    for place, trace in enumerate(chart.traces):
        out.write(",\n"[not place :] + json.dumps(_trace_json(trace))[:-1] + ', "values": [')
        for at, code in enumerate(trace.codes):
            time, value = epoch_text(trace.times[at]), json.dumps(trace.item.value_of(code))
            row = f'{{"frame": {trace.frames[at]}, "time": "{time}", "value": {value}}}'
            out.write(",\n"[not at :] + row)
        out.write("]}")
    out.write("\n]}\n")


def _trace_json(trace: Trace) -> dict[str, object]:
    item, refresh = trace.item, trace.refresh
    return {
        "name": item.name,
        "address": str(item.address),
        "unit": item.unit,
        "network": trace.network or None,
        "node": refresh and refresh.node,
        "period_ms": milliseconds(refresh.period_ns) if refresh and refresh.period_ns else None,
        "changes": max(0, trace.change_count),
        "thinned_to_ms": milliseconds(trace.grain_ns) if trace.grain_ns else None,
        "unknown": [
            {
                "reason": blank.lack,
                "after_frame": blank.first_frame,
                "start_time": epoch_text(blank.start_ns),
                "end_time": epoch_text(blank.end_ns),
            }
            for blank in trace.blanks
        ],
    }
