"""Shares a change of the cycle out among its causes, and puts causes before their effects."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from analyzer.findings.compare.differences import Difference, cycle_shift, in_both
from analyzer.findings.compare.sides import Side, What

_MS_FOR_A_MESSAGE = 3
"""Generous: a full message or its ACK, with the node's own time for it."""
_LAST_FRAMES_MS = 2
_SIZES = (What.AREAS, What.INPUT_SIZE, What.OUTPUT_SIZE, What.CONNECTIONS)
IDENTITY = (What.MAC, What.SERIAL, What.VENDOR, What.MODEL, What.PRODUCT_CODE)
_FROM_SLOWNESS = ("token.margin", "ring.drift", "dnet.load")


class Why(Enum):
    NEW = auto()
    MISSING = auto()
    UNIT = auto()
    DATA = auto()
    MESSAGES = auto()
    OWN_TIME = auto()
    PAUSE = auto()
    INTERVAL = auto()
    TOKEN_MODE = auto()
    BITRATE = auto()


@dataclass
class Share:
    why: Why
    node: int | None
    change_ms: float = 0
    differences: list[Difference] = field(default_factory=list)
    """The cause first."""


class Causes:
    def __init__(self, before: Side, after: Side, differences: Sequence[Difference]) -> None:
        self._before, self._after = before, after
        self._all = sorted(differences, key=lambda each: list(What).index(each.what))
        self._shift = cycle_shift(before, after)
        self._shares: dict[tuple[Why, int | None], Share] = {}
        self._effects: list[Difference] = []
        if before.terms.time is What.HOLD:
            self._on_ring()
        else:
            self._on_bus()

    @property
    def shares(self) -> list[Share]:
        """The largest first."""
        return sorted(self._shares.values(), key=lambda share: -abs(share.change_ms))

    def in_order(self) -> list[Difference]:
        """Each share's own, then what leaves the cycle alone, then the mere effects."""
        effects = [*self._effects, *filter(self._follows, self._all)]
        leading = [each for share in self.shares for each in share.differences]
        rest = [each for each in self._all if each not in leading and each not in effects]
        moved = [each for each in rest if each.what is What.AREAS and not self._is_resized(each)]
        rest.sort(key=lambda each: each in moved)  # a resized area pushes the others along
        own = [*(each for each in leading if each not in effects), *rest]
        marked = [replace(each, is_effect=True) for each in self._all if each in effects]
        return [each for at, each in enumerate(own) if each not in own[:at]] + marked

    def _follows(self, difference: Difference) -> bool:
        if difference.what is What.LOAD:
            return bool(self._shift) or len(self._all) > 1
        if difference.what is What.RESPONSE:  # it waits for its turn, once or twice
            old, cycle = self._before.responses, self._before.cycle
            assert cycle and difference.node is not None and difference.service is not None
            cycles = old[difference.node, difference.service].mean_ms / max(cycle.mean_ms, 0.1)
            return abs(difference.change_ms) <= (cycles + 1) * abs(self._shift)
        rule = difference.story.cause.rule if difference.story else None
        return rule in _FROM_SLOWNESS and bool(self._shares)

    def _find(self, node: int | None, *whats: What) -> list[Difference]:
        return [each for each in self._all if each.what in whats and node in (each.node, None)]

    def _add(self, why: Why, node: int | None, change: float, own: Sequence[Difference]) -> None:
        share = self._shares.setdefault((why, node), Share(why, node))
        share.change_ms += change
        share.differences += [each for each in own if each not in share.differences]

    def _is_resized(self, difference: Difference) -> bool:
        node = difference.node
        return node is not None and (
            difference.what is not What.AREAS
            or self._before.members[node].size != self._after.members[node].size
        )

    def _add_own_time(self, time: Difference, change: float) -> None:
        identity = self._find(time.node, *IDENTITY)
        sizes = list(filter(self._is_resized, self._find(time.node, *_SIZES)))
        why = Why.UNIT if identity else Why.DATA if sizes else Why.OWN_TIME
        self._add(why, time.node, change, [*identity, *sizes, time])

    def _on_ring(self) -> None:
        """A rotation is the sum of the holds."""
        for what, why, side, sign in (
            (What.MISSING, Why.MISSING, self._before, -1),
            (What.NEW, Why.NEW, self._after, 1),
        ):
            for each in self._find(None, what):
                if each.node is not None and (time := side.members[each.node].time):
                    self._add(why, each.node, sign * time.mean_ms, [each])
        holds = {each.node: each for each in self._find(None, What.HOLD)}
        for node in in_both(self._before, self._after):
            old, new = self._before.members[node].time, self._after.members[node].time
            if old and new:
                self._share_hold(node, new.mean_ms - old.mean_ms, holds.get(node))

    def _share_hold(self, node: int, change: float, hold: Difference | None) -> None:
        """What the ring's settings and traffic can explain is not the node's own."""
        rest = change
        is_changed = self._find(node, *IDENTITY) or any(
            map(self._is_resized, self._find(node, *_SIZES))
        )
        for why, culprit, causes, most in self._outside_causes(node):
            if causes and rest * most > 0 and not (is_changed and why is Why.MESSAGES):
                part = rest if abs(rest) <= 1.1 * abs(most) else most
                self._add(why, culprit, part, causes)
                rest -= part
        if hold and abs(rest) > abs(change) / 5:
            self._add_own_time(hold, rest)
        elif hold:
            self._effects.append(hold)

    def _outside_causes(self, node: int) -> list[tuple[Why, int | None, list[Difference], float]]:
        """Each with its node, its differences, and the most that it can add to this hold."""
        before, after = self._before, self._after
        old, new = before.members[node], after.members[node]
        step = after.interval_ms - before.interval_ms
        pacers = (after if step > 0 else before).paced_by
        pacing = [e for e in self._find(None, What.MFT, What.NEW, What.MISSING) if e.node in pacers]
        pacer = pacing[0].node if len(pacing) == 1 else None
        frames = max(old.frames_a_turn, new.frames_a_turn)
        interval = max(before.interval_ms, after.interval_ms)
        modes = self._find(None, What.TOKEN_MODE)
        token = round(new.frames_a_turn - old.frames_a_turn) * (interval + 1)
        rates = self._find(None, What.MESSAGES)
        more = _messages_a_turn(after, node) - _messages_a_turn(before, node)
        client = rates[0].node if len(rates) == 1 else None
        return [
            (Why.INTERVAL, pacer, pacing, step * frames),
            (Why.TOKEN_MODE, None, modes, token),
            (Why.MESSAGES, client, rates, 2 * more * (interval + _MS_FOR_A_MESSAGE)),
        ]

    def _on_bus(self) -> None:
        """Slaves answer side by side and wait for the bus, so their times do not add up."""
        times = self._find(None, What.POLL_RESPONSE)
        rest = self._shift
        traffic, old_pause = self._traffic(), self._before.pause
        # What the last slave sends after its first frame falls into the pause too.
        least = old_pause.mean_ms / 2 + _LAST_FRAMES_MS if traffic and old_pause else 0
        for pause in self._find(None, What.PAUSE):
            if abs(pause.change_ms) > max(least, abs(rest) / 4):
                self._add(Why.PAUSE, pause.node, pause.change_ms, [pause])
                rest -= pause.change_ms
            else:
                self._effects.append(pause)
        # A change in the traffic moves every response, by about as much as it moves the scan.
        moved = 1.5 * abs(rest) + self._before.blur_ms + self._after.blur_ms if traffic else 0
        largest = max((abs(each.change_ms) for each in times), default=0)
        own = [each for each in times if abs(each.change_ms) > max(moved, largest / 2)]
        self._effects += [each for each in times if each not in own]
        if abs(rest) <= abs(self._shift) / 5:
            return
        if len(traffic) == 1:
            ((why, node), causes), *_ = traffic.items()
            self._add(why, node, rest, causes)
        elif not traffic and (alike := [each for each in own if each.change_ms * rest > 0]):
            slowest = max(alike, key=lambda each: abs(each.change_ms))
            self._add_own_time(slowest, min(rest, slowest.change_ms, key=abs))

    def _traffic(self) -> dict[tuple[Why, int | None], list[Difference]]:
        if bitrate := self._find(None, What.BITRATE):
            return {(Why.BITRATE, None): bitrate}
        whys = {What.NEW: Why.NEW, What.MISSING: Why.MISSING} | dict.fromkeys(_SIZES, Why.DATA)
        traffic: dict[tuple[Why, int | None], list[Difference]] = {}
        for each in self._find(None, *whys):
            traffic.setdefault((whys[each.what], each.node), []).append(each)
        return traffic


def _messages_a_turn(side: Side, node: int) -> float:
    if not side.seconds or not side.cycle:
        return 0
    member = side.members[node]
    return (member.sent + member.received) / side.seconds * side.cycle.mean_ms / 1000
