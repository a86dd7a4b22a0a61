"""`flnet events`"""

import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from datetime import tzinfo
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import live_options, options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.following import arriving, streamed
from analyzer.cli.output import open_output, warn
from analyzer.cli.progress import with_progress
from analyzer.cli.sheet_options import NamesFile, read_plan
from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.ignoring import describe_ignored
from analyzer.findings.results import dated_for
from analyzer.jobs.analysis import narrow, run_engine, warn_of_capture
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import Pipe
from analyzer.model import Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report import episode_list
from analyzer.report.announcements import Announcement, write_json_line, write_line
from analyzer.report.episode_list import Events
from analyzer.report.html.blocks import Banner, write_page
from analyzer.report.html.timeline import event_blocks
from analyzer.report.page import Page
from analyzer.report.rows import RowFormat, write_rows

if TYPE_CHECKING:
    from analyzer.protocols.plans import AnyPlan


class EventFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    JSONL = "jsonl"
    CSV = "csv"
    HTML = "html"


def events(
    captures: live_options.Captures = None,
    interface: live_options.Interface = None,
    backend: live_options.BackendOption = None,
    duration: live_options.Duration = None,
    allow_ack: live_options.AllowAck = False,
    kinds: Annotated[
        list[EpisodeKind] | None,
        typer.Option(
            "--kind", metavar="KIND", help="Only this kind, such as out or stop. May be repeated."
        ),
    ] = None,
    plan_file: NamesFile = None,
    output_format: Annotated[
        EventFormat, typer.Option("--format", help="The list's form.")
    ] = EventFormat.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    bitrate: options.Bitrate = None,
    ignore: options.Ignore = None,
) -> None:
    """List what happened when, for how long, and each node's downtime."""
    span = options.time_span(start, end, zone)
    settings = options.engine_options(None, options.RESPONSE_TIMEOUT, bitrate, ignore)
    captures, plan = expand_wildcards(captures or []), read_plan(plan_file)
    source = live_options.open_source(
        captures, interface, backend, duration, span, bitrate=bitrate, allow_ack=allow_ack
    )
    if plan is not None:
        from analyzer.protocols.plans import compare_plan, with_plan

        settings = with_plan(settings, plan)
    choice, interrupted = NetworkChoice(network), False
    is_stream = interface is not None and output_format is EventFormat.JSONL
    inputs = [*captures, plan.file] if plan else captures
    with open_output(output, inputs) as out, ExitStack() as stack:
        if isinstance(source, LiveCapture | Pipe):
            is_in_view = output_format is EventFormat.TEXT and out is sys.stdout
            write, streams = write_line, {out if is_in_view else sys.stderr}
            if is_stream:  # `out` may be a draft, which replaces the growing file at the end
                write, streams = write_json_line, {out, streamed(out, output, stack)}

            def announce(told: Announcement) -> None:
                if (not kinds or told.kind in kinds) and choice.matches(told.network or ""):
                    for stream in streams:
                        write(told, stream, span.zone)

            analysis = _listen(source, settings, plan, announce, span.zone)
        else:
            with closing(with_progress(source)) as read:
                items = UntilInterrupted(span.select(read))
                analysis, interrupted = run_engine(items, settings), items.interrupted
        analysis = narrow(analysis, choice)
        warn_of_capture(analysis, warn, "capture.clock")
        for remark in describe_ignored(analysis.ignoring, analysis.ignored) if ignore else ():
            warn(remark)
        if not is_stream:
            named = analysis if plan is None else compare_plan(analysis, plan)[0]
            found = Events.of(analysis, named.names, kinds or ())
            _write(found, output_format, out, dated_for(analysis.capture, span.zone))
    if interrupted:
        raise typer.Exit(INTERRUPTED)


def _listen(
    source: LiveCapture | Pipe,
    settings: Options,
    plan: "AnyPlan | None",
    announce: Callable[[Announcement], None],
    zone: tzinfo | None,
) -> Analysis:
    from analyzer.jobs.recording.announcer import Announcer  # not for every file
    from analyzer.jobs.recording.lookout import Lookout

    announcer = Announcer(settings.ignoring, tells_all_events=True)
    lookout = Lookout(live_options.with_bitrate_of(source, settings), announcer, announce, plan)
    with closing(arriving(source, zone)) as items:
        for item in items:
            lookout.feed(item)
    return lookout.finish()[0]


def _write(found: Events, form: EventFormat, out: TextIO, zone: tzinfo | None) -> None:
    if form is EventFormat.TEXT:
        episode_list.write_events(Page(out, zone), found)
    elif form is EventFormat.JSON:
        episode_list.write_events_json(found, out, zone)
    elif form is EventFormat.HTML:
        tone = "open" if found.count else "idle"
        banner = Banner(tone, "", episode_list.answer(found), list(episode_list.remarks(found)))
        write_page(Text("Events"), [banner, *event_blocks(found)], out, zone)
    else:
        rows = episode_list.episode_rows(found, zone)
        write_rows(rows, out, RowFormat(form), "event", episode_list.COLUMNS)
