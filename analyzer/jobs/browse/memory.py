"""Common memory at any frame: the checkpoint before it, and a fresh engine run on from there."""

from bisect import bisect_right
from dataclasses import dataclass
from operator import attrgetter

from analyzer.flnet.memory.selection import absolute_word
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.jobs.browse.chunks import CHUNK_FRAMES
from analyzer.jobs.browse.ring import Window
from analyzer.jobs.browse.session import Position, Session, Steps
from analyzer.model import ByteOrder
from analyzer.model.listeners import Listener
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options
from analyzer.signals.values import Item, Value

_RUN_UP = 2 * CHUNK_FRAMES  # frames; enough for each node's last two turns
_KEPT_REPLAYS = 4
_FRAME = attrgetter("frame")


@dataclass(frozen=True)
class MemoryAt:
    position: Position
    latest: list[MemoryUpdate]
    """Each owner's last whole turn, oldest first."""
    previous: list[MemoryUpdate]
    """The turns before those."""


@dataclass(frozen=True)
class Trend:
    item: Item
    window: Window
    columns: dict[int, tuple[float, float]]
    """The lowest and the highest value in each."""


def memory_at(session: Session, network: str, frame: int) -> Steps[MemoryAt]:
    updates = yield from _replay(session, network, session.index.checkpoint_before(frame))
    latest: dict[object, MemoryUpdate] = {}
    previous: dict[object, MemoryUpdate] = {}
    for update in updates[: bisect_right(updates, frame, key=_FRAME)]:
        owner = update.node, update.area1, update.area2
        if owner in latest:
            previous[owner] = latest.pop(owner)
        latest[owner] = update
    return MemoryAt(session.position(frame), [*latest.values()], [*previous.values()])


def trend_of(
    session: Session, network: str, frame: int, item: Item, order: ByteOrder, columns: int
) -> Steps[Trend]:
    points = []
    spans = [_span(session, at) for at in _checkpoints_around(session, frame)]
    # Beyond a backward step of the clock, the same times come again.
    steps = [step.frame for step in session.index.chunks.steps_back]
    low = max([spans[0][0], *(step for step in steps if step <= frame)])
    high = min([spans[-1][1], *(step - 1 for step in steps if step > frame)])
    for first, last in spans:
        updates = yield from _replay(session, network, session.index.checkpoint_before(first))
        for update in updates:
            if max(first, low) <= update.frame <= min(last, high):
                value = read_from(update, item, order)
                if isinstance(value, int | float):
                    points.append((update.time_ns, value))
        yield
    start, end = (session.position(each).time_ns for each in (low, high))
    window = Window(start, max(0, end - start) + 1, columns)
    ranges: dict[int, tuple[float, float]] = {}
    for time, number in points:
        if 0 <= (column := window.column_of(time)) < columns:
            least, most = ranges.get(column, (number, number))
            ranges[column] = min(least, number), max(most, number)
    return Trend(item, window, ranges)


def next_change(
    session: Session, network: str, frame: int, item: Item, order: ByteOrder, forward: bool
) -> Steps[Position | None]:
    """The nearest other frame at which the item took a new value."""
    index = session.index
    at = index.checkpoint_before(frame)
    for checkpoint in index.checkpoints[at:] if forward else index.checkpoints[at::-1]:
        updates = yield from _replay(session, network, index.checkpoint_before(checkpoint))
        changes, known = [], None
        for update in updates:
            if (value := read_from(update, item, order)) is not None:
                if known not in (None, value) and update.frame >= checkpoint:
                    changes.append(update.frame)
                known = value
        beyond = [each for each in changes if (each > frame if forward else each < frame)]
        if beyond:
            return session.position(beyond[0 if forward else -1])
        yield
    return None


def read_from(update: MemoryUpdate, item: Item, order: ByteOrder) -> Value:
    """None unless this turn holds all of the item."""
    address = item.address
    own, word = update.area(address.area), address.word
    if address.node is not None:
        if address.node != update.node or (found := absolute_word(item, own)) is None:
            return None
        word = found
    if not own.address <= word < own.end:
        return None
    wire = [update.word_bytes(address.area, word + offset) for offset in range(item.words)]
    return item.decode([int.from_bytes(each, order.value) for each in wire if each], order)


def _checkpoints_around(session: Session, frame: int) -> range:
    at = session.index.checkpoint_before(frame)
    return range(max(0, at - 1), min(at + 2, len(session.index.checkpoints)))


def _span(session: Session, at: int) -> tuple[int, int]:
    checkpoints, last = session.index.checkpoints, session.index.chunks[-1].last
    return checkpoints[at], checkpoints[at + 1] - 1 if checkpoints[at + 1 :] else last


def _replay(session: Session, network: str, at: int) -> Steps[list[MemoryUpdate]]:
    """Every turn between two checkpoints, after each owner's last turns before them."""
    index, (first, last) = session.index, _span(session, at)
    key = network, first, last
    if (known := session.replays.get(key)) is not None:
        return known
    noted = {update.frame: update for update in index.memory_before(first, network)}
    newest = {update.node: update.frame for update in noted.values()}
    seen: list[MemoryUpdate] = []
    points = session.capture_points.get(network, (network,))  # here, another may come first
    options = Options(wants_memory=lambda id_, *_: id_ in points)
    engine = start_engine(options.with_listeners(Listener(MemoryUpdate, seen.append)))
    for run in index.chunks.runs(first - _RUN_UP, last):
        engine.feed(list(run))
        yield
    engine.finish()
    # About the run-up, the checkpoint has the last word, as far as the engine had got by then.
    unseen = min(first, max(noted, default=first) + 1)
    kept = {u.frame: u for u in seen if u.frame >= unseen or u.frame < newest.get(u.node, 0)}
    updates = session.replays[key] = sorted((kept | noted).values(), key=_FRAME)
    if len(session.replays) > _KEPT_REPLAYS:
        del session.replays[next(iter(session.replays))]
    return updates
