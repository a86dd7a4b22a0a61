"""Common memory at any frame: the checkpoint before it, and a fresh engine run on from there."""

from bisect import bisect_right
from dataclasses import dataclass
from operator import attrgetter

from analyzer.flnet.memory.selection import absolute_word
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.jobs.browse.chunks import CHUNK_FRAMES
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


def word_readings(
    session: Session, network: str, checkpoint: int, item: Item, order: ByteOrder
) -> Steps[list[tuple[int, int, Value]]]:
    updates = yield from _replay(session, network, session.index.checkpoint_before(checkpoint))
    readings = ((each.frame, each.time_ns, read_from(each, item, order)) for each in updates)
    return [reading for reading in readings if reading[2] is not None]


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


def _replay(session: Session, network: str, at: int) -> Steps[list[MemoryUpdate]]:
    """Every turn between two checkpoints, after each owner's last turns before them."""
    index, (first, last) = session.index, session.index.span_of(at)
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
