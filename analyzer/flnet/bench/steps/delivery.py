"""Steps on how messages are delivered: ACKs, SEQ, V_SEQ and resends."""

from functools import partial
from itertools import pairwise

from analyzer.flnet.bench import outcomes as end
from analyzer.flnet.bench.client import ack_in, responds_to
from analyzer.flnet.bench.outcomes import NotReadyError, Outcome
from analyzer.flnet.bench.procedure import Need, Procedure, Setup
from analyzer.flnet.bench.steps.answers import ACK_LAYOUT, SERVICES, unanswered
from analyzer.flnet.bench.steps.reads import service_step
from analyzer.flnet.bench.tape import Seen
from analyzer.flnet.rules.sources import SEQUENCE_NUMBERS
from analyzer.flnet.station.events import Message
from analyzer.flnet.station.settings import MAX_SEQ
from analyzer.model import MILLISECOND, SECOND, Text
from dissectors.flnet.acks import ACK_DELIVERED, ack_status_name
from dissectors.flnet.codes import Tcd

_MOST_RESENDS = 3
_AFTERMATH = 500 * MILLISECOND
_FIRST_RESEND = 3 * SECOND  # thirty times what we believe it takes
_NEXT_RESEND = SECOND


def _seq(seen: Seen) -> int:
    return seen.frame.header.seq


def _responses(setup: Setup, request: Seen, first: Seen) -> list[Seen]:
    """With all that follow while we wait a little longer."""
    setup.rig.host.run(_AFTERMATH)
    return [first, *setup.rig.tape.find(partial(responds_to, request=request), first)]


def _acknowledge(setup: Setup) -> Outcome:
    setup.rig.ring()
    exchange = setup.client.ask(Tcd.ECHO, b"ACK ")
    if exchange.response is None:
        return unanswered(setup, exchange)
    if exchange.ack is None:
        return end.unsure(Text("We found no ACK for our request."), ACK_LAYOUT, *exchange.frames)
    if exchange.ack.status != ACK_DELIVERED:
        observed = Text("Its ACK says '{status}'.", status=ack_status_name(exchange.ack.status))
        return end.unsure(observed, ACK_LAYOUT, exchange.request, exchange.ack_frame)
    responses = _responses(setup, exchange.request, exchange.response)
    acks = setup.rig.tape.find(lambda seen: ack_in(seen, responses[0]) is not None, responses[0])
    if again := [each for each in responses if acks and each.number > acks[0].number]:
        observed = Text("It sent its response again, though we had acknowledged it.")
        advice = Text("Give the values that it expects with --m-ctl and --ack-place.")
        return end.unsure(observed, ACK_LAYOUT, acks[0], again[0])._replace(advice=advice)
    observed = Text("It acknowledged our request, and accepted our ACK for its response.")
    return end.passed(observed, *exchange.frames, exchange.ack_frame, *acks[:1])


