"""`--plan`, which means the same in every command that takes it."""

from pathlib import Path
from typing import Annotated

import typer

from analyzer.cli.output import warn
from analyzer.conformance.plan.sheet import Plan, load_plan
from analyzer.model.text import Text

PlanFile = Annotated[
    Path | None,
    typer.Option(
        "--plan",
        metavar="FILE",
        readable=False,
        help="Compare with an allocation sheet: a CSV of node, name and areas.",
    ),
]


def read_plan(path: Path | None) -> Plan | None:
    if path is None:
        return None
    plan = load_plan(path)
    if plan.ignored_columns:
        warn(Text("{path}: ignoring the columns {names}", path=path, names=plan.ignored_columns))
    return plan
