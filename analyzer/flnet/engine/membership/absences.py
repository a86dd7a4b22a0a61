"""Tells a missed turn from an outage, which only the turns after it can."""

from dataclasses import dataclass, field

from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.finding import Mark, Occurrence
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter

_ROTATIONS_TO_BE_GONE = 3
_MAX_TIMEOUTS = 8


@dataclass(slots=True)
class _Run:
    """The turns that a node has missed since its last."""

    start: Mark
    timeouts: list[tuple[Mark, Occurrence]] = field(default_factory=list)
    """Each with the token that went unanswered."""
    rotations: int = 0
    """Since the last of them."""


class Absences:
    def __init__(self, report: Reporter) -> None:
        self._report = report
        self.runs: dict[Node, _Run] = {}
        self._out: set[Node] = set()

    def missed(self, node: Node, token: Mark, timeout: Occurrence | None) -> None:
        if node in self._out:  # each member counts for itself, so some still wait for it
            return
        run = self.runs.setdefault(node, _Run(token))
        run.rotations = 0
        if timeout:
            run.timeouts.append((token, timeout))
        if len(run.timeouts) == _MAX_TIMEOUTS:
            self.dropped(node, timeout)

    def dropped(self, node: Node, cause: Occurrence | None) -> None:
        run = self.runs.pop(node, None)
        if run and cause:
            self._out.add(node)
            self._report.lose_sight(node.number, run.start)
            episode = self._report.begin(EpisodeKind.OUT, cause, run.start)
            episode.began_unseen = not node.frames

    def took_turn(self, node: Node) -> bool:
        """Returns whether that ends an outage."""
        turn = node.turn
        first = next((each for each in node.recent if each[0] == turn.first_frame), None)
        at = Mark(turn.first_frame, first[1] if first else turn.granted_at)
        self._survived(node, at)
        self._report.regain_sight(node.number, at)
        if node not in self._out:
            return False
        self._out.remove(node)
        self._report.end(EpisodeKind.OUT, node.number, at)
        return True

    def came_back_meanwhile(self, node: Node, token: Mark, timeout: Occurrence | None) -> None:
        """The timeout was judged only after the node's next turn."""
        self.missed(node, token, timeout)
        self.took_turn(node)

    def count_rotation(self) -> None:
        """A node that failed as the capture began was never a member to us, so none drops it."""
        for node, run in list(self.runs.items()):
            run.rotations += 1
            if run.rotations > _ROTATIONS_TO_BE_GONE and not node.membership.is_member:
                self.dropped(node, run.timeouts[-1][1] if run.timeouts else None)

    def end_all(self, at: Mark | None) -> None:
        """The turns have stopped there. Without a mark, the capture has."""
        for node in list(self.runs):
            self._survived(node, at)

    def start_afresh(self) -> None:
        self._out.clear()

    def _survived(self, node: Node, at: Mark | None) -> None:
        run = self.runs.pop(node, None)
        timeouts = sorted(run.timeouts, key=lambda each: each[0]) if run else []
        ends = [*(token for token, _ in timeouts[1:]), at]
        for (token, timeout), until in zip(timeouts, ends, strict=False):
            self._report.begin(EpisodeKind.MISSED_TURN, timeout, token)
            if until:
                self._report.end(EpisodeKind.MISSED_TURN, node.number, until)
