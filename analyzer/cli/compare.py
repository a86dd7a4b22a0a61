"""`flnet compare`"""

from contextlib import closing
from enum import StrEnum
from typing import Annotated

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import options
from analyzer.cli.output import open_output
from analyzer.cli.progress import with_progress
from analyzer.cli.sheet_options import NamesFile, read_plan
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.comparing import compare_captures, measure_capture
from analyzer.model import InputError, Text
from analyzer.protocols.plans import with_plan
from analyzer.report.compare.as_html import write_html
from analyzer.report.compare.as_json import write_json
from analyzer.report.compare.as_text import write_text


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    HTML = "html"


def compare(
    before: Annotated[
        str,
        typer.Argument(metavar="BEFORE", help="The earlier capture: a file, a folder or a zip."),
    ],
    after: Annotated[str, typer.Argument(metavar="AFTER", help="The later one.")],
    output_format: Annotated[
        Format, typer.Option("--format", help="The report's form.")
    ] = Format.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    plan_file: NamesFile = None,
    vendors: options.Vendors = None,
    bitrate: options.Bitrate = None,
) -> None:
    """Say what differs between two captures of one ring or bus, and why it is slower."""
    if before == after == "-":
        raise InputError(Text("only one of the two captures can be standard input"))
    span, plan = options.time_span(start, end, zone), read_plan(plan_file)
    settings = with_plan(options.engine_options(vendors, options.RESPONSE_TIMEOUT, bitrate), plan)
    old, new = expand_wildcards([before]), expand_wildcards([after])
    sources = RingFiles(old), RingFiles(new)
    sha256: dict[str, str] = {}
    with open_output(output, [*old, *new, *([plan.file] if plan else [])]) as out:
        measured = []
        for files in sources:
            if output_format is Format.HTML:
                files.hash_into(sha256)
            with closing(with_progress(files)) as read:
                measured.append(measure_capture(span.select(read), settings))
        report = compare_captures(measured[0], measured[1], network, plan)
        if output_format is Format.HTML:
            write_html(report, out, span.zone, sha256)
        else:
            (write_json if output_format is Format.JSON else write_text)(report, out, span.zone)
