"""`flnet analyze`"""

from contextlib import ExitStack
from datetime import tzinfo
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TextIO

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import live_options, options
from analyzer.cli.exit_status import FAILED, INTERRUPTED
from analyzer.cli.following import Follower
from analyzer.cli.output import author, open_output, warn
from analyzer.cli.sheet_options import PlanFile, read_plan
from analyzer.findings.finding import Severity
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.jobs.reports import gather, write_json, write_jsonl, write_text
from analyzer.model import InputError, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.results import Analysis


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    JSONL = "jsonl"
    HTML = "html"
    JUNIT = "junit"


_WRITERS = {Format.TEXT: write_text, Format.JSON: write_json, Format.JSONL: write_jsonl}


def analyze(
    captures: live_options.Captures = None,
    interface: live_options.Interface = None,
    backend: live_options.BackendOption = None,
    bitrate: options.Bitrate = None,
    allow_ack: live_options.AllowAck = False,
    duration: live_options.Duration = None,
    output_format: Annotated[
        Format, typer.Option("--format", help="The report's form.")
    ] = Format.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    plan_file: PlanFile = None,
    fail_on: Annotated[
        Severity | None,
        typer.Option(help="Exit with status 1 on a finding this severe, unless it is doubtful."),
    ] = None,
    annotated: Annotated[
        Path | None,
        typer.Option(
            "--annotate",
            metavar="OUT.pcapng",
            help="Also save the capture with the findings as packet comments, for Wireshark.",
        ),
    ] = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
    ignore: options.Ignore = None,
) -> None:
    """Say whether the ring or the bus is healthy, and if not, why."""
    span = options.time_span(start, end, zone)
    settings = options.engine_options(vendors, response_timeout, bitrate, ignore)
    captures = expand_wildcards(captures or [])
    source = live_options.open_source(
        captures, interface, backend, duration, span, bitrate=bitrate, allow_ack=allow_ack
    )
    if annotated and interface:
        raise InputError(Text("--annotate needs a file: record one with 'flnet capture' first"))
    if annotated and output and annotated.resolve() == output.resolve():
        raise InputError(Text("-o and --annotate need different names"))
    plan = read_plan(plan_file)
    if plan is not None:
        from analyzer.protocols.plans import apply_plan, with_plan

        settings = with_plan(settings, plan)
    inputs = [*captures, plan.file] if plan else captures
    with (
        open_output(output, inputs, has_verdict=bool(fail_on or annotated)) as out,
        ExitStack() as stack,
    ):
        annotation = None
        if annotated:
            from analyzer.jobs.annotation import annotating  # SQLite is slow to import

            annotation = stack.enter_context(annotating(captures, annotated, span.zone, author()))
            source, settings = annotation.files, annotation.listening(settings)
        exhibits, settings = gather(output_format, source, settings)
        follower = Follower(out, output, output_format, NetworkChoice(network), span.zone)
        analysis = follower.analyze(source, span, settings)
        if plan is not None:
            analysis = apply_plan(analysis, plan)
        remark = annotation.write(analysis) if annotation else None
        stack.close()  # the copy is kept even if the report cannot be written
        _write(analysis, output_format, out, span.zone, exhibits)
    if remark:
        warn(remark)
    if analysis.capture.interrupted:
        raise typer.Exit(INTERRUPTED)
    firm = [finding for finding in analysis.findings if not finding.doubtful]
    if fail_on and any(finding.severity.rank >= fail_on.rank for finding in firm):
        raise typer.Exit(FAILED)


def _write(
    analysis: Analysis, form: Format, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    if form in _WRITERS:
        _WRITERS[form](analysis, out, zone)
    else:
        from analyzer.jobs.documents import write_html, write_junit

        (write_html if form is Format.HTML else write_junit)(analysis, out, zone, exhibits)
