"""The steps at which `Pace` weighs each node's waits and gaps. None may change its mind."""

from itertools import pairwise

import numpy as np

from analyzer.flnet.engine.bulk.turns import Turns
from analyzer.flnet.engine.token.pace import (
    TOLERATED_SHARE,
    TURNS_A_STEP,
    TURNS_JUDGED_TOGETHER,
    Gaps,
    Pace,
    is_short,
)
from analyzer.model import END_OF_TIME
from analyzer.model.records import Column

_WAITS, _GAPS = ("waits", "wait_total", "wait_due"), ("spaced_turns", "gaps", "gap_total")
_NO_STEP = END_OF_TIME // 2, 0, 0
_PLACE_BITS = 48


class Paces:
    def __init__(self, turns: Turns, pace: Pace) -> None:
        self._turns, self._pace, size = turns, pace, turns.size
        self._states = [pace.state_of(node) for node in turns.order]
        waits = turns.totals["waits"].ravel()[size : size + turns.count]
        is_step = (waits % TURNS_A_STEP == 0) & turns.is_wait_counted
        self._places, rotations = np.nonzero(turns.by_rotation(is_step).T)
        self._at = at = rotations * size + self._places
        """The turn of each step. They are sorted by node."""
        self._bounds = self._places.searchsorted(np.arange(size + 1))
        # A step comes as its turn begins: with that turn's wait, and without its gaps.
        self._waits = np.array([turns.totals[each].ravel()[at + size] for each in _WAITS])
        gaps = [turns.totals[each].ravel()[at] for each in _GAPS]
        self._gaps = np.array([self._waits[0], self._waits[2], *gaps])
        self._paced = np.zeros(len(at), np.int64)
        self._judged = np.zeros(len(at), bool)
        """Those at which the gaps are judged."""

    def plain_turns(self, resolution: int, skew: int, interval: int) -> int:
        news = self._judge_waits(resolution + skew), self._judge_gaps(resolution, interval)
        return int(np.concatenate(news).min(initial=self._turns.count))

    def settle(self, count: int) -> None:
        """The first `count` turns have been taken."""
        is_taken, size = self._at < count, self._turns.size
        stops = self._bounds[:-1] + np.bincount(self._places[is_taken], minlength=size)
        paced = np.bincount(self._places, self._paced * is_taken, size).astype(np.int64)
        judged = np.full(size, -1)
        np.maximum.at(judged, self._places[at := np.flatnonzero(self._judged & is_taken)], at)
        columns = self._bounds.tolist(), stops.tolist(), paced.tolist(), judged.tolist()
        for node, first, stop, turns, last in zip(self._turns.order, *columns, strict=False):
            if first < stop:
                totals = self._waits[:, max(first, stop - 3) : stop].T.tolist()
                gaps = Gaps(*self._gaps[:, last].tolist()) if last >= 0 else None
                self._pace.pass_over(node, map(tuple, totals), gaps, turns)

    def _judge_waits(self, error: int) -> Column:
        """Each step is held against the last but one. Returns the turns that bring news."""
        earlier = np.array([[_NO_STEP, _NO_STEP, *state.totals][-2:] for state in self._states])
        ordinals = np.arange(len(self._at)) - self._bounds[self._places]
        before = np.roll(self._waits, 2, axis=1)
        opening = np.flatnonzero(ordinals < 2)
        before[:, opening] = earlier[self._places[opening], ordinals[opening]].T
        turns, waited, due = self._waits - before
        is_judged = turns >= TURNS_JUDGED_TOGETHER
        mean, due = waited / turns, due / turns
        is_first = self._waits[0] == TURNS_JUDGED_TOGETHER
        paced = np.where(is_first, TURNS_JUDGED_TOGETHER, TURNS_A_STEP)
        self._paced = paced * (is_judged & (TOLERATED_SHARE * due > error))
        were_short = np.array([state.has_short_waits for state in self._states])[self._places]
        return self._at.compress(is_judged & (is_short(mean, error, due) != were_short))

    def _judge_gaps(self, resolution: int, interval: int) -> Column:
        """Each judgement is held against the one before, once there are enough spaced turns."""
        earlier = np.array([state.gaps for state in self._states]).T
        keys = self._places << _PLACE_BITS | self._gaps[2]
        nexts = keys.searchsorted(keys + TURNS_JUDGED_TOGETHER).tolist()
        due = (np.arange(self._turns.size) << _PLACE_BITS | earlier[2]) + TURNS_JUDGED_TOGETHER
        steps, befores = [], []
        spans = zip(keys.searchsorted(due).tolist(), pairwise(self._bounds.tolist()), strict=True)
        for place, (step, (_, stop)) in enumerate(spans):
            before = len(keys) + place
            while step < stop:
                steps.append(step)
                befores.append(before)
                before, step = step, nexts[step]
        self._judged[steps] = True
        totals = np.hstack((self._gaps, earlier))
        waits, due, _, gaps, total = totals[:, steps] - totals[:, befores]
        were_short = np.array([state.has_short_gaps for state in self._states])[self._places[steps]]
        is_news = is_short(total / gaps, resolution, interval) != were_short
        return self._at[steps].compress(is_news & (due / waits == interval))
