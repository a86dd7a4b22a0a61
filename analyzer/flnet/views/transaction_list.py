"""`flnet messages`: one row a transaction."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import Any, TextIO

from rich.cells import cell_len

from analyzer.flnet.model.logs import rises_between
from analyzer.flnet.model.services import is_refusal
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.model import epoch_text, milliseconds, printable, time_of_day
from analyzer.report.columns import Column, Columns, widest
from analyzer.report.message_list import (
    NO_RESPONSE,
    NOT_SEEN,
    OK,
    details_json,
    line_width,
    list_line,
)
from analyzer.report.packet_list import tree_lines
from analyzer.report.rows import iso_time
from dissectors.flnet.acks import ACK_DELIVERED, ack_status_name
from dissectors.flnet.codes import RESULT_ERROR, RESULT_NAMES, SERVICE_NAMES, Tcd, result_name
from dissectors.flnet.describe import Description, Detail, describe_message
from dissectors.flnet.header import EVERYONE
from dissectors.flnet.services import Log, Misfit, misfit_between
from dissectors.flnet.wording import destination_name
from dissectors.language import in_context, in_english, listed, translatable, translate
from dissectors.wording import first_few

_SENT = translatable(in_context("transaction", "sent"))
_NOT_DELIVERED = translatable("not delivered")
_BAD_DATA = translatable("bad data")
RESULTS = (OK, _SENT, _NOT_DELIVERED, NO_RESPONSE, NOT_SEEN, _BAD_DATA, *RESULT_NAMES.values())


class TransactionRows:
    """It remembers each node's last log, to show which counters rose."""

    def __init__(self, zone: tzinfo | None, with_bodies: bool) -> None:
        self._zone = zone
        self._with_bodies = with_bodies
        self._logs: dict[tuple[str, int], Log] = {}

    def rows(self, transactions: Iterable[Transaction]) -> Iterator[dict[str, Any]]:
        """Only `request` and `response` are in the user's language; scripts read the rest."""
        for transaction in transactions:
            row = self._row(transaction, *_describe(transaction))
            yield row | _bodies_json(transaction) if self._with_bodies else row

    def write_text(self, transactions: Iterable[Transaction], out: TextIO) -> None:
        first_network = None
        columns = _text_columns()
        width = line_width(out)
        for transaction in transactions:
            if first_network is None:
                first_network = transaction.network
                out.write(list_line(columns.heading, translate("Summary"), width))
            request, response = _describe(transaction)
            row = self._row(transaction, request, response)
            summary = " -> ".join(filter(None, (row["request"], row["response"])))
            if transaction.ack_status not in (None, ACK_DELIVERED):
                summary += f" [ACK: {translate(row['ack'])}]"
            if transaction.network != first_network:
                summary += f" [{transaction.network}]"
            cells = columns.line(*self._cells(transaction, row))
            out.write(list_line(cells, printable(summary), width))
            if self._with_bodies:
                bodies = _body_rows(transaction, request, response)
                out.writelines(f"{text}\n" for text in (*tree_lines(bodies, depth=4), ""))

    def _cells(self, transaction: Transaction, row: dict[str, Any]) -> tuple[object, ...]:
        return (
            row["frame"],
            time_of_day(transaction.first_message.time_ns, self._zone),
            transaction.client,
            destination_name(transaction.server),
            translate(row["service"]),
            _ack_mark(transaction.ack_status),
            transaction.resends,
            translate(row["result"]),
            "-" if row["response_ms"] is None else f"{row['response_ms']:.1f}",
        )

    def _row(
        self, transaction: Transaction, request: Description | None, response: Description | None
    ) -> dict[str, Any]:
        first, answer, took = (
            transaction.first_message,
            transaction.response,
            transaction.response_time_ns,
        )
        status, either = transaction.ack_status, request or response
        rises = self._log_rises(transaction)
        return {
            "frame": first.frame,
            "time": iso_time(first.time_ns, self._zone),
            "time_epoch": epoch_text(first.time_ns),
            "network": transaction.network,
            "client": transaction.client,
            "server": transaction.server,
            "tcd": first.header.tcd,
            "seq": first.header.seq,
            "service": either and either.service,
            "request": request and request.summary,
            "ack": None if status is None else ack_status_name(status),
            "resends": transaction.resends,
            "result": result_of(transaction),
            "response": rises or (response and response.summary),
            "response_frame": answer and answer.frame,
            "response_ms": None if took is None else round(milliseconds(took), 3),
        }

    def _log_rises(self, transaction: Transaction) -> str | None:
        was_refused = transaction.response and is_refusal(transaction.response, transaction.maker)
        if transaction.first_message.header.tcd == Tcd.LOG_CLEAR and not was_refused:
            for network, node in list(self._logs):
                if network == transaction.network and transaction.server in (node, EVERYONE):
                    del self._logs[network, node]
        log = transaction.response and transaction.response.body
        if not isinstance(log, Log):
            return None
        key = transaction.network, transaction.server
        before, self._logs[key] = self._logs.get(key), log
        rises = None if before is None else rises_between(before, log)
        if rises is None:
            return None
        names = [f"{translate(counter.name)} +{counter.rise}" for counter in rises]
        changes = listed(first_few(names)) or translate("no counter rose")
        return translate("since the last read: {changes}", changes=changes)


