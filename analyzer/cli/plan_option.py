"""`--plan`, which means the same in every command that takes it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analyzer.cli.output import warn_of_ignored_columns

if TYPE_CHECKING:
    from analyzer.flnet.conformance.plan.sheet import Plan

PlanFile = Annotated[
    Path | None,
    typer.Option(
        "--plan",
        metavar="FILE",
        readable=False,
        help="Compare with a table of node, name and areas: a CSV, a workbook, or FILE#SHEET.",
    ),
]


def read_plan(path: Path | None) -> "Plan | None":
    if path is None:
        return None
    from analyzer.flnet.conformance.plan.sheet import load_plan  # not at every start

    plan = load_plan(path)
    warn_of_ignored_columns(path, plan.ignored_columns)
    return plan
