"""The ends of a run's rotations. Those at which no tracker has anything to do go by together."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

import numpy as np

from analyzer.flnet.engine.bulk.plan import Plan
from analyzer.flnet.engine.bulk.turns import after


class Wraps:
    def __init__(self, plan: Plan, go_to: Callable[[int, int, int], None]) -> None:
        """`go_to` is given a number of turns that are over, a frame and its time."""
        turns, frames = plan.turns, plan.turns.frames
        self._network, self._go_to = plan.network, go_to
        wraps = plan.wraps[plan.wraps < plan.count]
        tokens, times = turns.lasts[wraps], turns.ended_at[wraps]
        rows = frames.rows[tokens]
        rcts = plan.records.read(rows, plan.known.rct_at[frames.headers[tokens]], ">u2")
        self._turns: list[int] = wraps.tolist()
        self.frames: list[int] = (rows + plan.records.first_number).tolist()
        self._times: list[int] = times.tolist()
        self._rcts: list[int] = rcts.tolist()
        durations = np.diff(times, prepend=0)
        self._durations: list[int] = durations.tolist()
        is_notable = self._network.rotations.may_matter(
            durations, after(0, durations)[: len(wraps)], after(0, rcts)[: len(wraps)]
        )
        is_notable[:2] = True  # they are measured against what came before the run
        self._notable: list[int] = [*np.flatnonzero(is_notable).tolist(), len(wraps)]
        self._next = 0
        self.next_frame = self.frames[0] if self.frames else _NEVER

    def take_before(self, frame: int) -> None:
        network, at, stop = self._network, self._next, bisect_left(self.frames, frame)
        while at < stop:
            count, until = network.idle_rotations()
            idle = min(stop, at + count, self._notable[bisect_left(self._notable, at)])
            if (idle := bisect_right(self._times, until, at, idle)) > at:
                began = slice(at - 1, idle)
                network.rotations.pass_over(
                    self._durations[at:idle],
                    self.frames[began],
                    self._times[began],
                    self._rcts[idle - 1],
                )
                at = idle
            if at < stop:
                self._go_to(self._turns[at] + 1, self.frames[at], self._times[at])
                network.ring.wrap(self._rcts[at])
                at += 1
        self._next = at
        self.next_frame = self.frames[at] if at < len(self.frames) else _NEVER


_NEVER = 1 << 62
