"""`flnet check`"""

import math
import os
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import options
from analyzer.cli.exit_status import FAILED, INCONCLUSIVE, INTERRUPTED
from analyzer.cli.output import open_output, warn
from analyzer.cli.progress import with_progress
from analyzer.cli.sheet_options import PlanFile, read_plan
from analyzer.findings.check.results import CheckReport
from analyzer.findings.results import Status, Verdict, dated_for
from analyzer.flnet.conformance.declaration import read_declaration
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.analysis import narrow
from analyzer.jobs.checking import refuse_nameless, run_checks, write_check
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.reports import gather
from analyzer.model import InputError, Text, counted, translatable
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.plans import baseline_of, check_plan_alone, check_refresh, with_plan
from analyzer.protocols.results import Analysis
from analyzer.report.rows import RowFormat, write_rows

_EXIT_STATUSES = {Status.PASS: 0, Status.FAIL: FAILED, Status.INCONCLUSIVE: INCONCLUSIVE}


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    HTML = "html"
    JUNIT = "junit"


DeclarationFile = Annotated[
    Path | None,
    typer.Option(
        "--declaration",
        metavar="FILE",
        readable=False,
        help="What the FL-net device claims to support, as a TOML file.",
    ),
]
RequireAll = Annotated[
    bool,
    typer.Option(
        "--require-all", help="Inconclusive while anything that applies is not exercised."
    ),
]


def check(
    captures: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="CAPTURE",
            help="Captures, which add up to one report; - is standard input. --plan needs none.",
        ),
    ] = None,
    nodes: Annotated[
        list[int] | None,
        typer.Option("--node", min=0, max=254, metavar="N", help="Judge only this node."),
    ] = None,
    plan_file: PlanFile = None,
    new_plan: Annotated[
        Path | None,
        typer.Option(
            "--write-plan",
            metavar="FILE",
            help="Also save the ring as a new plan, or the bus as a scan list.",
        ),
    ] = None,
    max_refresh: Annotated[
        float | None,
        typer.Option(metavar="MS", help="Fail if a rotation or a scan takes longer than this."),
    ] = None,
    declaration_file: DeclarationFile = None,
    require_all: RequireAll = False,
    unconfirmed: Annotated[
        bool,
        typer.Option(
            "--unconfirmed", help="Also list what the frames say about unconfirmed facts."
        ),
    ] = False,
    output_format: Annotated[
        Format, typer.Option("--format", help="The report's form.")
    ] = Format.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    vendors: options.Vendors = None,
    bitrate: options.Bitrate = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
) -> None:
    """Judge each device by the protocol's rules, and a ring or a bus by its plan.

    A passive pre-check built from makers' manuals, not the official test. The exit status is 0
    for a pass, 1 for a failure, and 3 if the capture cannot tell.
    """
    span = options.time_span(start, end, zone)
    settings = options.engine_options(vendors, response_timeout, bitrate)
    captures = expand_wildcards(captures or [])
    _refuse_misuse(captures, plan_file, new_plan, output)
    if max_refresh is not None and not 0 < max_refresh < math.inf:
        raise InputError(Text("--max-refresh takes milliseconds above 0"))
    if not captures and (declaration_file or require_all or unconfirmed):
        raise InputError(Text("--declaration, --require-all and --unconfirmed need a capture"))
    declaration = read_declaration(declaration_file) if declaration_file else None
    refuse_nameless(declaration, nodes or ())
    plan, files = read_plan(plan_file), RingFiles(captures)
    exhibits, settings = gather(output_format, files, with_plan(settings, plan))
    inputs = [*captures, *(each.file for each in (plan, declaration) if each)]
    with open_output(output, inputs, has_verdict=True) as out:
        if plan is not None and not captures:
            report = check_plan_alone(plan, nodes or ())
        else:
            with closing(with_progress(files)) as read:
                items = UntilInterrupted(span.select(read))
                analysis, checker = run_checks(items, settings, unconfirmed=unconfirmed)
            analysis = narrow(analysis, NetworkChoice(network), items.interrupted)
            report = checker.finish(
                analysis, nodes or (), plan, declaration=declaration, require_all=require_all
            )
            if new_plan is not None and not items.interrupted:
                _save_plan(report.analysis or analysis, new_plan)
        if max_refresh is not None:
            report = check_refresh(report, max_refresh)
        capture = report.analysis.capture if report.analysis else None
        write_check(report, output_format, out, dated_for(capture, span.zone), exhibits)
    raise typer.Exit(exit_status_of(report))


def exit_status_of(report: CheckReport[Analysis]) -> int:
    if report.analysis and report.analysis.capture.interrupted:
        return INTERRUPTED
    return _EXIT_STATUSES[report.verdict]


def _refuse_misuse(
    captures: list[str], plan_file: Path | None, new_plan: Path | None, output: Path | None
) -> None:
    if not captures and (plan_file is None or new_plan is not None):
        raise InputError(Text("name a capture; only --plan FILE works without one"))
    if new_plan is None:
        return
    if str(new_plan) == "-" or (output and os.path.realpath(output) == os.path.realpath(new_plan)):
        raise InputError(Text("--write-plan needs a file of its own, apart from the report"))
    if os.path.lexists(new_plan):
        raise InputError(Text("{path} exists already: choose another name", path=new_plan))


def _save_plan(analysis: Analysis, path: Path) -> None:
    columns, rows = baseline_of(analysis)
    with open_output(path) as out:
        write_rows(rows, out, RowFormat.CSV, "node", columns)
    nodes = counted(len(rows), "1 node", "{count} nodes")
    warn(Text("wrote a plan of {nodes} to {path}", nodes=nodes, path=path))
    if analysis.verdict is not Verdict.HEALTHY:
        summary = analysis.diagnosis.summary
        if analysis.networks:
            advice = translatable("check that plan, since the ring may not be healthy. {summary}")
        else:
            advice = translatable("check that list, since the bus may not be healthy. {summary}")
        warn(Text(advice, summary=summary))
