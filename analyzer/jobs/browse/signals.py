"""The timing chart in a window of time."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from analyzer.jobs.browse.lanes import Window
from analyzer.jobs.browse.session import Position, Session, Steps
from analyzer.jobs.browse.traces import Charted, Traces
from analyzer.signals.traces import Cell
from analyzer.signals.values import Value

_CHUNKS_A_DRAWING = 200


class Row(NamedTuple):
    cells: list[Cell]
    values: tuple[Value, ...]
    """At each cursor."""
    is_thinned: bool


@dataclass(frozen=True)
class Waves:
    window: Window
    rows: dict[str, Row]
    """By name, for the signals that the capture has."""
    is_behind: bool
    """Later frames are still being read."""


def waves_of(
    session: Session, charted: Charted, window: Window, cursors: tuple[int, ...]
) -> Steps[Waves]:
    """A long capture is drawn as far as it has been read, and news make the view ask again."""
    traces = _traces_of(session, charted)
    for _ in range(_CHUNKS_A_DRAWING):
        if traces.is_behind:
            traces.read_on()
            yield
    session.has_news |= traces.is_behind
    rows = {
        name: Row(
            trace.cells(window.start_ns, window.span_ns, window.columns),
            tuple(map(trace.value_at, cursors)),
            trace.grain_ns * window.columns > window.span_ns,
        )
        for name, trace in traces.by_name.items()
    }
    return Waves(window, rows, traces.is_behind)


def change_beside(
    session: Session, charted: Charted, name: str, frame: int, forward: bool
) -> Position | None:
    """A first value is no change."""
    trace = _traces_of(session, charted).by_name.get(name)
    frames = trace.frames if trace else ()
    at = max(1, bisect_right(frames, frame)) if forward else bisect_left(frames, frame) - 1
    return session.position(frames[at]) if 0 < at < len(frames) else None


def _traces_of(session: Session, charted: Charted) -> Traces:
    if session.traces is None or session.traces.charted != charted:
        session.traces = Traces(session.index, charted)
    return session.traces
