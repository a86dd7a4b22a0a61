"""Keeps each finding's episodes. Past a limit it only adds them up."""

from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, field

from analyzer.findings.episodes import Episode, EpisodeKind, Tally
from analyzer.findings.finding import Mark
from analyzer.model import Text

MAX_EPISODES_OF_A_KIND = 10_000
ALWAYS_LISTED = 3
"""Of each finding, so that one noisy node cannot crowd out the others."""

Key = tuple[str, str | None, int | None]
"""Rule, network and node."""


@dataclass(slots=True)
class _Entry:
    listed: list[Episode] = field(default_factory=list)
    latest: Episode | None = None
    """Of those past the limit. It is kept until the next begins, since it may still last."""
    rest: dict[EpisodeKind, Tally] = field(default_factory=dict)


class EpisodeLog:
    def __init__(
        self,
        weigh: Callable[[Episode], Text | None],
        on_add: Callable[[Episode], None],
        is_listing: bool,
    ) -> None:
        """`weigh` gives an episode's doubt, by all that is known now."""
        self._weigh, self._on_add = weigh, on_add
        self._limit = MAX_EPISODES_OF_A_KIND if is_listing else 0
        self._entries: dict[Key, _Entry] = {}
        self._listed: Counter[EpisodeKind] = Counter()

    def add(self, episode: Episode) -> None:
        self._on_add(episode)
        entry = self._entries.setdefault((episode.rule, episode.network, episode.node), _Entry())
        if self._listed[episode.kind] < self._limit or len(entry.listed) < ALWAYS_LISTED:
            self._listed[episode.kind] += 1
            entry.listed.append(episode)
            return
        if entry.latest and not entry.latest.is_withdrawn:
            _count(self._settled(entry.latest, episode.start_ns), entry.rest)
        entry.latest = episode

    def latest(self, key: Key) -> Episode | None:
        entry = self._entries.get(key)
        return (entry.latest or entry.listed[-1]) if entry else None

    def name_node(self, rule: str, network: str, node: int) -> None:
        if entry := self._entries.pop((rule, network, None), None):
            self._entries[rule, network, node] = entry
            for episode in (*entry.listed, *filter(None, [entry.latest])):
                episode.node = node

    def forget(self, network: str) -> None:
        for episode in self._lasting(network):
            episode.is_withdrawn = True
        self._entries = {key: entry for key, entry in self._entries.items() if key[1] != network}

    def break_off(self, network: str, at: Mark) -> None:
        """Nothing is known of the time after this."""
        for episode in self._lasting(network):
            episode.last_frame, episode.end_ns = at
            episode.ended_unseen = True

    def note_gap(self, network: str, start: int, end: int) -> None:
        for episode in self._lasting(network):
            episode.gap = start, end

    def set_clock_back(self, network: str, step: int) -> None:
        for episode in self._lasting(network):
            episode.set_back_ns += step

    def read(
        self, key: Key, now: int, doubt: Text | None
    ) -> tuple[tuple[Episode, ...], tuple[Tally, ...]]:
        """As they stand. `doubt` is the finding's, which none of its episodes escapes."""
        entry = self._entries.get(key)
        if entry is None:
            return (), ()
        tallies = {kind: copy(tally) for kind, tally in entry.rest.items()}
        listed = [self._settled(it, now, doubt) for it in entry.listed if not it.is_withdrawn]
        for episode in listed:
            _count(episode, tallies)
        if entry.latest and not entry.latest.is_withdrawn:
            _count(self._settled(entry.latest, now, doubt), tallies)
        return tuple(listed), tuple(tallies.values())

    def _lasting(self, network: str) -> Iterator[Episode]:
        for key, entry in self._entries.items():
            if key[1] == network:
                recent = (*entry.listed[-ALWAYS_LISTED:], entry.latest)
                yield from (each for each in recent if each and each.end_ns is None)

    def _settled(self, episode: Episode, now: int, doubt: Text | None = None) -> Episode:
        """A copy, if the engine may still change it or it has to be changed here."""
        doubt = self._weigh(episode) or doubt
        episode = episode if doubt else episode.as_seen()
        end = episode.end_ns
        if end is None or episode.ended_unseen or doubt is not episode.doubt:
            episode = copy(episode)
            episode.doubt = doubt
        episode.measure_to(now if end is None else end)
        return episode


def _count(episode: Episode, tallies: dict[EpisodeKind, Tally]) -> None:
    if episode.kind not in tallies:
        tallies[episode.kind] = Tally(episode, episode, episode)
    tallies[episode.kind].add(episode)
