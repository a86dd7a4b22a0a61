"""A run's IP ids. Those that are not the next one must be of no news for their sender."""

import numpy as np

from analyzer.flnet.engine.bulk.turns import Turns, first_of
from analyzer.flnet.engine.evidence.witness import TURNS_AN_IDLE_JUMP
from analyzer.flnet.engine.node.ip_ids import ID_MASK, SMALL_JUMP, SMALL_RISE
from analyzer.flnet.engine.rotations import ALMOST_A_ROTATION
from analyzer.model.records import Column


class Ids:
    def __init__(self, turns: Turns, ids: Column, is_unicast: Column) -> None:
        self._turns, self._ids = turns, ids
        own = [node.ids for node in turns.order]
        self._rises = np.array([each.rise for each in own])
        last_ids = np.array([each.expected - 1 for each in own]).astype(np.uint16)
        self._skipped = skipped = ids - np.concatenate((ids, last_ids))[turns.own_before] - 1
        self._counts_apart = np.array([each.counts_unicast_apart for each in own])
        self.is_apart = is_unicast & (skipped > 0)
        """They leave their sender's count as it was."""
        if (apart := np.flatnonzero(self.is_apart)).size:  # messages, so their turn goes on
            places = turns.of_frame[apart] % turns.size
            is_far = self._counts_apart[places] | (skipped[apart] > SMALL_JUMP)
            self.is_apart[apart] = self._rises[places] & is_far
            apart = apart[self.is_apart[apart]]
            skipped[apart + 1] += skipped[apart] + 1
        self.odd = np.flatnonzero(skipped)
        """The frames whose id is not the next one."""

    def plain_turns(self, is_due: Column, shortest_rotation: int, last_estimate: int) -> int:
        """How many there are before an id that the trackers must see."""
        turns, odd = self._turns, self.odd
        if not odd.size:
            return turns.count
        turn_of = turns.of_frame[odd]
        is_news = ~is_due[turns.frames.headers[odd]]
        places = turn_of % turns.size
        is_loose = np.array([node.ids.idle_jumps > 0 for node in turns.order])[places]
        is_near = is_loose & (self._skipped[odd] < SMALL_RISE)
        is_news |= self.is_apart[odd] & ~(self._counts_apart[places] | is_near)
        is_jump = self._rises[places] & ~self.is_apart[odd]
        if is_jump.any():
            is_news |= is_jump & any(node.recent[-1][0] <= last_estimate for node in turns.order)
            is_news[is_jump] |= ~self._are_idle(odd[is_jump], shortest_rotation)
        ends = [*turn_of[is_news][:1].tolist(), turns.count]
        if not self._rises.all():
            ups = np.add.reduceat(self._skipped < SMALL_RISE, turns.firsts, dtype=np.int64)
            leads = turns.of_each([node.ids.lead_of_rises for node in turns.order])
            ends.append(first_of((leads <= 0) & (leads + turns.so_far(ups) > 0)))
        return min(ends)

    def broken_at(self, numbers: Column) -> Column:
        """For each turn, and each node's next one: its last frame before that with an odd id."""
        turns = self._turns
        latest = np.zeros(turns.size + turns.count, np.int64)
        latest[: turns.size] = [node.ids.broken_at for node in turns.order]
        if self.odd.size:
            np.maximum.at(latest, turns.size + turns.of_frame[self.odd], numbers[self.odd])
        return np.maximum.accumulate(turns.by_rotation(latest)).ravel()[: len(latest)]

    def settle(self, count: int) -> None:
        """The first `count` turns have been taken."""
        turns, lasts = self._turns, self._turns.lasts[:count]
        odd = self.odd[: self.odd.searchsorted(lasts[-1], "right")]
        skipped = self._skipped[odd]
        kinds = np.select(
            (self.is_apart[odd], skipped == ID_MASK, skipped < SMALL_RISE), (0, 1, 2), 3
        )
        places = turns.of_frame[odd] % turns.size if odd.size else odd
        counts = np.bincount(4 * places + kinds, minlength=4 * turns.size).reshape(-1, 4).tolist()
        frames = turns.by_rotation(turns.lengths[:count]).sum(axis=0).tolist()
        for turn, last in enumerate(
            self._ids[lasts[-turns.size :]].tolist(), max(0, count - turns.size)
        ):
            place = turn % turns.size
            ids, (_, repeats, rises, falls) = turns.order[place].ids, counts[place]
            ids.idle_jumps += rises * ids.rise
            ids.pass_over(last, frames[place] - sum(counts[place]), repeats, rises, falls)

    def _are_idle(self, jumps: Column, shortest_rotation: int) -> Column:
        """Small steps, of a sender known to make them, and too soon after its last for a loss."""
        turns = self._turns
        turn_of = turns.of_frame[jumps]
        own = np.bincount(turn_of, minlength=turns.count)
        earlier = turns.of_each([node.ids.idle_jumps for node in turns.order])
        is_loose = turns.before("tokens") < TURNS_AN_IDLE_JUMP * (earlier + turns.so_far(own) - own)
        idle = turns.idle_before(jumps)
        are_idle: Column = (self._skipped[jumps] < SMALL_RISE) & is_loose[turn_of]
        return are_idle & (idle < (1 + ALMOST_A_ROTATION) * shortest_rotation)
