"""`flnet memory`"""

from collections.abc import Iterator
from contextlib import closing
from datetime import tzinfo
from typing import Annotated, TextIO

import typer

from analyzer.capture.sources import is_pipe
from analyzer.cli import live_options, options, table_options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.following import arriving
from analyzer.cli.output import open_output, started, warn
from analyzer.cli.progress import with_progress
from analyzer.cli.sheet_options import (
    OrderOption,
    TagFile,
    leading_captures,
    read_tags,
    split_captures,
)
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.analysis import run_engine, warn_of_capture
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import Pipe
from analyzer.jobs.memory_query import MemoryQuery
from analyzer.jobs.memory_values import SPOILING_RULES, up_to_frame
from analyzer.model import ByteOrder, InputError, Item, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.addresses import parse_ends, parse_ends_in_table
from analyzer.protocols.results import Analysis
from analyzer.report.memory_list import write_changes
from analyzer.report.rows import RowFormat
from analyzer.sheets.sheet_files import sheet_files
from analyzer.signals.selection import select


def memory(
    capture: Annotated[
        str | None, typer.Argument(metavar="CAPTURE", help="A capture; more may follow.")
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ADDRESS",
            help="CW0040, CB0028-15, CW0040..004F, 7:MW0003, 2:IN0-5 or a tag. Default: all.",
        ),
    ] = None,
    interface: live_options.Interface = None,
    backend: live_options.BackendOption = None,
    duration: live_options.Duration = None,
    bitrate: options.Bitrate = None,
    allow_ack: live_options.AllowAck = False,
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
    method: table_options.TableMethod = None,
    top: table_options.TableTop = None,
    node_bytes: table_options.NodeBytes = None,
    plan_file: table_options.ScanListFile = None,
    output_format: options.RowFormatOption = RowFormat.TEXT,
    output: options.Output = None,
    start: options.From = None,
    zone: options.Zone = None,
    network: options.Network = None,
) -> None:
    """Read common memory or I/O data by address or by name, or list its changes."""
    if frame is not None and at is not None:
        raise InputError(Text("give either --frame or --at, not both"))
    span = options.time_span(start, at, zone)
    table = table_options.table_settings(method, top, node_bytes)
    notation = parse_ends_in_table if table else parse_ends
    tags, plan = read_tags(tag_file, notation), table_options.read_scan_list(plan_file)
    if interface is None:
        captures, names = split_captures(capture, names or [], tags) if capture else ([], [])
    elif frame is not None or at is not None:
        raise InputError(Text("--frame and --at are for files; with -i, use --duration"))
    else:
        words = [capture, *(names or [])] if capture else []
        captures, names = leading_captures(words, tags)
    source = live_options.open_source(
        captures, interface, backend, duration, span, bitrate=bitrate, allow_ack=allow_ack
    )
    selection = select(names, nodes or [], tags, notation)
    query = MemoryQuery(selection, NetworkChoice(network), order, warn, table, plan)

    if isinstance(source, LiveCapture | Pipe):
        with open_output(output, sheet_files(tag_file, plan_file)) as out:
            _listen(source, query, changes, out, output_format, span.zone)
        return

    def analyze() -> tuple[Analysis, bool]:
        with closing(with_progress(RingFiles(captures))) as read:
            items = UntilInterrupted(up_to_frame(span.select(read), frame))
            return run_engine(items, query.options), items.interrupted

    with open_output(output, [*captures, *sheet_files(tag_file, plan_file)]) as out:
        if not changes:
            analysis, interrupted = analyze()
            query.write_values(analysis, out, output_format, span.zone)
            warn_of_capture(analysis, warn, *SPOILING_RULES)
        else:
            # The table must be known before the first change, so it takes a pass of its own.
            is_twice = table is not None and not any(map(is_pipe, captures))
            earlier, interrupted = analyze() if is_twice else (None, False)
            if not interrupted:
                read = RingFiles(captures).in_bulk()
                items = UntilInterrupted(up_to_frame(span.select(read), frame))
                found = started(query.changes(items, earlier))
                write_changes(found, out, output_format, span.zone, has_table=table is not None)
                interrupted = items.interrupted
    if interrupted:
        raise typer.Exit(INTERRUPTED)


def _listen(
    source: LiveCapture | Pipe,
    query: MemoryQuery,
    changes: bool,
    out: TextIO,
    form: RowFormat,
    zone: tzinfo | None,
) -> None:
    def flushing(items: Iterator[Item]) -> Iterator[Item]:
        for item in items:
            yield item
            out.flush()

    with closing(arriving(source, zone)) as items:
        if changes:
            found = started(query.changes(flushing(items), None))
            write_changes(found, out, form, zone, has_table=query.table_settings is not None)
            return
        analysis = run_engine((item for item in items if item != []), query.options)
    query.write_values(analysis, out, form, zone)
    warn_of_capture(analysis, warn, *SPOILING_RULES)
