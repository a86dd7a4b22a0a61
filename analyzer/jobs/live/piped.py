"""A pipe in an interface's place: `-i -` or `-i FIFO`, as in Wireshark."""

import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator
from queue import Empty, Queue

from analyzer.capture.live.messages import Totals
from analyzer.capture.live.recording import Recording, RecordingPlan
from analyzer.capture.sources import named
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.live.interface import describe_vanished
from analyzer.model import Damage, Drops, InputError, Interface, Item, Packet, Text, Tick
from analyzer.protocols import is_recognised

_QUEUED_ITEMS = 16
_WAIT_SECONDS = 0.05


class Pipe(RingFiles):
    """It ends with the pipe, after `seconds`, or when it is stopped."""

    def __init__(self, name: str, seconds: float | None = None) -> None:
        super().__init__([name])
        self.name = named(name).name
        self._seconds = seconds
        self.is_stopped = False

    def stop(self) -> None:
        """A signal handler may call it."""
        self.is_stopped = True

    def __iter__(self) -> Iterator[Item]:
        queue: Queue[Item | Exception | None] = Queue(_QUEUED_ITEMS)
        deadline = time.monotonic() + (self._seconds or float("inf"))
        # A read may never return. While the thread holds standard input, Python does not try to
        # close it at exit, which would wait for that read.
        threading.Thread(target=self._pump, args=[queue, sys.stdin], daemon=True).start()
        left = _QUEUED_ITEMS
        while left:
            is_over = self.is_stopped or time.monotonic() >= deadline
            left -= is_over  # what has arrived still counts
            try:
                item = queue.get(timeout=_WAIT_SECONDS)
            except Empty:
                left *= not is_over
                continue
            if isinstance(item, Exception):
                raise item
            if item is None:
                return
            yield item

    def _pump(self, queue: "Queue[Item | Exception | None]", _held: object) -> None:
        try:
            for item in super().__iter__():
                queue.put(item)
            queue.put(None)
        except Exception as error:
            queue.put(error)


class PipeRecording:
    """Records a pipe as `LiveCapture` records an interface."""

    def __init__(self, pipe: Pipe, keep_all: bool, count: int | None, plan: RecordingPlan) -> None:
        self.name, self.stop = pipe.name, pipe.stop
        self.totals = Totals()
        self.on_note: Callable[[Text], None] = lambda _: None
        self._pipe, self._keep_all, self._count, self._plan = pipe, keep_all, count, plan
        self._interface: Interface | None = None
        self._recording: Recording | None = None

    def __iter__(self) -> Generator[Item, None, None]:
        self._plan.check_path()
        try:
            for item in self._pipe:
                if isinstance(item, list):
                    item = self._kept(item)
                self._record(item)
                if item:
                    yield item
                if self.totals.kept == self._count:
                    break
            self._note_totals(is_last=True)
        finally:
            if self._recording:
                self._recording.close()

    def _kept(self, packets: list[Packet]) -> list[Packet]:
        ours = self._interface = self._interface or packets[0][2]
        if any((p[2].index, p[2].link_type) != (ours.index, ours.link_type) for p in packets):
            raise InputError(
                Text("the pipe carries several interfaces, but a recording holds only one")
            )
        kept = [p for p in packets if self._keep_all or is_recognised(p[3], ours.link_type)]
        totals = self.totals
        totals.ignored += len(packets) - len(kept)
        kept = kept[: self._count and self._count - totals.kept]
        numbered = [(number, *packet[1:]) for number, packet in enumerate(kept, totals.kept + 1)]
        totals.kept += len(kept)
        return numbered

    def _record(self, item: Item) -> None:
        if isinstance(item, Damage):
            if not self._pipe.is_stopped:  # Ctrl-C reaches the program that feeds it too
                raise InputError(
                    Text("the recording ended early. {cause}", cause=item.describe(self.name))
                )
        elif isinstance(item, list | Drops | Tick):
            losses = [item] if isinstance(item, Drops) else []
            packets = item if isinstance(item, list) else []
            records = [(packet[1], packet[3], packet[4]) for packet in packets]
            self.totals.dropped += sum(loss.count for loss in losses)
            self._opened().add(losses, records, item.time_ns if isinstance(item, Tick) else 0)
            self._note_totals()

    def _opened(self) -> Recording:
        """As late as may be, since only the first packet tells the link type."""
        if self._recording is None:
            link_types = [self._interface.link_type] if self._interface else []
            self._recording = Recording(self._plan, self.name, *link_types)
        return self._recording

    def _note_totals(self, is_last: bool = False) -> None:
        before = self.totals.vanished
        self.totals.take_extent(self._opened(), is_last)
        if self.totals.vanished > before:
            self.on_note(describe_vanished(self.totals))
