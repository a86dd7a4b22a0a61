"""Follows some signals while the engine runs, from a file, a pipe or a wire alike."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from analyzer.devicenet.memory.taps import bus_taps
from analyzer.findings.finding import Occurrence
from analyzer.flnet.memory.taps import ring_taps
from analyzer.flnet.model.turns import FreshStart
from analyzer.jobs.analysis import network_ids, warn_of_capture
from analyzer.jobs.frame_findings import MAX_HELD_PACKETS
from analyzer.jobs.memory_values import SPOILING_RULES
from analyzer.model import END_OF_TIME, BulkItem, ByteOrder, Drops, Packets, Records, Text, Tick
from analyzer.model.listeners import Listener, Tap, all_taps
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.signals import values
from analyzer.signals.blanks import WAIT
from analyzer.signals.changes import Blank, Changes, Refresh
from analyzer.signals.sampling import Sampler
from analyzer.signals.senders import Sender, TapFor

_BYTES_A_STEP = 4 << 20
_PACKETS_A_STEP = 2048  # many more would wake the garbage collector, and outgrow the cache
_NAMED_SIGNALS = 8
_UNTIL_BLANKS_ARE_KNOWN = WAIT + WAIT // 8


class Step(NamedTuple):
    packets: Packets
    """Those that the engine has now read. Their changes are in this step or an earlier one."""
    changes: list[Changes]
    blanks: list[Blank]


class SignalWatch:
    """`feed` it, and `take` a step as often as you like. After `finish`, take the last."""

    def __init__(
        self,
        signals: Iterable[values.Item],
        choice: NetworkChoice,
        byte_order: ByteOrder,
        options: Options,
        waits_for_blanks: bool = False,
        also_tap: TapFor | None = None,
    ) -> None:
        """`options` may have listeners. To wait for blanks holds packets back for 2 s more."""
        self._choice, self._waits_for_blanks, self._also_tap = choice, waits_for_blanks, also_tap
        self._sampler = sampler = Sampler(signals, byte_order)
        options = replace(options, tap_memory=ring_taps(self._tap), tap_io=bus_taps(self._tap))
        self._engine = start_engine(
            options.with_listeners(
                Listener(Occurrence, sampler.blanks.note), Listener(FreshStart, self._note_seam)
            )
        )
        self._held: deque[Packets] = deque()
        self._now = 0
        self._is_quiet = self._may_be_deaf = False
        self.analysis: Analysis | None = None
        """Once it is finished."""

    def feed(self, item: BulkItem) -> None:
        """An empty batch says that a pipe has gone quiet."""
        self._is_quiet = item == []
        if self._is_quiet:
            self._engine.flush()
            return
        self._engine.feed(item)
        if isinstance(item, list | Records):
            if isinstance(item, list) and self._held and isinstance(self._held[-1], list):
                self._held[-1] += item
            else:
                self._held.append(item[:])
            self._now, self._may_be_deaf = item[-1][1], False
        elif isinstance(item, Tick):
            self._now = item.time_ns
        elif isinstance(item, Drops):
            self._sampler.blanks.note_drops(item)
            self._may_be_deaf = True

    def finish(self) -> None:
        self.analysis = self._engine.finish()
        self._choice.require_among(network_ids(self.analysis))

    def take(self) -> Step:
        """Packets that came in bulk make steps of their own."""
        is_end = self.analysis is not None
        unread = END_OF_TIME if is_end else self._engine.first_unread_frame()
        waiting = next((each for each in self._held if each[-1][0] >= unread), None)
        now = waiting[bisect_left(waiting, unread, key=itemgetter(0))][1] if waiting else self._now
        surplus = sum(map(len, self._held)) - MAX_HELD_PACKETS
        held = self._held.popleft() if self._held else []
        count = bisect_left(held, unread, key=itemgetter(0))
        changes, blanks = self._sampler.take(), self._sampler.blanks.take(now, is_end)
        if self._waits_for_blanks and not (is_end or self._is_quiet):
            count = bisect_right(held, now - _UNTIL_BLANKS_ARE_KNOWN, hi=count, key=itemgetter(1))
        if (count := max(count, surplus)) < len(held):
            self._held.appendleft(held[count:])
        return Step(held[:count], changes, blanks)

    def silent_until(self) -> int:
        """Up to when it is sure that no packet followed those that were taken, or else 0."""
        return 0 if self._held or self._may_be_deaf else self._now - _UNTIL_BLANKS_ARE_KNOWN

    def steps(self, items: Iterable[BulkItem]) -> Iterator[Step]:
        """All of it, in steps that are large enough to be quick."""
        count = size = 0
        for item in items:
            self.feed(item)
            if isinstance(item, list) and item:
                count += len(item)
                size += sum(map(len, map(itemgetter(3), item[::16]))) * 16
            if count > _PACKETS_A_STEP or size > _BYTES_A_STEP or isinstance(item, Records):
                count = size = 0
                yield from self._steps_so_far()
        self.finish()
        yield from self._steps_so_far()

    def _steps_so_far(self) -> Iterator[Step]:
        for _ in range(max(1, len(self._held))):
            yield self.take()

    def snapshot(self) -> Analysis:
        return self.analysis or self._engine.snapshot()

    def seen(self) -> list[tuple[str, str]]:
        """Each signal with its network."""
        return self._sampler.blanks.seen()

    def refreshes(self) -> dict[tuple[str, str], Refresh]:
        """By signal and network, for all that were seen."""
        return self._sampler.blanks.refreshes()

    def warn_of_doubts(
        self, warn: Callable[[Text], None], required: Iterable[values.Item] | None = None
    ) -> None:
        """Once it is finished: what may make the values wrong or incomplete."""
        assert self.analysis is not None
        warn_of_capture(self.analysis, warn, *SPOILING_RULES, "capture.clock", "node.invalid")
        if self.analysis.capture.has_frames and (unseen := self.describe_unseen(required)):
            warn(unseen)

    def describe_unseen(self, required: Iterable[values.Item] | None = None) -> Text | None:
        seen = {name for name, _ in self.seen()}
        required = self._sampler.items if required is None else required
        unseen = [item.name for item in required if item.name not in seen]
        names = (*unseen[:_NAMED_SIGNALS], *["..."] * (len(unseen) > _NAMED_SIGNALS))
        return Text("The capture has no data for {names}.", names=names) if unseen else None

    def _tap(self, sender: Sender) -> Tap | None:
        if not self._choice.matches(sender.network):
            return None
        own, other = self._sampler.tap(sender), self._also_tap and self._also_tap(sender)
        return all_taps((own, other))

    def _note_seam(self, _: FreshStart) -> None:
        """It comes while the first batch of the next file is fed."""
        self._sampler.blanks.note_drops(Drops(0, 1, self._now + 1, self._now + 1))
