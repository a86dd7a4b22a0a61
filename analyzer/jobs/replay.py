"""Plays a capture back in time. Nothing here transmits."""

import time
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import BinaryIO

from analyzer.capture.span import TimeSpan
from analyzer.capture.writer import ItemWriter
from analyzer.findings.unreadable import UnreadableLines
from analyzer.flnet.ring_files import RingFiles
from analyzer.model import (
    LONGEST_SEAM,
    MILLISECOND,
    SECOND,
    Damage,
    Drops,
    FileStart,
    Item,
    Merged,
    Packet,
    Text,
    Tick,
    Unreadable,
)

LOOP_PAUSE = LONGEST_SEAM + SECOND
"""In capture time. It makes the engine start afresh."""
_STEP = 10 * MILLISECOND
_LOOK_AHEAD = 64  # packets
_STRAY_AT_AN_END = 60 * SECOND


class Schedule:
    """When each packet is due, counted from the first. Waits never add up their errors.

    It waits neither for a pause between two captures, nor for a clock that is wrong for a while.
    """

    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._origin: int | None = None
        self._latest = 0
        self._went_back = 0
        self._at_seam = False

    def timed(self, items: Iterable[Item]) -> Iterator[tuple[Item, list[int]]]:
        """Each item, with the offsets of its packets."""
        for item, following in pairwise(chain(items, [[]])):
            if not isinstance(item, list):
                self._at_seam |= isinstance(item, FileStart)
                yield item, []
                continue
            ahead = following[:_LOOK_AHEAD] if isinstance(following, list) else []
            times = [packet[1] for packet in (*item, *ahead)]
            yield item, [self._offset(times, index) for index in range(len(item))]

    def _offset(self, times: list[int], index: int) -> int:
        time_ns = times[index]
        if self._origin is None:
            self._origin = self._latest = time_ns
        step = time_ns - self._latest
        if step < -_STEP or (step > _STEP and self._is_no_wait(step, times, index)):
            self._origin += step - MILLISECOND
            self._latest, self._went_back = time_ns, max(0, -step)
        self._latest, self._at_seam = max(self._latest, time_ns), False
        return round((self._latest - self._origin) / self._speed)

    def _is_no_wait(self, step: int, times: list[int], index: int) -> bool:
        following = times[index + 1 : index + _LOOK_AHEAD]
        return (
            (self._at_seam and step > LONGEST_SEAM)
            or ((self._latest == self._origin or not following) and step > _STRAY_AT_AN_END)
            or abs(step - self._went_back) < self._went_back // 4
            or any(0 <= later - self._latest < step // 2 for later in following)
        )


@dataclass(frozen=True)
class Replay:
    """A picklable source like `LiveCapture`. The packets keep their times at any speed."""

    paths: Sequence[str]
    span: TimeSpan = field(default_factory=TimeSpan)
    speed: float = 1.0
    loop: bool = False

    def __iter__(self) -> Generator[Item, None, None]:
        began: int | None = None
        at_seam = False
        for item, offsets in Schedule(self.speed).timed(self.unpaced()):
            if not isinstance(item, list):
                at_seam |= isinstance(item, FileStart)
                yield item
                continue
            began = began or time.perf_counter_ns()  # Windows' monotonic may tick only every 16 ms
            due = [began + offset for offset in offsets]
            for piece in self._paced(item, due):
                # The pause between two files says nothing about the ring.
                if not (at_seam := at_seam and isinstance(piece, Tick)):
                    yield piece

    def unpaced(self) -> Iterator[Item]:
        """Each round of a loop is later than the one before, and its frame numbers run on."""
        shift = numbers = 0
        while True:
            first: int | None = None
            last = last_number = 0
            for item in self.span.select(RingFiles(self.paths)):
                if isinstance(item, list) and item:
                    first = item[0][1] if first is None else first
                    last, last_number = max(last, item[-1][1]), item[-1][0]
                elif isinstance(item, Tick):
                    last = max(last, item.time_ns)
                yield _shifted(item, shift, numbers) if shift else item
            if not self.loop or first is None:
                return
            shift += last - first + LOOP_PAUSE
            numbers += last_number

    def _paced(self, packets: list[Packet], due: list[int]) -> Iterator[Item]:
        done = 0
        while done < len(packets):
            now = time.perf_counter_ns()
            ready = bisect_right(due, now, done)
            if ready > done:
                yield packets[done:ready]
                done = ready
            elif due[done] - now > _STEP:
                yield Tick(packets[done][1] - round((due[done] - now) * self.speed))
                time.sleep(min(due[done] - now, 5 * _STEP) / SECOND)
            else:
                time.sleep(_STEP / SECOND)


def write_as_it_comes(items: Iterable[Item], out: BinaryIO, warn: Callable[[Text], None]) -> None:
    """As pcapng. The drop counts go along, so that the reader blames no node for them."""
    writer, unreadable, file = ItemWriter(out), UnreadableLines(), ""
    for item in items:
        if isinstance(item, list):
            for packet in item:
                writer.write(packet)
        elif isinstance(item, FileStart):
            file = item.name
        elif isinstance(item, Damage):
            warn(item.describe(file))
        elif isinstance(item, Drops):
            writer.write_loss(item)
            if isinstance(item, Unreadable):
                unreadable.add(item)
        out.flush()
    writer.finish()
    if lines := unreadable.describe():
        warn(lines)


def _shifted(item: Item, shift: int, numbers: int) -> Item:
    if isinstance(item, list):
        return [(packet[0] + numbers, packet[1] + shift, *packet[2:]) for packet in item]
    if isinstance(item, FileStart | Merged):
        return replace(item, first_number=item.first_number + numbers)
    if isinstance(item, Tick):
        return Tick(item.time_ns + shift)
    if isinstance(item, Drops):
        start, end = (each and each + shift for each in (item.start_ns, item.end_ns))
        return replace(item, start_ns=start, end_ns=end)
    return item
