"""Which device speaks for a node number.

A second MAC address is a replaced unit if the first is never heard again, and a duplicate if it
is. So a newcomer is only a claim until the earlier device speaks once more.
"""

from dataclasses import dataclass, field

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.shapes import JOIN_KINDS
from analyzer.flnet.rules.doubts import Reason
from analyzer.model import SECOND, Text, translatable
from dissectors.flnet.codes import Kind
from dissectors.link import mac_text

# Nobody replaces a unit faster than this; it is also how long a starting node listens.
_AT_ONCE = 3 * SECOND
_QUIET_BEFORE_NEW_OCCURRENCE = 600 * SECOND
_MAX_DEVICES = 8


@dataclass
class _Contest:
    """The devices that have used one number."""

    last_heard: dict[bytes, int] = field(default_factory=dict)
    latest: bytes | None = None
    latest_since: Mark = field(default_factory=lambda: Mark(0, 0))
    latest_by_arp: bool = False
    proven_at: int | None = None


class Identities(Tracker):
    def __init__(self, report: Reporter) -> None:
        super().__init__(report)
        self._contests: dict[Node, _Contest] = {}

    def is_contested(self, node: Node) -> bool:
        contest = self._contests.get(node)
        return contest is not None and self._is_recent(contest.proven_at, _AT_ONCE)

    def hear_arp(self, node: Node, mac: bytes, at: Mark) -> None:
        """Another device announced this node's IP address."""
        if mac != node.settings.mac:
            contest = self._contest(node)
            self._note(contest, mac, at, by_arp=True)
            node.recheck_shapes()

    def is_sole(self, node: Node, shape: BoundShape) -> bool:
        """Whether it comes from the node's own device, and that is the last that was heard."""
        mac, contest = shape.frame.link.src_mac, self._contests.get(node)
        return mac == node.settings.mac and (contest is None or contest.latest == mac)

    def accepts(self, node: Node, shape: BoundShape, has_floor: bool) -> bool:
        """Whether the frame counts as the node's; a twin's would spoil the node's turns.

        `has_floor` says that the node holds the token and has not used it yet.
        """
        mac = shape.frame.link.src_mac
        if mac is None or (node not in self._contests and node.settings.mac in (None, mac)):
            return True
        contest = self._contest(node)
        if mac != contest.latest:
            if self._proves_duplicate(node, contest, mac, shape):
                self._report_duplicate(node, contest, mac)
            node.recheck_shapes()
        self._note(contest, mac, self._report.here(), by_arp=False)
        if node.settings.mac in (None, mac):
            return True
        if shape.kind in JOIN_KINDS:
            return not node.membership.is_active
        self._report.doubts.open(Reason.TWIN, node=node.number)
        owner_just_spoke = self._is_recent(_last_sent(node), node.settings.watchdog)
        return has_floor or not owner_just_spoke

    def _proves_duplicate(
        self, node: Node, contest: _Contest, mac: bytes, shape: BoundShape
    ) -> bool:
        if contest.latest is None or not self._is_recent(contest.latest_since.time, _AT_ONCE):
            return False
        if mac not in contest.last_heard:
            # Taking turns without having joined, or asking in the same cold start as another.
            both_ask = shape.kind is Kind.PARTICIPATION and not node.times.tokens
            was_running = shape.in_turn and contest.latest_by_arp
            return (both_ask and not contest.latest_by_arp) or was_running
        # A unit that is put back joins first; until it takes a turn, it is a claim again.
        heard = _last_sent(node) if mac == node.settings.mac else contest.last_heard[mac]
        return shape.in_turn and self._is_recent(heard, _AT_ONCE)

    def _report_duplicate(self, node: Node, contest: _Contest, mac: bytes) -> None:
        if not self._is_recent(contest.proven_at, _QUIET_BEFORE_NEW_OCCURRENCE):
            first, second = mac_text(mac), mac_text(contest.latest or b"")
            if contest.latest_by_arp:
                template = translatable(
                    "{first} takes this node's turns, while {second} claims its IP in ARP."
                )
            else:
                template = translatable("{first} and {second} both send as this node.")
            evidence = Text(template, first=first, second=second)
            self._report("node.duplicate", node.number, evidence, at=contest.latest_since)
        contest.proven_at = self._clock.now

    def _contest(self, node: Node) -> _Contest:
        contest = self._contests.setdefault(node, _Contest())
        if contest.latest is None and node.settings.mac is not None and node.recent:
            self._note(contest, node.settings.mac, Mark(*node.recent[-1][:2]), by_arp=False)
        return contest

    @staticmethod
    def _note(contest: _Contest, mac: bytes, at: Mark, by_arp: bool) -> None:
        contest.latest, contest.latest_since, contest.latest_by_arp = mac, at, by_arp
        contest.last_heard.pop(mac, None)
        contest.last_heard[mac] = at.time
        if len(contest.last_heard) > _MAX_DEVICES:
            del contest.last_heard[next(iter(contest.last_heard))]

    def _is_recent(self, time: int | None, span: int) -> bool:
        return time is not None and abs(self._clock.now - time) < span


def _last_sent(node: Node) -> int | None:
    return node.recent[-1][1] if node.recent else None
