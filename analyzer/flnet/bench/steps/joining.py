"""Steps in which the device, or another node, enters the ring or leaves it."""

from collections.abc import Callable
from itertools import islice

from analyzer.findings.results import Status
from analyzer.flnet.bench import outcomes as end
from analyzer.flnet.bench.outcomes import NotReadyError, Outcome
from analyzer.flnet.bench.procedure import Need, Procedure, Setup
from analyzer.flnet.bench.rig import GRACE, Rig
from analyzer.flnet.bench.tape import Seen, by_device, device_token, in_turn, our_token_to
from analyzer.flnet.model.memory import Area, word_label
from analyzer.flnet.rules.sources import JOINING
from analyzer.flnet.station.joining import REQUEST_WINDOW, ROTATIONS_TO_WAIT, TOKEN_DETECTION
from analyzer.model import MILLISECOND, SECOND, Text
from dissectors.flnet.codes import Tcd, name_of
from dissectors.flnet.status import LKS_DATA_VALID, LKS_OVERLAP

_TIMER_TOLERANCE = 0.95  # ours
_SLOW_TURN = 50 * MILLISECOND  # so that a rotation outlasts the error of any request's slot
_ASKING = 3 * SECOND
_TURNS_ON_TAKEN_AREAS = 4  # so that `join.overlap` sees that it keeps them
_TURNS_TO_ADMIT = 4  # the request may come during one

_NO_TURNS = Text("It was given the token, but the ring did not keep running.")
_NO_REQUEST = Text("It sent no participation request.")


def _is_request(seen: Seen) -> bool:
    return seen.tcd == Tcd.PARTICIPATION


def _start_as_lowest(setup: Setup) -> Outcome:
    rig = setup.rig
    higher = [each for each in rig.numbers if each > rig.device]
    if not higher:
        return end.cannot_apply(Text("No node can be higher than this one."))
    trigger = rig.await_trigger()
    rig.answer_trigger(rig.usual_adverts(higher), trigger)
    first = rig.tape.wait_for(in_turn, 2 * REQUEST_WINDOW + GRACE, trigger)
    if not rig.tape.find(lambda seen: seen.is_device and _is_request(seen)):
        return end.missed(_NO_REQUEST, trigger)
    if first is None or not first.is_device:
        return end.missed(Text("It did not take the first turn."), trigger, first)
    delay = first.ms_after(trigger)
    observed = Text("It took the first turn {delay:,.0f} ms after its trigger.", delay=delay)
    if delay * MILLISECOND < REQUEST_WINDOW * _TIMER_TOLERANCE:
        return end.missed(observed, trigger, first)
    last = rig.goes_round()
    return end.passed(observed, trigger, first) if last else end.missed(_NO_TURNS, first)


def _start_as_follower(setup: Setup) -> Outcome:
    rig = setup.rig
    lowest = min(rig.numbers)
    if lowest > rig.device:
        return end.cannot_apply(Text("No node can be lower than this one."))
    rig.await_listening()
    rig.send_trigger(rig.usual_adverts())
    trigger = rig.expect(lambda seen: seen.tcd == Tcd.TRIGGER)
    first = rig.expect(in_turn)
    requests = rig.tape.find(lambda seen: seen.is_device and _is_request(seen))
    if not requests:
        return end.missed(_NO_REQUEST, trigger)
    if first.is_device:
        observed = Text("It took the first turn, though node {node} had asked.", node=lowest)
        return end.missed(observed, trigger, first)
    if not rig.goes_round():
        return end.missed(_NO_TURNS, first)
    observed = Text(
        "It asked {delay:,.0f} ms after our trigger, and left the first turn to node {node}.",
        delay=requests[0].ms_after(trigger),
        node=lowest,
    )
    return end.passed(observed, trigger, requests[0], first)


def _be_left_alone(setup: Setup) -> Outcome:
    rig = setup.rig
    rig.ring(rig.running or None)
    last = rig.expect(our_token_to(rig.device))
    trigger = rig.fall_silent()
    tokens = rig.tape.find(device_token, last)
    if trigger is None and tokens and rig.is_sending():
        seconds = tokens[-1].ms_after(last) / 1000
        observed = Text("{seconds:.0f} s later it still sent tokens.", seconds=seconds)
        return end.failed(observed, last, tokens[-1])
    if trigger is None:
        return end.missed(Text("It fell silent, and sent no trigger."), last)
    silence = trigger.ms_after(last) * MILLISECOND
    observed = Text(
        "It left, and sent a trigger {seconds:.1f} s after our last token.",
        seconds=silence / SECOND,
    )
    if silence < TOKEN_DETECTION * _TIMER_TOLERANCE:
        reason = Text("The manuals give the 3 s only for a node that has just been switched on.")
        return end.unsure(observed, reason, last, trigger)
    return end.passed(observed, last, trigger)


