"""`flnet messages`"""

from typing import Annotated

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.output import open_output, started, warn
from analyzer.flnet.ring_files import RingFiles
from analyzer.flnet.views.transaction_list import COLUMNS, TransactionRows
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.transactions import read_transactions
from analyzer.model.networks import NetworkChoice
from analyzer.report import rows
from analyzer.report.rows import RowFormat


def messages(
    captures: options.Captures,
    with_bodies: Annotated[
        bool, typer.Option("-V", "--verbose", help="Show each body, field by field.")
    ] = False,
    node: Annotated[
        int | None,
        typer.Option(min=1, max=254, metavar="N", help="Only messages from or to this node."),
    ] = None,
    output_format: options.RowFormatOption = RowFormat.TEXT,
    output: options.Output = None,
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
) -> None:
    """List requests with their ACKs and responses."""
    span = options.time_span(start, end, zone)
    settings = options.engine_options(vendors, response_timeout)
    captures = expand_wildcards(captures)
    table = TransactionRows(span.zone, with_bodies)
    with open_output(output, captures) as out:
        items = UntilInterrupted(span.select(RingFiles(captures)))
        transactions = started(
            read_transactions(items, settings, NetworkChoice(network), node, warn)
        )
        if output_format is RowFormat.TEXT:
            table.write_text(transactions, out)
        else:
            rows.write_rows(table.rows(transactions), out, output_format, "transaction", COLUMNS)
    if items.interrupted:
        raise typer.Exit(INTERRUPTED)
