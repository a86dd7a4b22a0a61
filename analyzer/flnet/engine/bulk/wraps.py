"""The ends of a run's rotations. Those at which no tracker has anything to do go by together."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

import numpy as np

from analyzer.flnet.engine.bulk.plan import Plan
from analyzer.flnet.engine.bulk.turns import after
from analyzer.model import END_OF_TIME


class Wraps:
    def __init__(self, plan: Plan, go_to: Callable[[int, int, int], None]) -> None:
        """`go_to` is given a number of turns that are over, a frame and its time."""
        turns, frames = plan.turns, plan.turns.frames
        self._network, self._go_to = plan.network, go_to
        wraps = plan.wraps[plan.wraps < plan.count]
        tokens, times = turns.lasts[wraps], turns.ended_at[wraps]
        rows = frames.rows[tokens]
        rcts = plan.records.read(rows, plan.known.rct_at[frames.headers[tokens]], ">u2")
        durations = np.diff(times, prepend=0)
        is_notable = self._network.rotations.may_matter(
            durations, after(0, durations)[: len(wraps)], after(0, rcts)[: len(wraps)]
        )
        is_notable[:2] = True  # they are measured against what came before the run
        self._notable = iter([*np.flatnonzero(is_notable).tolist(), len(wraps)])
        self._next_notable: int = next(self._notable)
        self.frames: list[int] = (rows + plan.records.first_number).tolist()
        self._over, self._times, self._durations, self._rcts = (
            each.tolist() for each in (wraps + 1, times, durations, rcts)
        )
        self._next = self._uncounted = 0
        self.next_frame = self.frames[0] if self.frames else END_OF_TIME

    def take_before(self, frame: int) -> None:
        network, at, stop = self._network, self._next, bisect_left(self.frames, frame)
        while at < stop:
            idle = min(stop, self._next_notable)
            if self._times[idle - 1] > (until := network.idle_until()):
                idle = bisect_right(self._times, until, at, idle)
            if idle > at:
                self._pass_over(at, idle)
            if (at := idle) < stop:
                self._count_up_to(at)
                self._go_to(self._over[at], self.frames[at], self._times[at])
                network.ring.wrap(self._rcts[at])
                if at == self._next_notable:
                    self._next_notable = next(self._notable)
                self._uncounted = at = at + 1
        self._next = at
        self.next_frame = self.frames[at] if at < len(self.frames) else END_OF_TIME

    def finish(self) -> None:
        self.take_before(END_OF_TIME)
        self._count_up_to(len(self.frames))

    def _pass_over(self, at: int, stop: int) -> None:
        network, durations, last = self._network, self._durations, stop - 1
        network.rotations.pass_over(
            durations[at:stop], self.frames[last], self._times[last], self._rcts[last]
        )
        while (end := at + network.drift.room) < stop:  # that one ends a window
            network.drift.extend(durations[at:end])
            self._go_to(self._over[end], self.frames[end], self._times[end])
            network.drift.add(durations[end])
            at = end + 1
        network.drift.extend(durations[at:stop])

    def _count_up_to(self, stop: int) -> None:
        """Nobody reads the statistics meanwhile, so they only need to keep their order."""
        if (first := self._uncounted) < stop:
            began = slice(first - 1, stop)
            cycles = self._network.rotations.times
            cycles.extend(self._durations[first:stop], self.frames[began], self._times[began])
