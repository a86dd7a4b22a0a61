"""How the trackers of one network say what happened."""

from collections import Counter, deque
from collections.abc import Callable
from copy import copy

from analyzer.findings.doubts import Doubt, Doubts
from analyzer.findings.episodes import INSTANTS, Episode, EpisodeKind
from analyzer.findings.finding import Mark, Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.rules.doubts import EXCUSES
from analyzer.model import END_OF_TIME, Text

_STATES = {
    "node.stop": EpisodeKind.STOP,
    "node.alarm": EpisodeKind.ALARM,
    "node.warning": EpisodeKind.WARNING,
    "node.invalid": EpisodeKind.INVALID,
    "memory.overlap": EpisodeKind.OVERLAP,
}
"""Only a node's own frames show these."""
_EPISODES = {
    **_STATES,
    "ring.silence": EpisodeKind.SILENCE,
    "ring.restart": EpisodeKind.COLD_START,
    "node.restarted": EpisodeKind.RESTART,
    "node.reconfigured": EpisodeKind.RECONFIGURED,
    "node.duplicate": EpisodeKind.DUPLICATE,
    "token.hold": EpisodeKind.LONG_HOLD,
    "token.duplicate": EpisodeKind.SECOND_TOKEN,
}
"""Each occurrence of these rules begins an episode."""
_RECENT_OCCURRENCES = 64


class Reporter:
    def __init__(self, network: str, clock: Clock, ledger: Ledger) -> None:
        self.network = network
        self.clock = clock
        self._ledger = ledger
        self.doubts = Doubts(EXCUSES)
        self.has_gap = False
        self.counts: Counter[str] = Counter()
        """How often each rule has applied."""
        self._recent: deque[tuple[str, int]] = deque(maxlen=_RECENT_OCCURRENCES)
        self.known_from = END_OF_TIME
        """The frame by which every member had been heard."""
        self._open: dict[tuple[EpisodeKind, int | None], Episode] = {}
        self._broken_off_at = 0
        self.before_reporting: Callable[[], None] | None = None
        """Lets a run in bulk tell its listeners of the turns so far."""

    def here(self) -> Mark:
        return tuple.__new__(Mark, (self.clock.frame, self.clock.now))  # twice as quick

    def __call__(
        self,
        rule: str,
        node: int | None,
        evidence: Text,
        *,
        at: Mark | None = None,
        doubt: Doubt | None = None,
        others: tuple[int, ...] = (),
        rules_out_loss: bool = False,
        since: Mark | None = None,
    ) -> Occurrence | None:
        """`since` is where its episode starts, if that was earlier."""
        frame, time = at or (self.clock.frame, self.clock.now)
        text = reason = None
        if doubt := self.doubts.decide(rule, node, time, doubt):
            text, reason = doubt.text, doubt.reason
            if rule in EXCUSES[reason].hides:
                return None
        occurrence = Occurrence(
            rule, self.network, node, frame, time, evidence, text, others, reason, rules_out_loss
        )
        if self.before_reporting:
            self.before_reporting()
        self._ledger.record(occurrence)
        self.counts[rule] += 1
        self._recent.append((rule, time))
        if kind := _EPISODES.get(rule):
            episode = self.begin(kind, occurrence, since or Mark(frame, time))
            episode.evidence = evidence
            episode.began_unseen = rule in _STATES and episode.first_frame <= self.known_from
        return occurrence

    def counts_at(self, time: int) -> Counter[str]:
        """A short while ago."""
        return self.counts - Counter(rule for rule, at in self._recent if at > time)

    def begin(self, kind: EpisodeKind, cause: Occurrence, at: Mark) -> Episode:
        self.end(kind, cause.node, at)
        episode = Episode(kind, self.network, cause.node, *at, rule=cause.rule, doubt=cause.doubt)
        episode.reason, episode.rules_out_loss = cause.reason, cause.rules_out_loss
        self._open[kind, cause.node] = episode
        self._ledger.episodes.add(episode)
        if kind in INSTANTS:
            self.end(kind, cause.node, at)
        return episode

    def end(self, kind: EpisodeKind, node: int | None, at: Mark | None = None) -> None:
        episode = self._open.pop((kind, node), None)
        if episode and episode.end_ns is None:
            episode.last_frame, episode.end_ns = at or self.here()

    def lasting(self, kind: EpisodeKind, node: int | None) -> Episode | None:
        return self._open.get((kind, node))

    def lose_sight(self, node: int, at: Mark) -> None:
        """Nobody knows the state of a node that is out."""
        for episode in self._states_of(node):
            if episode.end_ns is None:
                episode.last_frame, episode.end_ns = at
                episode.ended_unseen = True

    def regain_sight(self, node: int, at: Mark) -> None:
        """Its frames have not ended these states, so they still hold."""
        for episode in self._states_of(node):
            if episode.ended_unseen and episode.first_frame <= self._broken_off_at:
                episode = self._open[episode.kind, node] = copy(episode)
                episode.first_frame, episode.start_ns = at
                episode.began_unseen, episode.set_back_ns = True, 0
                self._ledger.episodes.add(episode)
            episode.last_frame, episode.end_ns, episode.ended_unseen = None, None, False

    def break_off(self, at: Mark) -> None:
        """What comes next is another capture."""
        self._ledger.episodes.break_off(self.network, at)
        self._broken_off_at, self.known_from = at.frame, END_OF_TIME

    def set_clock(self, time: int) -> None:
        if time < self.clock.now:
            self._ledger.episodes.set_clock_back(self.network, self.clock.now - time)

    def _states_of(self, node: int) -> list[Episode]:
        return [each for kind in _STATES.values() if (each := self._open.get((kind, node)))]

    def gap(self, evidence: Text, at: Mark | None = None) -> None:
        self.has_gap = True
        self("capture.gap", None, evidence, at=at)


class Tracker:
    """It follows one subject on one network."""

    def __init__(self, report: Reporter) -> None:
        self._report, self._clock = report, report.clock
        self._lasting: set[tuple[int, str]] = set()
        """The faults that nodes have now, so that each is reported only as it begins."""

    def _begins(self, node: Node, fault: str, holds: bool = True) -> bool:
        held = (node.number, fault) in self._lasting
        if held == holds:
            return False
        (self._lasting.add if holds else self._lasting.discard)((node.number, fault))
        if held and not holds and fault in _STATES:
            self._report.end(_STATES[fault], node.number)
        return holds and not held

    def _has(self, node: Node, fault: str) -> bool:
        return (node.number, fault) in self._lasting
