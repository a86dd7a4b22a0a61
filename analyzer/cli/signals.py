"""`flnet signals`"""

import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import closing
from datetime import tzinfo
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, TextIO

import typer

from analyzer.cli import options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.output import open_output, warn
from analyzer.cli.progress import with_progress
from analyzer.cli.sheet_options import (
    OrderOption,
    TagFile,
    read_condition,
    read_tags,
    split_captures,
)
from analyzer.findings.results import dated_for
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.signals import SignalQuery
from analyzer.model import SECOND, BulkItem, ByteOrder, InputError, Text
from analyzer.model.networks import NetworkChoice
from analyzer.model.system import is_terminal
from analyzer.protocols.addresses import parse_ends
from analyzer.protocols.options import Options
from analyzer.report import delay as delay_report
from analyzer.report import first_out as first_out_report
from analyzer.report import signal_chart
from analyzer.report.html.blocks import write_page
from analyzer.report.html.signal_pages import chart_blocks, delay_blocks, first_out_blocks
from analyzer.report.page import Page
from analyzer.sheets.sheet_files import sheet_files
from analyzer.signals.conditions import Condition
from analyzer.signals.first_out.recorder import MAX_BEFORE
from analyzer.signals.first_out.results import FirstOut
from analyzer.signals.selection import Picked, pick
from analyzer.signals.tags import Tags


class SignalFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    HTML = "html"
    VCD = "vcd"


def signals(
    capture: Annotated[str, typer.Argument(metavar="CAPTURE", help="A capture; more may follow.")],
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SIGNAL",
            help='A tag, an address or a range; * and ? are wildcards: "Gate*", "CB0004-*".',
        ),
    ] = None,
    delay: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="FROM TO",
            help="Time a handshake between two conditions, such as \"rises('CB0004-1')\".",
        ),
    ] = None,
    first_out: Annotated[
        str | None,
        typer.Option(
            metavar="CONDITION",
            help="Find what changed first before each stop, such as \"falls('Line ready')\".",
        ),
    ] = None,
    before: Annotated[
        float, typer.Option(metavar="SECONDS", help="How far --first-out looks back.")
    ] = 2,
    tag_file: TagFile = None,
    order: OrderOption = ByteOrder.LITTLE,
    output_format: Annotated[
        SignalFormat | None,
        typer.Option("--format", help="Default: text, or what the name after -o ends in."),
    ] = None,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
) -> None:
    """Chart signals, time a handshake, or find what dropped first."""
    span, tags = options.time_span(start, end, zone), read_tags(tag_file)
    captures, names = split_captures(capture, names or [], tags)
    form = output_format or _format_of(output)
    query = SignalQuery(NetworkChoice(network), order, Options(), warn)
    if first_out is not None and delay:
        raise InputError(Text("give --first-out or --delay, not both"))
    if first_out is not None:
        if not 0 < before <= MAX_BEFORE:
            raise InputError(
                Text("--before must be above 0 and at most {limit} s", limit=MAX_BEFORE)
            )
        _refuse_chart_arguments("--first-out", [], form)
        only = pick(names, tags, parse_ends) if names else None
        stop = _condition(first_out, span.zone, tags)
        ask = partial(
            query.first_out, stop=stop, before=round(before * SECOND), tags=tags, only=only
        )
        job = partial(_rank, query, ask)
    elif delay:
        _refuse_chart_arguments("--delay", names, form)
        job = partial(_time, query, [_condition(text, span.zone, tags) for text in delay])
    else:
        job = partial(_draw, query, pick(names, tags, parse_ends))
    with (
        open_output(output, [*captures, *sheet_files(tag_file)]) as out,
        closing(with_progress(RingFiles(captures))) as read,
    ):
        items = UntilInterrupted(span.select(read))
        job(items, form, out, span.zone)
    if items.interrupted:
        raise typer.Exit(INTERRUPTED)


def _format_of(output: Path | None) -> SignalFormat:
    suffix = output.suffix.lower().removeprefix(".") if output else ""
    return SignalFormat(suffix) if suffix in list(SignalFormat) else SignalFormat.TEXT


def _refuse_chart_arguments(option: str, names: list[str], form: SignalFormat) -> None:
    if names:
        raise InputError(
            Text(
                "'{name}' is no file, and {option} takes no signals beside it. Put each condition "
                "in quotation marks",
                name=names[0],
                option=option,
            )
        )
    if form is SignalFormat.VCD:
        raise InputError(Text("VCD is for a chart, so it cannot go with {option}", option=option))


def _condition(text: str, zone: tzinfo | None, tags: Tags | None) -> Condition:
    try:
        is_signal = not text.strip() or bool((tags and tags.find(text)) or parse_ends(text))
    except InputError:
        is_signal = False
    if is_signal:
        name = text.strip() or "CB0004-1"
        raise InputError(Text("write a condition, such as \"rises('{name}')\"", name=name))
    return read_condition(text, zone, tags)


def _time(
    query: SignalQuery,
    conditions: list[Condition],
    items: Iterable[BulkItem],
    form: SignalFormat,
    out: TextIO,
    zone: tzinfo | None,
) -> None:
    delay = query.delay(items, *conditions)
    zone = dated_for(query.capture, zone)
    if form is SignalFormat.JSON:
        delay_report.write_delay_json(delay, out)
    elif form is SignalFormat.HTML:
        write_page(delay_report.title(delay), list(delay_blocks(delay)), out, zone)
    else:
        delay_report.write_delay(Page(out, zone), delay)


def _rank(
    query: SignalQuery,
    ask: Callable[[Iterable[BulkItem]], FirstOut],
    items: Iterable[BulkItem],
    form: SignalFormat,
    out: TextIO,
    zone: tzinfo | None,
) -> None:
    found = ask(items)
    zone = dated_for(query.capture, zone)
    if form is SignalFormat.JSON:
        first_out_report.write_first_out_json(found, out)
    elif form is SignalFormat.HTML:
        write_page(first_out_report.title(found), list(first_out_blocks(found)), out, zone)
    else:
        first_out_report.write_first_out(Page(out, zone), found)


def _draw(
    query: SignalQuery,
    picked: Picked,
    items: Iterable[BulkItem],
    form: SignalFormat,
    out: TextIO,
    zone: tzinfo | None,
) -> None:
    if form is SignalFormat.VCD:
        from analyzer.report.vcd import Spool, write_vcd

        with tempfile.TemporaryFile() as file:
            spool = Spool(file)
            write_vcd(query.chart(items, picked, spool.add), spool, out, zone)
        return
    chart = query.chart(items, picked)
    is_empty = not any(trace.codes for trace in chart.traces)
    if form is SignalFormat.JSON:
        signal_chart.write_chart_json(chart, out)
    elif form is SignalFormat.HTML:
        blocks = [] if is_empty else list(chart_blocks(chart, zone))
        write_page(Text("Timing chart"), blocks, out, zone)
    elif not is_empty:
        page = Page(out, zone)
        width = (
            shutil.get_terminal_size((page.width, 0)).columns if is_terminal(out) else page.width
        )
        signal_chart.write_chart(page, chart, max(page.width, width))
