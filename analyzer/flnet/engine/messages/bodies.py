"""Reads what messages hold: whether it fits the service, and what it tells of the node."""

from collections.abc import Callable

from analyzer.findings.doubts import Doubt
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.makers import names_in
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import Text, translatable
from dissectors.flnet.codes import RESPONSE_OFFSET, RESULT_ERROR, SERVICE_NAMES, name_of
from dissectors.flnet.describe import describe_message
from dissectors.flnet.dialects import Maker
from dissectors.flnet.header import MAX_DATA_BYTES
from dissectors.flnet.services import (
    BlockRead,
    Body,
    CutShort,
    ErrorResponse,
    Misfit,
    MisfitReason,
    NoData,
    Opaque,
    ParameterWrite,
    misfit_between,
)

_UNCHECKED = (Opaque, CutShort, ErrorResponse)
_MISFITS = {
    MisfitReason.WRONG_LENGTH: translatable(
        "Its {name} holds {actual} bytes of data instead of {expected}."
    ),
    MisfitReason.ODD_LENGTH: translatable(
        "Its {name} holds {actual} bytes of data, which is not whole words."
    ),
    MisfitReason.UNREADABLE_PROFILE: translatable("Its {name} cannot be read as ASN.1 BER."),
    MisfitReason.ECHO_CHANGED: (
        translatable(
            "Its {name} ({actual} bytes) differs from the {expected} bytes that it was sent."
        )
    ),
}


def fits(request: Message, response: Message) -> bool:
    return misfit_between(request.body, response.body) is None


def _doubt_unit(server: Node, asked: Body, misfit: Misfit) -> Doubt | None:
    counts_bytes = isinstance(asked, BlockRead) and misfit.actual == asked.size
    if server.settings.maker is Maker.M_SYSTEM and counts_bytes:
        return doubt_of(Reason.SIZE_IN_BYTES)
    return None


class Bodies(Tracker):
    def __init__(
        self, report: Reporter, doubt_pairing: Callable[[Transaction], Doubt | None]
    ) -> None:
        """`doubt_pairing` says why a response might belong to another request."""
        super().__init__(report)
        self._doubt_pairing = doubt_pairing

    def read(self, node: Node, message: Message, maker: Maker | None) -> None:
        body = message.body
        if not isinstance(body, _UNCHECKED):
            node.activities[Activity.BODY_CHECKED] += 1
        if names := names_in(body):
            node.settings.learn_names(names)
        # Too much data already has its finding, as a value out of range.
        if isinstance(body, Misfit) and len(message.data) <= MAX_DATA_BYTES:
            self._report_misfit(message, body, None)
        elif isinstance(body, ErrorResponse):
            self._report_refusal(message, body, maker)

    def compare(self, node: Node, transaction: Transaction, response: Message) -> None:
        request = transaction.first_message
        asked, answer = request.body, response.body
        if misfit := misfit_between(asked, answer):
            doubt = self._doubt_pairing(transaction) or _doubt_unit(node, asked, misfit)
            self._report_misfit(response, misfit, doubt, request)
        elif isinstance(asked, ParameterWrite) and asked.sets_name and isinstance(answer, NoData):
            node.settings.rename(asked.name)

    def _report_misfit(
        self, message: Message, misfit: Misfit, doubt: Doubt | None, request: Message | None = None
    ) -> None:
        header = message.header
        evidence = Text(
            _MISFITS[misfit.reason],
            name=name_of(header.tcd),
            expected=misfit.expected,
            actual=misfit.actual,
        )
        if request is not None:
            evidence = Text(
                "{fact} This takes frame {frame} as its request, "
                "unless the capture missed another.",
                fact=evidence,
                frame=request.frame,
            )
        self._report("message.payload", header.src, evidence, doubt=doubt, others=(header.dst,))

    def _report_refusal(self, message: Message, body: ErrorResponse, maker: Maker | None) -> None:
        header = message.header
        if body.unsupported or body.result == RESULT_ERROR:
            evidence = Text(
                "It answered node {client}'s {service} with: {answer}.",
                client=header.dst,
                service=SERVICE_NAMES[header.tcd - RESPONSE_OFFSET],
                answer=describe_message(header, message.data, maker).summary,
            )
            rule = "message.unsupported" if body.unsupported else "message.failed"
            self._report(rule, header.src, evidence, others=(header.dst,))
