"""Tags, byte order and the plan, which mean the same in every command that takes them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analyzer.cli.output import warn_of_ignored_columns
from analyzer.model import ByteOrder

if TYPE_CHECKING:
    from analyzer.protocols.plans import AnyPlan
    from analyzer.signals.addresses import Notation
    from analyzer.signals.tags import Tags

TagFile = Annotated[
    Path | None,
    typer.Option(
        "--tags",
        metavar="FILE",
        readable=False,
        help="Names and addresses: a CSV or a workbook, or one sheet as FILE#SHEET.",
    ),
]
OrderOption = Annotated[
    ByteOrder, typer.Option("--byte-order", help="Of each word. That it is little is unconfirmed.")
]


def read_tags(path: Path | None, notation: "Notation | None" = None) -> "Tags | None":
    if path is None:
        return None
    from analyzer.protocols.addresses import parse_ends  # not at every start
    from analyzer.signals.tags import load_tags

    tags = load_tags(path, notation or parse_ends)
    warn_of_ignored_columns(path, tags.ignored_columns)
    return tags


PlanFile = Annotated[
    Path | None,
    typer.Option(
        "--plan",
        metavar="FILE",
        readable=False,
        help="Compare with a ring's plan or a bus's scan list: a CSV, a workbook, or FILE#SHEET.",
    ),
]


def read_plan(path: Path | None) -> "AnyPlan | None":
    if path is None:
        return None
    from analyzer.protocols.plan_files import load_any_plan

    plan = load_any_plan(path)
    warn_of_ignored_columns(path, plan.ignored_columns)
    return plan
