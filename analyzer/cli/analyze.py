"""`flnet analyze`"""

from contextlib import closing
from enum import StrEnum
from typing import Annotated

import typer

from analyzer.capture.files import CaptureFiles
from analyzer.cli import options
from analyzer.cli.exit_status import FAILED, INTERRUPTED
from analyzer.cli.output import open_output
from analyzer.cli.progress import with_progress
from analyzer.jobs.analysis import narrow, run_engine
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.model.findings import Severity
from analyzer.query.networks import NetworkChoice
from analyzer.report.analysis_json import write_json, write_jsonl
from analyzer.report.analysis_text import write_text


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    JSONL = "jsonl"


_WRITERS = {Format.TEXT: write_text, Format.JSON: write_json, Format.JSONL: write_jsonl}


def analyze(
    captures: options.Captures,
    output_format: Annotated[
        Format, typer.Option("--format", help="The report's form.")
    ] = Format.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    fail_on: Annotated[
        Severity | None,
        typer.Option(help="Exit with status 1 on a finding this severe, unless it is doubtful."),
    ] = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
) -> None:
    """Say whether the ring is healthy, and if not, why."""
    span = options.time_span(start, end, zone)
    settings = options.engine_options(vendors, response_timeout)
    captures = options.expand_wildcards(captures)
    with open_output(output, captures) as out:
        with closing(with_progress(CaptureFiles(captures))) as read:
            items = UntilInterrupted(span.select(read))
            analysis = run_engine(items, settings)
        analysis = narrow(analysis, NetworkChoice(network), items.interrupted)
        _WRITERS[output_format](analysis, out, span.zone)
    if items.interrupted:
        raise typer.Exit(INTERRUPTED)
    firm = [finding for finding in analysis.findings if not finding.doubtful]
    if fail_on and any(finding.severity.rank >= fail_on.rank for finding in firm):
        raise typer.Exit(FAILED)
