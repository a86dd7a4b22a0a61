"""Folds occurrences into findings.

Doubt is worked out when findings are read, because a loss can become known long after the
occurrences that it puts in doubt: a drop counter usually stands at the end of its file.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from analyzer.findings.doubts import Excuses, Flaw
from analyzer.findings.episode_log import EpisodeLog, Key
from analyzer.findings.episodes import Episode
from analyzer.findings.finding import Finding, Occurrence
from analyzer.findings.rule import Catalogue
from analyzer.model import DOUBT_MARGIN, SECOND, Drops, Gap, Text
from analyzer.model.listeners import EngineOptions

_MAX_WINDOWS = 1024
MAX_FINDINGS = 10_000
MAX_EXAMPLE_FRAMES = 20
_MAX_SAMPLES = 64
_MAX_OTHERS = 16


class Entered(NamedTuple):
    """An occurrence, or an episode as it begins. The engine goes on changing an episode."""

    subject: Occurrence | Episode
    doubt: Callable[[], Text | None]
    """By all that is known when it is asked."""


class Losses:
    """When frames were lost. Past a limit the nearest windows are joined, which adds doubt."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []

    def add(self, start: int, end: int) -> None:
        start, end = start - DOUBT_MARGIN, end + DOUBT_MARGIN
        if self._ends and self._starts[-1] <= start <= self._ends[-1]:  # the usual case
            self._ends[-1] = max(end, self._ends[-1])
            return
        first, stop = bisect_left(self._ends, start), bisect_right(self._starts, end)
        if first < stop:
            start, end = min(start, self._starts[first]), max(end, self._ends[stop - 1])
        self._starts[first:stop], self._ends[first:stop] = [start], [end]
        if len(self._starts) > _MAX_WINDOWS:
            nearest = min(
                pairwise(range(len(self._starts))),
                key=lambda pair: self._starts[pair[1]] - self._ends[pair[0]],
            )
            del self._ends[nearest[0]], self._starts[nearest[1]]

    def cover(self, time: int) -> bool:
        index = bisect_right(self._starts, time) - 1
        return index >= 0 and time <= self._ends[index]


class _Samples:
    """The times of occurrences. When full, it keeps every other one and spaces them wider."""

    __slots__ = ("_first", "_last", "_proven", "_spacing", "_times", "count")

    def __init__(self) -> None:
        self._times = array("q")
        self._first: Occurrence | None = None
        self._last: Occurrence | None = None
        self._proven: Occurrence | None = None
        self._spacing = SECOND
        self.count = 0

    def add(self, occurrence: Occurrence) -> None:
        self._first, self._last = self._first or occurrence, occurrence
        self.count += 1
        if occurrence.rules_out_loss and self._proven is None:
            self._proven = occurrence
        if not self._times or abs(occurrence.time_ns - self._times[-1]) >= self._spacing:
            self._times.append(occurrence.time_ns)
            if len(self._times) > _MAX_SAMPLES:
                self._times = self._times[::2]
                self._spacing *= 2

    def example_outside(self, losses: list[Losses]) -> Occurrence | None:
        """An occurrence to quote, if any rules out a loss or lies clear of those known."""

        def is_covered(time: int) -> bool:
            return any(each.cover(time) for each in losses)

        if self._first is None or self._last is None:
            return None
        if self._proven or not is_covered(self._first.time_ns):
            return self._proven or self._first
        is_lost = all(map(is_covered, (*self._times, self._last.time_ns)))
        return None if is_lost else self._last


@dataclass(slots=True)
class _Entry:
    first: Occurrence
    last: Occurrence
    count: int = 0
    frames: list[int] = field(default_factory=list)
    others: set[int] = field(default_factory=set)
    sure: _Samples = field(default_factory=_Samples)
    unless_repeated: _Samples = field(default_factory=_Samples)
    repeats_needed: int = 0


