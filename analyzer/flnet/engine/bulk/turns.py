"""One ring's frames as turns, and what each member's counters read after each of them.

The members keep their order, so turn `t` is that of the member at place `t % size`, and the turns
fold into a matrix with a row for each rotation.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analyzer.flnet.engine.clock import NO_NODE_IS_FASTER
from analyzer.flnet.engine.node.node import Node
from analyzer.model.records import Column

COUNTERS = (
    *("tokens", "holds", "hold_total", "message_holds", "message_hold_total"),
    *("waits", "wait_total", "wait_due", "spaced_turns", "gaps", "gap_total"),
)
"""Of `TurnTimes`."""


class Frames(NamedTuple):
    rows: Column
    headers: Column
    times: Column
    steps: Column
    """From the frame before."""
    is_token: Column
    is_message: Column

    def first(self, count: int) -> "Frames":
        return Frames(*(column[:count] for column in self))


class Turns:
    def __init__(self, order: Sequence[Node], frames: Frames, granted_at: int, interval: int):
        """`frames` end with a token."""
        self.order, self.size, self.frames = order, len(order), frames
        self.lasts = np.flatnonzero(frames.is_token)
        self.firsts = after(0, self.lasts + 1)
        """Of each turn, among the frames."""
        self.lengths = self.lasts - self.firsts + 1
        self.count = len(self.lasts)
        self.ended_at, self.began_at = frames.times[self.lasts], frames.times[self.firsts]
        self.granted_at = after(granted_at, self.ended_at)
        self.holds, self.waits = self.ended_at - self.granted_at, self.began_at - self.granted_at
        self.has_message = frames.is_message[self.firsts]
        self.has_had_no_wait = self.of_each([node.times.shortest_wait == 0 for node in order])
        is_burst = (self.waits > 0) & (self.waits < NO_NODE_IS_FASTER)
        self.is_wait_counted = self.has_had_no_wait | ~is_burst
        self.totals = dict(zip(COUNTERS, self._totals(interval), strict=True))
        """By counter, rotation and place. The first row is from before the run."""

    def of_each(self, by_place: "Sequence[int] | Column") -> Column:
        """For each turn, its node's value."""
        return np.tile(by_place, self.count // self.size + 1)[: self.count]

    def by_rotation(self, values: Column, filler: int = 0) -> Column:
        matrix = np.full(-(-len(values) // self.size) * self.size, filler, np.int64)
        matrix[: len(values)] = values
        return matrix.reshape(-1, self.size)

    def so_far(self, values: Column) -> Column:
        """For each turn, the sum over its node's turns up to and with it."""
        return self.by_rotation(values).cumsum(axis=0).ravel()[: self.count]

    def before(self, counter: str) -> Column:
        """For each turn, what its node's counter read as it was granted."""
        values: Column = self.totals[counter].ravel()[: self.count]
        return values

    @cached_property
    def of_frame(self) -> Column:
        return np.repeat(np.arange(self.count), self.lengths)

    @cached_property
    def own_before(self) -> Column:
        """For each frame, its sender's last one; a negative index counts among the places."""
        before = np.arange(-1, len(self.frames.rows) - 1)
        before[self.firsts] = np.concatenate((np.arange(-self.size, 0), self.lasts))[: self.count]
        return before

    def idle_before(self, frames: Column) -> Column:
        """For each of these frames, the time since its sender's last one."""
        times, last_times = self.frames.times, [node.recent[-1][1] for node in self.order]
        idle: Column = times[frames] - np.concatenate((times, last_times))[self.own_before[frames]]
        return idle

    def _totals(self, interval: int) -> Column:
        counted, gaps, busy = self.is_wait_counted, self.lengths - 1, self.has_message
        spacing = self.holds - self.waits + busy * np.maximum(0, self.waits - interval)
        of_holds: tuple[Column | int, ...] = 1, 1, self.holds, busy, busy * self.holds
        of_waits = counted, counted * self.waits, counted * interval, gaps > 0, gaps, spacing
        totals = np.zeros((len(COUNTERS), (-(-self.count // self.size) + 1) * self.size), np.int64)
        for row, counter, values in zip(totals, COUNTERS, (*of_holds, *of_waits), strict=True):
            row[: self.size] = [getattr(node.times, counter) for node in self.order]
            row[self.size : self.size + self.count] = values
        by_rotation = totals.reshape(len(COUNTERS), -1, self.size)
        return np.cumsum(by_rotation, axis=1, out=by_rotation)


def read_after(totals: Column, count: int) -> list[int]:
    """By place: what a counter read after so many turns."""
    size = totals.shape[1]
    values: list[int] = totals.ravel()[count : count + size].tolist()
    return values[-count % size :] + values[: -count % size]


def after(first: int, values: Column) -> Column:
    """The values one place later, with `first` ahead of them."""
    return np.concatenate(((first,), values[:-1]))


def first_of(marks: Column) -> int:
    """The index of the first true one, or else their number."""
    at = int(marks.argmax()) if marks.size else 0
    return at if marks.size and marks[at] else len(marks)
