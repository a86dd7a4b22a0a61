"""Turns what an engine enters into its ledger into announcements, as it happens."""

from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace

from analyzer.findings.episode_words import (
    KIND_WORDS,
    Names,
    describe_length,
    describe_subject,
    with_name,
)
from analyzer.findings.episodes import INSTANTS, Episode, EpisodeKind
from analyzer.findings.finding import Occurrence, Severity
from analyzer.findings.ignoring import Ignoring
from analyzer.findings.ledger import Entered
from analyzer.findings.wording import SEVERITY_NAMES, hedged
from analyzer.model import DOUBT_MARGIN, SECOND, Text
from analyzer.protocols import RULES
from analyzer.protocols.results import Analysis
from analyzer.report.announcements import Announcement, Phase

BURST = 100
"""Of one kind at one node. After these, one a second is told."""
REMINDER = 600 * SECOND
"""A finding that keeps coming is told this often."""
_BETWEEN_SUMS = 10 * SECOND
_TIME_TO_APPEAR = 2 * SECOND  # at power-on, a master may call a slave before it is up
_JUDGED_AGAIN_FOR = 2 * DOUBT_MARGIN

Source = tuple[str, str | None, int | None]
"""A kind or a rule, a network and a node."""


@dataclass(slots=True, eq=False)
class _Followed:
    episode: Episode
    doubt: Callable[[], Text | None]
    heard_at: int
    is_told: bool = False
    is_doubtful: bool = False
    key: str = ""
    """As it was first told, since a master's number may become known later."""

    @property
    def source(self) -> Source:
        return self.episode.kind, self.episode.network, self.episode.node


@dataclass(slots=True)
class _Verdict:
    """The last word on a rule at a node. Later packets may change its doubt."""

    told: Announcement
    title: Text
    entered: Entered
    told_at: int


