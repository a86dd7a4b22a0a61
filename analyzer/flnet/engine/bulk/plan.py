"""Finds how far one ring's turns are ordinary. It changes nothing."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from analyzer.flnet.engine.bulk.grammar import Grammar
from analyzer.flnet.engine.bulk.ids import Ids
from analyzer.flnet.engine.bulk.known import Known
from analyzer.flnet.engine.bulk.paces import Paces
from analyzer.flnet.engine.bulk.turns import Frames, Turns, after, first_of
from analyzer.flnet.engine.intake import stamps
from analyzer.flnet.engine.network import Network
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.node.records import Layout
from analyzer.model.records import Column, Records
from dissectors.flnet.acks import Ack
from dissectors.flnet.header import Header


def plan_run(network: Network, records: Records, known: Known, rows: Column) -> "Plan | None":
    """`rows` are the ring's frames from here on. None if not even one turn is ordinary."""
    members, longest_step = network.members.nodes, network.steady_step
    if longest_step <= 0 or network.ring.holder not in members:
        return None
    place = members.index(network.ring.holder)
    order = members[place:] + members[:place]
    grammar = Grammar(order, known.shapes, network.inspection.has_no_news)
    headers, times, clock = known.of_row[rows], records.times[rows], network.clock
    steps, is_token = times - after(clock.now, times), known.is_token[headers]
    is_odd = steps < min(clock.finest_step, longest_step + 1)
    if (pauses := np.flatnonzero(steps > longest_step)).size:
        usual_hold, tokens = network.intake.timing.usual_hold, np.flatnonzero(is_token)
        usual = np.array([usual_hold(shape) if shape else 0 for shape in known.shapes])
        granted_at = np.append(network.ring.granted_at, times[tokens])[tokens.searchsorted(pauses)]
        is_odd[pauses] = times[pauses] - granted_at > usual[headers[pauses]]
    if clock.is_coarse:
        is_odd &= steps != 0
    tokens = np.flatnonzero(is_token[: first_of(is_odd | grammar.breaks(headers))])
    if not tokens.size:
        return None
    frames = Frames(rows, headers, times, steps, is_token, known.is_message[headers])
    plan = Plan(network, records, known, grammar, order, frames.first(tokens[-1] + 1))
    return plan if plan.count else None