def _text_columns() -> Columns:
    return Columns(
        Column(translate("Frame"), 7),
        Column(translate("Time"), 12, "<"),
        Column(translate("From"), 4),
        Column(translate("To"), cell_len(destination_name(EVERYONE))),
        Column(translate("Service"), widest(map(translate, SERVICE_NAMES.values())), "<"),
        Column("ACK", widest(map(_ack_mark, (ACK_DELIVERED, ~ACK_DELIVERED))), "<"),
        Column(translate("Resent"), 4),
        Column(translate("Result"), widest(map(translate, RESULTS)), "<"),
        Column("ms", 6),
    )


def _ack_mark(status: int | None) -> str:
    if status is None:
        return "-"
    return translate(
        in_context("ACK", "ok") if status == ACK_DELIVERED else in_context("ACK", "err")
    )


def _describe(transaction: Transaction) -> tuple[Description | None, Description | None]:
    request, response = (
        describe_message(message.header, message.data, transaction.maker) if message else None
        for message in (transaction.request, transaction.response)
    )
    return request, response


def result_of(transaction: Transaction) -> str:
    request, response = transaction.request, transaction.response
    if response is None:
        if transaction.ack_status not in (None, ACK_DELIVERED):
            return _NOT_DELIVERED
        if not transaction.expects_response:
            return _SENT
        return NO_RESPONSE if transaction.is_overdue else NOT_SEEN
    if is_refusal(response, transaction.maker):
        return result_name(response.header.m_rlt or RESULT_ERROR)
    if isinstance(response.body, Misfit) or (
        request and misfit_between(request.body, response.body)
    ):
        return _BAD_DATA
    return OK


def _body_rows(
    transaction: Transaction, request: Description | None, response: Description | None
) -> Iterator[Detail]:
    opening = translate("request" if transaction.expects_response else "message")
    for role, message, description in (
        (opening, transaction.request, request),
        (translate("response"), transaction.response, response),
    ):
        if message and description:
            frame, header = translate("frame {frame}", frame=message.frame), message.header
            facts = listed((frame, f"TCD {header.tcd}", f"SEQ {header.seq}"))
            yield Detail(role, facts, children=description.details)


@in_english()  # scripts find a field by its label
def _bodies_json(transaction: Transaction) -> dict[str, Any]:
    request, response = _describe(transaction)
    return {
        "request_body": _body_json(transaction.request, request),
        "response_body": _body_json(transaction.response, response),
    }


def _body_json(message: Message | None, description: Description | None) -> dict[str, Any] | None:
    if message is None or description is None:
        return None
    return {"data": message.data.hex(), "fields": details_json(description.details)}
