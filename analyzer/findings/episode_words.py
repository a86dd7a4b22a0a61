"""The words for episodes, in every report and in the TUI."""

from collections.abc import Mapping

from analyzer.findings.episodes import INSTANTS, Episode, EpisodeKind, Tally
from analyzer.model import MILLISECOND, SECOND, Moment, Text, translatable

Names = Mapping[tuple[str | None, int | None], str]
"""By network and node."""

KIND_WORDS = {
    EpisodeKind.OUT: Text("out"),
    EpisodeKind.MISSED_TURN: Text("missed a turn"),
    EpisodeKind.ABSENT: Text("not on the bus"),
    EpisodeKind.REJECTED: Text("not accepted by the master"),
    EpisodeKind.SILENCE: Text("silent"),
    EpisodeKind.COLD_START: Text("starting from cold"),
    EpisodeKind.STOP: Text("in STOP"),
    EpisodeKind.ALARM: Text("in ALARM"),
    EpisodeKind.WARNING: Text("in WARNING"),
    EpisodeKind.INVALID: Text("data not valid"),
    EpisodeKind.OVERLAP: Text("areas overlap"),
    EpisodeKind.IDLE: Text("idle"),
    EpisodeKind.FAULT: Text("reports a fault"),
    EpisodeKind.LOAD: Text("high bus load"),
    EpisodeKind.JOINED: Text("joined the ring"),
    EpisodeKind.RESTART: Text("restarted"),
    EpisodeKind.REPLACED: Text("replaced"),
    EpisodeKind.RECONFIGURED: Text("changed its settings"),
    EpisodeKind.DUPLICATE: Text("number used twice"),
    EpisodeKind.LONG_HOLD: Text("held the token too long"),
    EpisodeKind.SECOND_TOKEN: Text("sent a second token"),
}


def with_name(node: int | None, name: str | None) -> Text | int | str:
    """What stands for `{node}` in a headline."""
    if node is None:
        return "?"
    return Text("{value} ({meaning})", value=node, meaning=name) if name else node


def describe_subject(network: str, node: int | None, names: Names) -> Text:
    if node is None:
        return Text("whole network")
    return Text("node {node}", node=with_name(node, names.get((network, node))))


def describe_time(time_ns: int) -> Text:
    """A length of time, as exact as a reader needs it."""
    if time_ns < SECOND - MILLISECOND // 2:
        digits = int(time_ns < 10 * MILLISECOND)
        return Text("{time} ms", time=f"{time_ns / MILLISECOND:.{digits}f}")
    if time_ns < 120 * SECOND:
        return Text("{seconds:.1f} s", seconds=time_ns / SECOND)
    minutes, seconds = divmod(time_ns // SECOND, 60)
    if minutes < 60:
        return Text("{minutes} min {seconds} s", minutes=minutes, seconds=seconds)
    return Text("{hours:,} h {minutes} min", hours=minutes // 60, minutes=minutes % 60)


def describe_length(seen: Episode | Tally) -> Text:
    length = describe_time(seen.seen_ns)
    return length if seen.is_whole else Text("{time} or more", time=length)


def describe_span(episode: Episode) -> Text:
    """From when to when."""
    start, end = Moment(episode.start_ns), Moment(episode.end_ns or 0)
    if episode.kind in INSTANTS:
        return Text("{time}", time=start)
    first = Text("before {time}", time=start) if episode.began_unseen else start
    if episode.end_ns is None:
        return Text("{first} to the end of the capture", first=first)
    last = Text("{time} or later", time=end) if episode.ended_unseen else end
    return Text("{first} to {last}", first=first, last=last)


def describe_event(episode: Episode, names: Names) -> Text:
    """Without its times, as in "node 7 (Weld robot B) out, 3.9 s"."""
    who = describe_subject(episode.network, episode.node, names)
    words = Text("{who} {what}", who=who, what=KIND_WORDS[episode.kind])
    if episode.kind not in INSTANTS:
        words = Text("{parts}", parts=(words, describe_length(episode)))
    return Text("{what} (doubtful)", what=words) if episode.doubtful else words


def describe_episode(episode: Episode, names: Names) -> Text:
    return Text("{parts}", parts=(describe_span(episode), describe_event(episode, names)))


def describe_own(episode: Episode) -> Text:
    """Under its finding, which names the node."""
    what = Text("{parts}", parts=(KIND_WORDS[episode.kind], describe_length(episode)))
    what = Text("{what} (doubtful)", what=what) if episode.doubtful else what
    return Text("{parts}", parts=(describe_span(episode), what))


def with_duration(headline: Text, tally: Tally | None) -> Text:
    """Says how long a state lasted, and when it ended."""
    if tally is None or tally.kind in INSTANTS:
        return headline
    end, length = tally.last.end_ns, describe_length(tally)
    if end is None or tally.last.ended_unseen:
        if tally.count == 1:
            return headline
        return Text("{before} That makes {time} so far.", before=headline, time=length)
    template = translatable(
        "{before} That ended at {at}, after {time}."
        if tally.count == 1
        else "{before} That lasted {time} in all, and last ended at {at}."
    )
    return Text(template, before=headline, at=Moment(end), time=length)


def describe_tally(tally: Tally) -> Text:
    """As in "out 2 times, 6.1 s"."""
    words = KIND_WORDS[tally.kind]
    if tally.count > 1:
        words = Text("{what} {count:,} times", what=words, count=tally.count)
    if tally.kind not in INSTANTS:
        words = Text("{what} ({time})", what=words, time=describe_length(tally))
    if tally.doubtful_count == tally.count:
        return Text("{what} (doubtful)", what=words)
    if tally.doubtful_count:
        return Text("{what} ({count:,} doubtful)", what=words, count=tally.doubtful_count)
    return words
