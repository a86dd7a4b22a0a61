"""Spares a capture that keeps losing frames, and has no other flaw, the long look-ahead.

Otherwise nearly all of its frames would wait in the queue, and take twice as long.
"""

from collections import deque
from collections.abc import Callable, Sequence
from itertools import islice

from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.engine.intake.arrivals import Arrival, Floor
from analyzer.flnet.engine.intake.order import CLOSE, WINDOW
from analyzer.flnet.engine.intake.timing import Timing

SHORT_LOOKS = range(3, WINDOW + 1)
"""The lengths of the queue at which a few frames may be enough."""
_HABIT = 32
_AGAINST_A_HABIT = 4


class Losses:
    def __init__(self, clock: Clock, timing: Timing) -> None:
        self._clock, self._timing = clock, timing
        self._score = 0
        """Up with each mere loss, down with each other odd frame, and 0 after any mending."""
        self.are_usual = False

    def explain(self, queue: deque[Arrival], floor: Callable[[], Floor]) -> bool:
        """Whether the first frame can go on as it is."""
        is_enough = self.are_usual and len(queue) >= SHORT_LOOKS.start
        if not (is_enough and self._is_mere_loss(queue, floor())):
            return False
        self._score += self._score < 2 * _HABIT
        return True

    def weigh(self, queue: deque[Arrival], floor: Floor) -> int:
        """The first frame gets the long look. Returns the score to `keep` if nothing is mended."""
        score = self._score + (1 if self._is_mere_loss(queue, floor) else -_AGAINST_A_HABIT)
        self.keep(0)
        return score

    def keep(self, score: int) -> None:
        self._score, self.are_usual = max(0, score), score >= _HABIT

    def _is_mere_loss(self, queue: deque[Arrival], floor: Floor) -> bool:
        if len(queue) < SHORT_LOOKS.start or self._timing.is_frozen:
            return False
        first, *rest = islice(queue, SHORT_LOOKS.start)
        for frame in islice(queue, SHORT_LOOKS.start, WINDOW):
            if rest[-1].time - first.time > CLOSE:
                break
            rest.append(frame)
        is_of_a_turn = first.shape.in_turn and not (first.shape.is_message or first.follows_break)
        if not is_of_a_turn or ((lead := first.lead) is not None and lead < 1):
            return False
        time, longest = self._clock.now, self._timing.longest_step
        for frame in (first, *rest):
            if not (0 < frame.time - time <= longest and frame.is_timed):
                return False
            time = frame.time
        # Any frame that is close may still belong ahead of it.
        return time - first.time > CLOSE and _carry_on_from(first, rest, floor)


def _carry_on_from(first: Arrival, rest: Sequence[Arrival], floor: Floor) -> bool:
    """Whether none of them belongs ahead of it. They may follow another loss, by their ids."""
    passed_over, floor = floor.holder, floor.copy()
    floor.follow(first.shape)
    for frame in rest:
        node = frame.shape.node
        if node is first.shape.node and frame.precedes(first):
            return False
        is_ahead = node is first.shape.node or node is not passed_over
        if not (floor.fits(frame.shape) or (is_ahead and (frame.lead or 0) > 0)):
            return False
        floor.follow(frame.shape)
    return True
