"""The things that are due, by time in nanoseconds. Its owner tells it what time it is."""

from collections.abc import Callable
from heapq import heappop, heappush

from analyzer.model import END_OF_TIME

Action = Callable[[], object]


class Schedule:
    def __init__(self) -> None:
        self.now = 0
        self.due = 0  # when the running action should have run
        self.next_deadline = END_OF_TIME
        self._heap: list[tuple[int, int, Action, object]] = []
        self._bookings: dict[object, int] = {}
        self._serial = 0  # actions due at the same time run in the order of their booking

    def at(self, time: int, action: Action, timer: object = None) -> None:
        """A timer, which is any key, has one action at most: a new one replaces the old."""
        self._serial += 1
        heappush(self._heap, (time, self._serial, action, timer))
        if timer:
            self._bookings[timer] = self._serial
        if time < self.next_deadline:
            self.next_deadline = time
        elif timer and self._heap[0][3] == timer:
            self._find_next()

    def cancel(self, timer: object) -> None:
        self._bookings[timer] = 0
        self._find_next()

    def run(self, now: int, is_virtual: bool = False) -> None:
        """Virtual time stops at each action. Real time does not, so an action may run late."""
        while self.next_deadline <= now:
            self.due, _, action, _ = heappop(self._heap)
            self.now = self.due if is_virtual else now
            self._find_next()
            action()
        self.now = now

    def _find_next(self) -> None:
        heap = self._heap
        while heap and (timer := heap[0][3]) and self._bookings[timer] != heap[0][1]:
            heappop(heap)
        self.next_deadline = heap[0][0] if heap else END_OF_TIME
