"""Rotation times, and what they allow the other trackers to assume."""

from collections import deque
from collections.abc import Callable

from analyzer.findings.timings import Cycles
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.model import MILLISECOND, Text, milliseconds
from analyzer.model.records import Column

ALMOST_A_ROTATION = 0.75
_RECENT_ROTATIONS = 32
_ALMOST_TWICE = 1.9


class Rotations(Tracker):
    def __init__(self, report: Reporter, on_plain: Callable[[int], None]) -> None:
        """`on_plain` hears each rotation that no finding explains."""
        super().__init__(report)
        self._on_plain = on_plain
        self.wraps = 0
        self.rct = 0
        """The allowed refresh cycle in ms, as last advertised."""
        self._began: int | None = None
        self._is_explained = False
        self._began_frame = self._double_at = 0
        self._recent: deque[int] = deque(maxlen=_RECENT_ROTATIONS)
        self.times = Cycles()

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

    def shortest_with(self, first_wrap: list[int], durations: list[int]) -> int:
        """A lower bound on `recent_shortest`, while it wraps at that time and then so often."""
        first = [] if self._began is None else [time - self._began for time in first_wrap]
        return min((*self._recent, *first, *durations), default=0)

    @staticmethod
    def may_matter(durations: Column, earlier: Column, rcts: Column) -> Column:
        """Which rotations need `wrap`, given the length and the RCT of the one before each."""
        is_slow = (rcts > 0) & (durations > rcts * MILLISECOND)
        may_matter: Column = is_slow | (durations > _ALMOST_TWICE * earlier)
        return may_matter

    def pass_over(self, durations: list[int], frame: int, time: int, rct: int) -> None:
        """Rotations that do not matter, up to that wrap. The caller tells `times` and the drift."""
        self.wraps += len(durations)
        self._began_frame, self._began, self.rct = frame, time, rct
        self._recent.extend(durations)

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
            self._on_plain(duration)
        self.times.add(duration, self._began_frame, began)
