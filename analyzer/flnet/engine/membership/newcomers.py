"""`join.overlap`: whether a node that joins a running ring keeps off the areas that are taken."""

from dataclasses import dataclass

from analyzer.findings.doubts import Doubt
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.membership.compatibility import overlaps
from analyzer.flnet.engine.membership.joins import REQUEST_DELAY_A_NODE
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import Rotations
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import Text

_ROTATIONS_OF_LISTENING = 3
_TURNS_TO_GIVE_UP = 3


@dataclass(slots=True)
class _Entry:
    at: Mark
    tokens: int
    """How many the node had passed by then."""
    was_asked: bool
    """Otherwise we saw no request, and `at` is the end of its first turn."""
    has_yielded: bool = False


class Newcomers(Tracker):
    def __init__(self, report: Reporter, members: Members, rotations: Rotations) -> None:
        super().__init__(report)
        self._members = members
        self._rotations = rotations
        self.entries: dict[Node, _Entry] = {}

    def asked(self, node: Node, ring_is_running: bool) -> None:
        self._judge(node, is_cut_short=True)
        if ring_is_running:
            entry = self.entries[node] = _Entry(self._report.here(), node.times.tokens, True)
            self._note_yielding(node, entry)  # such a node may never take a turn

    def entered(self, node: Node) -> None:
        """It has taken its first turn. With its old areas, it may only have been cut off."""
        if node not in self.entries and node.settings.areas_since >= node.turn.first_frame:
            at = Mark(node.turn.first_frame, self._clock.now)
            self.entries[node] = _Entry(at, node.times.tokens - 1, False)

    def count_rotation(self) -> None:
        for node, entry in list(self.entries.items()):
            if node.times.tokens - entry.tokens >= _TURNS_TO_GIVE_UP:
                self._judge(node, is_cut_short=False)

    def end_all(self) -> None:
        for node in list(self.entries):
            self._judge(node, is_cut_short=True)

    def _note_yielding(self, node: Node, entry: _Entry) -> None:
        if node.settings.flags_overlap and entry.was_asked and not entry.has_yielded:
            entry.has_yielded = True
            node.activities[Activity.AREAS_CONTESTED] += 1

    def _judge(self, node: Node, is_cut_short: bool) -> None:
        if (entry := self.entries.pop(node, None)) is None:
            return
        self._note_yielding(node, entry)
        update = node.blocks.update
        if update is None or update[2] < max(entry.at.frame, node.settings.areas_since):
            return  # it has sent no data on its present areas
        owners = (
            member
            for member in self._members.nodes
            if member is not node
            and not member.settings.flags_overlap
            and _owns_since(member) <= entry.at.time
        )
        clashes = [
            (second if first is node else first, area, shared)
            for first, second, area, shared in overlaps([node, *owners])
            if node in (first, second)
        ]
        if not clashes:
            return
        owner, area, shared = min(clashes, key=lambda clash: _owns_since(clash[0]))
        node.activities[Activity.OVERLAP_IGNORED] += 1
        node.activities[Activity.AREAS_CONTESTED] += not entry.has_yielded
        evidence = Text(
            "It joined at frame {frame} and sends {shared}, which node {owner} already had.",
            frame=entry.at.frame,
            shared=shared.label(area),
            owner=owner.number,
        )
        self._report(
            "join.overlap",
            node.number,
            evidence,
            at=Mark(*update[2:]),
            doubt=self._doubt(node, owner, entry, is_cut_short),
            others=(owner.number,),
        )

    def _doubt(self, node: Node, owner: Node, entry: _Entry, is_cut_short: bool) -> Doubt | None:
        if not entry.was_asked:
            return doubt_of(Reason.UNSEEN_JOIN)
        listening = _ROTATIONS_OF_LISTENING * self._rotations.recent_shortest
        if entry.at.time - _owns_since(owner) < listening + node.number * REQUEST_DELAY_A_NODE:
            return doubt_of(Reason.JOINED_TOGETHER, node=owner.number)
        return doubt_of(Reason.FEW_TURNS) if is_cut_short else None


def _owns_since(member: Node) -> int:
    return max(member.settings.areas_set_at, member.membership.entered_at)
