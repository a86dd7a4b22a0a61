"""Tags, byte order and the plan, which mean the same in every command that takes them."""

import os
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli.output import warn, warn_of_ignored_columns
from analyzer.model import ByteOrder, InputError

if TYPE_CHECKING:
    from analyzer.protocols.plans import AnyPlan
    from analyzer.signals.addresses import Notation
    from analyzer.signals.conditions import Condition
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


def split_captures(first: str, rest: list[str], tags: "Tags | None") -> tuple[list[str], list[str]]:
    """A shell turns `*.pcap` into several arguments ahead of the addresses."""
    captures, names = leading_captures(rest, tags)
    return expand_wildcards([first, *captures]), names


def leading_captures(words: list[str], tags: "Tags | None") -> tuple[list[str], list[str]]:
    captures, names = [], list(words)
    while names and os.path.isfile(names[0]) and not (tags and tags.find(names[0])):  # noqa: PTH113
        captures.append(names.pop(0))
    return captures, names


def read_condition(text: str, zone: tzinfo | None, tags: "Tags | None") -> "Condition":
    from analyzer.filters.errors import FilterError
    from analyzer.protocols import compile_filter

    try:
        condition = compile_filter(text, zone, tags)
    except FilterError as error:
        raise InputError(error.pointing_into(text)) from None
    for hint in condition.hints:
        warn(hint)
    return condition


PlanFile = Annotated[
    Path | None,
    typer.Option(
        "--plan",
        metavar="FILE",
        readable=False,
        help="Compare with a ring's plan or a bus's scan list: a CSV, a workbook, or FILE#SHEET.",
    ),
]
NamesFile = Annotated[
    Path | None,
    typer.Option(
        "--plan", metavar="FILE", readable=False, help="Take names from this plan or scan list."
    ),
]


def read_plan(path: Path | None) -> "AnyPlan | None":
    if path is None:
        return None
    from analyzer.protocols.plan_files import load_any_plan

    plan = load_any_plan(path)
    warn_of_ignored_columns(path, plan.ignored_columns)
    return plan
