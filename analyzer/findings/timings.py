"""Durations in bounded memory: a histogram, and a series that halves its detail when full."""

from collections import Counter
from dataclasses import dataclass
from math import ceil

from analyzer.findings.results import Durations, RotationSpan
from analyzer.model import END_OF_TIME, milliseconds

_MAX_SPANS = 512
_HISTOGRAM_BITS = 9  # buckets are at most 0.4 % wide


class Histogram:
    def __init__(self) -> None:
        self._buckets: Counter[int] = Counter()
        self._shortest = END_OF_TIME
        self._longest = self._total = 0

    def add(self, duration: int, count: int = 1) -> None:
        self._total += duration * count
        if duration < self._shortest:
            self._shortest = duration
        if duration > self._longest:
            self._longest = duration
        shift = max(0, duration.bit_length() - _HISTOGRAM_BITS)
        self._buckets[((duration >> shift) + 1) << shift] += count

    def extend(self, durations: list[int]) -> None:
        self._total += sum(durations)
        self._shortest = min(self._shortest, *durations)
        self._longest = max(self._longest, *durations)
        buckets = self._buckets
        for duration in durations:
            shift = duration.bit_length() - _HISTOGRAM_BITS
            buckets[((duration >> shift) + 1) << shift if shift > 0 else duration + 1] += 1

    def statistics(self) -> Durations:
        count = self._buckets.total()
        if not count:
            return Durations()
        p99 = min(self._longest, self._upper_bound_of_rank(ceil(0.99 * count)))
        times = self._shortest, self._total / count, p99, self._longest
        return Durations(count, *map(milliseconds, times))

    def _upper_bound_of_rank(self, rank: int) -> int:
        for bound in sorted(self._buckets):
            rank -= self._buckets[bound]
            if rank <= 0:
                return bound
        return END_OF_TIME


@dataclass(slots=True)
class _Span:
    frame: int
    time: int
    count: int = 0
    total: int = 0
    longest: int = 0


class Cycles:
    """The rotations of a ring, or the scans of a bus."""

    def __init__(self, max_spans: int = _MAX_SPANS) -> None:
        self._max_spans = max_spans
        self._histogram = Histogram()
        self._spans: list[_Span] = []
        self._span_size = 1

    def add(self, duration: int, first_frame: int, began: int) -> None:
        self._histogram.add(duration)
        if not self._spans or self._spans[-1].count >= self._span_size:
            self._open_span(first_frame, began)
        span = self._spans[-1]
        span.count += 1
        span.total += duration
        if duration > span.longest:
            span.longest = duration

    def extend(self, durations: list[int], first_frames: list[int], began: list[int]) -> None:
        """As `add` for each."""
        self._histogram.extend(durations)
        at = 0
        while at < len(durations):
            if not self._spans or self._spans[-1].count >= self._span_size:
                self._open_span(first_frames[at], began[at])
            span = self._spans[-1]
            added = durations[at : at + self._span_size - span.count]
            span.count += len(added)
            span.total += sum(added)
            span.longest = max(span.longest, *added)
            at += len(added)

    def _open_span(self, first_frame: int, began: int) -> None:
        if len(self._spans) == self._max_spans:
            self._span_size *= 2
            self._spans = [
                _Span(
                    a.frame, a.time, a.count + b.count, a.total + b.total, max(a.longest, b.longest)
                )
                for a, b in zip(self._spans[::2], self._spans[1::2], strict=True)
            ]
        self._spans.append(_Span(first_frame, began))

    def statistics(self) -> Durations:
        return self._histogram.statistics()

    def series(self) -> tuple[RotationSpan, ...]:
        return tuple(
            RotationSpan(
                span.frame,
                span.time,
                span.count,
                milliseconds(span.total / span.count),
                milliseconds(span.longest),
            )
            for span in self._spans
        )