class Ledger:
    def __init__(
        self,
        rules: Catalogue,
        excuses: Excuses,
        listener: Callable[[Occurrence], None] | None,
        options: EngineOptions | None = None,
    ) -> None:
        options = options or EngineOptions()
        self._on_entered = options.listener_for(Entered)
        self._rules = rules
        self._excuses = excuses
        self._listener = listener
        self._entries: dict[Key, _Entry] = {}
        self._nodes: Counter[tuple[str, str | None]] = Counter()
        """How many findings a rule has on a network."""
        self._interfaces: defaultdict[str | None, set[int]] = defaultdict(set)
        self._losses: defaultdict[int | None, Losses] = defaultdict(Losses)
        self._stalls: defaultdict[str | None, Losses] = defaultdict(Losses)
        self._loss_doubt = excuses[Flaw.LOSS].doubt(Flaw.LOSS).text
        self.episodes = EpisodeLog(self._weigh, self._tell, options.lists_episodes)

    def share_losses(self, other: "Ledger") -> None:
        self._losses = other._losses

    def add_network(self, network: str, interface: int) -> None:
        self._interfaces[network].add(interface)

    def forget(self, network: str) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if key[1] != network}
        self._nodes = Counter(key[:2] for key in self._entries)
        self.episodes.forget(network)

    def withdraw(self, rule: str, network: str, node: int | None) -> None:
        if self._entries.pop((rule, network, node), None):
            self._nodes[rule, network] -= 1

    def name_node(self, rule: str, network: str, node: int) -> None:
        """The node of a finding that had none has become known."""
        if entry := self._entries.pop((rule, network, None), None):
            entry.first, entry.last = (replace(it, node=node) for it in (entry.first, entry.last))
            self.withdraw(rule, network, node)
            self._entries[rule, network, node] = entry
        self.episodes.name_node(rule, network, node)

    def rule_out_loss(self, rule: str, network: str, node: int | None) -> None:
        """Later frames show that the latest occurrence was on the wire."""
        entry = self._entries.get((rule, network, node))
        if entry and entry.last.doubt is None:
            entry.sure.add(replace(entry.last, rules_out_loss=True))
            if episode := self.episodes.latest((rule, network, node)):
                episode.rules_out_loss = True

    def add_loss(self, interface: int | None, start: int, end: int) -> None:
        """Without an interface, it may have been on any."""
        self._losses[interface].add(start, end)

    def add_gap(self, gap: Drops) -> None:
        """Unless it is only a count of drops, nothing at all was heard in it."""
        start, end = gap.start_ns or 0, gap.end_ns or 0
        if type(gap) is Gap and start and end - start > SECOND:
            for network, interfaces in self._interfaces.items():
                if network and gap.interface in interfaces:
                    self.episodes.note_gap(network, start, end)

    def record(self, occurrence: Occurrence) -> None:
        key = occurrence.rule, occurrence.network, occurrence.node
        entry = self._entries.get(key)
        if entry is None:
            if len(self._entries) >= MAX_FINDINGS and occurrence.node is not None:
                self._note_overflow(occurrence)
                return
            entry = self._entries[key] = _Entry(occurrence, occurrence)
            self._nodes[key[:2]] += 1
        entry.count += 1
        # Some judgements come late, so occurrences do not arrive in the order of their frames.
        if occurrence.frame < entry.first.frame:
            entry.first = occurrence
        if occurrence.frame >= entry.last.frame:
            entry.last = occurrence
        if len(entry.frames) < MAX_EXAMPLE_FRAMES:
            entry.frames.append(occurrence.frame)
        if occurrence.others and len(entry.others) < _MAX_OTHERS:
            entry.others.update(occurrence.others)
        if occurrence.doubt is None:
            entry.sure.add(occurrence)
        elif occurrence.reason and (needed := self._excuses[occurrence.reason].firm_after):
            entry.unless_repeated.add(occurrence)
            entry.repeats_needed = needed
        if occurrence.rule in ("capture.gap", "capture.stall"):
            self._note_flaw(occurrence)
        if self._listener is not None:
            self._listener(occurrence)
        if self._on_entered is not None:
            self._tell(occurrence)

    def _tell(self, subject: Occurrence | Episode) -> None:
        if self._on_entered is not None:
            self._on_entered(Entered(subject, partial(self._present_doubt, subject)))

    def _present_doubt(self, subject: Occurrence | Episode) -> Text | None:
        entry = self._entries.get((subject.rule, subject.network, subject.node))
        return self._weigh(subject) or (self._judge(entry)[1] if entry else None)

    def _note_flaw(self, occurrence: Occurrence) -> None:
        if occurrence.rule == "capture.gap":
            for interface in self._interfaces[occurrence.network]:
                self.add_loss(interface, occurrence.time_ns, occurrence.time_ns)
        else:
            self._stalls[occurrence.network].add(occurrence.time_ns, occurrence.time_ns)

    def _note_overflow(self, left_out: Occurrence) -> None:
        evidence = Text(
            "There are over {limit:,} findings; new ones are left out.", limit=MAX_FINDINGS
        )
        self.record(
            Occurrence(
                "capture.limit", left_out.network, None, left_out.frame, left_out.time_ns, evidence
            )
        )

    def findings(self, now: int = 0) -> list[Finding]:
        """What still lasts is measured up to `now`."""
        return [self._finding(key, entry, now) for key, entry in self._entries.items()]

    def _judge(self, entry: _Entry) -> tuple[Occurrence, Text | None, StrEnum | None]:
        """The occurrence to quote, and the finding's doubt with its kind."""
        first = entry.first
        firm, flaw = self._firm_occurrence(entry)
        if firm is not None:
            return firm, None, None
        if first.doubt is None or (flaw and 2 * entry.sure.count > entry.count):
            reason = flaw or Flaw.LOSS
            return first, self._excuses[reason].doubt(reason).text, reason
        return first, first.doubt, first.reason

    def _finding(self, key: Key, entry: _Entry, now: int) -> Finding:
        first, last = entry.first, entry.last
        quoted, doubt, reason = self._judge(entry)
        episodes, tallies = self.episodes.read(key, now, doubt)
        return Finding(
            first.rule,
            self._rules[first.rule].severity,
            first.network,
            first.node,
            entry.count,
            first.frame,
            last.frame,
            first.time_ns,
            last.time_ns,
            tuple(sorted(set(entry.frames))),
            quoted.evidence,
            doubt,
            tuple(sorted(entry.others)),
            reason=reason,
            episodes=episodes,
            tallies=tallies,
        )

    def _weigh(self, episode: Episode | Occurrence) -> Text | None:
        """The doubt on one episode, by the same measures as on a whole finding."""
        if episode.doubt is not None:
            entry = self._entries.get((episode.rule, episode.network, episode.node))
            may_be_lifted = episode.reason and self._excuses[episode.reason].firm_after
            if not (may_be_lifted and entry and self._is_habit(entry)):
                return episode.doubt
        if episode.rules_out_loss or episode.rule not in self._excuses[Flaw.LOSS].rules:
            return None
        time = episode.start_ns if isinstance(episode, Episode) else episode.time_ns
        for interface in (None, *self._interfaces[episode.network]):
            if self._losses[interface].cover(time):
                return self._loss_doubt
        return None

    def _is_habit(self, entry: _Entry) -> bool:
        """It happens again and again, and at no other node: losses repeat too."""
        is_repeated = 0 < entry.repeats_needed <= entry.unless_repeated.count
        return is_repeated and self._nodes[entry.first.rule, entry.first.network] == 1

    def _firm_occurrence(self, entry: _Entry) -> tuple[Occurrence | None, StrEnum | None]:
        """If there is none, also the flaw of the capture that took the last one away."""
        rule, network = entry.first.rule, entry.first.network
        losses = [self._losses[interface] for interface in (None, *self._interfaces[network])]
        flaws = {Flaw.LOSS: losses, Flaw.STALLS: [self._stalls[network]]}
        firm, reason = entry.sure.example_outside([]), None
        for flaw, windows in flaws.items():
            if firm and flaw in self._excuses and rule in self._excuses[flaw].rules:
                firm, reason = entry.sure.example_outside(windows), flaw
        if firm is None and self._is_habit(entry):
            return entry.unless_repeated.example_outside(losses), reason
        return firm, reason
