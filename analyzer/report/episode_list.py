"""`flnet events`: a row for each episode, and each node's downtime."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.episode_words import (
    KIND_WORDS,
    Names,
    describe_length,
    describe_subject,
    describe_tally,
    describe_time,
    with_name,
)
from analyzer.findings.episodes import DOWNTIME, INSTANTS, Downtime, Episode, downtime_of, in_order
from analyzer.findings.results import CaptureReport, Outcome
from analyzer.model import Moment, Text, counted, epoch_text, milliseconds
from analyzer.report.page import Page
from analyzer.report.rows import Row, iso_time

COLUMNS = (
    *("kind", "network", "node", "name", "start", "end", "duration_ms"),
    *("first_frame", "last_frame", "doubtful", "began_unseen", "ended_unseen"),
)
HEADERS = (
    *(Text("Start"), Text("End"), Text("Duration"), Text("Frame")),
    *(Text("Network"), Text("Node"), Text("Event")),
)
NUMBERS = (2, 3)
DOWNTIME_HEADERS = (Text("Network"), Text("Node"), Text("Downtime"), Text("Events"))

Words = Text | str


@dataclass(frozen=True)
class Events:
    capture: CaptureReport
    episodes: tuple[Episode, ...]
    downtime: tuple[Downtime, ...]
    names: Names
    has_networks: bool

    @classmethod
    def of(cls, analysis: Outcome, names: Names, kinds: Collection[str] = ()) -> "Events":
        """Of these kinds, or of all if there are none."""
        findings = analysis.findings
        episodes = (
            it for each in findings for it in each.episodes if not kinds or it.kind in kinds
        )
        tallies = (it for each in findings for it in each.tallies if not kinds or it.kind in kinds)
        listed, downtime = in_order(episodes), downtime_of(tallies)
        return cls(analysis.capture, listed, downtime, names, analysis.has_several_networks)

    @property
    def count(self) -> int:
        """With those past the limit of what is listed."""
        return sum(tally.count for each in self.downtime for tally in each.tallies)


def answer(events: Events) -> Text:
    if not events.count:
        return Text("No events found.")
    count, worst = counted(events.count, "1 event", "{count:,} events"), events.downtime[0]
    if not worst.down_ns:
        return Text("{events}, and no certain downtime.", events=count)
    return Text(
        "{events}. Down the longest: {who}, {time}.",
        events=count,
        who=describe_subject(worst.network, worst.node, events.names),
        time=_down_time(worst),
    )


def remarks(events: Events) -> Iterator[Text]:
    if (unlisted := events.count - len(events.episodes)) > 0:
        yield Text("{count:,} of them are only counted: --from reaches them.", count=unlisted)
    if any(each.doubtful for each in events.episodes):
        yield Text("A doubtful event may be the capture's fault, and counts as no downtime.")


def episode_cells(episode: Episode, events: Events) -> tuple[Words, ...]:
    start, end = Moment(episode.start_ns), Moment(episode.end_ns or 0)
    last: Words = (
        Text("{time} or later", time=end) if episode.ended_unseen else Text("{time}", time=end)
    )
    last = Text("still lasts") if episode.end_ns is None else last
    is_instant, what = episode.kind in INSTANTS, KIND_WORDS[episode.kind]
    return (
        Text("before {time}", time=start) if episode.began_unseen else Text("{time}", time=start),
        "" if is_instant else last,
        "" if is_instant else describe_length(episode),
        str(episode.first_frame),
        *subject_cells(episode, events),
        Text("{what} (doubtful)", what=what) if episode.doubtful else what,
    )


def subject_cells(each: Episode | Downtime, events: Events) -> tuple[Words, Words]:
    name = events.names.get((each.network, each.node))
    node = Text("whole network") if each.node is None else with_name(each.node, name)
    return each.network if events.has_networks else "", node if isinstance(node, Text) else str(
        node
    )


def describe_node(row: Downtime, events: Events) -> Text:
    who = describe_subject(row.network, row.node, events.names)
    return Text("{parts}", parts=(row.network, who)) if events.has_networks else who


def downtime_cells(row: Downtime, events: Events) -> tuple[Words, ...]:
    tallies = Text("{parts}", parts=tuple(map(describe_tally, row.tallies)))
    return *subject_cells(row, events), _down_time(row) if row.down_ns else "-", tallies


def _down_time(row: Downtime) -> Text:
    time = describe_time(row.down_ns)
    is_whole = all(each.is_whole for each in row.tallies if each.kind in DOWNTIME)
    return time if is_whole else Text("{time} or more", time=time)


def write_events(page: Page, events: Events) -> None:
    page.paragraph((answer(events), "bold"))
    for remark in remarks(events):
        page.paragraph(remark)
    if not events.count:
        return
    page.blank()
    page.table(HEADERS, (episode_cells(each, events) for each in events.episodes), NUMBERS)
    page.heading(Text("Downtime"))
    for row in events.downtime:
        who, (*_, time, tallies) = describe_node(row, events), downtime_cells(row, events)
        time = time if row.down_ns else Text("no downtime")
        page.paragraph(Text("{who}: {time}; {what}", who=who, time=time, what=tallies), label="-  ")


def episode_rows(events: Events, zone: tzinfo | None) -> Iterator[Row]:
    for each in events.episodes:
        yield episode_row(each, events.names.get((each.network, each.node)), zone)


def episode_row(each: Episode, name: str | None, zone: tzinfo | None) -> Row:
    start, end, length = each.start_ns, each.end_ns, each.duration_ns
    return {
        "kind": each.kind,
        "network": each.network,
        "node": each.node,
        "name": name,
        "start": iso_time(start, zone),
        "end": None if end is None else iso_time(end, zone),
        "start_time": epoch_text(start),
        "end_time": None if end is None else epoch_text(end),
        "duration_ms": None if length is None else round(milliseconds(length), 3),
        "first_frame": each.first_frame,
        "last_frame": each.last_frame,
        "rule": each.rule,
        "doubtful": each.doubtful,
        "began_unseen": each.began_unseen,
        "ended_unseen": each.ended_unseen,
    }


def write_events_json(events: Events, out: TextIO, zone: tzinfo | None) -> None:
    downtime = [
        {
            "network": each.network,
            "node": each.node,
            "name": events.names.get((each.network, each.node)),
            "down_ms": round(milliseconds(each.down_ns), 3),
            "doubtful_ms": round(milliseconds(each.doubtful_ns), 3),
            "counts": {tally.kind: tally.count for tally in each.tallies},
        }
        for each in events.downtime
    ]
    rows = ",\n".join(map(json.dumps, episode_rows(events, zone)))
    out.write(f'{{"schema": 1, "events": [\n{rows}\n], "downtime": {json.dumps(downtime)}}}\n')
