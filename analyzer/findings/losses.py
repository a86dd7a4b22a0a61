"""When the capture is known to have lost frames."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from analyzer.model import DOUBT_MARGIN

_MAX_WINDOWS = 1024


class Losses:
    """Sorted, separate windows of time. Past a limit the nearest are joined, which adds doubt."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []

    def add(self, start: int, end: int) -> None:
        start, end = start - DOUBT_MARGIN, end + DOUBT_MARGIN
        first, stop = bisect_left(self._ends, start), bisect_right(self._starts, end)
        if first < stop:
            start, end = min(start, self._starts[first]), max(end, self._ends[stop - 1])
        self._starts[first:stop], self._ends[first:stop] = [start], [end]
        if len(self._starts) > _MAX_WINDOWS:
            nearest = min(
                pairwise(range(len(self._starts))),
                key=lambda pair: self._starts[pair[1]] - self._ends[pair[0]],
            )
            del self._ends[nearest[0]], self._starts[nearest[1]]

    def cover(self, time: int) -> bool:
        index = bisect_right(self._starts, time) - 1
        return index >= 0 and time <= self._ends[index]
