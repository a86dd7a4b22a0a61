"""Episodes as a page: each node's along time, and their table."""

from collections import defaultdict
from collections.abc import Iterator

from analyzer.findings.episodes import DOWNTIME, INSTANTS, Episode
from analyzer.model import Moment, Text
from analyzer.report import episode_list
from analyzer.report.episode_list import Events
from analyzer.report.html.blocks import (
    Block,
    Heading,
    Label,
    Lane,
    Remark,
    Span,
    Timeline,
    plain_table,
)

MAX_ROWS = 1000
_STEPS = 400  # of a lane; shorter episodes are drawn this wide
_TONES = ("doubtful", "state", "down", "instant")  # the later is drawn over the earlier


def event_blocks(events: Events, most_rows: int = MAX_ROWS) -> Iterator[Block]:
    if not events.episodes:
        return
    yield _timeline(events)
    rows = [episode_list.episode_cells(each, events) for each in events.episodes[:most_rows]]
    yield plain_table(episode_list.HEADERS, rows, episode_list.NUMBERS)
    if (omitted := len(events.episodes) - most_rows) > 0:
        yield Remark(Text("... and {count:,} more; 'flnet events' lists them.", count=omitted))
    yield Heading(Text("Downtime"), 3)
    rows = [episode_list.downtime_cells(each, events) for each in events.downtime]
    yield plain_table(episode_list.DOWNTIME_HEADERS, rows, (2,))


def _timeline(events: Events) -> Timeline:
    start = min(events.capture.start_ns or 0, events.episodes[0].start_ns)
    span = max(1, (events.capture.end_ns or 0) - start)
    strokes = defaultdict(set)
    for each in events.episodes:
        first = min(_STEPS - 1, (each.start_ns - start) * _STEPS // span)
        width = max(1, min(_STEPS - first, round(each.seen_ns * _STEPS / span)))
        strokes[each.network, each.node].add((_TONES.index(_tone(each)), first, width))
    lanes = [
        Lane(
            episode_list.describe_node(row, events),
            [
                Span(100 * first / _STEPS, 100 * width / _STEPS, _TONES[tone])
                for tone, first, width in sorted(strokes[row.network, row.node])
            ],
        )
        for row in events.downtime
    ]
    times = [
        Label(at, Text("{time}", time=Moment(start + span * at // 100)), anchor)
        for at, anchor in ((0, "start"), (50, "middle"), (100, "end"))
    ]
    words = Text("doubtful"), Text("another state"), Text("no data exchanged"), Text("an instant")
    return Timeline(lanes, times, list(zip(_TONES, words, strict=True)))


def _tone(episode: Episode) -> str:
    if episode.doubtful:
        return "doubtful"
    return (
        "down" if episode.kind in DOWNTIME else "instant" if episode.kind in INSTANTS else "state"
    )
