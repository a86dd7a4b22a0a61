"""`flnet show`"""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from datetime import tzinfo
from functools import partial
from pathlib import Path
from typing import Annotated, TextIO

import typer

from analyzer.capture.drafts import Author
from analyzer.capture.export import Notices, describe_saved, write_packets
from analyzer.capture.sources import expand_wildcards, is_pipe
from analyzer.capture.span import TimeSpan
from analyzer.cli import live_options, options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.following import items_of
from analyzer.cli.output import author, open_output, started, warn
from analyzer.cli.sheet_options import OrderOption, TagFile, read_condition, read_tags
from analyzer.devicenet.views.packets.pasted import PASTED_BUS, pasted_frames
from analyzer.filters.table import needs_times
from analyzer.flnet.ring_files import RingFiles
from analyzer.flnet.views.dialects import Dialects
from analyzer.flnet.wireshark.pasted import pasted_items, pasted_text
from analyzer.jobs.bus_frames import read_as_it_comes, read_with, with_pauses
from analyzer.jobs.conditions import watch_for, with_values
from analyzer.jobs.frame_findings import Batch, Batches, analyzed_first, held_back
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.listing import Listing, Match, in_batches
from analyzer.model import BulkItem, ByteOrder, InputError, Item, Notice, Packet, Text
from analyzer.model.networks import NetworkChoice
from analyzer.model.system import is_terminal
from analyzer.protocols import filter_fields
from analyzer.protocols.options import Options
from analyzer.protocols.packet_list import PacketRows, PacketText, usual_columns
from analyzer.report.rows import RowFormat, write_rows
from analyzer.sheets.sheet_files import sheet_files
from analyzer.signals.conditions import Condition


def show(
    captures: live_options.Captures = None,
    interface: live_options.Interface = None,
    backend: live_options.BackendOption = None,
    bitrate: options.Bitrate = None,
    allow_ack: live_options.AllowAck = False,
    duration: live_options.Duration = None,
    filters: Annotated[
        list[str] | None,
        typer.Option("-Y", "--filter", metavar="FILTER", help='As in Wireshark: "flnet.src == 7".'),
    ] = None,
    tag_file: TagFile = None,
    order: OrderOption = ByteOrder.LITTLE,
    field_names: Annotated[
        list[str] | None,
        typer.Option(
            "-e", "--field", metavar="FIELD", help="Print this field; 'flnet fields' lists them."
        ),
    ] = None,
    saved: Annotated[
        Path | None,
        typer.Option(
            "-w", "--write", metavar="FILE", help="Save the packets as pcapng or pcap instead."
        ),
    ] = None,
    scrub: Annotated[
        bool,
        typer.Option(
            "--scrub", help="With -w: zero the process data, and cut other traffic to its headers."
        ),
    ] = False,
    with_tree: Annotated[bool, typer.Option("-V", "--verbose", help="Show every field.")] = False,
    with_hex: Annotated[bool, typer.Option("-x", "--bytes", help="Show the bytes in hex.")] = False,
    with_other: Annotated[bool, typer.Option("--all", help="List other traffic too.")] = False,
    is_pasted: Annotated[
        bool,
        typer.Option(
            "--hex", help="Decode bytes in hex: the arguments, a text file, or standard input."
        ),
    ] = False,
    output_format: options.RowFormatOption = RowFormat.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
) -> None:
    """List the packets, one line each."""
    span = options.time_span(start, end, zone)
    settings = options.engine_options(vendors, response_timeout, bitrate)
    captures = expand_wildcards(captures or [])
    wanted = _read_filter(filters or [], span.zone, tag_file)
    chosen = filter_fields().named(field_names or ())
    with_findings = wanted.needs_findings or any(field.reads_findings for field in chosen)
    is_text = output_format is RowFormat.TEXT
    also_prints = bool(chosen or with_tree or with_hex or output or not is_text)
    _check_saving(saved, scrub, also_prints, interface)
    with_other |= scrub  # ARP, fragments and signs that the capture went on are evidence too
    if chosen and is_text and (with_tree or with_hex):
        raise InputError(Text("-e prints only the chosen fields, so it cannot go with -V or -x"))

    inputs = [*captures, *filter(is_pipe, [interface or ""]), *map(str, sheet_files(tag_file))]
    files: Iterable[BulkItem]
    if is_pasted:
        files = _pasted(captures, is_live=bool(interface or backend or duration))
        with_other = True  # whoever pastes a packet wants to see it
    else:
        source = live_options.open_source(
            captures,
            interface,
            backend,
            duration,
            span,
            with_other,
            bitrate=bitrate,
            allow_ack=allow_ack,
        )
        settings = live_options.with_bitrate_of(source, settings)
        may_pause = not (_are_files(captures) or with_findings or span.start or span.end)
        if isinstance(source, RingFiles) and _are_files(captures) and not (scrub or wanted.signals):
            files = source.in_bulk()
        else:
            files = items_of(source, span.zone, with_pauses if may_pause else iter)
    until_interrupted = UntilInterrupted(files)  # what a pipe has delivered is still saved
    with_times = wanted.needs_times or needs_times(chosen)
    batches = in_batches(until_interrupted if saved else files, span, with_times)
    notices = Notices()
    batches = notices.watch(batches)
    if is_pasted:  # too few frames to recognise a bus by
        marked = held_back(batches, settings, warn) if with_findings else batches
        batches = read_with(marked, known_bus=PASTED_BUS)
    else:
        batches = _explained(batches, captures, span, settings, with_findings)
    if wanted.signals:
        watch = watch_for([wanted], NetworkChoice(network), order, settings)
        batches = with_values(batches, watch, warn)
    dialects = Dialects(settings.makers)
    listing = Listing(wanted, NetworkChoice(network), with_other, dialects, warn)
    if saved:
        _save(listing, batches, saved, inputs, notices, bool(filters), captures, scrub)
        if until_interrupted.interrupted:
            raise typer.Exit(INTERRUPTED)
        return
    with open_output(output, inputs) as out:
        matches = started(listing.matches(batches, out.flush))  # a pipe may be slow to deliver
        if is_text and not chosen:
            text = PacketText(out, span.zone, with_tree, with_hex, dialects.maker_for)
            for packet, context in matches:
                text.write(packet, context)
        else:
            is_csv = output_format is RowFormat.CSV
            columns = usual_columns(listing.first_kinds) if is_csv else None
            rows = PacketRows(chosen, columns, span.zone, with_hex, dialects.maker_for)
            _write_rows(matches, rows, output_format, out)


