"""`flnet events`: one row for each episode."""

from collections.abc import Sequence
from datetime import tzinfo

from analyzer.findings.episode_words import KIND_WORDS
from analyzer.findings.episodes import Episode
from analyzer.model import SECOND, Moment, Text, epoch_text, milliseconds, to_datetime
from analyzer.report.page import Page
from analyzer.report.rows import Row, iso_time

COLUMNS = ("kind", "network", "node", "start", "end", "duration_ms", "first_frame", "last_frame")


def episode_row(episode: Episode, zone: tzinfo | None) -> Row:
    start, end = episode.start_ns, episode.end_ns
    return {
        "kind": episode.kind,
        "network": episode.network,
        "node": episode.node,
        "start": iso_time(start, zone),
        "end": None if end is None else iso_time(end, zone),
        "start_time": epoch_text(start),
        "end_time": None if end is None else epoch_text(end),
        "duration_ms": None if end is None else round(milliseconds(end - start), 3),
        "first_frame": episode.first_frame,
        "last_frame": episode.last_frame,
    }


def write_episodes(page: Page, episodes: Sequence[Episode]) -> None:
    def day(time: int) -> str:
        return f"{to_datetime(time, page.zone):%m-%d} "

    days = {day(time) for each in episodes for time in (each.start_ns, each.end_ns) if time}
    has_networks = len({each.network for each in episodes}) > 1

    def when(time: int) -> Text:
        return Text("{day}{time}", day=day(time) if len(days) > 1 else "", time=Moment(time))

    headers = (
        *(Text("Frame"), Text("Start"), Text("End"), Text("Seconds")),
        *(Text("Network"), Text("Node"), Text("Event")),
    )
    rows = [
        (
            *(str(each.first_frame), when(each.start_ns)),
            Text("still lasts") if each.end_ns is None else when(each.end_ns),
            "-" if each.end_ns is None else f"{(each.end_ns - each.start_ns) / SECOND:,.3f}",
            each.network if has_networks else "",
            "-" if each.node is None else str(each.node),
            KIND_WORDS[each.kind],
        )
        for each in episodes
    ]
    if rows:
        page.table(headers, rows, right=(0, 3, 5))
