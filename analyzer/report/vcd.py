"""A timing chart as a value change dump, for GTKWave or PulseView.

Unlike the chart it has every change. They wait in a temporary file, since the header must name
all signals and a blank is found only after the changes that follow it.
"""

import pickle
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import tzinfo
from heapq import merge
from itertools import count, repeat
from math import nan
from typing import IO, TextIO

from vcd import VCDWriter

from analyzer.model import MICROSECOND, to_datetime
from analyzer.signals.changes import Changes
from analyzer.signals.chart import Chart
from analyzer.signals.traces import Trace
from analyzer.signals.values import Item, Kind
from analyzer.version import __version__

_CHANGES_A_PIECE = 1024

_Value = int | float | str
_Event = tuple[int, int, int | None]
"""A time, the trace's place, and a code; None where it ceases to be known."""


class Spool:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._offsets: defaultdict[tuple[str, str], array[int]] = defaultdict(lambda: array("q"))

    def add(self, changes: Iterable[Changes]) -> None:
        for item, network, _, times, codes in changes:
            for first in range(0, len(times), _CHANGES_A_PIECE):
                piece = slice(first, first + _CHANGES_A_PIECE)
                self._offsets[item.name, network].append(self._file.tell())
                pickle.dump((times[piece], codes[piece]), self._file)

    def read(self, trace: Trace, place: int) -> Iterator[_Event]:
        for offset in self._offsets[trace.item.name, trace.network]:
            self._file.seek(offset)
            times, codes = pickle.load(self._file)
            yield from zip(times, repeat(place), codes)


def write_vcd(chart: Chart, spool: Spool, out: TextIO, zone: tzinfo | None) -> None:
    """Time 0 is the chart's start, which `$date` gives."""
    start = min(chart.start_ns, chart.end_ns) // MICROSECOND * MICROSECOND
    date = to_datetime(start, zone).isoformat(" ", "microseconds")
    writer = VCDWriter(out, "1 us", date, version=f"flnet {__version__}", check_values=False)
    forms = [_form_of(trace.item) for trace in chart.traces]
    variables = [
        writer.register_var("signals", name, kind, size, unknown)
        for name, (kind, size, unknown, _) in zip(_names(chart.labels()), forms, strict=True)
    ]
    events = (
        _with_blanks(spool.read(trace, place), trace, place, chart.end_ns)
        for place, trace in enumerate(chart.traces)
    )
    now = 0
    for time, place, code in merge(*events, key=lambda event: event[0]):
        _, _, unknown, read = forms[place]
        now = max(now, (time - start) // MICROSECOND)
        writer.change(variables[place], now, unknown if code is None else read(code))
    writer.close(max(now, (chart.end_ns - start) // MICROSECOND) + 1)


def _with_blanks(changes: Iterator[_Event], trace: Trace, place: int, end: int) -> Iterator[_Event]:
    """Every change is written, even one within blanks that were joined."""
    code, following = None, next(changes, None)
    for blank in trace.blanks:
        for time, is_start in ((blank.start_ns + MICROSECOND, True), (blank.end_ns, False)):
            while following and following[0] <= time:
                yield following
                code, following = following[2], next(changes, None)
            if is_start or time < end:
                yield time, place, None if is_start else code
    if following:
        yield following
        yield from changes


def _form_of(item: Item) -> tuple[str, int | None, _Value, Callable[[int], _Value]]:
    """Its type and size, what stands for unknown, and its value for a code."""
    if item.kind is Kind.BIT:
        return "wire", 1, "x", int
    if item.kind is Kind.TEXT:
        return "string", None, "?", item.value_of
    if item.scale is None and item.kind in (Kind.UNSIGNED, Kind.SIGNED):
        return "wire" if item.kind is Kind.UNSIGNED else "integer", 8 * item.size, "x", int

    def real(code: int) -> float:
        value = item.value_of(code)
        return nan if isinstance(value, str) and value.startswith("bad") else float(value)

    return "real", None, nan, real


def _names(labels: list[str]) -> Iterator[str]:
    """Viewers read spaces, dots, brackets and dollar signs as syntax."""
    taken = set()
    for label in labels:
        plain = re.sub(r"[^\w-]+", "_", label).strip("_") or "signal"
        names = (f"{plain}_{number}" if number > 1 else plain for number in count(1))
        taken.add(name := next(name for name in names if name not in taken))
        yield name
