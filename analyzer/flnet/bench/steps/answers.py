"""What any answer of the device says about a step, before its own data is looked at."""

from analyzer.flnet.bench import outcomes as end
from analyzer.flnet.bench.client import Exchange
from analyzer.flnet.bench.outcomes import Outcome
from analyzer.flnet.bench.procedure import Setup
from analyzer.model import SECOND, Text
from dissectors.flnet import services
from dissectors.flnet.acks import ACK_DELIVERED, ack_status_name
from dissectors.flnet.codes import RESULT_UNSUPPORTED, Tcd, name_of
from dissectors.flnet.describe import describe_message
from dissectors.flnet.names import encode_name

SERVICES = Text(
    "The layouts of the services in the Hitachi LQE000 (6.4), M-System R3-GFL1 and Sharp "
    "ZM-80NU manuals."
)
ACK_LAYOUT = Text("The layout of an ACK is unconfirmed, so the mistake may be ours.")
FOREIGN_VENDOR = encode_name("FLNET") + bytes(6)
"""A vendor message that no device should take for its own."""


def body_of(exchange: Exchange) -> services.Body | None:
    response = exchange.response
    return response and services.decode_body(response.frame.header, response.frame.data)


def unanswered(setup: Setup, exchange: Exchange) -> Outcome:
    observed = Text(
        "No response came within {seconds:g} s to our {request}.",
        seconds=setup.client.timeout / SECOND,
        request=name_of(exchange.request.tcd),
    )
    reason = Text("No manual limits the time to a response.")
    advice = Text(
        "A service that it lacks needs the answer 'not supported'. If it is only slow, raise "
        "--response-timeout."
    )
    if exchange.ack and exchange.ack.status != ACK_DELIVERED:
        status = ack_status_name(exchange.ack.status)
        reason = Text("Its ACK says '{status}', if we read that rightly.", status=status)
    elif not exchange.ack and not setup.rig.host.encodings.knows_messages:
        reason = Text("We saw no ACK either. Our guess at M_CTL may be wrong for this device.")
        advice = Text("Give the values that it expects with --m-ctl.")
    frames = exchange.request, exchange.ack_frame
    return end.unsure(observed, reason, *frames)._replace(advice=advice)


def trouble(setup: Setup, exchange: Exchange, if_refused: Text | None = None) -> Outcome | None:
    """None if the answer is normal, and its data fits the request."""
    request, response = exchange.request.frame, exchange.response
    if response is None:
        return unanswered(setup, exchange)
    if exchange.result == RESULT_UNSUPPORTED:
        return end.untested(Text("It answers 'not supported'."), None, *exchange.frames)
    said = describe_message(response.frame.header, exchange.data).summary
    if not exchange.is_normal:
        observed = Text(
            "It refused our {request}: {said}.", request=name_of(request.header.tcd), said=said
        )
        return end.untested(observed, if_refused, *exchange.frames)
    asked = services.decode_body(request.header, request.data)
    body = services.decode_body(response.frame.header, exchange.data)
    if isinstance(body, services.Misfit | services.CutShort):
        return end.failed(Text("Its response does not fit: {said}.", said=said), *exchange.frames)
    if (misfit := services.misfit_between(asked, body)) is None:
        return None
    if misfit.reason is services.MisfitReason.ECHO_CHANGED:
        return end.failed(Text("It did not return the same data."), *exchange.frames)
    observed = Text(
        "It returned {actual:,} bytes for {expected:,}.",
        actual=misfit.actual,
        expected=misfit.expected,
    )
    if request.header.tcd == Tcd.WORD_READ and misfit.actual == request.header.m_sz:
        reason = Text("One manual counts the size of a word block in bytes.")
        return end.unsure(observed, reason, *exchange.frames)
    return end.failed(observed, *exchange.frames)


def read_log(setup: Setup) -> tuple[int, ...] | None:
    body = None if setup.client.is_ignored else body_of(setup.client.ask(Tcd.LOG_READ))
    return body.values if isinstance(body, services.Log) else None
