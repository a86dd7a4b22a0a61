"""Rotation times, in bounded memory: a histogram, and a series that halves its detail when full."""

from collections import Counter, deque
from dataclasses import dataclass
from math import ceil

from analyzer.findings.results import Durations, RotationSpan
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.model import END_OF_TIME, MILLISECOND, Text, milliseconds

ALMOST_A_ROTATION = 0.75
_MAX_SPANS = 512
_HISTOGRAM_BITS = 9  # buckets are at most 0.4 % wide
_RECENT_ROTATIONS = 32
_ALMOST_TWICE = 1.9


@dataclass(slots=True)
class _Span:
    frame: int
    time: int
    count: int = 0
    total: int = 0
    longest: int = 0


class Rotations(Tracker):
    def __init__(self, report: Reporter) -> None:
        super().__init__(report)
        self.wraps = 0
        self.rct = 0
        """The allowed refresh cycle in ms, as last advertised."""
        self._began: int | None = None
        self._is_explained = False
        self._began_frame = self._double_at = 0
        self._recent: deque[int] = deque(maxlen=_RECENT_ROTATIONS)
        self._shortest = END_OF_TIME
        self._histogram: Counter[int] = Counter()
        self._spans: list[_Span] = []
        self._span_size = 1

    @property
    def recent_shortest(self) -> int:
        """A lower bound on the next rotation; 0 while we have measured none."""
        return min(self._recent, default=0)

    def could_hide_one(self, since_frame: int) -> bool:
        """Whether a rotation after that frame took long enough to be two, with a loss between."""
        so_far = 0 if self._began is None else self._clock.now - self._began
        return self._double_at > since_frame or self._could_be_two(so_far)

    def _could_be_two(self, duration: int) -> bool:
        return bool(self._recent) and duration > _ALMOST_TWICE * self._recent[-1]

    def void(self) -> None:
        """The current rotation cannot be measured."""
        self._began = None

    def excuse(self) -> None:
        """A finding already explains why the current rotation is long."""
        self._is_explained = True

    def wrap(self, rct: int | None) -> None:
        now = self._clock.now
        self.wraps += 1
        is_measured = not self._clock.is_estimate
        if self._began is not None and is_measured:
            self._add(now - self._began, self._began)
        self._began = now if is_measured else None
        self._began_frame, self._is_explained = self._clock.frame, False
        if rct is not None:
            self.rct = rct

    def _add(self, duration: int, began: int) -> None:
        if self._is_explained:
            pass
        elif self.rct and duration > self.rct * MILLISECOND + self._clock.slack:
            evidence = Text(
                "A rotation took {time:.1f} ms; the advertised limit (RCT) was {rct} ms.",
                time=milliseconds(duration),
                rct=self.rct,
            )
            self._report("ring.slow", None, evidence)
        if self._could_be_two(duration):
            self._double_at = self._clock.frame
        if not self._is_explained:
            self._recent.append(duration)
        if duration < self._shortest:
            self._shortest = duration
        shift = max(0, duration.bit_length() - _HISTOGRAM_BITS)
        self._histogram[((duration >> shift) + 1) << shift] += 1
        if not self._spans or self._spans[-1].count >= self._span_size:
            self._open_span(began)
        span = self._spans[-1]
        span.count += 1
        span.total += duration
        if duration > span.longest:
            span.longest = duration

    def _open_span(self, began: int) -> None:
        if len(self._spans) == _MAX_SPANS:
            self._span_size *= 2
            self._spans = [
                _Span(
                    a.frame, a.time, a.count + b.count, a.total + b.total, max(a.longest, b.longest)
                )
                for a, b in zip(self._spans[::2], self._spans[1::2], strict=True)
            ]
        self._spans.append(_Span(self._began_frame, began))

    def statistics(self) -> Durations:
        count = sum(span.count for span in self._spans)
        if not count:
            return Durations()
        longest = max(span.longest for span in self._spans)
        total = sum(span.total for span in self._spans)
        p99 = min(longest, self._upper_bound_of_rank(ceil(0.99 * count)))
        return Durations(count, *map(milliseconds, (self._shortest, total / count, p99, longest)))

    def _upper_bound_of_rank(self, rank: int) -> int:
        for bound in sorted(self._histogram):
            rank -= self._histogram[bound]
            if rank <= 0:
                return bound
        return END_OF_TIME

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
