"""Tells `flnet show` what its CAN packets are.

Only the engine knows whether a bus is DeviceNet, and how its identifiers are used. It is started
at the first CAN packet, so a capture without any is still read only once.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from operator import attrgetter, itemgetter

from analyzer.devicenet.fields.dissection import BusReader
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.frame_findings import HOLD_NS, MAX_HELD_PACKETS, Batch, Batches
from analyzer.model import Item, Notice, Packet, Tick
from analyzer.protocols import start_engine
from analyzer.protocols.engine import Engine
from analyzer.protocols.options import Options
from dissectors.can import CAN_LINK_TYPES, find_can

_interface_of, _link_type_of = itemgetter(2), attrgetter("link_type")


def read_with(
    batches: Batches, again: Iterable[Item] | None = None, known_bus: str | None = None
) -> Iterator[Batch | Notice]:
    """`again` is a second reading of the capture. Without one, the batches bring their buses."""
    reader, is_analyzed = BusReader(), False
    if known_bus:
        reader.take_for_devicenet(known_bus, {})
    for batch in batches:
        if isinstance(batch, Batch) and (packets := _can_among(batch.packets)):
            if again is None:
                reader.learn(batch.buses)
            elif not is_analyzed:
                only_can = (_can_among(item) if isinstance(item, list) else item for item in again)
                reader.learn(run_engine(only_can, Options()).buses)
                is_analyzed = True
            _dissect(batch, packets, reader)
        yield batch


def read_as_it_comes(batches: Batches) -> Iterator[Batch | Notice]:
    """For a pipe or a live source. CAN packets wait until the engine has settled them."""
    engine: Engine | None = None
    held: deque[tuple[Batch, list[Packet]]] = deque()
    reader, count = BusReader(), 0
    for item in batches:
        if isinstance(item, Batch):
            packets = _can_among(item.packets)
            if not (packets or held):
                yield item
                continue
            engine = engine or start_engine(Options())
            engine.feed(packets)
            held.append((item, packets))
            count, now = count + len(item.packets), item.packets[-1][1]
        else:
            yield item
            if engine is None or not isinstance(item, Tick):
                continue
            engine.feed(item)
            now = item.time_ns
        analysis = engine.snapshot()
        reader.learn(analysis.buses)
        while held:
            batch, packets = held[0]
            is_settled = not packets or packets[-1][0] <= analysis.capture.settled_frame
            if not (is_settled or now - packets[-1][1] > HOLD_NS or count > MAX_HELD_PACKETS):
                break
            count -= len(batch.packets)
            yield _dissect(*held.popleft(), reader)
    reader.learn(engine.finish().buses if engine else ())
    yield from (_dissect(*each, reader) for each in held)


def _dissect(batch: Batch, packets: list[Packet], reader: BusReader) -> Batch:
    batch.dissections = {packet[0]: reader.read(packet) for packet in packets}
    return batch


def _can_among(packets: list[Packet]) -> list[Packet]:
    if CAN_LINK_TYPES.isdisjoint(map(_link_type_of, map(_interface_of, packets))):
        return []
    return [packet for packet in packets if find_can(packet[2].link_type, packet[3])]
