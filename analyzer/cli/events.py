"""`flnet events`"""

from contextlib import closing
from typing import Annotated

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.output import open_output, warn
from analyzer.cli.progress import with_progress
from analyzer.findings.episodes import EpisodeKind
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.episodes import read_episodes
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.model.networks import NetworkChoice
from analyzer.report.episode_list import COLUMNS, episode_row, write_episodes
from analyzer.report.page import Page
from analyzer.report.rows import RowFormat, write_rows


def events(
    captures: options.Captures,
    kinds: Annotated[
        list[EpisodeKind] | None,
        typer.Option("--kind", metavar="KIND", help="Only this kind. May be repeated."),
    ] = None,
    output_format: options.RowFormatOption = RowFormat.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    bitrate: options.Bitrate = None,
) -> None:
    """List what happened on a DeviceNet bus, when, and for how long."""
    span = options.time_span(start, end, zone)
    settings = options.engine_options(None, options.RESPONSE_TIMEOUT, bitrate)
    captures = expand_wildcards(captures)
    with open_output(output, captures) as out:
        with closing(with_progress(RingFiles(captures))) as read:
            items = UntilInterrupted(span.select(read))
            episodes = read_episodes(items, settings, NetworkChoice(network), kinds or (), warn)
        if output_format is RowFormat.TEXT:
            write_episodes(Page(out, span.zone), episodes)
        else:
            rows = (episode_row(each, span.zone) for each in episodes)
            write_rows(rows, out, output_format, "event", COLUMNS)
    if items.interrupted:
        raise typer.Exit(INTERRUPTED)
