"""`flnet fields`"""

from typing import Annotated

import typer

from analyzer.cli import options
from analyzer.cli.output import open_output
from analyzer.protocols import filter_fields
from analyzer.report import field_list
from analyzer.report.page import Page
from analyzer.report.rows import RowFormat, write_rows


def fields(
    word: Annotated[
        str | None,
        typer.Argument(
            metavar="WORD", help="Only fields with this in their name or meaning, with their codes."
        ),
    ] = None,
    output_format: options.RowFormatOption = RowFormat.TEXT,
    output: options.Output = None,
) -> None:
    """List the fields that filters and show -e can name."""
    found = filter_fields().find(word or "")
    with open_output(output) as out:
        if output_format is RowFormat.TEXT:
            field_list.write_fields(Page(out), found, with_values=bool(word))
        else:
            write_rows(map(field_list.row, found), out, output_format, "field", field_list.COLUMNS)
