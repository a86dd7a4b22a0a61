"""`flnet analyze`"""

from enum import StrEnum
from typing import Annotated

import typer

from analyzer.cli import live_options, options
from analyzer.cli.exit_status import FAILED, INTERRUPTED
from analyzer.cli.following import Follower
from analyzer.cli.output import open_output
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
    captures: live_options.Captures = None,
    interface: live_options.Interface = None,
    backend: live_options.BackendOption = None,
    duration: live_options.Duration = None,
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
    captures = options.expand_wildcards(captures or [])
    source = live_options.open_source(captures, interface, backend, duration=duration, span=span)
    with open_output(output, captures) as out:
        follower = Follower(out, output, output_format, NetworkChoice(network), span.zone)
        analysis = follower.analyze(source, span, settings)
        _WRITERS[output_format](analysis, out, span.zone)
    if analysis.capture.interrupted:
        raise typer.Exit(INTERRUPTED)
    firm = [finding for finding in analysis.findings if not finding.doubtful]
    if fail_on and any(finding.severity.rank >= fail_on.rank for finding in firm):
        raise typer.Exit(FAILED)
