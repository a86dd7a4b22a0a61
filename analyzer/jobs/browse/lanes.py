"""A stretch of time in columns, with a lane for each node and the findings marked on it."""

from collections import defaultdict
from dataclasses import dataclass, field

from analyzer.jobs.browse.chunks import Chunk, Chunks
from analyzer.jobs.browse.session import Flag, Session, Steps

ALL_NODES = -1
"""The lane of what belongs to no single node."""


@dataclass(frozen=True)
class Window:
    start_ns: int
    span_ns: int
    columns: int

    @property
    def end_ns(self) -> int:
        return self.start_ns + self.span_ns

    def column_of(self, time_ns: int) -> int:
        return (time_ns - self.start_ns) * self.columns // self.span_ns

    def time_of(self, column: int) -> int:
        return self.start_ns - (-column * self.span_ns // self.columns)


@dataclass
class Lanes:
    window: Window
    holding: dict[int, bytearray] = field(default_factory=dict)
    flags: dict[int | None, dict[int, Flag]] = field(default_factory=dict)
    """By node and column, the worst occurrence. None is the network as a whole."""
    overlaps: bool = False
    """The clock stepped back, so two stretches of the capture share some of this time."""

    def worst(self) -> dict[int, Flag]:
        """By column, over all nodes."""
        flags = (each for lane in self.flags.values() for each in lane.items())
        return dict(sorted(flags, key=lambda each: _prominence(each[1])))

    def paint(self, node: int, start_ns: int, end_ns: int, what: int) -> None:
        column_of = self.window.column_of
        self.paint_columns(node, column_of(start_ns), column_of(end_ns), what)

    def paint_columns(self, node: int, first: int, last: int, what: int) -> None:
        """Where several share a column, the highest shows."""
        window = self.window
        lane = self.holding.get(node)
        if lane is None:
            lane = self.holding[node] = bytearray(window.columns)
        for column in range(max(0, first), min(last + 1, window.columns)):
            if lane[column] < what:
                lane[column] = what


def fault_marks(session: Session, network: str, window: Window) -> Steps[Lanes]:
    marks: defaultdict[int | None, dict[int, Flag]] = defaultdict(dict)
    near = chunks_near(session.index.chunks, window)
    first, last = (near[0].first, near[-1].last) if near else (0, 0)
    for batch in session.index.occurrences.sightings(first, last):
        for frame, time, subject, doubtful in batch:
            column = window.column_of(time)
            if subject.network in (network, None) and 0 <= column < window.columns:
                flag, lane = session.flag(subject, frame, doubtful), marks[subject.node]
                if column not in lane or _prominence(flag) > _prominence(lane[column]):
                    lane[column] = flag
        yield
    overlaps = any(
        step.to_ns <= window.end_ns and step.from_ns >= window.start_ns
        for step in session.index.chunks.steps_back
    )
    return Lanes(window, flags=dict(marks), overlaps=overlaps)


def _prominence(flag: Flag) -> tuple[int, ...]:
    """A node leaves at its third timeout, and joins just as it restarts: show both changes."""
    is_problem, is_firm, severity = flag.rank
    return is_problem, is_firm, flag.rule in ("node.left", "node.joined"), severity


def chunks_near(chunks: Chunks, window: Window) -> list[Chunk]:
    """Those in the window, and the one after each: a turn is filed under its last frame."""
    near, reached = [], window.end_ns + 1
    for chunk in chunks[:]:
        if chunk.end_ns >= window.start_ns and min(reached, chunk.start_ns) <= window.end_ns:
            near.append(chunk)
        reached = chunk.end_ns
    return near
