"""A pipe in an interface's place: `-i -` or `-i FIFO`, as in Wireshark."""

import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from queue import Empty, Queue

from analyzer.capture.live.messages import Totals
from analyzer.capture.live.recording import Recording, RecordingPlan
from analyzer.capture.sources import named
from analyzer.findings.unreadable import UnreadableLines
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.live.interface import describe_vanished
from analyzer.model import (
    Damage,
    Drops,
    InputError,
    Interface,
    Item,
    Packet,
    Text,
    Tick,
    Unreadable,
)
from analyzer.protocols import is_recognised
from dissectors.can import find_can
from dissectors.link import ETHERNET

MAX_RECORDED_INTERFACES = 16
PAUSE_SECONDS = 2.0  # longer than a starting CAN node waits between its address checks
_QUEUED_ITEMS = 16
_WAIT_SECONDS = 0.05


class Pipe(RingFiles):
    """It ends with the pipe, after `seconds`, or when it is stopped."""

    def __init__(self, name: str, seconds: float | None = None) -> None:
        super().__init__([name])
        self.name = named(name).name
        self._seconds = seconds
        self.is_stopped = False
        self.tells_pauses = False
        """By an empty batch, again and again while it stays quiet."""

    def stop(self) -> None:
        """A signal handler may call it."""
        self.is_stopped = True

    def __iter__(self) -> Iterator[Item]:
        deadline = time.monotonic() + (self._seconds or float("inf"))
        queue = pumped(super().__iter__())
        left, heard_at = _QUEUED_ITEMS, time.monotonic()
        while left:
            is_over = self.is_stopped or time.monotonic() >= deadline
            left -= is_over  # what has arrived still counts
            try:
                item = queue.get(timeout=_WAIT_SECONDS)
            except Empty:
                left *= not is_over
                if not self.tells_pauses or time.monotonic() - heard_at < PAUSE_SECONDS:
                    continue
                item = []
            if isinstance(item, Exception):
                raise item
            if item is None:
                return
            yield item
            heard_at = time.monotonic()


def pumped(items: Iterable[Item]) -> "Queue[Item | Exception | None]":
    """Reads in a thread of its own. The queue ends with None, or with what was raised."""
    queue: Queue[Item | Exception | None] = Queue(_QUEUED_ITEMS)

    def pump(_held: object) -> None:
        try:
            for item in items:
                queue.put(item)
            queue.put(None)
        except Exception as error:
            queue.put(error)

    # A read may never return. While the thread holds standard input, Python does not try to
    # close it at exit, which would wait for that read.
    threading.Thread(target=pump, args=[sys.stdin], daemon=True).start()
    return queue


class PipeRecording:
    """Records a pipe as `LiveCapture` records an interface."""

    def __init__(self, pipe: Pipe, keep_all: bool, count: int | None, plan: RecordingPlan) -> None:
        self.name, self.stop = pipe.name, pipe.stop
        pipe.tells_pauses = True
        self.totals = Totals()
        self.on_note: Callable[[Text], None] = lambda _: None
        self._pipe, self._keep_all, self._count, self._plan = pipe, keep_all, count, plan
        self.interfaces: list[Interface] = []
        self._renumbered: dict[tuple[int, int], Interface] = {}
        self._recording: Recording | None = None
        self._is_overfull = False
        self._unreadable = UnreadableLines()

    def __iter__(self) -> Generator[Item, None, None]:
        self._plan.check_path()
        try:
            for item in self._pipe:
                if item == []:
                    yield item
                    continue
                if isinstance(item, list):
                    item = self._kept(item)
                elif isinstance(item, Drops):
                    item = replace(item, interface=self._index_for(item))
                self._record(item)
                if item:
                    yield item
                if self.totals.kept == self._count:
                    break
                if self._is_overfull:
                    raise InputError(
                        Text(
                            "the pipe carries over {limit} interfaces or channels: choose fewer",
                            limit=MAX_RECORDED_INTERFACES,
                        )
                    )
            self._note_totals(is_last=True)
        finally:
            if lines := self._unreadable.describe():
                self.on_note(lines)
            if self._recording:
                self._recording.close()

    def _kept(self, packets: list[Packet]) -> list[Packet]:
        if not self.interfaces:
            self._ours(packets[0])
        kept = [p for p in packets if self._keep_all or is_recognised(p[3], p[2].link_type)]
        totals = self.totals
        totals.ignored += len(packets) - len(kept)
        kept = kept[: self._count and self._count - totals.kept]
        numbered: list[Packet] = []
        for packet in kept:
            if (ours := self._ours(packet)) is None:
                self._is_overfull = True
                break
            totals.kept += 1
            totals.count_overflow(ours.link_type, packet[3])
            numbered.append((totals.kept, packet[1], ours, *packet[3:]))
        return numbered

    def _ours(self, packet: Packet) -> Interface | None:
        """Its interface in the recording, where they are numbered as they appear."""
        theirs = packet[2]
        key = theirs.index, theirs.link_type
        if key not in self._renumbered and len(self.interfaces) < MAX_RECORDED_INTERFACES:
            # A CAN channel's name is the bus's id.
            keeps_name = self.interfaces or find_can(theirs.link_type, packet[3])
            self._add_interface(replace(theirs, name=theirs.name if keeps_name else self.name))
        return self._renumbered.get(key)

    def _add_interface(self, theirs: Interface) -> Recording:
        ours = replace(theirs, index=len(self.interfaces), resolution_ns=1)
        self._renumbered[theirs.index, theirs.link_type] = ours
        self.interfaces.append(ours)
        if self._recording:
            self._recording.add_interface(ours)
        else:
            self._recording = Recording(self._plan, ours)
        return self._recording

    def _index_for(self, loss: Drops) -> int:
        known = self._renumbered.items()
        return next((ours.index for (index, _), ours in known if index == loss.interface), 0)

    def _record(self, item: Item) -> None:
        if isinstance(item, Unreadable):
            self._unreadable.add(item)
            if not item.count:  # no frame is missing for it
                return
        if isinstance(item, Damage):
            if not self._pipe.is_stopped:  # Ctrl-C reaches the program that feeds it too
                raise InputError(
                    Text("the recording ended early. {cause}", cause=item.describe(self.name))
                )
        elif isinstance(item, list | Drops | Tick):
            losses = [item] if isinstance(item, Drops) else []
            packets = item if isinstance(item, list) else []
            records = [(p[1], p[3], p[4], p[2].index) for p in packets]
            self.totals.dropped += sum(loss.count for loss in losses)
            self._opened().add(losses, records, item.time_ns if isinstance(item, Tick) else 0)
            self._note_totals()

    def _opened(self) -> Recording:
        """As late as may be, since only the first packet tells the link type."""
        return self._recording or self._add_interface(Interface(0, ETHERNET, self.name))

    def _note_totals(self, is_last: bool = False) -> None:
        before = self.totals.vanished
        self.totals.take_extent(self._opened(), is_last)
        if self.totals.vanished > before:
            self.on_note(describe_vanished(self.totals))
