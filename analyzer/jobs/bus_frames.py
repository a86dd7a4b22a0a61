"""Tells `flnet show` what its CAN packets are.

Only the engine knows whether a bus is DeviceNet, and how its identifiers are used. It is started
at the first CAN packet, so a capture without any is still read only once.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import attrgetter, itemgetter
from queue import Empty

from analyzer.devicenet.fields.dissection import BusReader, is_can
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.frame_findings import HOLD_NS, MAX_HELD_PACKETS, Batch, Batches
from analyzer.jobs.live.piped import PAUSE_SECONDS, pumped
from analyzer.model import END_OF_TIME, Item, Notice, Packet, Packets, Records, Tick
from analyzer.protocols import start_engine
from analyzer.protocols.engine import may_hold_can
from analyzer.protocols.options import Options
from dissectors.can import CAN_LINK_TYPES

_interface_of, _link_type_of = itemgetter(2), attrgetter("link_type")


def read_with(
    batches: Batches, again: Iterable[Item] | None = None, known_bus: str | None = None
) -> Iterator[Batch | Notice]:
    """`again` is a second reading of the capture. Without one, the batches bring their buses."""
    reader, is_analyzed = BusReader(), False
    if known_bus:
        reader.take_for_devicenet(known_bus, {})
    for batch in batches:
        if isinstance(batch, Batch) and (packets := can_among(batch.packets)):
            if again is None:
                reader.learn(batch.buses)
            elif not is_analyzed:
                only_can = (can_among(item) if isinstance(item, list) else item for item in again)
                reader.learn(run_engine(only_can, Options()).buses)
                is_analyzed = True
            _dissect(batch, packets, reader)
        yield batch


def with_pauses(source: Iterable[Item]) -> Iterator[Item]:
    """Once a pipe has brought CAN, an empty batch tells whenever it has gone quiet."""
    items = iter(source)
    for item in items:
        yield item
        if isinstance(item, list) and can_among(item):
            break
    else:
        return
    queue = pumped(items)
    while True:
        try:
            following = queue.get(timeout=PAUSE_SECONDS)
        except Empty:
            following = []
        if following is None:
            return
        if isinstance(following, Exception):
            raise following
        yield following


def read_as_it_comes(batches: Batches) -> Iterator[Batch | Notice]:
    """For a pipe or a live source. CAN packets wait until the engine has settled them."""
    waiting: _Waiting | None = None
    for item in batches:
        if isinstance(item, Batch):
            packets = can_among(item.packets)
            waiting = waiting or (_Waiting() if packets else None)
            yield from waiting.add(item, packets) if waiting else [item]
        else:
            yield item
            if waiting and isinstance(item, Tick):
                yield from waiting.advance(item)
    if waiting:
        yield from waiting.flush()


class _Waiting:
    def __init__(self) -> None:
        self._engine = start_engine(Options())
        self._reader = BusReader()
        self._held: deque[tuple[Batch, list[Packet]]] = deque()
        self._count = 0

    def add(self, batch: Batch, can_packets: list[Packet]) -> Iterator[Batch]:
        if not batch.packets:
            return chain(self.flush(), [batch])
        self._engine.feed(can_packets)
        self._held.append((batch, can_packets))
        self._count += len(batch.packets)
        return self._release(batch.packets[-1][1])

    def advance(self, tick: Tick) -> Iterator[Batch]:
        self._engine.feed(tick)
        return self._release(tick.time_ns)

    def flush(self) -> Iterator[Batch]:
        self._engine.flush()
        return self._release(END_OF_TIME)

    def _release(self, now: int) -> Iterator[Batch]:
        if not self._held:
            return
        analysis = self._engine.snapshot()
        self._reader.learn(analysis.buses)
        while self._held:
            batch, packets = self._held[0]
            is_settled = not packets or packets[-1][0] <= analysis.capture.settled_frame
            if not (is_settled or now - packets[-1][1] > HOLD_NS or self._count > MAX_HELD_PACKETS):
                return
            self._count -= len(batch.packets)
            yield _dissect(*self._held.popleft(), self._reader)


def _dissect(batch: Batch, packets: list[Packet], reader: BusReader) -> Batch:
    batch.dissections = {packet[0]: reader.read(packet) for packet in packets}
    return batch


def can_among(packets: Packets) -> list[Packet]:
    if isinstance(packets, Records) and not may_hold_can(packets):
        return []
    if CAN_LINK_TYPES.isdisjoint(map(_link_type_of, map(_interface_of, packets))):
        return []
    return list(filter(is_can, packets))
