"""Who is in the ring, in which order, and what follows from that."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from operator import attrgetter

from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.membership.absences import Absences
from analyzer.flnet.engine.node.membership import Change
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.doubts import Reason
from analyzer.model import MICROSECOND, MILLISECOND, SECOND, Text
from dissectors.flnet.header import MAX_MFT

MISSES_UNTIL_DROPPED = 3
MFT_UNIT = 100 * MICROSECOND
COLD_START_SILENCE = 3 * SECOND
_LONGEST_WATCHDOG = 255 * MILLISECOND
_NUMBER = attrgetter("number")


def lies_between(sender: Node, node: Node, target: Node) -> bool:
    """Whether a token from `sender` to `target` passes over `node`."""
    return (node.number - sender.number - 1) % 256 < (target.number - sender.number - 1) % 256


class Members(Tracker):
    def __init__(self, report: Reporter) -> None:
        super().__init__(report)
        self.nodes: list[Node] = []
        self.absences = Absences(report)
        self.silence_limit = COLD_START_SILENCE
        """The longest pause that reissues can explain."""
        self.frame_interval = 0
        self.changed = False
        """Set at each change of members or their settings, for checks that compare them."""
        self.just_dropped: set[Node] = set()
        """Dropped, but not yet passed over."""
        self.drops: dict[Node, int] = {}
        """When each node that is no member was last dropped, or waited for in vain."""
        self.expected: set[Node] = set()
        """They have asked to join the running ring."""
        self._kept: set[Node] = set()
        """No members, yet the token still goes to them."""
        self._requesters: list[Node] = []
        """They asked to join at the cold start, and have had no turn."""
        self._lowest_requester: Node | None = None
        self._starter: Node | None = None
        self.are_known = False
        """Whether we have seen the token go all the way round since the ring started."""
        self._shortest_watchdog = _LONGEST_WATCHDOG

    def set_known(self, known: bool) -> None:
        self.are_known = known
        if known:
            self._report.known_from = min(self._report.known_from, self._clock.frame)
        self.refresh()

    def took_turn(self, node: Node, ring_is_settled: bool) -> bool:
        """Returns whether it has joined the running ring with this turn.

        Until the ring is settled, it may have been a member whose turn the capture missed.
        """
        own = node.membership
        was_member = own.is_member
        is_newcomer = node in self.expected or own.missed > 0 or ring_is_settled
        self.expected.discard(node)
        own.apply(Change.TOOK_TURN)
        own.missed = 0
        was_out = self.absences.took_turn(node)
        if self._requesters:
            self._requester_took_turn(node)
        if not was_member:
            self.just_dropped.discard(node)
            insort(self.nodes, node, key=_NUMBER)
            self.refresh()
            if is_newcomer:
                self.note_absence(node)
                own.entered_at = self._clock.now
                node.activities[Activity.RUNNING_JOIN] += 1
                joined = self._report("node.joined", node.number, Text("It took its first turn."))
                if joined and not was_out:
                    self._report.begin(EpisodeKind.JOINED, joined, self._report.here())
        return is_newcomer and not was_member

    def timed_out(self, node: Node, at: Mark, is_sure: bool) -> None:
        own = node.membership
        own.cut_short = node.turn.is_open or (own.has_timed_out and own.cut_short)
        own.surely_timed_out = is_sure
        own.apply(Change.TIMED_OUT)
        self.missed_turn(node, at)

    def missed_turn(self, node: Node, at: Mark | None = None) -> None:
        own, doubts, now = node.membership, self._report.doubts, self._clock.now
        own.apply(Change.TURN_UNSEEN)
        own.missed += 1
        is_skipped = not own.has_timed_out
        if not is_skipped:
            doubts.close(Reason.UNHEARD_REQUEST, node.number)
        if own.missed == 1:  # what excuses a skip also excuses the drop that follows from it
            own.skip_doubt = doubts.decide("node.left", node.number, now) if is_skipped else None
        if not own.is_member:
            self.drops[node] = now
        elif own.missed >= MISSES_UNTIL_DROPPED + is_skipped:  # it waits one more
            self.drops[node] = now
            self._drop(node, at)

    def _drop(self, node: Node, at: Mark | None) -> None:
        own = node.membership
        own.apply(Change.DROPPED)
        own.successor = None
        self.nodes.remove(node)
        self.just_dropped.add(node)
        self.note_absence(node)
        self.refresh()
        evidence = Text("The token now passes over it.")
        if own.has_timed_out:
            evidence = Text("It sent no token for {count} rotations running.", count=own.missed)
        is_sure = own.has_timed_out and own.surely_timed_out
        left = self._report(
            "node.left", node.number, evidence, at=at, doubt=own.skip_doubt, rules_out_loss=is_sure
        )
        self.absences.dropped(node, left)

    def note_absence(self, node: Node) -> None:
        node.membership.absent_frame = self._clock.frame

    @staticmethod
    def sent_joining_frame(node: Node) -> None:
        node.membership.apply(Change.SENT_JOINING_FRAME)

    @staticmethod
    def lose_sight(nodes: Iterable[Node]) -> None:
        for node in nodes:
            node.membership.apply(Change.TURN_UNSEEN)

    def note_token(self, sender: Node, target: Node) -> None:
        self.just_dropped -= {it for it in self.just_dropped if lies_between(sender, it, target)}

    def set_kept(self, node: Node, is_kept: bool) -> None:
        if is_kept != (node in self._kept):
            self._kept ^= {node}
            self.refresh()

    def start_cold(self, requesters: list[Node]) -> None:
        """A former member that did not ask is dropped as soon as the token passes over it."""
        for node in self.nodes:
            node.membership.missed, node.membership.skip_doubt = MISSES_UNTIL_DROPPED, None
        for node in requesters:
            node.membership.missed = 0
            if not node.membership.is_member:
                node.membership.apply(Change.JOINED_COLD_START)
                insort(self.nodes, node, key=_NUMBER)
        self.just_dropped.clear()
        self._await_requesters(requesters)
        self.set_known(len(requesters) > 1)

    def may_start(self, node: Node) -> bool:
        """The lowest of a cold start takes its first turn without a token."""
        return node is self._lowest_requester and node in self._requesters

    def forget(self, everyone: Iterable[Node]) -> None:
        for own in (node.membership for node in everyone):
            own.apply(Change.NEW_CAPTURE)
            own.missed, own.successor = 0, None
        self.nodes.clear()
        self.absences.start_afresh()
        self._await_requesters([])
        self.set_known(False)

    def between(self, first: Node, last: Node) -> list[Node]:
        """The members after `first` and before `last`, in the token's order."""
        start = bisect_right(self.nodes, first.number, key=_NUMBER)
        stop = bisect_left(self.nodes, last.number, key=_NUMBER)
        if first.number < last.number:
            return self.nodes[start:stop]
        return self.nodes[start:] + self.nodes[:stop]

    def watchdog_of(self, node: Node) -> int:
        """A guess, if the node has never told us its own."""
        return node.settings.watchdog or self._shortest_watchdog

    def least_wait_for(self, node: Node) -> int:
        """Before a reissue. Those who have dropped the node no longer know its TW."""
        watchdog = self.watchdog_of(node)
        return min(watchdog, self._shortest_watchdog) if node in self._kept else watchdog

    def time_of_the_absent(self) -> int:
        """By how much a rotation shrinks without the nodes that are being dropped."""
        absent = (
            node for node in (*self.nodes, *self.just_dropped) if node.membership.has_timed_out
        )
        return sum(node.times.usual_hold for node in absent)

    def pacers(self) -> list[Node]:
        return [
            node for node in self.nodes if asked_interval(node.settings.mft) == self.frame_interval
        ]

    def refresh(self) -> None:
        nodes = self.nodes
        for node, successor in zip(nodes, nodes[1:] + nodes[:1], strict=True):
            node.membership.successor = successor.number
        watchdogs = [node.settings.watchdog for node in nodes if node.settings.watchdog]
        self._shortest_watchdog = min(watchdogs, default=_LONGEST_WATCHDOG)
        self.silence_limit = (
            sum(watchdogs) + (len(nodes) - len(watchdogs)) * self._shortest_watchdog
        )
        # Those who have dropped a node no longer know its TW, and may wait for the longest.
        self.silence_limit += len(self._kept) * _LONGEST_WATCHDOG
        if not self.are_known:
            self.silence_limit = max(self.silence_limit, COLD_START_SILENCE)
        interval = max((asked_interval(node.settings.mft) for node in nodes), default=0)
        if interval != self.frame_interval:
            for node in (*nodes, *self.drops):
                node.times.end_interval(self.frame_interval)
        self.frame_interval, self.changed = interval, True

    def _await_requesters(self, requesters: list[Node]) -> None:
        self._requesters, self._starter = list(requesters), None
        self._lowest_requester = min(requesters, key=_NUMBER, default=None)
        doubts = self._report.doubts
        doubts.close(Reason.UNHEARD_STARTER)
        doubts.close(Reason.UNHEARD_REQUEST)
        for node in requesters:
            doubts.open(Reason.UNHEARD_REQUEST, [node.number])

    def _requester_took_turn(self, node: Node) -> None:
        doubts = self._report.doubts
        doubts.close(Reason.UNHEARD_REQUEST, node.number)
        if node in self._requesters:
            self._requesters.remove(node)
        if self._starter is None and len(self._requesters) > 1:
            doubts.open(Reason.UNHEARD_STARTER, map(_NUMBER, self._requesters), node=node.number)
        self._starter = self._starter or node
        if node is not self._starter:
            doubts.close(Reason.UNHEARD_STARTER)


def asked_interval(mft: int) -> int:
    # The others need not honour an MFT that is out of range.
    return mft * MFT_UNIT if mft <= MAX_MFT else 0
