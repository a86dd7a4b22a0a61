"""`ring.drift`: rotations that have grown, and whose holds did."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

from analyzer.findings.drift import (
    Change,
    Drift,
    Growth,
    Level,
    Tally,
    are_few,
    mainly_grown,
    with_end,
)
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter
from analyzer.model import Moment, Text, milliseconds
from dissectors.flnet.status import LKS_DATA_VALID, ULS_RUN

_BEYOND_MESSAGES = 1 / 3  # of the earlier rotation
_MUCH_OF_GROWTH = 1 / 3

_HOLD, _MESSAGE_HOLD, _INTERVAL = range(3)
_Part = tuple[int, int]
"""A node, and which of its times: a hold without a message, one with, or the interval it sets."""
TIMES = "holds", "hold_total", "message_holds", "message_hold_total", "waits", "wait_due"
TimesRead = dict[int, tuple[int, ...]]
"""Those of each member's `TurnTimes`, by its number."""
_read_times = attrgetter(*TIMES)


class RingDrift(Drift[_Part]):
    def __init__(self, report: Reporter, members: Members) -> None:
        super().__init__()
        self._report, self._clock, self._members = report, report.clock, members
        self._pacer: Node | None = None
        self.times_read: Callable[[], Callable[[], TimesRead]] | None = None
        """Is set by a run in bulk, during which the members' own times lag behind."""

    def check_members(self) -> None:
        self._pacer = next(iter(self._members.pacers()), None)
        self.regroup(tuple(map(_role, self._members.nodes)))

    def describe(self, growth: Growth[_Part]) -> tuple[Text, tuple[int, ...]]:
        """The evidence, and the nodes behind it."""
        cause, nodes = self._cause(growth)
        evidence = Text(
            "With the same members, a rotation grew from {before:.1f} ms at {first} to "
            "{after:.1f} ms at {last}. {cause}",
            before=milliseconds(growth.before.cycle),
            first=Moment(growth.before.at.time),
            after=milliseconds(growth.after.cycle),
            last=Moment(growth.after.at.time),
            cause=cause,
        )
        return with_end(evidence, growth), nodes

    def _cause(self, growth: Growth[_Part]) -> tuple[Text, tuple[int, ...]]:
        changes, error = _changes(growth), self._clock.resolution + self._clock.skew
        grown = mainly_grown(changes, error)
        (before, _), (after, pacer) = _interval(growth.before), _interval(growth.after)
        excess = growth.after.cycle - growth.before.cycle
        # Each turn waits for the interval at least once.
        if (after - before) * len(changes) > _MUCH_OF_GROWTH * excess or (
            after > 1.25 * before and not (grown and are_few(grown, len(changes)))
        ):
            cause = Text(
                "The ring's frame interval rose from {before:.1f} to {after:.1f} ms, the MFT of "
                "node {node}, and every node waits that long.",
                before=milliseconds(before),
                after=milliseconds(after),
                node=pacer,
            )
            return cause, (pacer,)
        if not grown:
            return Text("The capture's clock is too coarse to show whose holds grew."), ()
        if not are_few(grown, len(changes)):
            return Text("The holds of many nodes grew, so look first at what they share."), ()
        cause = Text("Holds grew: {nodes}.", nodes=tuple(each.describe() for each in grown))
        return cause, tuple(each.node for each in grown)

    def _here(self) -> Mark:
        return self._report.here()

    def _resolution(self) -> int:
        return self._clock.resolution

    def _tallies(self) -> Callable[[], dict[_Part, Tally]]:
        pacer = self._pacer.number if self._pacer else None
        if self.times_read:
            return partial(_tallies_of, self.times_read(), pacer)
        times = {node.number: _read_times(node.times) for node in self._members.nodes}
        return partial(_tallies_of, times.copy, pacer)

    def _is_load(self, growth: Growth[_Part]) -> bool:
        # The clock's errors cancel out over all holds, but not over those without a message.
        has_messages = any(kind == _MESSAGE_HOLD for _, kind in growth.after.parts)
        error = self._clock.resolution if has_messages else 0
        grown = sum(each.growth for each in _changes(growth) if abs(each.growth) >= 1.01 * error)
        return grown < _BEYOND_MESSAGES * growth.before.cycle

    def _tell(self, growth: Growth[_Part]) -> None:
        evidence, nodes = self.describe(growth)
        self._report("ring.drift", None, evidence, at=growth.since, others=nodes)


def _tallies_of(read: Callable[[], TimesRead], pacer: int | None) -> dict[_Part, Tally]:
    tallies: dict[_Part, Tally] = {}
    for node, (holds, total, busy, busy_total, waits, due) in read().items():
        tallies[node, _HOLD] = holds - busy, total - busy_total
        if busy:
            tallies[node, _MESSAGE_HOLD] = busy, busy_total
        if node == pacer:
            tallies[node, _INTERVAL] = waits, due
    return tallies


def _role(node: Node) -> tuple[int, int, int]:
    """A controller that has yet to run may well answer sooner."""
    uls, header = node.settings.uls or 0, node.settings.header
    return node.number, uls & ULS_RUN, header.lks & LKS_DATA_VALID if header else 0


def _interval(level: Level[_Part]) -> tuple[float, int]:
    """With the node that asks for it."""
    asked = ((time, node) for (node, kind), time in level.parts.items() if kind == _INTERVAL)
    return max(asked, default=(0, 0))


def _changes(growth: Growth[_Part]) -> list[Change]:
    """Like is compared with like: turns without a message, if both levels have some."""
    before, after = growth.before.parts, growth.after.parts
    changes = {
        part[0]: Change(part[0], before[part], after[part])
        for part in sorted(before.keys() & after.keys(), reverse=True)
        if part[1] != _INTERVAL
    }
    return list(changes.values())
