"""Checks that compare the members with each other: token modes, and overlapping areas."""

from collections import Counter
from collections.abc import Iterator

from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.memory import Area
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text, counted

_FLAGGED, _OVERLAPS = "overlap flag", "overlapping areas"
_MODE_NAMES = {"attached": Text("attached (version 1)"), "separate": Text("separate (version 2)")}


def overlaps(nodes: list[Node]) -> Iterator[tuple[Node, Node, int, Area]]:
    """Each pair of nodes that share words, with the area's number and those words."""
    for index in (0, 1):
        reaching: list[Node] = []
        for node in sorted(nodes, key=lambda node: node.settings.areas[index]):
            area = node.settings.areas[index]
            reaching = [
                other for other in reaching if other.settings.areas[index].end > area.address
            ]
            for other in reaching:
                if shared := area.shared_with(other.settings.areas[index]):
                    yield other, node, index + 1, shared
            reaching.append(node)


class Compatibility(Tracker):
    def __init__(self, members: Members, report: Reporter) -> None:
        super().__init__(report)
        self._members = members

    def check_flag(self, node: Node) -> None:
        if not self._begins(node, _FLAGGED, node.settings.flags_overlap):
            self._end_overlap(node)
            return
        node.activities[Activity.OVERLAP_FLAGGED] += 1
        if not self._has(node, _OVERLAPS):
            evidence = Text("Its link status (LKS) says that another node already uses its areas.")
            self._report("memory.overlap", node.number, evidence)

    def check_members(self) -> None:
        """Run once a rotation at most, so that every member has had its say."""
        members = self._members
        # The settings of a member that we have not just heard may be out of date.
        present = [node for node in members.nodes if node.membership.is_active]
        complete = len(present) == len(members.nodes)
        members.changed = not complete
        self._check_overlaps(present, complete)
        if complete and members.are_known:
            self._check_modes([node for node in present if node.blocks.mode])

    def _check_overlaps(self, nodes: list[Node], complete: bool) -> None:
        found: dict[Node, tuple[Node, int, Area]] = {}
        for first, second, area, shared in overlaps(nodes):
            earlier, later = sorted(
                (first, second),
                key=lambda n: (n.settings.flags_overlap, n.settings.areas_since, n.number),
            )
            found.setdefault(later, (earlier, area, shared))
        for node in nodes if complete else found:
            if self._begins(node, _OVERLAPS, node in found) and not self._has(node, _FLAGGED):
                other, area, shared = found[node]
                evidence = Text(
                    "Node {node} sends {own} and node {other} sends {theirs}: both write {shared}. "
                    "Either setting may be the wrong one.",
                    node=node.number,
                    own=node.settings.areas[area - 1].label(area),
                    other=other.number,
                    theirs=other.settings.areas[area - 1].label(area),
                    shared=shared.label(area),
                )
                self._report(
                    "memory.overlap", node.number, evidence, at=_last(node), others=(other.number,)
                )
                if episode := self._report.lasting(EpisodeKind.OVERLAP, node.number):
                    episode.began_unseen = not node.settings.areas_since
            self._end_overlap(node)

    def _end_overlap(self, node: Node) -> None:
        if not (self._has(node, _FLAGGED) or self._has(node, _OVERLAPS)):
            self._report.end(EpisodeKind.OVERLAP, node.number)

    def _check_modes(self, nodes: list[Node]) -> None:
        # On a tie, the mode of the node that was there first counts as the ring's.
        by_age = sorted(nodes, key=lambda node: node.settings.first_frame)
        ranking = Counter(node.blocks.mode or "" for node in by_age).most_common()
        for node in nodes:
            usual, count = ranking[0]
            if self._begins(node, "ring.mode-mix", node.blocks.mode != usual):
                evidence = Text(
                    "Its token is {own}, while that of {others} is {usual}.",
                    own=_MODE_NAMES[node.blocks.mode or ""],
                    others=counted(count, "the other node", "{count} other nodes"),
                    usual=_MODE_NAMES[usual],
                )
                if count == ranking[-1][1]:
                    evidence = Text(
                        "{fact} As many use one mode as the other, so either may be the wrong one.",
                        fact=evidence,
                    )
                self._report("ring.mode-mix", node.number, evidence, at=_last(node))


def _last(node: Node) -> Mark | None:
    return Mark(*node.recent[-1][:2]) if node.recent else None
