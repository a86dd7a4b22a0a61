"""The capture process. It only listens, records and passes packets on, so it keeps up.

It reads an `Order` from standard input, writes `Batch`es and one `End` to standard output, and
stops when standard input ends, as it also does when its parent is killed.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from typing import BinaryIO

from analyzer.capture.live.messages import Batch, End, Order
from analyzer.capture.live.receiver import Receiver
from analyzer.capture.live.recording import Recording
from analyzer.model import Drops, Gap, InputError
from analyzer.model.system import STOP_SIGNALS

_MOST_HELD_GAPS = 100
_SECONDS_TO_CATCH_UP = 8


class Outbox:
    """Writes to the parent without ever waiting for it. What does not fit is counted as lost."""

    def __init__(self, stream: BinaryIO, limit: int) -> None:
        self._stream = stream
        self._limit = limit
        self._waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._queued = self._written = 0
        self._skipped = 0
        self._missed: Drops | None = None
        self._gaps: list[Drops] = []
        self._thread = threading.Thread(target=self._write, daemon=True)
        self._thread.start()

    def offer(self, batch: Batch, is_last: bool = False) -> None:
        # After an overflow it waits for half the room, so that losses are few and stretches long.
        limit = self._limit // 2 if self._missed else self._limit
        if self._queued - self._written > limit and not is_last:
            self._hold_back(batch)
            return
        batch.losses[:0] = self._gaps + ([self._missed] if self._missed else [])
        batch.totals.skipped = self._skipped
        self._gaps, self._missed = [], None
        self._put(batch)

    def end(self, end: End) -> None:
        self._put(end)
        self._waiting.put(b"")
        self._thread.join()

    def _hold_back(self, batch: Batch) -> None:
        losses = [self._missed] if self._missed else []
        for loss in batch.losses:
            is_told = isinstance(loss, Gap) and len(self._gaps) < _MOST_HELD_GAPS
            (self._gaps if is_told else losses).append(loss)
        if records := batch.records:
            self._skipped += len(records)
            losses.append(Drops(0, len(records), records[0][0], records[-1][0]))
        if losses:
            times = [each for loss in losses for each in (loss.start_ns, loss.end_ns) if each]
            self._missed = Drops(0, sum(loss.count for loss in losses), min(times), max(times))

    def _put(self, message: Batch | End) -> None:
        data = pickle.dumps(message)
        self._queued += len(data)
        self._waiting.put(data)

    def _write(self) -> None:
        with suppress(OSError):  # the parent has gone
            while data := self._waiting.get():
                self._stream.write(data)
                self._stream.flush()
                self._written += len(data)


def _batches(order: Order, receiver: Receiver, stop: threading.Event) -> Iterator[Batch]:
    deadline = time.monotonic() + (order.seconds or float("inf"))
    while not (stop.is_set() or receiver.has_enough or time.monotonic() >= deadline):
        yield receiver.listen()
    stopped_at, deadline = time.time_ns(), time.monotonic() + _SECONDS_TO_CATCH_UP
    while not receiver.has_enough and time.monotonic() < deadline:
        yield receiver.listen()
        if not receiver.is_behind(stopped_at):
            break


def _capture(order: Order, outbox: Outbox, stop: threading.Event) -> None:
    with ExitStack() as stack:
        receiver = stack.enter_context(closing(Receiver(order)))
        recording = None
        if order.recording:
            recording = stack.enter_context(closing(Recording(order.recording, order.interface)))

        def pass_on(batch: Batch, is_last: bool = False) -> None:
            if recording:
                recording.add(batch.losses, batch.records, batch.settled_ns)
                batch.totals.take_extent(recording, is_last)
            outbox.offer(batch, is_last)

        for batch in _batches(order, receiver, stop):
            pass_on(batch)
        pass_on(receiver.close(), is_last=True)


def main() -> None:
    order = pickle.load(sys.stdin.buffer)
    stop = threading.Event()
    # On Windows, loading a DLL can hang while a thread waits on standard input itself.
    from_parent = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())

    def await_end_of_input() -> None:
        os.read(from_parent, 1)
        stop.set()

    threading.Thread(target=await_end_of_input, daemon=True).start()
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: stop.set())
    # A library that prints must not spoil the stream.
    outbox = Outbox(os.fdopen(os.dup(sys.stdout.fileno()), "wb"), order.backlog_bytes)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        _capture(order, outbox, stop)
    except InputError as error:
        outbox.end(End(error.text))
    else:
        outbox.end(End())
    os._exit(0)  # all is closed; a last flush into a pipe that nobody reads would only complain


if __name__ == "__main__":
    main()