def _join(setup: Setup) -> Outcome:
    rig = setup.rig
    adverts = rig.usual_adverts(rig.numbers[1:])  # the first comes later, as the newcomer
    rig.await_listening()
    rig.start_running(adverts, _SLOW_TURN)
    first = rig.expect(in_turn)
    request = rig.tape.wait_for(by_device, _ASKING + rig.slot, first)
    if request is None:
        return end.missed(_NO_REQUEST, first)
    if not _is_request(request):
        return end.missed(_unasked(request), first, request)
    decided = request.stamp - rig.slot + len(adverts) * _SLOW_TURN // 2
    wraps = [each for each in rig.tape.find(our_token_to(min(adverts))) if each.stamp < decided]
    observed = Text(
        "It asked {delay:,.0f} ms after the ring began. Rotations heard before its slot: {count}.",
        delay=request.ms_after(first),
        count=len(wraps),
    )
    if len(wraps) < ROTATIONS_TO_WAIT:
        return end.failed(observed, first, request)
    last = rig.goes_round(rotations=2)
    return end.passed(observed, first, request) if last else end.missed(_NO_TURNS, request)


def _unasked(seen: Seen) -> Text:
    return Text("Without being a member, it sent this: {frame}.", frame=name_of(seen.tcd))


def _admit(setup: Setup) -> Outcome:
    rig, newcomer = setup.rig, setup.rig.numbers[0]
    rig.ring(rig.usual_adverts(rig.numbers[1:]))
    rig.add(newcomer)
    request = rig.expect(_is_request, patience=2 * _ASKING)
    tokens = filter(device_token, rig.tape.follow(_ASKING, request))
    token = None
    for token in islice(tokens, _TURNS_TO_ADMIT):
        if token.frame.dst == newcomer:
            observed = Text("It passed the token to node {node}, which had asked.", node=newcomer)
            return end.passed(observed, request, token)
    observed = Text("It did not pass the token to node {node}, which had asked.", node=newcomer)
    return end.missed(observed, request, token)


def _be_skipped(setup: Setup) -> Outcome:
    rig = setup.rig
    rig.ring()
    last = rig.expect(device_token)
    for station in rig.host.stations.values():
        station.pass_over(rig.device)
    skip = rig.expect(our_token_to(rig.numbers[0]))
    request = rig.tape.wait_for(by_device, TOKEN_DETECTION + _ASKING + rig.slot, last)
    if request is None:
        observed = Text("It fell silent, and did not ask to join again.")
        reason = Text("No manual says how soon a node that has left must come back.")
        return end.unsure(observed, reason, skip)
    if not _is_request(request):
        return end.missed(_unasked(request), skip, request)
    if not rig.goes_round():
        return end.missed(_NO_TURNS, request)
    observed = Text(
        "It kept quiet, and asked to join again after {delay:,.0f} ms.",
        delay=request.ms_after(skip),
    )
    return end.passed(observed, skip, request)


def _find_areas_taken(setup: Setup) -> Outcome:
    rig = setup.rig
    last = rig.tape.last_of_device  # a write may have left it with other areas than at first
    advert = last.frame.advert if last and last.frame.advert.data_bytes else rig.advert
    own = {1: advert.area1, 2: advert.area2}
    words = {area: part.end - 1 for area, part in own.items() if part.size}
    if not words or not advert.is_in_range:
        return end.cannot_apply(Text("It has no areas that another node could take."))
    frames: tuple[int, ...] = ()
    for area, word in words.items():
        outcome = _find_word_taken(rig, area, word)
        if outcome.status is not Status.PASS:
            return outcome
        frames += outcome.frames
    labels = tuple(word_label(*each) for each in words.items())
    observed = Text("It gave up its areas and flagged it, when we took {words}.", words=labels)
    return end.passed(observed)._replace(frames=frames)


