"""Who held the token, column by column along time, with what happened to each node."""

from enum import IntEnum
from itertools import pairwise

from analyzer.flnet.model.turns import TurnRecord
from analyzer.jobs.browse.chunks import Chunk, Chunks
from analyzer.jobs.browse.lanes import Lanes, Window, chunks_near, fault_marks
from analyzer.jobs.browse.session import Session, Steps


class Holding(IntEnum):
    NOTHING = 0
    UNSEEN = 1
    """The token was passed to the node, and the capture has no turn of it."""
    WAITING = 2
    SENDING = 3
    MESSAGE = 4
    JOINING = 5


def ring_lanes(session: Session, network: str, window: Window) -> Steps[Lanes]:
    chunks = session.index.chunks
    lanes = yield from fault_marks(session, network, window)
    painted: set[object] = set()
    points = session.capture_points.get(network, (network,))
    for chunk in chunks_near(chunks, window):
        if chunk.holders and (chunk.end_ns - chunk.start_ns) * window.columns <= window.span_ns:
            _paint_summary(lanes, chunk, points, painted)
        else:
            _paint_exactly(lanes, chunks, chunk, points)
        yield
    return lanes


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
