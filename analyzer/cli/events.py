"""`flnet events`"""

from contextlib import closing
from datetime import tzinfo
from enum import StrEnum
from typing import Annotated, TextIO

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.output import open_output, warn
from analyzer.cli.progress import with_progress
from analyzer.cli.sheet_options import NamesFile, read_plan
from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.results import dated_for
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.analysis import narrow, run_engine, warn_of_capture
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.model import Text
from analyzer.model.networks import NetworkChoice
from analyzer.report import episode_list
from analyzer.report.episode_list import Events
from analyzer.report.html.blocks import Banner, write_page
from analyzer.report.html.timeline import event_blocks
from analyzer.report.page import Page
from analyzer.report.rows import RowFormat, write_rows


class EventFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    JSONL = "jsonl"
    CSV = "csv"
    HTML = "html"


def events(
    captures: options.Captures,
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
) -> None:
    """List what happened when, for how long, and each node's downtime."""
    span = options.time_span(start, end, zone)
    settings = options.engine_options(None, options.RESPONSE_TIMEOUT, bitrate)
    captures, plan = expand_wildcards(captures), read_plan(plan_file)
    if plan is not None:
        from analyzer.protocols.plans import compare_plan, with_plan

        settings = with_plan(settings, plan)
    with open_output(output, [*captures, plan.file] if plan else captures) as out:
        with closing(with_progress(RingFiles(captures))) as read:
            items = UntilInterrupted(span.select(read))
            analysis = narrow(run_engine(items, settings), NetworkChoice(network))
        warn_of_capture(analysis, warn, "capture.clock")
        named = analysis if plan is None else compare_plan(analysis, plan)[0]
        found = Events.of(analysis, named.names, kinds or ())
        _write(found, output_format, out, dated_for(analysis.capture, span.zone))
    if items.interrupted:
        raise typer.Exit(INTERRUPTED)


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
