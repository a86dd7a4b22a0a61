"""Runs of frames, through the events, the three jobs of `signals`, and a comparison."""

import io
from collections.abc import Iterator

from analyzer.jobs.comparing import compare_captures, measure_capture
from analyzer.jobs.signals import SignalQuery
from analyzer.model import SECOND, ByteOrder, InputError
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import compile_filter
from analyzer.protocols.addresses import parse_ends
from analyzer.protocols.options import Options
from analyzer.report import delay, episode_list, first_out, signal_chart
from analyzer.report.compare.as_text import write_text
from analyzer.report.html.signal_pages import chart_blocks
from analyzer.report.html.timeline import event_blocks
from analyzer.report.page import Page
from analyzer.signals.selection import pick
from fuzz import records
from fuzz.checks import refused
from fuzz.samples import CAPTURES, records_in
from fuzz.target import Target
from fuzz.targets import frames

_STOPS = ("changes('CB0000')", "changes('CW0002')", "falls('CB0000-0')", "stalls('CB0001', 0.02)")
_FRAMES = 150


def run(data: bytes) -> bool:
    packets, out = records.packets_of(data), io.StringIO()
    items, page = list(records.items_of(packets)), Page(out)
    query = SignalQuery(NetworkChoice(None), ByteOrder.LITTLE, Options(), lambda _: None)
    stop, other = (compile_filter(_STOPS[(len(data) + at) % len(_STOPS)]) for at in (0, 1))
    half = records.items_of(packets[: len(packets) // 2])
    before, after = measure_capture(half, Options()), measure_capture(items, Options())
    events = episode_list.Events.of(after.analysis, after.analysis.names)
    episode_list.write_events(page, events)
    list(event_blocks(events))
    try:
        write_text(compare_captures(before, after), out, None)
        first_out.write_first_out(page, query.first_out(items, stop, SECOND // 20, None, None))
        delay.write_delay(page, query.delay(items, stop, other))
        chart = query.chart(items, pick(["CB0000-0", "CW0000..0002"], None, parse_ends))
    except InputError as error:
        return refused(error)
    if any(trace.codes for trace in chart.traces):
        signal_chart.write_chart(page, chart, 80)
        list(chart_blocks(chart, None))
    assert "\x1b" not in out.getvalue()
    return True


def seeds() -> Iterator[bytes]:
    yield from frames.seeds()
    for path in CAPTURES:
        yield records.pack(records.steps_of(records_in(path))[:_FRAMES])


TARGET = Target(run, seeds, frames.mutate, max_bytes=60_000)
