"""Capture time on one network, and how finely it is measured."""

from math import gcd

from analyzer.model.units import END_OF_TIME, MICROSECOND, MILLISECOND

# Network cards with several queues stamp neighbouring frames slightly out of order.
_JITTER = 100 * MICROSECOND
# Interrupts and USB delay timestamps by up to about this, however fine the clock.
_STAMPING_ERROR = MILLISECOND


class Clock:
    """The current frame's number and time. Trackers read both from here."""

    __slots__ = ("_declared", "_grid", "finest_step", "frame", "is_coarse", "now")

    def __init__(self, declared_resolution: int, frame: int, now: int) -> None:
        self.frame = frame
        self.now = now
        self.finest_step = END_OF_TIME
        self._declared = declared_resolution
        self._grid = 0
        self.is_coarse = False
        """Two frames have had the same time."""

    def move_to(self, frame: int, time: int) -> int:
        """Returns how far the clock stepped back, or 0."""
        step = time - self.now
        is_first = frame == self.frame
        self.frame = frame
        if step > 0:
            self.finest_step = min(self.finest_step, step)
            self._grid = gcd(self._grid, step)
        elif step == 0:
            self.is_coarse |= not is_first
        elif step > -_JITTER:
            return 0
        self.now = time
        return max(0, -step)

    @property
    def resolution(self) -> int:
        """An upper bound on the clock's tick. Files often declare a finer one than they have."""
        observed = self.finest_step if self.is_coarse else self._grid
        return max(self._declared, observed)

    @property
    def slack(self) -> int:
        """By how much a measured time must pass a limit to have really passed it."""
        return max(self.resolution, _STAMPING_ERROR)
