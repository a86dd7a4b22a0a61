"""The slaves' input and output data at any frame, from the index of I/O messages."""

from dataclasses import dataclass

from analyzer.devicenet.memory.image import Part, key_of
from analyzer.devicenet.model.events import IoData
from analyzer.jobs.browse.bus_log import BusLog, last_two
from analyzer.jobs.browse.session import Position, Session, Steps
from analyzer.model import ByteOrder
from analyzer.signals.values import Item, Value


@dataclass(frozen=True)
class IoAt:
    position: Position
    latest: list[IoData]
    """The last whole message of each connection and direction, oldest first."""
    previous: list[IoData]
    """The messages before those."""


def io_at(session: Session, bus: str, frame: int) -> IoAt:
    return IoAt(session.position(frame), *last_two(_up_to(session.index.buses[bus], frame)))


def byte_readings(
    session: Session, bus: str, checkpoint: int, item: Item, order: ByteOrder
) -> Steps[list[tuple[int, int, Value]]]:
    log, (node, direction) = session.index.buses[bus], key_of(item)
    first, last = session.index.span_of(session.index.checkpoint_before(checkpoint))
    messages = last_two(_up_to(log, first - 1))[0]
    for events in log.between(first, last):
        messages += (each for each in events.data if first <= each.frame <= last)
        yield
    part, byte = Part(), item.address.word
    readings: list[tuple[int, int, Value]] = []
    for each in messages:
        if each.node == node and each.direction is direction:
            part.apply(each)
            holds_some = byte - len(each.data) < each.offset < byte + item.words
            if holds_some and (value := part.read(item, order)) is not None:
                readings.append((each.frame, each.time_ns, value))
    return readings


def _up_to(log: BusLog, frame: int) -> list[IoData]:
    """Enough of the messages up to that frame to hold the last two of each kind."""
    blocks = log.blocks()
    if not blocks:
        return list(log.tail.held)
    # All that the first block to reach the frame inherits is from before it.
    start = next((at for at, block in enumerate(blocks) if block.last >= frame), len(blocks) - 1)
    messages = list(log.events(blocks[start]).held)
    for block in blocks[start:]:
        if block.first <= frame:
            messages += log.events(block).data
    return [each for each in messages if each.frame <= frame]
