"""When the line stood, and so when it ran."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from analyzer.model import END_OF_TIME, MILLISECOND
from analyzer.signals.first_out.probes import Probe
from analyzer.signals.first_out.trace import Span, Trace

SETTLING = 500 * MILLISECOND
"""After a restart, until the machine is taken to be in its cycle again."""


class Awaited(NamedTuple):
    """A halt lasts until the condition's signal is as it was before."""

    trace: Trace
    probe: Probe
    is_running: Callable[[float], bool]
    is_sure: bool
    """A word may never come back, as one that counts the stops does not."""


@dataclass(slots=True, eq=False)
class Halt:
    frame: int
    time: int
    awaited: Awaited | None = None
    restart: int | None = None
    """None until it is known."""

    @property
    def end(self) -> int:
        if self.restart is not None:
            return self.restart
        return END_OF_TIME // 2 if self.awaited and self.awaited.is_sure else self.time

    def look_for_restart(self, next_stop: int | None) -> None:
        if self.awaited is None or self.restart is not None:
            return
        trace, probe, is_running, _ = self.awaited
        rows = trace.rows_in(Span(self.time, END_OF_TIME if next_stop is None else next_stop - 1))
        if (row := trace.first_where(probe, rows, is_running)) is not None:
            self.restart = trace.times[row]
        elif next_stop is not None:  # such as a condition for both edges
            self.awaited = None


def halt_at(frame: int, time: int, watched: Sequence[tuple[Trace, Probe]]) -> Halt:
    """`watched` are the condition's signals."""
    for trace, probe in watched:
        if (row := trace.row_of(frame)) is not None:
            old, new = trace.column(probe, range(row, row + 1))
            if old != new:
                is_running = float(old).__le__ if new < old else float(old).__ge__
                return Halt(
                    frame, trace.times[row], Awaited(trace, probe, is_running, probe.is_bit)
                )
    if len(watched) == 1 and (last := watched[0][0].row_at(time)) >= 0:  # it has stalled
        trace, probe = watched[0]
        still = trace.column(probe, range(last + 1, last + 1))[0]
        return Halt(frame, time, Awaited(trace, probe, float(still).__ne__, False))
    return Halt(frame, time)


def opening_halt(first: Halt, start: int) -> Halt | None:
    """The one in which the data begins, if the bit of the first stop shows that."""
    if first.awaited is None or not first.awaited.is_sure or first.time <= start:
        return None
    trace, probe, is_running, _ = first.awaited
    if is_running(trace.column(probe, range(1, 1))[0]):
        return None
    row = trace.next_change(probe, 0)
    return None if row is None else Halt(0, start, restart=trace.times[row])


def disturbed_spans(halts: Iterable[Halt], before: int) -> list[Span]:
    """From each halt's causes to the end of its consequences."""
    spans: list[Span] = []
    for halt in halts:
        start, end = halt.time - before, max(halt.end + SETTLING, halt.time + before)
        if spans and start <= spans[-1].end:
            start, end = spans[-1].start, max(end, spans.pop().end)
        spans.append(Span(start, end))
    return spans


def span_holding(spans: Sequence[Span], time: int) -> Span | None:
    at = bisect_left(spans, (time, 0))
    return spans[at - 1] if at and time <= spans[at - 1].end else None


def spans_between(whole: Span, taken: Iterable[Span]) -> Iterator[Span]:
    start = whole.start
    for each in (*taken, Span(whole.end, whole.end)):
        if start < min(each.start, whole.end):
            yield Span(start, min(each.start, whole.end))
        start = max(start, each.end)