def _count(setup: Setup) -> Outcome:
    setup.rig.ring()
    pairs: list[tuple[Seen, Seen]] = []
    for tcd in (Tcd.PARAMETER_READ, Tcd.PROFILE_READ, Tcd.LOG_READ):
        exchange = setup.client.ask(tcd)
        if exchange.response is None:
            return unanswered(setup, exchange)
        pairs.append((exchange.request, exchange.response))
    responses = [response for _, response in pairs]
    observed = Text("Its responses had SEQ {numbers}.", numbers=tuple(map(_seq, responses)))
    steps = ((_seq(later) - _seq(earlier)) % MAX_SEQ for earlier, later in pairwise(responses))
    if all(0 < step < MAX_SEQ // 2 for step in steps):  # also if they repeat the requests'
        return end.passed(observed, *responses)
    return end.failed(observed, *responses)


def _repeat(setup: Setup) -> Outcome:
    rig = setup.rig
    rig.ring()
    request = setup.client.send(Message(rig.device, Tcd.ECHO, b"SEQ ", acks_to_overlook=1))
    exchange = setup.client.await_answer(request)
    if exchange.response is None:
        return unanswered(setup, exchange)
    repeat = rig.expect(lambda seen: seen.is_ours and seen.tcd == Tcd.ECHO, request)
    responses = _responses(setup, request, exchange.response)
    if second := [each for each in responses if _seq(each) != _seq(responses[0])]:
        observed = Text("It took the repeated request for a new one, and answered both.")
        return end.failed(observed, request, responses[0], repeat, second[0])
    if late := [each for each in responses[1:] if each.number > repeat.number]:
        observed = Text("It sent the same response again.")
        return end.unsure(observed, ACK_LAYOUT, request, responses[0], repeat, late[0])
    acks = rig.tape.find(lambda seen: ack_in(seen, repeat) is not None, repeat)
    if not acks:
        observed = Text("We found no ACK for the repeated request.")
        return end.unsure(observed, ACK_LAYOUT, request, repeat)
    observed = Text("It acknowledged the request again, and answered it once.")
    return end.passed(observed, request, responses[0], repeat, acks[0])


def _restart_client(setup: Setup) -> Outcome:
    """Each of its lives sends SEQ 1, so only V_SEQ tells the two requests apart."""
    rig, client = setup.rig, setup.rig.numbers[1]
    frames: list[Seen | None] = []
    for data in (b"OLD ", b"NEW "):
        rig.ring(rig.usual_adverts(set(rig.numbers) - {client}))
        rig.ring()
        exchange = setup.client.ask(Tcd.ECHO, data, client=client)
        if exchange.response is None and not frames:
            return unanswered(setup, exchange)
        frames += exchange.frames
    if exchange.response is None:
        observed = Text("It did not answer a client that had restarted and counted from 1 again.")
        reason = Text("That a new V_SEQ starts the count afresh is unconfirmed.")
        return end.unsure(observed, reason, *frames)
    return end.passed(Text("It answered the same SEQ again under a new V_SEQ."), *frames)


def _withhold_ack(setup: Setup) -> Outcome:
    rig = setup.rig
    rig.ring()
    rig.manners[rig.numbers[0]].withholds_acks = True
    exchange = setup.client.ask(Tcd.ECHO, b"LOST")
    if (first := exchange.response) is None:
        return unanswered(setup, exchange)
    is_response, patience = partial(responds_to, request=exchange.request), _FIRST_RESEND
    resends: list[Seen] = []
    while len(resends) <= _MOST_RESENDS and (
        again := rig.tape.wait_for(is_response, patience, [first, *resends][-1])
    ):
        resends.append(again)
        patience = max(_NEXT_RESEND, 2 * (resends[0].stamp - first.stamp))
    rig.manners[rig.numbers[0]].withholds_acks = False
    if not resends:
        reason = Text("No manual says how long a node waits for an ACK.")
        return end.unsure(Text("It did not send its response again within 3 s."), reason, first)
    if len(resends) > _MOST_RESENDS:
        rig.host.run(_AFTERMATH)  # our next ACK ends it
        return end.failed(
            Text("It sent its response again more than three times."), first, *resends
        )
    if any(_seq(each) != _seq(first) for each in resends):
        return end.failed(Text("It sent its response again with another SEQ."), first, *resends)
    observed = Text(
        "It sent its response again after {delay:,.0f} ms, and then gave up. Resends: {count}.",
        delay=resends[0].ms_after(first),
        count=len(resends),
    )
    return end.passed(observed, first, *resends)


def _live_on(setup: Setup) -> Outcome:
    rig = setup.rig
    try:
        rig.ring()
    except NotReadyError:
        if not rig.has_run:
            raise
        return end.failed(Text("It no longer takes part in the ring."), rig.tape.last_of_device)
    if not setup.client.answered_read:
        return end.passed(Text("It takes its turns."), rig.tape.last_of_device)
    exchange = setup.client.ask(setup.client.answered_read)
    if exchange.response is None:
        observed = Text("It takes its turns, but no longer answers as it did before.")
        return end.missed(observed, exchange.request)
    return end.passed(Text("It takes its turns, and answers."), *exchange.frames)


STEPS = (
    service_step(
        "ack",
        Text("Acknowledging a message"),
        Text("It acknowledges a 1:1 message, and does not send again what was acknowledged."),
        _acknowledge,
    ),
    service_step(
        "seq",
        Text("Counting its messages"),
        Text("Each new message to one peer has a higher SEQ."),
        _count,
        basis=SEQUENCE_NUMBERS,
    ),
    service_step(
        "repeated-seq",
        Text("A repeated SEQ"),
        Text("It acknowledges a message that is sent again, but carries it out only once."),
        _repeat,
        basis=Text("Hitachi LQE000 manual, 9.4.7 (the SEQ kept for each sender), and its log."),
    ),
    service_step(
        "new-v-seq",
        Text("A new V_SEQ"),
        Text("It serves a client that has restarted, whatever that client's SEQ was before."),
        _restart_client,
        Need.OWN_RING,
        basis=SEQUENCE_NUMBERS,
    ),
    service_step(
        "withheld-ack",
        Text("A withheld ACK"),
        Text("It sends the message again with the same SEQ, three times at most."),
        _withhold_ack,
        basis=Text("Hitachi LQE000 manual (three resends at most)."),
    ),
)
ALIVE = Procedure(
    "alive",
    Text("Still alive"),
    Text("After all this, it takes its turns and answers as before."),
    SERVICES,
    _live_on,
)
