"""`flnet memory`"""

import os
from collections.abc import Iterable
from contextlib import closing
from datetime import tzinfo
from typing import Annotated, TextIO

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.output import open_output, started, warn
from analyzer.cli.progress import with_progress
from analyzer.cli.sheet_options import OrderOption, TagFile, read_tags
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.analysis import run_engine, warn_of_capture
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.memory_changes import read_changes
from analyzer.jobs.memory_values import read_values, up_to_frame
from analyzer.model import ByteOrder, InputError, Moment, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.addresses import parse_ends
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report import memory_list, rows
from analyzer.report.page import Page
from analyzer.report.rows import RowFormat
from analyzer.sheets.sheet_files import sheet_files
from analyzer.signals.readings import Reading
from analyzer.signals.selection import select
from analyzer.signals.tags import Tags


def memory(
    capture: Annotated[str, typer.Argument(metavar="CAPTURE", help="A capture; more may follow.")],
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ADDRESS",
            help="CW0040, CB0028-15, CW0040..004F, 7:MW0003, 2:IN0-5 or a tag. Default: all.",
        ),
    ] = None,
    nodes: Annotated[
        list[int] | None,
        typer.Option("--node", min=0, max=254, metavar="N", help="This node's whole part."),
    ] = None,
    changes: Annotated[bool, typer.Option("--changes", help="List every change.")] = False,
    frame: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Stop after this frame.")
    ] = None,
    at: Annotated[
        str | None, typer.Option("--at", "--to", metavar="TIME", help="Stop at this time.")
    ] = None,
    tag_file: TagFile = None,
    order: OrderOption = ByteOrder.LITTLE,
    output_format: options.RowFormatOption = RowFormat.TEXT,
    output: options.Output = None,
    start: options.From = None,
    zone: options.Zone = None,
    network: options.Network = None,
) -> None:
    """Read common memory or I/O data by address or by name, or list its changes."""
    if frame is not None and at is not None:
        raise InputError(Text("give either --frame or --at, not both"))
    span, choice = options.time_span(start, at, zone), NetworkChoice(network)
    tags = read_tags(tag_file)
    captures, names = _split_arguments(capture, names or [], tags)
    selection = select(names, nodes or [], tags, parse_ends)
    files = RingFiles(captures)
    with open_output(output, [*captures, *sheet_files(tag_file)]) as out:
        if changes:
            items = UntilInterrupted(up_to_frame(span.select(files), frame))
            found = read_changes(items, selection, choice, order, Options(), warn)
            _write_changes(started(found), output_format, out, span.zone)
        else:
            with closing(with_progress(files)) as read:
                items = UntilInterrupted(up_to_frame(span.select(read), frame))
                analysis = run_engine(items, Options())
            readings = read_values(analysis, selection, choice, order)
            _write_values(readings, analysis, output_format, out, span.zone)
            warn_of_capture(analysis, "memory.overlap", warn)
    if items.interrupted:
        raise typer.Exit(INTERRUPTED)


def _split_arguments(first: str, rest: list[str], tags: Tags | None) -> tuple[list[str], list[str]]:
    """A shell turns `*.pcap` into several arguments ahead of the addresses."""
    captures, names = [first], list(rest)
    while names and os.path.isfile(names[0]) and not (tags and tags.find(names[0])):  # noqa: PTH113
        captures.append(names.pop(0))
    return expand_wildcards(captures), names


def _write_changes(
    changes: Iterable[Reading], output_format: RowFormat, out: TextIO, zone: tzinfo | None
) -> None:
    if output_format is RowFormat.TEXT:
        memory_list.write_changes_text(changes, out, zone)
    else:
        table = memory_list.change_rows(changes, zone)
        rows.write_rows(table, out, output_format, "change", memory_list.CHANGE_COLUMNS)


def _write_values(
    readings: list[Reading],
    analysis: Analysis,
    output_format: RowFormat,
    out: TextIO,
    zone: tzinfo | None,
) -> None:
    capture = analysis.capture
    now = capture.last_time_ns or 0
    if output_format is RowFormat.JSON:
        memory_list.write_values_json(readings, out)
    elif output_format is not RowFormat.TEXT:
        table = memory_list.value_rows(readings, now, zone)
        rows.write_rows(table, out, output_format, "value", memory_list.VALUE_COLUMNS)
    elif readings:
        memory_list.write_values_text(readings, Page(out, zone), _heading(analysis), now)
    elif capture.has_frames:
        warn(Text("No such node has any data in this capture."))


def _heading(analysis: Analysis) -> Text:
    frame, time = analysis.capture.last_frame, Moment(analysis.capture.last_time_ns or 0)
    if not analysis.buses:
        return Text("Common memory after frame {frame} ({time})", frame=frame, time=time)
    if not analysis.networks:
        return Text("I/O data after frame {frame} ({time})", frame=frame, time=time)
    return Text("Common memory and I/O data after frame {frame} ({time})", frame=frame, time=time)