class Plan:
    def __init__(
        self,
        network: Network,
        records: Records,
        known: Known,
        grammar: Grammar,
        order: Sequence[Node],
        frames: Frames,
    ) -> None:
        self.longest_step = network.steady_step
        self.network, self.records, self.known, self.grammar = network, records, known, grammar
        self.turns = turns = Turns(
            order, frames, network.ring.granted_at, network.members.frame_interval
        )
        ip_ids = records.read(frames.rows, known.id_at[frames.headers], ">u2").astype(np.uint16)
        self.ids = Ids(turns, ip_ids, known.is_unicast[frames.headers])
        highest = max(range(turns.size), key=lambda place: order[place].number)
        self.wraps = np.arange(highest, turns.count, turns.size)
        """The turns that end a rotation."""
        self.shared_stamps = np.empty(0, np.intp)
        """For each frame, how many in a row have had the stamp of the one before."""
        self.acks: dict[int, tuple[Ack, ...]] = {}
        """By the frame that carries them."""
        self.noted_seqs: set[int] = set()
        """The messages whose SEQ the intake keeps."""
        self.paces = Paces(turns, network.ring.pace)
        self.count = turns.count
        """Of the ordinary turns."""
        limits = self._holds, self._stamps, self._ids, self._messages, self._acks, self._paces
        for limit in limits:
            if self.count:
                self.count = min(self.count, limit())

    @property
    def frames(self) -> int:
        return int(self.turns.lasts[self.count - 1]) + 1 if self.count else 0

    def end_before(self, row: int) -> int:
        """Give up the turns that reach this row. Returns the row up to which no turn is left."""
        turns, rows = self.turns, self.turns.frames.rows
        self.count = bisect_right(turns.lasts, row - 1, hi=self.count, key=rows.__getitem__)
        return row if self.frames == len(rows) else min(row, int(rows[self.frames]))

    def blocks_up_to(self, last: int) -> tuple[Layout, list[bytes]]:
        """Those of the turn whose data ends at this frame."""
        frames, records = self.turns.frames, self.records
        layout = self.grammar.layouts[frames.headers.item(last)]
        rows = map(frames.rows.item, range(last + 1 - len(layout.shapes), last + 1))
        return layout, list(map(records.bytes_of, rows))

    def _paces(self) -> int:
        clock, interval = self.network.clock, self.network.members.frame_interval
        return self.paces.plain_turns(clock.resolution, clock.skew, interval)

    def _holds(self) -> int:
        turns = self.turns
        is_long = turns.holds > turns.of_each([node.settings.easy_hold for node in turns.order])
        return first_of(is_long | ((turns.waits == 0) & ~turns.has_had_no_wait))

    def _stamps(self) -> int:
        """A coarse clock explains only so many frames with one stamp."""
        turns, clock, times = self.turns, self.network.clock, self.turns.frames.times
        if not clock.is_coarse:
            return turns.count
        indexes = np.arange(len(times))
        has_moved = turns.frames.steps != 0
        earlier = self.network.intake.timing.shared_stamps
        self.shared_stamps = indexes - np.maximum.accumulate(
            np.where(has_moved, indexes, -1 - earlier)
        )
        sent = turns.lengths
        frames = turns.of_each([node.frames for node in turns.order]) + turns.so_far(sent) - sent
        usual_holds = turns.before("hold_total") // np.maximum(1, turns.before("holds"))
        usual = np.maximum(
            (usual_holds * turns.before("tokens") // np.maximum(1, frames))[turns.of_frame],
            self.known.least_steps(self.network.members)[turns.frames.headers],
        )
        is_frozen = self.shared_stamps >= stamps.frames_a_tick(usual, clock.tick)
        return self._turn_of(first_of(is_frozen))

    def _ids(self) -> int:
        durations = np.diff(self.turns.ended_at[self.wraps])
        first_wrap = self.turns.ended_at[self.wraps[:1]].tolist()
        shortest = self.network.rotations.shortest_with(first_wrap, durations.tolist())
        return self.ids.plain_turns(self.grammar.is_due, shortest, self.network.clock.last_estimate)

    def _messages(self) -> int:
        """Where the id does not vouch for a message, the intake must know that it is new."""
        turns, frames, odd = self.turns, self.turns.frames, self.ids.odd
        odd = odd[frames.is_message[odd]]
        if not odd.size:
            return turns.count
        idle = turns.idle_before(odd)
        headers = frames.headers[odd]
        seqs = self.records.read(frames.rows[odd], self.known.seq_at[headers], ">u4")
        latest: dict[Header, int] = {}
        columns = odd.tolist(), self.known.shapes_of(headers), seqs.tolist(), idle.tolist()
        for frame, shape, seq, pause in zip(*columns, strict=True):
            is_new = self.network.intake.is_new(shape, seq, pause)
            if not is_new or seq <= latest.get(shape.bare_header, -1):
                return self._turn_of(frame)
            latest[shape.bare_header] = seq
            self.noted_seqs.add(frame)
        return turns.count

    def _acks(self) -> int:
        frames, cyclic, layouts = self.turns.frames, self.network.cyclic, self.grammar.layouts
        found = np.flatnonzero(self.grammar.has_acks[frames.headers[: self.frames]])
        headers, packets = frames.headers[found].tolist(), self.records.bytes_at(frames.rows[found])
        for frame, header, shape, packet in zip(
            found.tolist(), headers, self.known.shapes_of(headers), packets, strict=True
        ):
            if (acks := cyclic.acks_in(shape, layouts.get(header), packet)) is None:
                return self._turn_of(frame)
            self.acks[frame] = acks
        return self.count

    def _turn_of(self, frame: int) -> int:
        return int(self.turns.lasts.searchsorted(frame))
