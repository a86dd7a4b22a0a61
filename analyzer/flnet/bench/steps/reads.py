"""Steps that ask the device for each service that changes nothing, rightly and wrongly."""

from collections.abc import Callable
from functools import partial

from analyzer.flnet.bench import outcomes as end
from analyzer.flnet.bench.client import Exchange, responds_to
from analyzer.flnet.bench.outcomes import Outcome
from analyzer.flnet.bench.procedure import Need, Procedure, Setup
from analyzer.flnet.bench.steps.answers import FOREIGN_VENDOR, SERVICES, trouble, unanswered
from analyzer.flnet.station.events import Message
from analyzer.model import MILLISECOND, Text
from dissectors.flnet.acks import ACK_DELIVERED
from dissectors.flnet.codes import RESULT_UNSUPPORTED, Tcd, name_of
from dissectors.flnet.header import EVERYONE, MAX_DATA_BYTES

LARGEST = {Tcd.BYTE_READ: MAX_DATA_BYTES, Tcd.WORD_READ: MAX_DATA_BYTES // 2}
OTHER_ADDRESS = Text(
    "State an address with 1024 bytes behind it, as byte_address or word_address in the "
    "declaration."
)
_BROADCAST_PATIENCE = 500 * MILLISECOND


def read_block(setup: Setup, tcd: Tcd, size: int) -> Exchange:
    address = setup.word_address if tcd == Tcd.WORD_READ else setup.byte_address
    return setup.client.ask(tcd, address=address, size=size)


def _echo(setup: Setup) -> Outcome:
    setup.rig.ring()
    for data in (b"FL", bytes(at * 7 % 251 for at in range(MAX_DATA_BYTES))):
        exchange = setup.client.ask(Tcd.ECHO, data)
        if outcome := trouble(setup, exchange):
            return outcome
    return end.passed(Text("It returned 2 and 1024 bytes unchanged."), *exchange.frames)


def _read_record(tcd: Tcd, setup: Setup) -> Outcome:
    setup.rig.ring()
    exchange = setup.client.ask(tcd)
    observed = Text("It answered with {size:,} bytes, which fit.", size=len(exchange.data))
    return trouble(setup, exchange) or end.passed(observed, *exchange.frames)


def _read_blocks(tcd: Tcd, setup: Setup) -> Outcome:
    setup.rig.ring()
    for size in (2, LARGEST[tcd]):
        exchange = read_block(setup, tcd, size)
        if outcome := trouble(setup, exchange, OTHER_ADDRESS):
            return outcome
    return end.passed(Text("It returned a small block and the largest."), *exchange.frames)


def _read_too_much(setup: Setup) -> Outcome:
    setup.rig.ring()
    refusals: list[Exchange] = []
    for tcd, largest in LARGEST.items():
        if not read_block(setup, tcd, 2).is_normal:
            continue
        exchange = read_block(setup, tcd, largest + 1)
        if exchange.is_normal:
            observed = Text(
                "It accepted a size of {size:,} in our {request}, and returned {count:,} bytes.",
                size=largest + 1,
                request=name_of(tcd),
                count=len(exchange.data),
            )
            if tcd == Tcd.WORD_READ and len(exchange.data) in (largest + 1, largest + 2):
                reason = Text("One manual counts the size of a word block in bytes.")
                return end.unsure(observed, reason, *exchange.frames)
            return end.failed(observed, *exchange.frames)
        if not exchange.response and (not exchange.ack or exchange.ack.status == ACK_DELIVERED):
            return unanswered(setup, exchange)
        refusals.append(exchange)
    if not refusals:
        return end.untested(Text("It served no block read."))
    frames = (seen for each in refusals for seen in each.frames)
    return end.passed(Text("It refused to read more than 1024 bytes."), *frames)


def _ask_unsupported(setup: Setup) -> Outcome:
    setup.rig.ring()
    exchange = setup.client.ask(Tcd.VENDOR, FOREIGN_VENDOR)
    if exchange.response is None:
        return unanswered(setup, exchange)
    if exchange.result != RESULT_UNSUPPORTED:
        if setup.client.unsupported is None:
            return end.cannot_apply(Text("We found no service that it lacks."))
        exchange = setup.client.unsupported
    observed = Text(
        "It answered 'not supported' to our {request}.", request=name_of(exchange.request.tcd)
    )
    return end.passed(observed, *exchange.frames)


def _broadcast(setup: Setup) -> Outcome:
    rig = setup.rig
    rig.ring()
    messages = [Message(EVERYONE, Tcd.VENDOR, FOREIGN_VENDOR)]
    if setup.allows_writes and not rig.is_shared:  # it would clear the other node's log too
        messages.append(Message(EVERYONE, Tcd.LOG_CLEAR))
    requests = []
    for message in messages:
        is_owed = setup.client.is_owed(message.tcd)
        requests.append(request := setup.client.send(message))
        is_response = partial(responds_to, request=request)
        if response := rig.tape.wait_for(is_response, _BROADCAST_PATIENCE, request):
            observed = Text("It responded to a broadcast.")
            if is_owed:
                reason = Text("That may be its late response to an earlier request.")
                return end.unsure(observed, reason, request, response)
            return end.failed(observed, request, response)
    if not rig.goes_round():
        return end.missed(Text("Afterwards the ring did not keep running."), *requests)
    return end.passed(Text("It sent no response, and kept taking its turns."), *requests)


def service_step(
    name: str,
    title: Text,
    expected: Text,
    run: Callable[[Setup], Outcome],
    *needs: Need,
    basis: Text = SERVICES,
) -> Procedure:
    return Procedure(name, title, expected, basis, run, (Need.ANSWERS, *needs))


_FITS = Text("It answers with data of the service's form.")
_READS = Text("It returns as much as was asked for, up to 1024 bytes.")

STEPS = (
    service_step(
        "echo", Text("Serving an echo"), Text("It returns up to 1024 bytes unchanged."), _echo
    ),
    service_step(
        "parameter-read",
        Text("Serving a parameter read"),
        _FITS,
        partial(_read_record, Tcd.PARAMETER_READ),
    ),
    service_step(
        "profile-read",
        Text("Serving a profile read"),
        _FITS,
        partial(_read_record, Tcd.PROFILE_READ),
    ),
    service_step(
        "log-read", Text("Serving a log read"), _FITS, partial(_read_record, Tcd.LOG_READ)
    ),
    service_step(
        "byte-read", Text("Serving a byte block read"), _READS, partial(_read_blocks, Tcd.BYTE_READ)
    ),
    service_step(
        "word-read", Text("Serving a word block read"), _READS, partial(_read_blocks, Tcd.WORD_READ)
    ),
    service_step(
        "too-large",
        Text("A block that is one too large"),
        Text("It refuses to read 1025 bytes, or 513 words."),
        _read_too_much,
    ),
    service_step(
        "unsupported",
        Text("A service that it lacks"),
        Text("It answers 'not supported', and does not stay silent."),
        _ask_unsupported,
        basis=Text("Hitachi LQE000 manual (a stop command gets the answer 'not supported')."),
    ),
    service_step(
        "broadcast",
        Text("A broadcast message"),
        Text("It sends no response to a broadcast."),
        _broadcast,
        basis=Text("Yaskawa's FL-net manual (which messages may be broadcast)."),
    ),
)
