"""How common memory is read, in every command that reads it."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from analyzer.cli.output import warn_of_ignored_columns
from analyzer.flnet.memory.addresses import NOTATION
from analyzer.flnet.memory.image import ByteOrder
from analyzer.signals.tags import Tags, load_tags


class Order(StrEnum):
    LITTLE = "little"
    BIG = "big"

    @property
    def of_bytes(self) -> ByteOrder:
        return "little" if self is Order.LITTLE else "big"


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
    Order, typer.Option("--byte-order", help="Of each word. That it is little is unconfirmed.")
]


def read_tags(path: Path | None) -> Tags | None:
    if path is None:
        return None
    tags = load_tags(path, NOTATION)
    warn_of_ignored_columns(path, tags.ignored_columns)
    return tags
