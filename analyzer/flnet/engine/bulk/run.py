"""Takes the turns of a plan: hands over what trackers must see, and settles the rest at the end.

Meanwhile the nodes' counters lag behind. The message tracker reads a node's count of tokens, the
first frame of its last turn and its last odd IP id, so those are brought up to date for it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from analyzer.flnet.engine.bulk.listeners import feed_taps, tell_turns
from analyzer.flnet.engine.bulk.plan import Plan
from analyzer.flnet.engine.bulk.turns import COUNTERS, read_after
from analyzer.flnet.engine.bulk.wraps import Wraps
from analyzer.flnet.engine.clock import KEPT_PAUSES
from analyzer.flnet.engine.node.node import RECENT_PACKETS, BoundShape, Node
from analyzer.flnet.engine.token.drift import TIMES, TimesRead
from analyzer.model import END_OF_TIME
from analyzer.model.records import Column
from dissectors.flnet.acks import Ack

Event = tuple[int, Callable[..., None], int, int, Any]
"""A frame's number, what to call with it, and then the turn, the time and a value."""
_Message = tuple[BoundShape, bytes, int, int, bool, list[int], list[int]]
"""With its SEQ and RCT, whether its IP id is odd, and what is read of its sender and its peer."""


class Run:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._turns, self._frames = plan, plan.turns, plan.turns.frames
        self._network = network = plan.network
        self._clock, self._messages = network.clock, network.messages
        turns = plan.turns
        self._places = {node: place for place, node in enumerate(turns.order)}
        self._numbers = self._frames.rows + plan.records.first_number
        self._first_frames = self._numbers[turns.firsts]
        self._granted_frames = np.append(network.ring.granted_frame, self._numbers[turns.lasts])
        self._read_by_messages = self._what_messages_read()
        self._numbers_in_order = [node.number for node in turns.order]
        self._times = [turns.totals[counter] for counter in TIMES]
        """The drift keeps these for a while, and so must not keep all of `turns`."""
        self._first_rotation = network.rotations.wraps
        self._wraps = Wraps(plan, self._go_to_wrap)
        self._over = self._told = 0
        """How many turns are over, and of how many the listeners have heard."""
        network.drift.times_read = self._times_read
        network.report.before_reporting = self._tell_turns if network.tells_turns else None

    def events(self, with_wraps: bool) -> Iterator[Event]:
        """To be sorted by frame. Beside other rings, wraps must keep their places too."""
        plan, frames, known = self._plan, self._frames, self._plan.known
        headers = frames.headers[: plan.frames]
        at = np.flatnonzero(frames.is_message[: plan.frames])
        rows, own = frames.rows[at], headers[at]
        messages = zip(
            known.shapes_of(own),
            plan.records.bytes_at(rows),
            plan.records.read(rows, known.seq_at[own], ">u4").tolist(),
            plan.records.read(rows, known.rct_at[own], ">u2").tolist(),
            map(plan.noted_seqs.__contains__, at.tolist()),
            *self._parties(at, own),
            strict=True,
        )
        yield from self._events(at, self._take_message, messages)
        at = np.flatnonzero(plan.grammar.has_acks[headers])
        acks = map(plan.acks.__getitem__, at.tolist())
        yield from self._events(at, self._take_acks, acks)
        if watched := [index for index, each in plan.grammar.layouts.items() if each.is_watched]:
            at = np.flatnonzero(np.isin(headers, watched))
            yield from self._events(at, self._take_update, iter(at.tolist()))
        if with_wraps:
            yield from ((frame, self._take_wrap, 0, 0, 0) for frame in self._wraps.frames)

    def settle(self) -> None:
        """Leave the trackers as the run's frames would have."""
        plan, turns, network, count = self._plan, self._turns, self._network, self._plan.count
        self._wraps.finish()
        del self._wraps  # it calls back, and that circle would keep the file's bytes in memory
        self._over = count
        network.drift.times_read, network.report.before_reporting = None, None
        if network.tells_turns:
            self._tell_turns()
        feed_taps(plan, self._numbers, self._first_rotation)
        self._settle_times()
        self._settle_last_turns()
        plan.ids.settle(count)
        plan.paces.settle(count)
        if (shared := np.flatnonzero(plan.shared_stamps[: plan.frames])).size:
            stamp, frames = self._frames.times[shared[-1]], plan.shared_stamps[shared[-1]]
            network.intake.timing.pass_over(int(stamp), int(frames))
        clock, steps = self._clock, self._frames.steps[: plan.frames]
        for at in np.flatnonzero(steps > plan.longest_step)[-KEPT_PAUSES:]:
            clock.pauses.append((self._numbers.item(at), steps.item(at)))
        clock.frame, clock.now = self._granted_frames.item(count), turns.ended_at.item(count - 1)
        network.ring.grant(turns.order[(count - 1) % turns.size], turns.order[count % turns.size])

    def _events(
        self, frames: Column, take: Callable[..., None], values: Iterator[Any]
    ) -> Iterator[Event]:
        turns, times = self._turns.lasts.searchsorted(frames), self._frames.times[frames]
        count, numbers = len(frames), self._numbers[frames].tolist()
        columns = numbers, [take] * count, turns.tolist(), times.tolist(), values
        return zip(*columns, strict=True)

    def _go_to(self, over: int, frame: int, time: int) -> None:
        if self._wraps.next_frame < frame:
            self._wraps.take_before(frame)
        self._over, self._clock.frame, self._clock.now = over, frame, time

    def _go_to_wrap(self, over: int, frame: int, time: int) -> None:
        self._over, self._clock.frame, self._clock.now = over, frame, time
        for sender, _ in self._messages.resends.unacknowledged:
            self._bring_up(sender)

    def _take_wrap(self, frame: int, *_: int) -> None:
        self._wraps.take_before(frame + 1)

    def _take_message(self, frame: int, turn: int, time: int, message: _Message) -> None:
        shape, packet, seq, rct, has_odd_id, of_sender, of_peer = message
        node, peer = shape.node, shape.target
        self._go_to(turn, frame, time)
        if of_peer[0] >= 0:
            peer.times.tokens, peer.turn.first_frame, peer.ids.broken_at = of_peer
        node.times.tokens, _, node.ids.broken_at = of_sender
        node.turn.begin(0, 0, frame, judged=True, timed=True)
        if has_odd_id:
            node.ids.broken_at = frame
            self._network.intake.note_seq(shape, seq)
        self._messages.receive(shape, packet, seq, rct)

    def _take_acks(self, frame: int, turn: int, time: int, acks: tuple[Ack, ...]) -> None:
        self._go_to(turn, frame, time)
        self._messages.receive_acks(self._turns.order[turn % self._turns.size], acks)

    def _take_update(self, frame: int, turn: int, time: int, at: int) -> None:
        self._go_to(turn, frame, time)
        node = self._turns.order[turn % self._turns.size]
        node.blocks.update = *self._plan.blocks_up_to(at), frame, time
        self._network.memory.tell(node)

    def _what_messages_read(self) -> Column:
        """For each turn, and for the next one of each node: what it was as that turn began."""
        turns, order = self._turns, self._turns.order
        firsts = np.append([node.turn.first_frame for node in order], self._first_frames)
        broken_at = self._plan.ids.broken_at(self._numbers)
        return np.array((turns.totals["tokens"].ravel()[: len(firsts)], firsts, broken_at)).T

    def _parties(self, messages: Column, headers: Column) -> tuple[list[Any], list[Any]]:
        """That of each message's sender and of its peer; -1 for a peer that is no member."""
        turns, shapes = self._turns, self._plan.known.shapes
        peers = np.array([self._places.get(it.target, -1) if it else -1 for it in shapes])[headers]
        own = turns.lasts.searchsorted(messages)
        of_peers = self._read_by_messages[own + (peers - own) % turns.size]
        of_peers[peers < 0] = -1
        return self._read_by_messages[own].tolist(), of_peers.tolist()

    def _bring_up(self, node: Node) -> None:
        if (place := self._places.get(node)) is not None:
            read = self._read_by_messages[self._over + (place - self._over) % self._turns.size]
            node.times.tokens, node.turn.first_frame, node.ids.broken_at = read.tolist()

    def _times_read(self) -> Callable[[], TimesRead]:
        return partial(_times_after, self._numbers_in_order, self._times, self._over)

    def _tell_turns(self) -> None:
        told, self._told = self._told, self._over
        if told < self._over:
            frames = self._granted_frames, self._first_frames
            tell_turns(self._plan, told, self._over, self._first_rotation, *frames)

    def _settle_times(self) -> None:
        turns, count = self._turns, self._plan.count
        for counter in COUNTERS:
            for node, value in zip(
                turns.order, read_after(turns.totals[counter], count), strict=True
            ):
                setattr(node.times, counter, value)
        waits = np.where(turns.is_wait_counted, turns.waits, END_OF_TIME)
        for node, longest, shortest, frames in zip(
            turns.order,
            turns.by_rotation(turns.holds[:count]).max(axis=0).tolist(),
            turns.by_rotation(waits[:count], END_OF_TIME).min(axis=0).tolist(),
            turns.by_rotation(turns.lengths[:count]).sum(axis=0).tolist(),
            strict=True,
        ):
            node.times.longest_hold = max(node.times.longest_hold, longest)
            node.times.shortest_wait = min(node.times.shortest_wait, shortest)
            node.frames += frames
            self._bring_up(node)

    def _settle_last_turns(self) -> None:
        plan, turns, count = self._plan, self._turns, self._plan.count
        fewest = int(turns.lengths.min())  # frames of a turn
        first = max(0, count - -(-RECENT_PACKETS // fewest) * turns.size)
        start = turns.firsts.item(first)
        packets = plan.records.packets_at(self._frames.rows[start : plan.frames])
        headers = self._frames.headers[start : plan.frames].tolist()
        shapes = list(plan.known.shapes_of(headers))
        for shape, packet in zip(shapes, packets, strict=True):
            shape.node.recent.append(packet)
        for turn in range(max(0, count - turns.size), count):
            span = range(turns.firsts.item(turn) - start, turns.lasts.item(turn) + 1 - start)
            node, opening = shapes[span[0]].node, packets[span[0]]
            own, granted = node.turn, self._granted_frames.item(turn)
            own.begin(granted, turns.granted_at.item(turn), opening[0], True, True)
            own.began_at, own.began_with = opening[1], node.frames - len(span) + 1
            own.messages, own.is_open = int(shapes[span[0]].is_message), False
            for at in span:
                if shapes[at].is_block:
                    own.shapes.append(shapes[at])
                    own.packets.append(packets[at][3])
                if layout := plan.grammar.layouts.get(headers[at]):
                    own.layout = layout
                    node.blocks.update = layout, own.packets, *packets[at][:2]


def _times_after(nodes: list[int], totals: list[Column], count: int) -> TimesRead:
    values = zip(*(read_after(each, count) for each in totals), strict=True)
    return dict(sorted(zip(nodes, values, strict=True)))
