"""`flnet messages`: one row a transaction."""

import math
import shutil
from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import Any, TextIO

from analyzer.model.logs import rises_between
from analyzer.model.text import epoch_text, printable, time_of_day
from analyzer.model.transactions import Message, Transaction
from analyzer.model.units import milliseconds
from analyzer.report.packet_list import tree_lines
from analyzer.report.rows import iso_time
from dissectors.flnet.acks import ACK_DELIVERED, ACK_STATUS_NAMES
from dissectors.flnet.codes import RESULT_NAMES, RESULT_NORMAL, Tcd
from dissectors.flnet.describe import Description, Detail, describe_message
from dissectors.flnet.header import EVERYONE
from dissectors.flnet.services import Log, Misfit, misfit_between
from dissectors.flnet.wording import first_few

COLUMNS = (
    *("frame", "time", "network", "client", "server", "tcd", "seq", "service", "request"),
    *("ack", "resends", "result", "response", "response_frame", "response_ms"),
)
_HEADING = (
    "  Frame Time         From  To Service          ACK Resent Result            ms Summary\n"
)


class TransactionRows:
    """It remembers each node's last log, to show which counters rose."""

    def __init__(self, zone: tzinfo | None, with_bodies: bool) -> None:
        self._zone = zone
        self._with_bodies = with_bodies
        self._logs: dict[tuple[str, int], Log] = {}

    def rows(self, transactions: Iterable[Transaction]) -> Iterator[dict[str, Any]]:
        return (self._row(transaction, *_describe(transaction)) for transaction in transactions)

    def write_text(self, transactions: Iterable[Transaction], out: TextIO) -> None:
        first_network = None
        columns = shutil.get_terminal_size().columns if out.isatty() else math.inf
        for transaction in transactions:
            if first_network is None:
                first_network = transaction.network
                out.write(_HEADING)
            request, response = _describe(transaction)
            line = self._line(transaction, self._row(transaction, request, response))
            if transaction.network != first_network:
                line += f" [{transaction.network}]"
            line = printable(line).rstrip()
            if len(line) > columns:  # a terminal would wrap it in the middle of a word
                cut = len(_HEADING) - len("Summary\n")
                line = (
                    f"{line[:cut].rstrip()}\n{'':8}{line[cut:]}" if line[cut - 1] == " " else line
                )
            out.write(line + "\n")
            if self._with_bodies:
                bodies = _body_rows(transaction, request, response)
                out.writelines(f"{text}\n" for text in (*tree_lines(bodies, depth=4), ""))

    def _line(self, transaction: Transaction, row: dict[str, Any]) -> str:
        status = transaction.ack_status
        ack = "-" if status is None else "ok" if status == ACK_DELIVERED else "err"
        took = "-" if row["response_ms"] is None else f"{row['response_ms']:.1f}"
        server = "all" if transaction.server == EVERYONE else transaction.server
        summary = " -> ".join(filter(None, (row["request"], row["response"])))
        if ack == "err":
            summary += f" [ACK: {row['ack']}]"
        return (
            f"{row['frame']:>7} {time_of_day(transaction.first_message.time_ns, self._zone)} "
            f"{transaction.client:>4} {server:>3} {row['service']:<16} {ack:<3} "
            f"{transaction.resends:>6} {row['result']:<13} {took:>6} {summary}"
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
        row = {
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
            "ack": None if status is None else ACK_STATUS_NAMES.get(status, f"status {status}"),
            "resends": transaction.resends,
            "result": _result(transaction),
            "response": rises or (response and response.summary),
            "response_frame": answer and answer.frame,
            "response_ms": None if took is None else round(milliseconds(took), 3),
        }
        if self._with_bodies:
            row["request_body"] = _body_json(transaction.request, request)
            row["response_body"] = _body_json(answer, response)
        return row

    def _log_rises(self, transaction: Transaction) -> str | None:
        if transaction.first_message.header.tcd == Tcd.LOG_CLEAR:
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
        names = [f"{counter.name} +{counter.rise}" for counter in rises]
        return "since the last read: " + (first_few(names, ", ") or "no counter rose")


def _describe(transaction: Transaction) -> tuple[Description | None, Description | None]:
    request, response = (
        describe_message(message.header, message.data, transaction.maker) if message else None
        for message in (transaction.request, transaction.response)
    )
    return request, response


def _result(transaction: Transaction) -> str:
    request, response = transaction.request, transaction.response
    if response is None:
        if transaction.ack_status not in (None, ACK_DELIVERED):
            return "not delivered"
        if not transaction.expects_response:
            return "sent"
        return "no response" if transaction.is_overdue else "not seen"
    code = response.header.m_rlt
    if code != RESULT_NORMAL:
        return RESULT_NAMES.get(code, f"result {code}")
    if isinstance(response.body, Misfit) or (
        request and misfit_between(request.body, response.body)
    ):
        return "bad data"
    return "ok"


def _body_rows(
    transaction: Transaction, request: Description | None, response: Description | None
) -> Iterator[Detail]:
    for role, message, description in (
        ("request" if transaction.expects_response else "message", transaction.request, request),
        ("response", transaction.response, response),
    ):
        if message and description:
            facts = f"frame {message.frame}, TCD {message.header.tcd}, SEQ {message.header.seq}"
            yield Detail(role, facts, children=description.details)


def _body_json(message: Message | None, description: Description | None) -> dict[str, Any] | None:
    if message is None or description is None:
        return None
    return {"data": message.data.hex(), "fields": _details_json(description.details)}


def _details_json(details: tuple[Detail, ...]) -> list[dict[str, Any]]:
    return [
        {"label": row.label, "value": row.value, "grade": row.grade}
        | ({"fields": _details_json(row.children)} if row.children else {})
        for row in details
    ]
