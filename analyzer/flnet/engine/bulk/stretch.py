"""Takes the steady stretches of `Records`, over all the rings in them."""

from collections.abc import Callable, Iterable
from itertools import chain
from operator import itemgetter
from typing import cast

import numpy as np

from analyzer.flnet.engine.bulk.known import Known
from analyzer.flnet.engine.bulk.others import OtherTraffic
from analyzer.flnet.engine.bulk.plan import Plan, plan_run
from analyzer.flnet.engine.bulk.run import Run
from analyzer.flnet.engine.bulk.turns import first_of
from analyzer.flnet.engine.foreign import Foreign
from analyzer.flnet.engine.network import Network
from analyzer.flnet.engine.node.node import BoundShape
from analyzer.flnet.model.headers import OTHER, HeaderSorter
from analyzer.flnet.model.shapes import ShapeCache
from analyzer.model import Packet
from analyzer.model.records import Column, Records

_NOT_STEADY, _NOT_OURS = -1, -2
_UNKNOWN_END = 1 << 32
_LATELY = 1024  # packets
_LONGEST_TURN = 64  # packets, with the other traffic in it


class Stretches:
    def __init__(
        self,
        networks: Iterable[Network],
        shapes: ShapeCache[BoundShape],
        foresee_message: Callable[[Packet], BoundShape | None],
        foreign: Foreign,
    ) -> None:
        self._networks, self._shapes = networks, shapes
        self._foresee_message, self._foreign = foresee_message, foreign
        self._sorter = HeaderSorter()

    @property
    def members(self) -> int:
        return sum(len(network.members.nodes) for network in self._networks)

    def may_begin(self, frame: int) -> bool:
        running = [each for each in self._networks if frame - each.clock.frame < _LATELY]
        return bool(running) and all(each.steady_step > 0 for each in running)

    def take(self, records: Records, span: range) -> tuple[int, bool]:
        """Takes the rows of `span` while nothing happens.

        Returns the first row that is left, and whether an odd packet is the reason.
        """
        known = Known(self._sorter.sort(records), self._shapes_in(records, span))
        steady = [network for network in self._networks if network.steady_step > 0]
        places = {node: at for at, each in enumerate(steady) for node in each.members.nodes}
        rings = [
            places.get(each.node, _NOT_STEADY) if each else _NOT_STEADY for each in known.shapes
        ]
        rings[OTHER] = _NOT_OURS
        ring_of = np.array(rings)[known.of_row[span.start : span.stop]]
        ring_of = ring_of[: first_of(ring_of == _NOT_STEADY)]
        end, plans = span.start + len(ring_of), []
        for at, network in enumerate(steady):
            rows = span.start + np.flatnonzero(ring_of[: end - span.start] == at)
            plan = plan_run(network, records, known, rows) if rows.size else None
            plans += [plan] if plan else []
            end = min([end, *rows[plan.frames if plan else 0 :][:1].tolist()])
        rows = span.start + np.flatnonzero(ring_of[: end - span.start] == _NOT_OURS)
        others = OtherTraffic(records, rows, self._foreign)
        end = _common_end(plans, min(end, others.end))
        _play([Run(plan) for plan in plans if plan.count])
        self._count_cuts(records, known, range(span.start, end))
        others.count_before(end)
        return end, span.stop - end > _LONGEST_TURN

    def hand_over(self, records: Records, first: int, packets: list[Packet]) -> int:
        """Takes packets one by one, from that row on, as far as their headers are known.

        That spares cutting a key out of each. Returns how many it took.
        """
        headers, known = self._sorter.sort(records), self._shapes.of(records.interface)
        shapes = [*map(known.get, headers.keys), None]
        ends = np.array([shape.end if shape else _UNKNOWN_END for shape in shapes])
        rows = np.arange(first, first + len(packets))
        rows = rows[: first_of(records.lengths[rows] < ends[headers.of_row[rows]])]
        if not rows.size:
            return 0
        counters = zip(*(each.tolist() for each in headers.counters(records, rows)), strict=True)
        own = cast(Iterable[BoundShape], map(shapes.__getitem__, headers.of_row[rows].tolist()))
        for shape, packet, values in zip(own, packets, counters, strict=False):
            receive = shape.receive
            receive(shape, packet, values, False)
        return len(rows)

    def _shapes_in(self, records: Records, span: range) -> list[BoundShape | None]:
        """By header. Messages that are new are dissected now, so that they end no run."""
        headers = self._sorter.sort(records)
        shapes = list(map(self._shapes.of(records.interface).get, headers.keys))
        new = sorted((row, at) for at, row in enumerate(headers.rows) if shapes[at] is None)
        for row, at in new:
            if row >= span.stop:
                break
            if row >= span.start:
                shapes[at] = self._foresee_message(records[row])
                if shapes[at] is None:
                    break
        return shapes

    def _count_cuts(self, records: Records, known: Known, span: range) -> None:
        rows = slice(span.start, span.stop)
        cut: Column = np.flatnonzero(records.lengths[rows] < known.end[known.of_row[rows]])
        if cut.size:
            cut += span.start
            first, shortest, last = cut[0], cut[records.lengths[cut].argmin()], cut[-1]
            for row, count in ((first, len(cut)), (shortest, 0), (last, 0)):
                self._foreign.quality.add_cut(records[int(row)], count)


def _common_end(plans: list[Plan], end: int) -> int:
    """The last row up to this one at which no ring is in the middle of a turn."""
    while (earlier := min([end, *(plan.end_before(end) for plan in plans)])) < end:
        end = earlier
    return end


def _play(runs: list[Run]) -> None:
    events = chain.from_iterable(run.events(with_wraps=len(runs) > 1) for run in runs)
    for frame, take, turn, time, value in sorted(events, key=itemgetter(0)):
        take(frame, turn, time, value)
    for run in runs:
        run.settle()