def _find_word_taken(rig: Rig, area: int, word: int) -> Outcome:
    adverts, taken, label = rig.usual_adverts(), Area(word, 1), word_label(area, word)
    usual = adverts[rig.numbers[1]]
    adverts[rig.numbers[1]] = (
        usual._replace(area1=taken) if area == 1 else usual._replace(area2=taken)
    )
    rig.await_listening()
    rig.start_running(adverts)
    ours = rig.expect(lambda seen: seen.frame.src == rig.numbers[1])
    request = rig.tape.wait_for(by_device, _ASKING + rig.slot, ours)
    turn = request and rig.tape.wait_for(device_token, SECOND, request)
    shown = turn or request
    if shown and not shown.frame.advert.data_bytes:
        lks = shown.frame.header.lks
        if lks & (LKS_OVERLAP | LKS_DATA_VALID) == LKS_OVERLAP:
            return end.passed(Text("It joined without areas."), ours, shown)
        observed = Text("It gave up its areas, but its LKS is 0x{lks:02X}.", lks=lks)
        return end.failed(observed, ours, shown)
    if turn:
        rig.goes_round(rotations=_TURNS_ON_TAKEN_AREAS)
        observed = Text("It joined with its areas, though we were sending {word}.", word=label)
        return end.failed(observed, ours, turn)
    observed = Text(
        "It took no turn while we were sending {word}, and flagged nothing.", word=label
    )
    reason = Text("The manuals differ on whether such a node takes part in the ring.")
    return end.unsure(observed, reason, ours, request)


def _find_number_taken(setup: Setup) -> Outcome:
    rig = setup.rig
    twin, sent = _meet_twin(rig, None)
    if sent is None:
        return end.passed(
            Text("It stayed silent. It may need a restart before it runs again."), twin
        )
    spoke = Text("Its number was in use, yet it sent: {frame}.", frame=name_of(sent.tcd))
    try:  # an IP stack may drop what comes from its own address, before FL-net sees it
        second_twin, again = _meet_twin(rig, rig.free_numbers()[0])
    except NotReadyError:  # it did notice, but too late
        return end.failed(spoke, twin, sent)
    if again:
        return end.failed(spoke, twin, sent, second_twin, again)
    observed = Text("It noticed a twin at another IP address, but not one at its own.")
    reason = Text("A real twin usually has the same IP address, but no manual demands that.")
    advice = Text(
        "Let its IP stack accept datagrams from its own address. On Linux, set accept_local."
    )
    return end.unsure(observed, reason, twin, sent, second_twin)._replace(advice=advice)


def _meet_twin(rig: Rig, host: int | None) -> tuple[Seen, Seen | None]:
    own_host = rig.host.peers[rig.device][1] & 0xFF
    rig.await_listening()
    rig.tape.leave_out()
    rig.start_running(rig.usual_adverts((*rig.numbers, rig.device)), twin_host=host or own_host)
    twin = rig.expect(lambda seen: seen.is_ours and seen.frame.src == rig.device)
    sent = rig.tape.wait_for(by_device, _ASKING + rig.slot, twin)
    rig.remove_all()
    rig.host.was_late = False  # it cannot be tried again, and no timing is judged
    return twin, sent


def _step(name: str, title: Text, expected: Text, run: Callable[[Setup], Outcome]) -> Procedure:
    return Procedure(name, title, expected, JOINING, run, (Need.OWN_RING,))


COLD_START_LOWEST = _step(
    "cold-start-lowest",
    Text("Cold start, as the lowest node"),
    Text("It asks to join, and takes the first turn 1200 ms after the trigger."),
    _start_as_lowest,
)
ALONE = _step(
    "alone",
    Text("Being left alone"),
    Text("It leaves the ring, and sends a trigger after 3 s without a token."),
    _be_left_alone,
)
COLD_START = _step(
    "cold-start",
    Text("Cold start, beside a lower node"),
    Text("It asks to join after another node's trigger, and waits for the token."),
    _start_as_follower,
)
JOIN = _step(
    "join",
    Text("Joining a running ring"),
    Text("It listens for three rotations, and asks to join its node number x 4 ms later."),
    _join,
)
NEWCOMER = _step(
    "newcomer",
    Text("Admitting a newcomer"),
    Text("It passes the token to a node that has asked to join just after it."),
    _admit,
)
SKIPPED = _step(
    "skipped",
    Text("Being skipped"),
    Text("It sends nothing without the token, leaves, and asks to join again."),
    _be_skipped,
)
OVERLAP = _step(
    "overlap",
    Text("Finding its areas taken"),
    Text("It joins with both areas empty, the overlap flag set and the data-valid flag clear."),
    _find_areas_taken,
)
TWIN = _step(
    "twin",
    Text("Finding its number taken"),
    Text("It stays silent."),
    _find_number_taken,
)