def _save(
    listing: Listing,
    batches: Batches,
    path: Path,
    inputs: list[str],
    notices: Notices,
    is_filtered: bool,
    captures: list[str],
    scrub: bool,
) -> None:
    def choose(batches: Batches) -> Iterator[Packet]:
        return (packet for packet, _ in listing.matches(batches, sys.stdout.flush))

    late, writer = partial(notices.for_copy, is_filtered), _author_of(path, captures)
    if not scrub:
        count = write_packets(choose(batches), path, inputs, late, writer)
        warn(describe_saved(count, path, bool(notices.losses)))
        return
    from analyzer.jobs import scrubbing  # not at every start

    packets, bare = scrubbing.scrubbed(batches, choose), scrubbing.without_reasons(late)
    count = write_packets(packets, path, inputs, bare, writer, scrubbing.REMARK)
    warn(scrubbing.describe(describe_saved(count, path, bool(notices.losses)), path))


def _explained(
    batches: Batches,
    paths: list[str],
    span: TimeSpan,
    settings: Options,
    with_findings: bool,
) -> Iterator[Batch | Notice]:
    """With what takes an analysis. Files are read once more for it, and a stream is held back."""
    if not _are_files(paths):
        if with_findings:
            return read_with(held_back(batches, settings, warn))
        return read_as_it_comes(batches)
    if with_findings:
        batches = analyzed_first(batches, span.select(RingFiles(paths).in_bulk()), settings)
    # A bus is explained by its start-up, which may lie outside the span.
    is_whole = with_findings and not (span.start or span.end)
    return read_with(batches, None if is_whole else RingFiles(paths))


def _check_saving(path: Path | None, scrub: bool, also_prints: bool, interface: str | None) -> None:
    if path is None:
        if scrub:
            raise InputError(Text("--scrub writes a copy, so it needs -w FILE"))
        return
    if also_prints:
        raise InputError(
            Text("-w saves a capture, so it cannot go with -e, -V, -x, -o or --format")
        )
    if interface and path.is_file():  # unlike an extract, a recording cannot be made again
        raise InputError(Text("{path} exists: choose another name", path=path))


def _pasted(arguments: list[str], is_live: bool) -> Iterable[Item]:
    if is_live:
        raise InputError(Text("--hex reads text, so it cannot go with -i"))
    if not arguments and is_terminal(sys.stdin):
        warn(Text("Paste the bytes. End with Ctrl-D, or on Windows with Ctrl-Z and Enter."))
    text = pasted_text(arguments)
    return pasted_frames(text) or pasted_items(text, warn)


def _read_filter(texts: list[str], zone: tzinfo | None, tag_file: Path | None) -> Condition:
    if len(texts) > 1:
        raise InputError(Text("give -Y once, and join the filters with 'and' or 'or'"))
    return read_condition("".join(texts), zone, read_tags(tag_file))


def _author_of(saved: Path, captures: list[str]) -> Author:
    if not _are_files(captures):  # what came through a wire or a pipe cannot be made again
        return author()._replace(command="")
    if _series_of(saved) in map(_series_of, map(Path, captures)):
        # `-w cut_*.pcapng`, with the output's name forgotten, names an earlier extract.
        return author()._replace(command=f"show {captures}")
    return author()


def _series_of(path: Path) -> tuple[Path, str]:
    return path.parent, re.sub("[0-9]+", "0", path.name)


def _are_files(captures: list[str]) -> bool:
    return bool(captures) and not any(map(is_pipe, captures))


def _write_rows(matches: Iterator[Match], rows: PacketRows, form: RowFormat, out: TextIO) -> None:
    if form is RowFormat.TEXT:
        out.writelines(rows.text_line(*match) + "\n" for match in matches)
        return
    made = (rows.row(*match) for match in matches)
    if form is RowFormat.JSONL:
        out.writelines(json.dumps(row) + "\n" for row in made)  # its keys are fields, not a type
    else:
        write_rows(made, out, form, "packet", rows.csv_columns)
