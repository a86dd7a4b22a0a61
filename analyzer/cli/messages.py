"""`flnet messages`"""

from itertools import groupby
from typing import Annotated, Any

import typer

from analyzer.capture.sources import expand_wildcards
from analyzer.cli import options
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.output import open_output, started, warn
from analyzer.devicenet.model.events import Exchange
from analyzer.devicenet.views.exchange_list import ExchangeRows
from analyzer.flnet.ring_files import RingFiles
from analyzer.flnet.views.transaction_list import TransactionRows
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.transactions import read_transactions
from analyzer.model.networks import NetworkChoice
from analyzer.report import rows
from analyzer.report.message_list import COLUMNS
from analyzer.report.rows import RowFormat


def messages(
    captures: options.Captures,
    with_bodies: Annotated[
        bool, typer.Option("-V", "--verbose", help="Show each body, field by field.")
    ] = False,
    node: Annotated[
        int | None,
        typer.Option(min=0, max=254, metavar="N", help="Only messages from or to this node."),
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
    tables: dict[bool, Any] = {
        False: TransactionRows(span.zone, with_bodies),
        True: ExchangeRows(span.zone, with_bodies),
    }
    with open_output(output, captures) as out:
        items = UntilInterrupted(span.select(RingFiles(captures).in_bulk()))
        transactions = started(
            read_transactions(items, settings, NetworkChoice(network), node, warn)
        )
        runs = groupby(transactions, key=lambda each: isinstance(each, Exchange))
        if output_format is RowFormat.TEXT:
            for is_exchange, run in runs:
                tables[is_exchange].write_text(run, out)
        else:
            made = (row for is_exchange, run in runs for row in tables[is_exchange].rows(run))
            rows.write_rows(made, out, output_format, "transaction", COLUMNS)
    if items.interrupted:
        raise typer.Exit(INTERRUPTED)
