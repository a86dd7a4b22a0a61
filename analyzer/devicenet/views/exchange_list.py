"""`flnet messages`: one row for each explicit request with its response."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import Any, TextIO

from analyzer.devicenet.model.events import Exchange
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
from dissectors.devicenet.codes import RESPONSE_BIT, SERVICE_NAMES
from dissectors.devicenet.explicit import decode_request
from dissectors.language import in_english, translatable, translate

_REFUSED = translatable("refused")
_NO_UCMM = translatable("no UCMM")
RESULTS = (OK, _REFUSED, NO_RESPONSE, NOT_SEEN, _NO_UCMM)


class ExchangeRows:
    def __init__(self, zone: tzinfo | None, with_bodies: bool) -> None:
        self._zone = zone
        self._with_bodies = with_bodies

    def rows(self, exchanges: Iterable[Exchange]) -> Iterator[dict[str, Any]]:
        """Only `request` and `response` are in the user's language; scripts read the rest."""
        for exchange in exchanges:
            row = self.row(exchange)
            yield row | _bodies_json(exchange) if self._with_bodies else row

    def write_text(self, exchanges: Iterable[Exchange], out: TextIO) -> None:
        first_bus, columns, width = None, _text_columns(), line_width(out)
        for exchange in exchanges:
            if first_bus is None:
                first_bus = exchange.network
                out.write(list_line(columns.heading, translate("Summary"), width))
            row = self.row(exchange)
            summary = summary_of(row)
            if exchange.network != first_bus:
                summary += f" [{exchange.network}]"
            cells = columns.line(
                *(row["frame"], time_of_day(exchange.first_message.time_ns, self._zone)),
                *(exchange.client, exchange.server, translate(row["service"]), exchange.repeats),
                translate(row["result"]),
                "-" if row["response_ms"] is None else f"{row['response_ms']:.1f}",
            )
            out.write(list_line(cells, printable(summary), width))
            if self._with_bodies:
                lines = tree_lines(exchange.describe().details, depth=4)
                out.writelines(f"{text}\n" for text in (*lines, ""))

    def row(self, exchange: Exchange) -> dict[str, Any]:
        first, answer, took = exchange.first_message, exchange.response, exchange.response_time_ns
        said, asked = exchange.describe(), None
        if exchange.request and not exchange.is_ucmm:
            asked = decode_request(first.body, exchange.body_format)
        request = ": ".join(translate(part) for part in (said.target, said.request) if part)
        return {
            "frame": first.frame,
            "time": iso_time(first.time_ns, self._zone),
            "time_epoch": epoch_text(first.time_ns),
            "network": exchange.network,
            "client": exchange.client,
            "server": exchange.server,
            **dict.fromkeys(("tcd", "seq", "ack")),
            "service": said.service,
            "service_code": first.body[0] & ~RESPONSE_BIT,
            "class": asked and asked.class_id,
            "instance": asked and asked.instance,
            "attribute": asked and asked.attribute,
            "guessed": exchange.is_guess,
            "request": request if exchange.request else None,
            "resends": exchange.repeats,
            "result": _result(exchange, said.is_error),
            "response": answer and translate(said.response),
            "response_frame": answer and answer.frame,
            "response_ms": None if took is None else round(milliseconds(took), 3),
        }


def summary_of(row: dict[str, Any]) -> str:
    summary = " -> ".join(filter(None, (row["request"], row["response"])))
    return translate("{summary} [format guessed]", summary=summary) if row["guessed"] else summary


def _result(exchange: Exchange, is_error: bool) -> str:
    if exchange.response:
        return _REFUSED if is_error else OK
    if not exchange.is_overdue:
        return NOT_SEEN
    return _NO_UCMM if exchange.is_ucmm else NO_RESPONSE


def _text_columns() -> Columns:
    return Columns(
        Column(translate("Frame"), 7),
        Column(translate("Time"), 12, "<"),
        Column(translate("From"), 4),
        Column(translate("To"), 3),
        Column(translate("Service"), widest(map(translate, SERVICE_NAMES.values())), "<"),
        Column(translate("Resent"), 4),
        Column(translate("Result"), widest(map(translate, RESULTS)), "<"),
        Column("ms", 6),
    )


@in_english()  # scripts find a field by its label
def _bodies_json(exchange: Exchange) -> dict[str, Any]:
    sides = iter(exchange.describe().details)
    return {
        key: message and {"data": message.body.hex(), "fields": details_json(next(sides).children)}
        for key, message in (
            ("request_body", exchange.request),
            ("response_body", exchange.response),
        )
    }
