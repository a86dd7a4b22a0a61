"""One row of a timing chart: a signal's changes, and what they come to in each column."""

import struct
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, MutableSequence, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from analyzer.model import SECOND
from analyzer.signals.changes import Blank, Refresh
from analyzer.signals.values import Item, Kind, Value

MAX_BLANKS = 500
_STRETCHES = 2048
"""A thinned trace has from half as many to this many, each with up to three changes."""
_NOTABLE_BLANK = SECOND // 2
_FORMS = {(Kind.SIGNED, 1): "b", (Kind.SIGNED, 2): "h", (Kind.SIGNED, 4): "i", (Kind.FLOAT, 4): "f"}
_UNSIGNED_FORMS = {1: "B", 2: "H", 4: "I"}


class Cell(NamedTuple):
    """A column of a trace. The values are codes, and None before the signal is first seen."""

    first: int | None
    """As the column begins."""
    last: int | None
    low: int | None
    high: int | None
    changes: int
    is_blank: bool
    """Half of it, or half a second, is not known."""


class Trace:
    """Give it changes in the order of time."""

    def __init__(self, item: Item, network: str = "") -> None:
        self.item, self.network = item, network
        self.frames, self.times = array("q"), array("q")
        self.codes: MutableSequence[int] = [] if item.kind is Kind.TEXT else array("I")
        """The first is its first value, and no change."""
        self.blanks: list[Blank] = []
        self.refresh: Refresh | None = None
        self.change_count = -1
        self.grain_ns = 0
        """The length of a stretch, once it has been thinned."""
        self._thinned = 1

    def add(
        self, frames: Sequence[int], times: Sequence[int], codes: Sequence[int], most: int = 0
    ) -> None:
        """Past `most` changes it keeps the lowest, the highest and the last of each stretch."""
        self.frames.fromlist(list(frames))
        self.times.fromlist(list(times))
        self.codes.extend(list(codes))
        self.change_count += len(codes)
        if 0 < most < len(self.codes):
            self._thin(most)

    def add_blank(self, blank: Blank) -> None:
        """Past a limit, the nearest are joined."""
        self.blanks.append(blank)
        if len(self.blanks) > 1 and blank.first_frame < self.blanks[-2].first_frame:
            self.blanks.sort(key=attrgetter("first_frame"))
        if len(self.blanks) > MAX_BLANKS:
            gaps = sorted(then.start_ns - one.end_ns for one, then in pairwise(self.blanks))
            self._join_blanks(gaps[len(gaps) // 4])

    def _join_blanks(self, gap: int) -> None:
        joined = self.blanks[:1]
        for blank in self.blanks[1:-1]:  # the last may be yet to get its end
            if blank.start_ns - joined[-1].end_ns <= gap:
                joined[-1].last_frame = max(joined[-1].last_frame, blank.last_frame)
                joined[-1].end_ns = max(joined[-1].end_ns, blank.end_ns)
            else:
                joined.append(blank)
        self.blanks[:-1] = joined[: len(self.blanks) - 1]

    def value_at(self, time: int) -> Value:
        """None where it is not known."""
        at = bisect_right(self.times, time) - 1
        if at < 0 or any(blank.start_ns < time < blank.end_ns for blank in self.blanks):
            return None
        return self.item.value_of(self.codes[at])

    def extremes(self) -> tuple[int, int] | None:
        """The codes of its lowest and its highest value."""
        if not self.codes:
            return None
        low, high = _extreme_places(self.item, self.codes)
        return self.codes[low], self.codes[high]

    def cells(self, start_ns: int, span_ns: int, columns: int) -> list[Cell]:
        edges = [start_ns + span_ns * column // columns for column in range(columns + 1)]
        edges[-1] += 1
        unknown = [0] * columns
        for blank in self.blanks:
            first = max(0, bisect_right(edges, blank.start_ns) - 1)
            for column in range(first, min(columns, bisect_left(edges, blank.end_ns))):
                left, right = edges[column : column + 2]
                unknown[column] += min(right, blank.end_ns) - max(left, blank.start_ns)
        least = max(1, min(_NOTABLE_BLANK, span_ns // columns // 2))
        places = [bisect_left(self.times, edge) for edge in edges]
        return [
            self._cell(*own, length >= least)
            for own, length in zip(pairwise(places), unknown, strict=True)
        ]

    def _cell(self, first: int, end: int, is_blank: bool) -> Cell:
        codes = self.codes[max(0, first - 1) : end]
        if not codes:
            return Cell(None, None, None, None, 0, True)
        low, high = _extreme_places(self.item, codes)
        return Cell(codes[0], codes[-1], codes[low], codes[high], len(codes) - 1, is_blank)

    def _thin(self, most: int) -> None:
        """The changes that it keeps are real ones, so a pulse stays however short it is."""
        grain = 1 << ((self.times[-1] - self.times[0]) // min(_STRETCHES, most // 6)).bit_length()
        first = self._thinned if grain == self.grain_ns else 1
        kept = list(self._outstanding(first, grain))
        self.frames[first:] = array("q", [self.frames[at] for at in kept])
        self.times[first:] = array("q", [self.times[at] for at in kept])
        codes = [self.codes[at] for at in kept]
        del self.codes[first:]
        self.codes.extend(codes)
        self.grain_ns = grain
        self._thinned = max(1, bisect_left(self.times, self.times[-1] // grain * grain))

    def _outstanding(self, first: int, grain: int) -> Iterator[int]:
        times = self.times
        while first < len(times):
            end = max(first + 1, bisect_left(times, (times[first] // grain + 1) * grain, first))
            low, high = _extreme_places(self.item, self.codes[first:end])
            yield from sorted({first + low, first + high, end - 1})
            first = end


def _extreme_places(item: Item, codes: Sequence[int]) -> tuple[int, int]:
    if len(codes) == 1:
        return 0, 0
    numbers: Sequence[float] = codes
    if form := _FORMS.get((item.kind, item.size)):
        packed = array(_UNSIGNED_FORMS[item.size], codes).tobytes()
        numbers = struct.unpack(f"={len(codes)}{form}", packed)
        if numbers[0] != numbers[0]:  # to `min` and `max`, only a NaN at the start matters
            first = next((number for number in numbers if number == number), 0.0)
            numbers = [number if number == number else first for number in numbers]
    low, high = numbers.index(min(numbers)), numbers.index(max(numbers))
    return (high, low) if item.scale and item.scale < 0 else (low, high)
