"""Times a handshake: from each FROM to the next TO.

A FROM that comes again before any TO was never answered. Where the capture lacks one of the
signals in between, either of those may be wrong, so that handshake is set apart.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import nlargest
from operator import itemgetter
from typing import NamedTuple

from analyzer.model import END_OF_TIME
from analyzer.signals.blanks import WAIT
from analyzer.signals.changes import Blank, Lack, Refresh
from analyzer.signals.hits import Hit

WORST_CASES = 5
LISTED_CASES = 20
_MOST_WAITING = 100_000

_Span = tuple[int, int, int, int]


class Handshake(NamedTuple):
    first_frame: int
    start_ns: int
    last_frame: int
    """That of TO. Without one: that of the next FROM, or the capture's last."""
    end_ns: int
    blank: Blank | None = None

    @property
    def length_ns(self) -> int:
        return self.end_ns - self.start_ns


@dataclass
class Cases:
    count: int = 0
    first: list[Handshake] = field(default_factory=list)

    def add(self, span: _Span, blank: Blank | None = None) -> None:
        self.count += 1
        if len(self.first) < LISTED_CASES:
            self.first.append(Handshake(*span, blank))


@dataclass
class Delay:
    conditions: tuple[str, str]
    count: int = 0
    total_ns: int = 0
    least_ns: int = END_OF_TIME
    worst: list[Handshake] = field(default_factory=list)
    """The longest first."""
    unanswered: Cases = field(default_factory=Cases)
    untimed: Cases = field(default_factory=Cases)
    cut_off: Handshake | None = None
    """The capture ends before its answer is overdue."""
    refreshes: tuple[dict[str, Refresh], dict[str, Refresh]] = ({}, {})
    """Of the signals in FROM and in TO."""

    @property
    def coarseness_ns(self) -> tuple[int, int]:
        """By how much FROM, and TO, may have come about before a frame showed it."""
        start, end = (
            max((each.period_ns or 0 for each in side.values()), default=0)
            for side in self.refreshes
        )
        return start, end


class Stopwatch:
    def __init__(self, start: str, end: str, is_cycle: bool) -> None:
        self.delay = Delay((start, end))
        self._to_rank = -1 if is_cycle else 1
        """In one frame TO answers FROM, unless they are the same: that times a cycle."""
        self._hits: list[tuple[int, int, int]] = []
        self._blanks: list[Blank] = []
        self._start: Hit | None = None

    def add(
        self,
        starts: list[Hit],
        ends: list[Hit],
        blanks: Iterable[Blank],
        now: Hit,
        is_in_order: bool,
    ) -> None:
        """Frames are not in order of time where a file has several interfaces."""
        self._blanks += blanks
        hits = self._hits
        hits += [(frame, 0, time) for frame, time in starts]
        hits += [(frame, self._to_rank, time) for frame, time in ends]
        hits.sort(key=None if is_in_order else itemgetter(2, 0, 1))
        due = bisect_right(hits, now[1] - 2 * WAIT, key=itemgetter(2))
        self._pair(max(due, len(hits) - _MOST_WAITING))
        self._forget_blanks(now)

    def finish(self, last: Hit) -> Delay:
        self._pair(len(self._hits))
        delay = self.delay
        if self._start:
            span = *self._start, *last
            longest = delay.worst[0].length_ns if delay.worst else 0
            if blank := self._blank_in(span):
                delay.untimed.add(span, blank)
            elif last[1] - self._start[1] > longest + sum(delay.coarseness_ns):
                delay.unanswered.add(span)
            else:
                delay.cut_off = Handshake(*span)
        return delay

    def _pair(self, count: int) -> None:
        delay, start, timed = self.delay, self._start, []
        for frame, rank, time in self._hits[:count]:
            if start:
                span = start[0], start[1], frame, time
                if (self._blanks or time < start[1]) and (blank := self._blank_in(span)):
                    delay.untimed.add(span, blank)
                elif rank:
                    timed.append(span)
                else:
                    delay.unanswered.add(span)
            start = None if rank else (frame, time)
        self._start = start
        del self._hits[:count]
        if timed:
            lengths = [span[3] - span[1] for span in timed]
            delay.count += len(lengths)
            delay.total_ns += sum(lengths)
            delay.least_ns = min(delay.least_ns, *lengths)
            longest = nlargest(WORST_CASES, range(len(timed)), key=lengths.__getitem__)
            cases = (*delay.worst, *(Handshake(*timed[at]) for at in longest))
            delay.worst = nlargest(WORST_CASES, cases, key=lambda case: case.length_ns)

    def _blank_in(self, span: _Span) -> Blank | None:
        first, start, last, end = span
        for blank in self._blanks:
            if blank.lack is Lack.CLOCK:
                if blank.first_frame < last and first <= blank.last_frame:
                    return blank
            elif blank.start_ns < end and (start <= blank.end_ns or first == blank.last_frame):
                return blank
        return Blank("", "", 0, Lack.CLOCK, first, start, last, end) if end < start else None

    def _forget_blanks(self, now: Hit) -> None:
        """Of those before the waiting hits, one is enough to set the open handshake apart."""
        frame, _, time = self._hits[0] if self._hits else (now[0], 0, now[1])
        spoiler = self._blank_in((*self._start, frame, time)) if self._start else None
        self._blanks = [
            blank
            for blank in self._blanks
            if blank is spoiler or blank.last_frame >= frame or blank.end_ns >= time
        ]
