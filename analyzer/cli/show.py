"""`flnet show`"""

from enum import StrEnum
from typing import Annotated

import typer

from analyzer.capture.files import CaptureFiles
from analyzer.cli import options
from analyzer.cli.output import open_output, warn
from analyzer.jobs.dialects import Dialects
from analyzer.jobs.listing import Listing
from analyzer.query.networks import NetworkChoice
from analyzer.query.vendors import parse_vendors
from analyzer.report.packet_list import PacketJsonLines, PacketText


class Format(StrEnum):
    TEXT = "text"
    JSONL = "jsonl"


def show(
    captures: options.Captures,
    with_tree: Annotated[bool, typer.Option("-V", "--verbose", help="Show every field.")] = False,
    with_hex: Annotated[bool, typer.Option("-x", "--bytes", help="Show the bytes in hex.")] = False,
    with_other: Annotated[bool, typer.Option("--all", help="List other traffic too.")] = False,
    output_format: Annotated[
        Format, typer.Option("--format", help="The list's form.")
    ] = Format.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    vendors: options.Vendors = None,
) -> None:
    """List the packets, one line each."""
    span = options.time_span(start, end, zone)
    captures = options.expand_wildcards(captures)
    dialects = Dialects(parse_vendors(vendors or ()))
    listing = Listing(NetworkChoice(network), with_other, warn)
    with open_output(output, captures) as out:
        writer = (
            PacketJsonLines(out, with_hex)
            if output_format is Format.JSONL
            else PacketText(out, span.zone, with_tree, with_hex)
        )
        for batch in listing.batches(span.select(CaptureFiles(captures))):
            for dissection in batch:
                writer.write(dissection, dialects.maker_for(dissection))
            out.flush()  # a capture may be arriving through a pipe
