"""Conditions on values, for the packets of a list and for commands that wait for one."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from analyzer.devicenet.fields.dissection import BusReader, is_can
from analyzer.filters.field import Context
from analyzer.jobs.bus_frames import can_among
from analyzer.jobs.frame_findings import Batch, Batches
from analyzer.jobs.signal_watch import SignalWatch, Step
from analyzer.model import ByteOrder, InputError, Notice, Packet, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.signals.conditions import Condition
from analyzer.signals.history import History
from analyzer.signals.hits import Hit, Hits
from analyzer.signals.senders import TapFor


def watch_for(
    conditions: Sequence[Condition],
    choice: NetworkChoice,
    byte_order: ByteOrder,
    options: Options,
    also_tap: TapFor | None = None,
) -> SignalWatch:
    signals = (item for each in conditions for item in each.signals)
    has_stalls = any(each.stalls for each in conditions)
    return SignalWatch(signals, choice, byte_order, options, has_stalls, also_tap)


def with_values(
    batches: Batches, watch: SignalWatch, warn: Callable[[Text], None]
) -> Iterator[Batch | Notice]:
    """Fills in `signals`. A packet waits until the engine has read it, and must be used at once."""
    history, held = History(), deque[Batch]()

    def release() -> Iterator[Batch]:
        packets, changes, blanks = watch.take()
        history.add(changes, blanks)
        count = len(packets)
        while count:
            batch = held.popleft()
            if len(batch.packets) > count:
                held.appendleft(replace(batch, packets=batch.packets[count:]))
            yield (batch := replace(batch, packets=batch.packets[:count], signals=history))
            count -= len(batch.packets)
        if packets:
            history.forget(packets[-1][0])

    for item in batches:
        watch.feed(item.packets if isinstance(item, Batch) else item)
        if not isinstance(item, Batch):
            yield item
        elif item.packets:
            held.append(item)
        yield from release()
    watch.finish()
    yield from release()
    watch.warn_of_doubts(warn)


class HitFinder:
    """Tells where conditions come true. Give it each step of its `watch`."""

    def __init__(
        self,
        conditions: Sequence[Condition],
        choice: NetworkChoice,
        byte_order: ByteOrder,
        options: Options,
        also_tap: TapFor | None = None,
    ) -> None:
        if any(each.needs_findings for each in conditions):  # those are judged much later
            raise InputError(Text("a condition cannot ask for findings; 'flnet events' lists them"))
        self.watch = watch_for(conditions, choice, byte_order, options, also_tap)
        self._hits = [Hits(each) for each in conditions]
        self._history = History()
        self._reads_packets = any(each.reads_packets for each in conditions)
        self._reader = BusReader()
        self._last: Packet | None = None
        self._times: tuple[int, int] | None = None

    def find(self, step: Step) -> list[list[Hit]]:
        """For each condition, where it comes true."""
        packets, history = step.packets, self._history
        history.add(step.changes, step.blanks)
        if not packets:
            return [[] for _ in self._hits]
        self._last = packets[-1]
        contexts = self._contexts(list(packets)) if self._reads_packets else None
        found = [each.among(packets, history, contexts) for each in self._hits]
        history.forget(packets[-1][0])
        return found

    def find_in_silence(self) -> list[list[Hit]]:
        """Signals stall when the whole network stops, and no frame comes to show it."""
        last, until = self._last, self.watch.silent_until()
        if last is None or until <= last[1]:
            return [[] for _ in self._hits]
        due = (
            course.times[-1] + limit
            for each in self._hits
            for name, limit in each.condition.stalls
            for course in self._history.courses[name]
            if course.times
        )
        times = sorted({until, *(time for time in due if last[1] < time < until)})
        moments: list[Packet] = [(last[0] + 1, time, *last[2:]) for time in times]
        return [
            [] if each.condition.reads_packets else each.among(moments, self._history, None)
            for each in self._hits
        ]

    def _contexts(self, packets: list[Packet]) -> list[Context]:
        history = self._history
        if can_among(packets):
            self._reader.learn(self.watch.snapshot().buses)
        elif not any(each.condition.needs_times for each in self._hits):
            return [Context(signals=history)] * len(packets)
        first, previous = self._times or (packets[0][1], packets[0][1])
        self._times = first, packets[-1][1]
        return [
            Context((), first, time, 0, self._reader.read(it) if is_can(it) else None, history)
            for it, time in zip(packets, [previous, *(it[1] for it in packets)], strict=False)
        ]
