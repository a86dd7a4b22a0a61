"""Who is in the ring, in which order, and what follows from that."""

from bisect import bisect_left, bisect_right, insort
from operator import attrgetter

from analyzer.engine.commands import excuse_for_leaving
from analyzer.engine.founding import Founding
from analyzer.engine.node import Node
from analyzer.engine.reporter import Mark, Reporter
from analyzer.model.text import Text
from analyzer.model.turns import Deed
from analyzer.model.units import MICROSECOND, MILLISECOND, SECOND
from dissectors.flnet.header import MAX_MFT
from dissectors.language import translatable

MISSES_UNTIL_DROPPED = 3
MFT_UNIT = 100 * MICROSECOND
COLD_START_SILENCE = 3 * SECOND
_LONGEST_WATCHDOG = 255 * MILLISECOND
_NUMBER = attrgetter("number")


def lies_between(sender: Node, node: Node, target: Node) -> bool:
    """Whether a token from `sender` to `target` passes over `node`."""
    return (node.number - sender.number - 1) % 256 < (target.number - sender.number - 1) % 256


class Members:
    def __init__(self, report: Reporter) -> None:
        self._report = report
        self.nodes: list[Node] = []
        self.patience = COLD_START_SILENCE
        """The longest pause that reissues can explain."""
        self.frame_interval = 0
        self.changed = False
        """Set at each change of members or their settings, for checks that compare them."""
        self.just_dropped: set[Node] = set()
        """Dropped, but not yet passed over."""
        self.drops: dict[Node, int] = {}
        """When each former member was last dropped."""
        self.founding = Founding()
        self._are_known = False
        self._shortest_watchdog = _LONGEST_WATCHDOG

    @property
    def are_known(self) -> bool:
        """Whether we have seen the token go all the way round since the ring started."""
        return self._are_known

    @are_known.setter
    def are_known(self, known: bool) -> None:
        self._are_known = known
        self.refresh()

    def took_turn(self, node: Node, is_newcomer: bool) -> None:
        node.regular, node.missed, node.timed_out = True, 0, False
        self.founding.took_turn(node)
        if not node.member:
            node.member, node.is_newcomer = True, is_newcomer
            self.just_dropped.discard(node)
            insort(self.nodes, node, key=_NUMBER)
            self.refresh()
            if is_newcomer:
                node.absent_frame = self._report.here().frame
                node.deeds[Deed.RUNNING_JOIN] += 1
                self._report("node.joined", node.number, Text("It took its first turn."))

    def missed_turn(self, node: Node, at: Mark | None = None) -> None:
        node.regular = False
        node.missed += 1
        if node.missed == 1:  # what excuses a skip also excuses the drop that follows from it
            node.skip_doubt = (
                None if node.timed_out else self._report.standing_doubts.get("node.left")
            )
        if node.member and node.missed >= MISSES_UNTIL_DROPPED:
            self._remove(node)
            self.just_dropped.add(node)
            node.absent_frame, now = self._report.here()
            self.drops[node] = now
            self.refresh()
            template = (
                translatable("It sent no token for {count} rotations running.")
                if node.timed_out
                else translatable("The token now passes over it.")
            )
            evidence = Text(template, count=node.missed)
            doubt = (
                node.skip_doubt or self.founding.excuse_drop(node) or excuse_for_leaving(node, now)
            )
            self._report("node.left", node.number, evidence, at=at, doubt=doubt)

    def note_token(self, sender: Node, target: Node) -> None:
        passed = {node for node in self.just_dropped if lies_between(sender, node, target)}
        sender.deeds[Deed.MEMBER_DROPPED] += len(passed)
        self.just_dropped -= passed

    def start_cold(self, founders: list[Node]) -> None:
        """A former member that did not ask is dropped as soon as the token passes over it."""
        for node in self.nodes:
            node.missed, node.skip_doubt = MISSES_UNTIL_DROPPED - 1, None
        for node in founders:
            node.missed = 0
            if not node.member:
                node.member = True
                insort(self.nodes, node, key=_NUMBER)
        self.just_dropped.clear()
        self.founding = Founding(founders)
        self.are_known = len(founders) > 1

    def lose_sight(self) -> None:
        for node in self.nodes:
            node.regular = False

    def forget(self) -> None:
        for node in list(self.nodes):
            self._remove(node)
            node.regular, node.missed = False, 0
        self.founding = Founding()
        self.are_known = False

    def between(self, first: Node, last: Node) -> list[Node]:
        """The members after `first` and before `last`, in the token's order."""
        start = bisect_right(self.nodes, first.number, key=_NUMBER)
        stop = bisect_left(self.nodes, last.number, key=_NUMBER)
        if first.number < last.number:
            return self.nodes[start:stop]
        return self.nodes[start:] + self.nodes[:stop]

    def watchdog_of(self, node: Node) -> int:
        """A guess, if the node has never told us its own."""
        return node.watchdog or self._shortest_watchdog

    def time_of_the_absent(self) -> int:
        """By how much a rotation shrinks without the nodes that are being dropped."""
        absent = (node for node in (*self.nodes, *self.just_dropped) if node.timed_out)
        return sum(node.usual_hold for node in absent)

    def pacers(self) -> list[Node]:
        return [node for node in self.nodes if _interval_of(node) == self.frame_interval]

    def refresh(self) -> None:
        nodes = self.nodes
        for node, successor in zip(nodes, nodes[1:] + nodes[:1], strict=True):
            node.successor = successor
        watchdogs = [node.watchdog for node in nodes if node.watchdog]
        self._shortest_watchdog = min(watchdogs, default=_LONGEST_WATCHDOG)
        self.patience = sum(watchdogs) + (len(nodes) - len(watchdogs)) * self._shortest_watchdog
        if not self._are_known:
            self.patience = max(self.patience, COLD_START_SILENCE)
        self.frame_interval = max(map(_interval_of, nodes), default=0)
        self.changed = True

    def _remove(self, node: Node) -> None:
        self.nodes.remove(node)
        node.member, node.successor = False, None


def _interval_of(node: Node) -> int:
    # The others need not honour an MFT that is out of range.
    mft = node.header.mft if node.header else 0
    return mft * MFT_UNIT if mft <= MAX_MFT else 0
