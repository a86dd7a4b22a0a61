"""One value along time, read from checkpoint to checkpoint."""

from dataclasses import dataclass

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.jobs.browse.io_data import byte_readings
from analyzer.jobs.browse.lanes import Window
from analyzer.jobs.browse.memory import word_readings
from analyzer.jobs.browse.session import Position, Session, Steps
from analyzer.model import ByteOrder
from analyzer.signals.values import Item, Value


@dataclass(frozen=True)
class Trend:
    item: Item
    window: Window
    columns: dict[int, tuple[float, float]]
    """The lowest and the highest value in each."""


def trend_of(
    session: Session, network: str, frame: int, item: Item, order: ByteOrder, columns: int
) -> Steps[Trend]:
    index, points = session.index, []
    at = index.checkpoint_before(frame)
    around = range(max(0, at - 1), min(at + 2, len(index.checkpoints)))
    spans = list(map(index.span_of, around))
    # Beyond a backward step of the clock, the same times come again.
    steps = [step.frame for step in index.chunks.steps_back]
    low = max([spans[0][0], *(step for step in steps if step <= frame)])
    high = min([spans[-1][1], *(step - 1 for step in steps if step > frame)])
    for first, last in spans:
        for sent, time, value in (yield from _readings(session, network, first, item, order)):
            if max(first, low) <= sent <= min(last, high) and isinstance(value, int | float):
                points.append((time, value))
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
        changes, known = [], None
        for sent, _, value in (yield from _readings(session, network, checkpoint, item, order)):
            if known not in (None, value) and sent >= checkpoint:
                changes.append(sent)
            known = value
        beyond = [each for each in changes if (each > frame if forward else each < frame)]
        if beyond:
            return session.position(beyond[0 if forward else -1])
        yield
    return None


def _readings(
    session: Session, network: str, checkpoint: int, item: Item, order: ByteOrder
) -> Steps[list[tuple[int, int, Value]]]:
    """Its frame, time and value each time it was sent, from just before a checkpoint on."""
    read = byte_readings if isinstance(item.address, IoAddress) else word_readings
    return read(session, network, checkpoint, item, order)