class Announcer:
    """Let it `hear` an engine, and `take` what is new after each item."""

    def __init__(self, ignoring: Ignoring, tells_all_events: bool = False) -> None:
        """With `tells_all_events`, a storm is not cut short, and findings are left out."""
        self._ignoring, self._tells_all_events = ignoring, tells_all_events
        self._heard: list[Entered] = []
        self._followed: list[_Followed] = []
        self._out_of_sight: dict[Source, _Followed] = {}
        """States of a node that fell silent. They go on if it returns in them."""
        self._told_at: dict[tuple[Source, bool], int] = {}
        self._verdicts: dict[Source, _Verdict] = {}
        self._judged_at = 0
        self._allowances: dict[Source, tuple[float, int]] = {}
        self._skipped: dict[Source, tuple[int, Text]] = {}
        self._summed_at = self._now = 0
        self._names: Names = {}
        self._has_networks = False
        self.events: Counter[Source] = Counter()
        self.findings: Counter[tuple[Source, bool]] = Counter()
        """The occurrences, by whether they were doubtful then."""
        self.skipped = self.ignored = 0

    @property
    def has_heard(self) -> bool:
        return bool(self._heard)

    def hear(self, entered: Entered) -> None:
        if self._ignoring.covers(entered.subject.rule, entered.subject.node):
            self.ignored += isinstance(entered.subject, Occurrence)
        else:
            self._heard.append(entered)

    def learn(self, analysis: Analysis) -> None:
        self._names, self._has_networks = analysis.names, analysis.has_several_networks

    def lasting(self) -> Iterator[tuple[Source, bool]]:
        """Each with whether it is doubtful."""
        return ((it.source, it.is_doubtful) for it in self._followed if not self._may_appear(it))

    def take(self, now: int, is_end: bool = False) -> list[Announcement]:
        self._now, heard, self._heard = now, self._heard, []
        begun = {_key(it.subject) for it in heard if isinstance(it.subject, Episode)}
        begun |= {(rule, network, None) for rule, network, _ in begun}
        told: list[Announcement] = []
        for subject, doubt in heard:
            if isinstance(subject, Episode):
                self._followed.append(new := _Followed(subject, doubt, now))
                self.events[new.source] += 1
            else:
                told += self._finding(subject, doubt, has_event=_key(subject) in begun)
        for source, each in list(self._out_of_sight.items()):
            if each.episode.end_ns is None:
                self._followed.append(_Followed(each.episode, each.doubt, now, key=each.key))
                del self._out_of_sight[source]
        for each in self._followed:
            told += self._follow(each) if is_end or not self._may_appear(each) else ()
        self._followed = [each for each in self._followed if not _is_over(each.episode)]
        told.sort(key=lambda each: each.time_ns)
        return [*told, *self._second_thoughts(is_end), *self._sums(is_end)]

    def admits(self, source: Source, what: Text) -> bool:
        """If not, it is counted as skipped."""
        if self._has_allowance(source):
            return True
        self._skipped[source] = self._skipped.get(source, (0,))[0] + 1, what
        self.skipped += 1
        return False

    def _has_allowance(self, source: Source) -> bool:
        """Each source has its own, so that one node's storm cannot hide another's death."""
        left, at = self._allowances.get(source, (BURST, self._now))
        left = min(BURST, left + abs(self._now - at) / SECOND)
        self._allowances[source] = left - (left >= 1), self._now
        return left >= 1 or self._tells_all_events

    def _may_appear(self, each: _Followed) -> bool:
        is_early = abs(self._now - each.heard_at) < _TIME_TO_APPEAR
        return each.episode.kind is EpisodeKind.ABSENT and is_early and not each.is_told

    def _follow(self, each: _Followed) -> Iterator[Announcement]:
        episode = each.episode
        if episode.is_withdrawn:
            yield from [self._event(each, Phase.WITHDRAWN)] * each.is_told
            return
        was_doubtful, each.is_doubtful = each.is_doubtful, each.doubt() is not None
        if not each.is_told:
            if episode.end_ns is None:  # it waits for its turn
                each.is_told = self._has_allowance(each.source)
            else:
                each.is_told = self.admits(each.source, self._what(episode))
            yield from [self._event(each, Phase.BEGIN)] if each.is_told else ()
        elif episode.end_ns is None and each.is_doubtful != was_doubtful:
            yield self._event(each, Phase.UPDATE)
        if each.is_told and episode.end_ns is not None and episode.kind not in INSTANTS:
            yield self._event(each, Phase.END)
        if episode.ended_unseen:
            self._out_of_sight[each.source] = each

    def _event(self, each: _Followed, phase: Phase) -> Announcement:
        episode = copy(each.episode.as_seen())
        episode.doubt, time = each.doubt(), self._now
        if phase is Phase.END:
            time = episode.end_ns or 0
            episode.measure_to(time)
        elif phase is Phase.BEGIN:
            time = episode.start_ns
            if episode.kind not in INSTANTS:
                episode.last_frame, episode.end_ns, episode.ended_unseen = None, None, False
        text = _describe(episode, what := self._what(episode), phase)
        node = "" if episode.node is None else episode.node
        each.key = each.key or f"{episode.kind}|{episode.network}|{node}|{episode.first_frame}"
        told = Announcement(
            episode.kind, time, text, phase, episode=episode, more={"key": each.key}
        )
        told = self._about(told, episode, episode.doubt)
        if episode.end_ns is not None and phase is not Phase.WITHDRAWN:
            self._verdicts[_key(episode)] = _Verdict(
                told, what, Entered(episode, each.doubt), self._now
            )
        return told

    def _what(self, episode: Episode) -> Text:
        who = describe_subject(episode.network, episode.node, self._names)
        return Text("{who} {what}", who=who, what=KIND_WORDS[episode.kind])

    def _finding(
        self, found: Occurrence, judge: Callable[[], Text | None], has_event: bool
    ) -> Iterator[Announcement]:
        doubt = judge()
        key, rule = (_key(found), doubt is not None), RULES[found.rule]
        self.findings[key] += 1
        if has_event or rule.severity is Severity.NOTE or self._tells_all_events:
            return
        if key in self._told_at and abs(self._now - self._told_at[key]) < REMINDER:
            return
        self._told_at[key] = self._now
        node = with_name(found.node, self._names.get((found.network, found.node)))
        title = rule.headline(node)
        text = Text(
            "{severity} {rule}: {title}. {evidence}",
            severity=SEVERITY_NAMES[rule.severity],
            rule=rule.id,
            title=hedged(title, doubt is not None),
            evidence=found.evidence,
        )
        told = self._about(Announcement("finding", found.time_ns or self._now, text), found, doubt)
        self._verdicts[_key(found)] = _Verdict(told, title, Entered(found, judge), self._now)
        yield told

    def _second_thoughts(self, is_end: bool) -> Iterator[Announcement]:
        if abs(self._now - self._judged_at) < SECOND and not is_end:
            return
        self._judged_at = self._now
        for key, each in list(self._verdicts.items()):
            doubt, told = each.entered.doubt(), each.told
            if (doubt is None) != (told.doubt is None):
                episode = told.episode and replace(told.episode, doubt=doubt)
                text = _describe_change(each.title, doubt)
                told = replace(
                    told, time_ns=self._now, text=text, phase=Phase.UPDATE, episode=episode
                )
                each.told = self._about(told, each.entered.subject, doubt)
                if doubt:
                    self._told_at.pop((key, False), None)  # a firm one is news again
                yield each.told
            if abs(self._now - each.told_at) > _JUDGED_AGAIN_FOR:
                del self._verdicts[key]

    def _about(
        self, told: Announcement, subject: Episode | Occurrence, doubt: Text | None
    ) -> Announcement:
        network, node, text = subject.network, subject.node, told.text
        if network and self._has_networks:
            text = Text("[{network}] {what}", network=network, what=text)
        name, rule = self._names.get((network, node)), RULES[subject.rule]
        told = replace(told, text=text, network=network, node=node, name=name, doubt=doubt)
        return replace(told, rule=rule.id, severity=rule.severity)

    def _sums(self, is_end: bool) -> Iterator[Announcement]:
        if not self._skipped:
            self._summed_at = self._now
        elif is_end or abs(self._now - self._summed_at) >= _BETWEEN_SUMS:
            skipped, self._skipped, self._summed_at = self._skipped, {}, self._now
            for (_, network, node), (count, what) in skipped.items():
                text = Text(
                    "Too many to tell one by one: {what}, {count:,} more", what=what, count=count
                )
                yield Announcement(
                    "skipped", self._now, text, network=network, node=node, more={"count": count}
                )


