"""Puts the network's events among the signals' changes. They are settled only at the end."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from analyzer.findings.episodes import DOWNTIME, Episode, EpisodeKind
from analyzer.model import Text
from analyzer.signals.first_out import wording
from analyzer.signals.first_out.clock import SteadyClock
from analyzer.signals.first_out.halts import Halt, disturbed_spans, span_holding
from analyzer.signals.first_out.inquiry import MAX_SUSPECTS, Findings, Verdict
from analyzer.signals.first_out.rarity import STOPS_COMPARED, Odds
from analyzer.signals.first_out.results import Oddity, Stop, Suspect
from analyzer.signals.first_out.trace import Span

_MAX_SEEN_BEFORE = 5
_MAX_STALLS = 3
_RECOVERIES = frozenset({EpisodeKind.JOINED, EpisodeKind.RESTART, EpisodeKind.REPLACED})


class Ranking:
    def __init__(
        self,
        findings: Mapping[Halt, Findings],
        episodes: Iterable[Episode],
        clock: SteadyClock,
        intervals: Mapping[tuple[str, int | None], int],
        before: int,
    ) -> None:
        """`intervals` are between a node's messages, and under None the shortest of a network."""
        self._findings = sorted(findings.items(), key=lambda each: each[0].frame)
        self._clock, self._intervals, self._before = clock, intervals, before
        self._episodes = sorted((e for e in episodes if not e.began_unseen), key=self._start)
        self._starts = [self._start(each) for each in self._episodes]
        disturbed = disturbed_spans((halt for halt, _ in self._findings), before)
        self._harmless: Counter[Hashable] = Counter()
        self._longest_harmless: Counter[Hashable] = Counter()
        for start, each in zip(self._starts, self._episodes, strict=True):
            if span_holding(disturbed, start) is None:
                self._harmless[key := _key(each)] += 1
                self._longest_harmless[key] = max(self._longest_harmless[key], each.seen_ns)
        self._keys = [{*map(_key, self._episodes_in(it.window))} for _, it in self._findings]

    def stops(self) -> list[Stop]:
        return [self._stop(place) for place in range(len(self._findings))]

    def _stop(self, place: int) -> Stop:
        halt, found = self._findings[place]
        verdicts = sorted([*self._events(place), *found.changes], key=lambda it: it.suspect.frame)
        suspects = [each.suspect for each in verdicts if each.is_unusual]
        first = suspects[0] if suspects else None
        # What stalls later is only the machine coming to rest.
        stalls = [each for due, each in found.stalls if first is None or due < first.since_ns]
        suspects[:0] = stalls[:_MAX_STALLS]
        seen_before = [each.suspect for each in verdicts if not each.is_unusual]
        shift = self._clock.shift(None, halt.frame)
        return Stop(
            halt.frame,
            halt.time - shift,
            None if halt.restart is None else halt.restart - halt.time,
            found.learned,
            tuple(self._dated(each, halt) for each in suspects[:MAX_SUSPECTS]),
            max(0, len(suspects) - MAX_SUSPECTS) + found.omitted,
            tuple(self._dated(each, halt) for each in seen_before[:_MAX_SEEN_BEFORE]),
            (*found.cautions, *_holes_ahead_of(first, found)),
        )

    def _dated(self, suspect: Suspect, halt: Halt) -> Suspect:
        """By the capture's own clock."""
        shift, time = self._clock.shift(suspect.network, suspect.frame), suspect.time_ns
        return replace(
            suspect,
            time_ns=time - shift,
            since_ns=suspect.since_ns - shift,
            ahead_ns=max(0, halt.time - time),
        )

    def _events(self, place: int) -> Iterator[Verdict]:
        halt, found = self._findings[place]
        near = self._keys[max(0, place - STOPS_COMPARED) : place + STOPS_COMPARED]
        odds, told = Odds(self._before, found.learned, len(near)), set()
        for episode in self._episodes_in(found.window):
            key, time = _key(episode), self._start(episode)
            if episode.first_frame > halt.frame or self._is_recovery(episode, place):
                continue
            harmless = self._harmless[key]
            rarity = odds.oddity(harmless, sum(key in keys for keys in near))
            why = rarity[1] if rarity else wording.harmless(harmless)
            is_unusual = rarity is not None
            if not rarity and episode.seen_ns > 1.5 * self._longest_harmless[key]:
                why, is_unusual = wording.LONGER_EVENT, True
            if episode.doubt is not None:
                # The stop bears out a doubtful outage that lasts until then.
                is_unusual &= episode.kind in DOWNTIME and time + episode.seen_ns >= halt.time
                why = episode.doubt
            if (key, is_unusual) not in told:
                told.add((key, is_unusual))
                yield Verdict(self._suspect(episode, why), is_unusual)

    def _is_recovery(self, episode: Episode, place: int) -> bool:
        is_soon = (
            place > 0 and self._start(episode) <= self._findings[place - 1][0].end + self._before
        )
        return is_soon and episode.kind in _RECOVERIES

    def _suspect(self, episode: Episode, why: Text) -> Suspect:
        network, node, time = episode.network, episode.node, self._start(episode)
        # A node's trouble shows only at its next turn.
        blur = self._intervals.get((network, node), self._intervals.get((network, None), 0))
        return Suspect(
            *(Oddity.EVENT, why, network, node, episode.first_frame, time, time - blur),
            lasted_ns=episode.duration_ns,
            episode=episode,
        )

    def _start(self, episode: Episode) -> int:
        return episode.start_ns + self._clock.shift(episode.network, episode.first_frame)

    def _episodes_in(self, span: Span) -> Sequence[Episode]:
        starts = self._starts
        return self._episodes[bisect_left(starts, span.start + 1) : bisect_right(starts, span.end)]


def _holes_ahead_of(first: Suspect | None, found: Findings) -> Iterator[Text]:
    """The longest in which an earlier cause could hide. An event explains those that it makes."""
    end = found.window.end if first is None else first.time_ns
    holes = [
        (hole.end - hole.start, node)
        for node, hole in found.holes
        if (hole.end if first and first.episode else hole.start) < end
    ]
    if holes:
        length, node = max(holes)
        yield wording.unheard(node, length)


def _key(episode: Episode) -> Hashable:
    return episode.kind, episode.network, episode.node
