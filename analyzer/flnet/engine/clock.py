"""Capture time on one network, and how finely it is measured."""

from collections import deque
from math import gcd

from analyzer.model import END_OF_TIME, MICROSECOND, MILLISECOND

NO_NODE_IS_FASTER = 20 * MICROSECOND
"""To answer a frame. Any shorter wait is the stamps' doing."""
KEPT_PAUSES = 8
# Interrupts and USB delay timestamps by up to about this, however fine the clock.
_STAMPING_ERROR = MILLISECOND
_SKEW_OF_TWO_PORTS = 300 * MICROSECOND


class Clock:
    """The current frame's number and time. Trackers read both from here."""

    def __init__(self, declared_resolution: int, frame: int, now: int) -> None:
        self.frame = frame
        self.now = now
        self.finest_step = END_OF_TIME
        self._declared = declared_resolution
        self._grid = 0
        self.is_coarse = False
        """Two frames have had the same time."""
        self.is_estimate = False
        """The current frame's time is not to be measured."""
        self.last_estimate = 0
        """The last such frame."""
        self.pauses: deque[tuple[int, int]] = deque(maxlen=KEPT_PAUSES)
        """The last long steps: the frame after each, and its length."""
        self.skew = 0
        """By how much the stamps of the ring's capture points may differ."""

    def allow_for_skew(self) -> None:
        self.skew = _SKEW_OF_TWO_PORTS

    def move_to(self, frame: int, time: int) -> None:
        step = time - self.now
        if self.is_estimate:
            self.last_estimate = frame
        elif step > 0:
            if step < self.finest_step:
                self.finest_step = step
            self._grid = gcd(self._grid, step)
        elif step == 0:
            self.is_coarse |= frame != self.frame
        self.frame, self.now = frame, time if step > 0 else self.now

    @property
    def tick(self) -> int:
        """0 unless the clock has shown itself coarse."""
        return self.finest_step if self.is_coarse and self.finest_step < END_OF_TIME else 0

    @property
    def resolution(self) -> int:
        """An upper bound on the clock's tick. Files often declare a finer one than they have."""
        observed = self.finest_step if self.is_coarse else self._grid
        return observed if observed > self._declared else self._declared

    @property
    def slack(self) -> int:
        """By how much a measured time must pass a limit to have really passed it."""
        return max(self.resolution, _STAMPING_ERROR)
