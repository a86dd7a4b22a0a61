"""Virtual time: nanoseconds since the scenario began, and the things that are due."""

from collections.abc import Callable
from heapq import heappop, heappush

from analyzer.model.units import SECOND

EPOCH_NS = 1_736_154_000 * SECOND
"""Where virtual time 0 lies in a capture: 2025-01-06 09:00:00 UTC."""

Action = Callable[[], object]


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND)


class Clock:
    def __init__(self) -> None:
        self.now = 0
        self._due: list[tuple[int, int, Action, Timer | None]] = []
        self._serial = 0  # actions due at the same time run in the order of their booking

    def at(self, time: int, action: Action, timer: "Timer | None" = None) -> int:
        self._serial += 1
        heappush(self._due, (time, self._serial, action, timer))
        return self._serial

    def run_until(self, end: int) -> None:
        due = self._due
        while due and due[0][0] <= end:
            self.now, serial, action, timer = heappop(due)
            if timer is None or timer.booking == serial:
                action()
        self.now = end


class Timer:
    """At most one pending action: setting it again forgets the earlier one."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.booking = 0

    def set(self, time: int, action: Action) -> None:
        self.booking = self._clock.at(time, action, self)

    def cancel(self) -> None:
        self.booking = 0
