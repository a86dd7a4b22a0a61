"""Every change of the selected values, in either protocol, as the capture goes by."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.memory.changes import BusChanges
from analyzer.devicenet.model.events import IoData
from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.memory.changes import RingChanges
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.jobs.analysis import warn_of_capture
from analyzer.jobs.memory_values import SPOILING_RULES
from analyzer.model import SECOND, BulkItem, ByteOrder, Packets, Records, Text, Tick
from analyzer.model.listeners import Listener
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection

_PACKETS_AT_A_TIME = 64
_MOST_CHANGES, _LEAST_IN_BULK = 200_000, 1000
_LONGEST_WAIT = 3 * SECOND
_MOST_WAITING = 50_000


def read_changes(
    items: Iterable[BulkItem],
    selection: Selection,
    choice: NetworkChoice,
    byte_order: ByteOrder,
    options: Options,
    warn: Callable[[Text], None],
) -> Iterator[Reading]:
    """In the order of their frames. An item's first value comes too, with no `previous`.

    An empty batch says that a pipe has gone quiet.
    """
    merge = _Merge(expects_both=all(selection.only(kind) for kind in (Address, IoAddress)))
    if selection.only(Address):
        ring = RingChanges(selection, choice, byte_order, merge.ring.append)
        options = replace(options, wants_memory=ring.is_wanted)
        options = options.with_listeners(Listener(MemoryUpdate, ring.hear))
    if selection.only(IoAddress):
        bus = BusChanges(selection, choice, byte_order, merge.bus.append)
        options = options.with_listeners(Listener(IoData, bus.hear))
    engine = start_engine(options)
    for item in items:
        if not isinstance(item, list | Records):
            engine.feed(item)
            yield from merge.release(item.time_ns) if isinstance(item, Tick) else ()
            continue
        if not item:
            engine.flush()
            yield from merge.release(now=None)
        for piece in _pieces(item, selection):
            engine.feed(piece)
            yield from merge.release(now=piece[-1][1])
    analysis = engine.finish()
    yield from merge.release(now=None)
    choice.require_among([n.id for n in analysis.networks] + [bus.id for bus in analysis.buses])
    warn_of_capture(analysis, warn, *SPOILING_RULES)
    if not merge.has_any and analysis.capture.has_frames:
        warn(Text("No node sent the data that was asked for."))


def _pieces(packets: Packets, selection: Selection) -> Iterator[Packets]:
    """One packet can change thousands of values, and they wait until their piece is done."""
    size = _MOST_CHANGES // max(1, len(selection.items))
    is_few = not (selection.nodes or selection.is_everything) and size >= _LEAST_IN_BULK
    if not (is_few and isinstance(packets, Records)):
        packets, size = list(packets), _PACKETS_AT_A_TIME
    return (packets[start : start + size] for start in range(0, len(packets), size))


class _Merge:
    """Each engine looks ahead by itself, so one's changes wait for the other's earlier ones."""

    def __init__(self, expects_both: bool) -> None:
        self.ring: deque[Reading] = deque()
        self.bus: deque[Reading] = deque()
        self._expects_both = expects_both
        self._has_ring = self._has_bus = False
        self._began: int | None = None

    @property
    def has_any(self) -> bool:
        return self._has_ring or self._has_bus

    def release(self, now: int | None) -> Iterator[Reading]:
        """`now` is None when nothing more is awaited."""
        ring, bus = self.ring, self.bus
        self._has_ring |= bool(ring)
        self._has_bus |= bool(bus)
        while ring and bus:
            yield (ring if _stamp(ring[0])[0] <= _stamp(bus[0])[0] else bus).popleft()
        alone = ring or bus
        if now is not None and self._may_be_mixed(now):
            while alone and (
                abs(now - _stamp(alone[0])[1]) > _LONGEST_WAIT or len(alone) > _MOST_WAITING
            ):
                yield alone.popleft()
        else:
            yield from alone
            alone.clear()

    def _may_be_mixed(self, now: int) -> bool:
        self._began = now if self._began is None else self._began
        is_early = 0 <= now - self._began < _LONGEST_WAIT
        return self._expects_both and (is_early or (self._has_ring and self._has_bus))


def _stamp(change: Reading) -> tuple[int, int]:
    assert change.update is not None
    return change.update.frame, change.update.time_ns
