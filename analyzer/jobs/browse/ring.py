"""Who held the token, column by column along time, with what happened to each node."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise

from analyzer.flnet.model.turns import TurnRecord
from analyzer.jobs.browse.chunks import Chunk, Chunks
from analyzer.jobs.browse.session import Flag, Session, Steps


class Holding(IntEnum):
    """Where several share a column, the highest shows."""

    NOTHING = 0
    UNSEEN = 1
    """The token was passed to the node, and the capture has no turn of it."""
    WAITING = 2
    SENDING = 3
    MESSAGE = 4
    JOINING = 5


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
    """By node and column, the worst occurrence. None is the ring as a whole."""
    overlaps: bool = False
    """The clock stepped back, so two stretches of the capture share some of this time."""

    def worst(self) -> dict[int, Flag]:
        """By column, over all nodes."""
        flags = (each for lane in self.flags.values() for each in lane.items())
        return dict(sorted(flags, key=lambda each: _prominence(each[1])))

    def paint(self, node: int, start_ns: int, end_ns: int, what: Holding) -> None:
        window = self.window
        first, last = window.column_of(start_ns), window.column_of(end_ns)
        lane = self.holding.get(node)
        if lane is None:
            lane = self.holding[node] = bytearray(window.columns)
        for column in range(max(0, first), min(last + 1, window.columns)):
            if lane[column] < what:
                lane[column] = what


def ring_lanes(session: Session, network: str, window: Window) -> Steps[Lanes]:
    chunks = session.index.chunks
    lanes = yield from fault_marks(session, network, window)
    lanes.overlaps = any(
        step.to_ns <= window.end_ns and step.from_ns >= window.start_ns
        for step in chunks.steps_back
    )
    painted: set[object] = set()
    points = session.capture_points.get(network, (network,))
    for chunk in _chunks_near(chunks, window):
        if chunk.holders and (chunk.end_ns - chunk.start_ns) * window.columns <= window.span_ns:
            _paint_summary(lanes, chunk, points, painted)
        else:
            _paint_exactly(lanes, chunks, chunk, points)
        yield
    return lanes


def fault_marks(session: Session, network: str, window: Window) -> Steps[Lanes]:
    marks: defaultdict[int | None, dict[int, Flag]] = defaultdict(dict)
    near = _chunks_near(session.index.chunks, window)
    first, last = (near[0].first, near[-1].last) if near else (0, 0)
    for batch in session.index.occurrences.sightings(first, last):
        for frame, time, subject, doubtful in batch:
            column = window.column_of(time)
            if subject.network in (network, None) and 0 <= column < window.columns:
                flag, lane = session.flag(subject, frame, doubtful), marks[subject.node]
                if column not in lane or _prominence(flag) > _prominence(lane[column]):
                    lane[column] = flag
        yield
    return Lanes(window, flags=dict(marks))


def _prominence(flag: Flag) -> tuple[int, ...]:
    """A node leaves at its third timeout, and joins just as it restarts: show both changes."""
    is_problem, is_firm, severity = flag.rank
    return is_problem, is_firm, flag.rule in ("node.left", "node.joined"), severity


def _chunks_near(chunks: Chunks, window: Window) -> list[Chunk]:
    """Those in the window, and the one after each: a turn is filed under its last frame."""
    near, reached = [], window.end_ns + 1
    for chunk in chunks[:]:
        if chunk.end_ns >= window.start_ns and min(reached, chunk.start_ns) <= window.end_ns:
            near.append(chunk)
        reached = chunk.end_ns
    return near


def _paint_summary(
    lanes: Lanes, chunk: Chunk, points: tuple[str, ...], painted: set[object]
) -> None:
    """Many chunks share a column, and most would only paint the same again."""
    start, end, column_of = chunk.start_ns, chunk.end_ns, lanes.window.column_of
    holders, middle = chunk.holders.get(points[0], b""), (start + end) // 2
    if (stroke := (column_of(start), column_of(end), holders)) not in painted:
        painted.add(stroke)
        for node in holders:
            lanes.paint(node, start, end, Holding.SENDING)
    column = column_of(middle)
    for node, is_join in (each for point in points for each in chunk.speakers.get(point, ())):
        if (dot := (column, node, is_join)) not in painted:
            painted.add(dot)
            lanes.paint(node, middle, middle, Holding.JOINING if is_join else Holding.MESSAGE)


def _paint_exactly(lanes: Lanes, chunks: Chunks, chunk: Chunk, points: tuple[str, ...]) -> None:
    network = points[0]
    times, turns, acyclic = chunks.timeline(chunk)
    before: list[TurnRecord] = []
    if (position := chunks.index_of(chunk.first)) > 0:
        earlier = chunks.timeline(chunks[position - 1])
        times = earlier.times | times
        before = [turn for turn in earlier.turns if turn.network == network][-1:]
    own = [turn for turn in turns if turn.network == network]
    for turn in own:
        passed = times[turn.token_frame]
        began = times.get(turn.first_frame, passed)
        lanes.paint(turn.node, began, passed, Holding.SENDING)
        lanes.paint(turn.node, times.get(turn.granted_frame or 0, began), began, Holding.WAITING)
    for turn, following in pairwise(before + own):
        if following.node != turn.target:
            passed = times.get(turn.token_frame, chunk.start_ns)
            lanes.paint(
                turn.target, passed, times.get(following.first_frame, passed), Holding.UNSEEN
            )
    for frame in acyclic:
        if frame.network in points:
            what = Holding.JOINING if frame.is_join else Holding.MESSAGE
            lanes.paint(frame.node, frame.time_ns, frame.time_ns, what)
