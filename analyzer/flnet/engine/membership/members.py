"""Who is in the ring, in which order, and what follows from that."""

from bisect import bisect_left, bisect_right, insort
from operator import attrgetter

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter
from analyzer.flnet.model.turns import Deed
from analyzer.flnet.rules.doubts import Reason
from analyzer.model.text import Text
from analyzer.model.units import END_OF_TIME, MICROSECOND, MILLISECOND, SECOND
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
        """When each node that is no member was last dropped, or waited for in vain."""
        self._founders: list[Node] = []
        """They asked to join at the cold start, and have had no turn."""
        self._lowest_founder: Node | None = None
        self._starter: Node | None = None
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
        if self._founders:
            self._founder_took_turn(node)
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
        doubts, now = self._report.doubts, self._report.here().time
        if node.timed_out:
            doubts.close(Reason.UNHEARD_REQUEST, node.number)
        if node.missed == 1:  # what excuses a skip also excuses the drop that follows from it
            is_skipped = not node.timed_out
            node.skip_doubt = doubts.decide("node.left", node.number, now) if is_skipped else None
        if not node.member:
            self.drops[node] = now
        elif node.missed >= MISSES_UNTIL_DROPPED + (not node.timed_out):  # it waits one more
            self._remove(node)
            self.just_dropped.add(node)
            node.absent_frame = self._report.here().frame
            self.drops[node] = now
            self.refresh()
            template = (
                translatable("It sent no token for {count} rotations running.")
                if node.timed_out
                else translatable("The token now passes over it.")
            )
            evidence = Text(template, count=node.missed)
            self._report(
                "node.left",
                node.number,
                evidence,
                at=at,
                doubt=node.skip_doubt,
                rules_out_loss=node.timed_out and node.surely_timed_out,
            )

    def note_token(self, sender: Node, target: Node) -> None:
        passed = {node for node in self.just_dropped if lies_between(sender, node, target)}
        sender.deeds[Deed.MEMBER_DROPPED] += len(passed)
        self.just_dropped -= passed

    def start_cold(self, founders: list[Node]) -> None:
        """A former member that did not ask is dropped as soon as the token passes over it."""
        for node in self.nodes:
            node.missed, node.skip_doubt = MISSES_UNTIL_DROPPED, None
        for node in founders:
            node.missed = 0
            if not node.member:
                node.member = True
                insort(self.nodes, node, key=_NUMBER)
        self.just_dropped.clear()
        self._await_founders(founders)
        self.are_known = len(founders) > 1

    def may_start(self, node: Node) -> bool:
        """The lowest of a cold start takes its first turn without a token."""
        return node is self._lowest_founder and node in self._founders

    def lose_sight(self) -> None:
        for node in self.nodes:
            node.regular = False

    def forget(self) -> None:
        for node in list(self.nodes):
            self._remove(node)
            node.regular, node.missed = False, 0
        self._await_founders([])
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
        interval = max(map(_interval_of, nodes), default=0)
        if interval != self.frame_interval:
            for node in (*nodes, *self.drops):
                node.tightest_waits = node.shortest_waits(self.frame_interval)
                node.shortest_wait = END_OF_TIME
        self.frame_interval, self.changed = interval, True

    def _await_founders(self, founders: list[Node]) -> None:
        self._founders, self._starter = list(founders), None
        self._lowest_founder = min(founders, key=_NUMBER, default=None)
        doubts = self._report.doubts
        doubts.close(Reason.UNHEARD_STARTER)
        doubts.close(Reason.UNHEARD_REQUEST)
        for node in founders:
            doubts.open(Reason.UNHEARD_REQUEST, [node.number])

    def _founder_took_turn(self, node: Node) -> None:
        doubts = self._report.doubts
        doubts.close(Reason.UNHEARD_REQUEST, node.number)
        if node in self._founders:
            self._founders.remove(node)
        if self._starter is None and len(self._founders) > 1:
            doubts.open(Reason.UNHEARD_STARTER, map(_NUMBER, self._founders), node=node.number)
        self._starter = self._starter or node
        if node is not self._starter:
            doubts.close(Reason.UNHEARD_STARTER)

    def _remove(self, node: Node) -> None:
        self.nodes.remove(node)
        node.member, node.successor = False, None


def asked_interval(mft: int) -> int:
    # The others need not honour an MFT that is out of range.
    return mft * MFT_UNIT if mft <= MAX_MFT else 0


def _interval_of(node: Node) -> int:
    return asked_interval(node.header.mft) if node.header else 0