def _key(subject: Episode | Occurrence) -> Source:
    return subject.rule, subject.network, subject.node


def _is_over(episode: Episode) -> bool:
    return episode.end_ns is not None or episode.is_withdrawn


def _describe_change(title: Text, doubt: Text | None) -> Text:
    if doubt:
        return Text("Now in doubt: {title}.", title=title)
    return Text("Now certain: {title}.", title=title)


def _describe(episode: Episode, what: Text, phase: Phase) -> Text:
    if phase is Phase.WITHDRAWN:
        return Text("Withdrawn: {what}. Later packets do not bear it out.", what=what)
    if phase is Phase.UPDATE:
        return _describe_change(what, episode.doubt)
    if phase is Phase.END:
        what = Text("{parts}", parts=(what, describe_length(episode)))
    what = Text("{what} (doubtful)", what=what) if episode.doubt else what
    if phase is Phase.END and episode.ended_unseen:
        return Text("No longer seen: {what}", what=what)
    if phase is Phase.END:
        return Text("Ended: {what}", what=what)
    if episode.evidence:
        what = Text("{title}. {evidence}", title=what, evidence=episode.evidence)
    if episode.kind in INSTANTS:
        return Text("Happened: {what}", what=what)
    if episode.began_unseen:
        return Text("Already so: {what}", what=what)
    return Text("Began: {what}", what=what)
