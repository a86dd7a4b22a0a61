"""Steps in a running ring: silent neighbours, a second token, another pace, and split data."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
from statistics import median

from analyzer.findings.results import Status
from analyzer.flnet.bench import outcomes as end
from analyzer.flnet.bench.nodes import frames_a_turn
from analyzer.flnet.bench.outcomes import LateError, Outcome
from analyzer.flnet.bench.procedure import Need, Procedure, Setup
from analyzer.flnet.bench.rig import GRACE, Rig
from analyzer.flnet.bench.steps.answers import read_log
from analyzer.flnet.bench.tape import Seen, device_token, in_turn, our_token_to
from analyzer.flnet.model.memory import Area
from analyzer.flnet.rules.sources import CYCLIC_TRANSFER, JOINING, TOKEN_CONTROL
from analyzer.flnet.station.events import Send
from analyzer.flnet.station.roster import MFT_UNIT, MISSES_TO_DROP
from analyzer.model import MILLISECOND, SECOND, Text
from dissectors.flnet.codes import CYCLIC_PORT
from dissectors.flnet.header import EVERYONE, MAX_DATA_BYTES, MAX_MFT, encode_header, node_address

# Our tolerances:
_EARLY_REISSUE = 0.95
_SHORT_INTERVAL = 0.8
_TW_TO_USE = 0.6
_LATE_TURN_MS = 50  # beyond its usual wait; half of our shortest watchdog

_MOST_TOKENS_TO_SILENCE = MISSES_TO_DROP + 3
_TIMED_TURNS = 20
_MEASURABLE_MFT = 10
_RIVAL_TRIES = 10
_RIVAL_DELAY = 40 * MILLISECOND  # before its addressee sends, so that a stale turn shows
_SPLIT_WORDS = 1100
_CYCLIC_ERRORS = slice(24, 29)
_PATIENCE = 5 * SECOND

_STOPPED = Text("Afterwards the ring did not keep running.")


def _usual_wait_ms(rig: Rig) -> float:
    turns = islice(_turns_of_device(rig), 3)
    return median([turn[1].ms_after(turn[0]) for turn in turns] or [0])


def _reissue(count: int, setup: Setup) -> Outcome:
    outcome = _time_reissue(count, setup.rig)
    # One late turn may be chance.
    return _time_reissue(count, setup.rig) if outcome.status is Status.INCONCLUSIVE else outcome


def _time_reissue(count: int, rig: Rig) -> Outcome:
    rig.ring()
    latest = _usual_wait_ms(rig) + _LATE_TURN_MS
    silent = rig.numbers[-count:]
    due = sum(rig.usual(each).tw for each in silent)
    rig.expect(device_token)
    rig.host.remove(*silent)
    lost = rig.expect(our_token_to(silent[0]))
    turn = rig.tape.wait_for(in_turn, (due + rig.advert.tw) * MILLISECOND + 2 * GRACE, lost)
    if turn is None or not turn.is_device:
        observed = Text("It did not take its turn, which was due after {due} ms.", due=due)
        return end.missed(observed, lost, turn)
    waited = turn.ms_after(lost)
    observed = Text(
        "It took its turn after {waited:.1f} ms; that was due after {due} ms.",
        waited=waited,
        due=due,
    )
    if waited < due * _EARLY_REISSUE:
        return end.failed(observed, lost, turn)
    if not rig.tape.wait_for(our_token_to(rig.numbers[1]), SECOND, turn):
        return end.missed(_STOPPED, lost, turn)
    if waited > due + min(latest, rig.advert.tw):
        reason = Text(
            "It may count with another TW than the silent node's. No manual sets a limit."
        )
        return end.unsure(observed, reason, lost, turn)
    return end.passed(observed, lost, turn)


def _drop(setup: Setup) -> Outcome:
    rig = setup.rig
    rig.ring()
    silent, following = rig.numbers[:2]
    last = rig.expect(our_token_to(following))
    rig.host.remove(silent)
    tokens = filter(device_token, rig.tape.follow(_PATIENCE, last))
    unanswered: list[Seen] = []
    for token in islice(tokens, _MOST_TOKENS_TO_SILENCE):
        if token.frame.dst != silent:
            break
        unanswered.append(token)
    else:
        if len(unanswered) < _MOST_TOKENS_TO_SILENCE:
            return end.missed(_STOPPED, last)
        observed = Text(
            "It passed the token to the silent node {node} {count} times, and had not dropped it.",
            node=silent,
            count=len(unanswered),
        )
        return end.failed(observed, *unanswered)
    if token.frame.dst != following:
        observed = Text("It passed the token to node {node} instead.", node=token.frame.dst)
        return end.failed(observed, last, token)
    observed = Text(
        "It dropped node {node}. Turns that the node had missed by then: {count}.",
        node=silent,
        count=len(unanswered),
    )
    frames = *unanswered, token
    if len(unanswered) in (MISSES_TO_DROP, MISSES_TO_DROP + 1):
        return end.passed(observed, *frames)
    if len(unanswered) < MISSES_TO_DROP - 1:
        return end.failed(observed, *frames)
    reason = Text("The manuals do not say where a node begins to count the three rotations.")
    return end.unsure(observed, reason, *frames)


def _slow_down(rig: Rig) -> int:
    """Have a node join with the largest MFT that the device's TW has room for. Returns that."""
    adverts, carrier = rig.usual_adverts(), rig.numbers[1]
    usual = adverts[carrier]
    if rig.running.get(carrier, usual).mft > usual.mft:
        adverts[carrier] = rig.running[carrier]
    else:
        rig.ring()
        turns = list(islice(_turns_of_device(rig), _TIMED_TURNS // 4))
        hold = median([turn[-1].ms_after(turn[0]) for turn in turns] or [0])
        frames = frames_a_turn(rig.advert)
        room = (rig.advert.tw * _TW_TO_USE - hold) * MILLISECOND // (frames * MFT_UNIT)
        adverts[carrier] = usual._replace(mft=min(MAX_MFT, usual.mft + max(0, int(room))))
    rig.ring(adverts)
    return adverts[carrier].mft


def _turns_of_device(rig: Rig) -> Iterator[list[Seen]]:
    """Each is our token, and the frames that the device then sent."""
    turn: list[Seen] = []
    for seen in rig.tape.follow(_PATIENCE):
        if our_token_to(rig.device)(seen):
            turn = [seen]
        elif seen.is_device and turn:
            turn.append(seen)
            if seen.frame.is_token:
                yield turn
                turn = []


def _keep_interval(setup: Setup) -> Outcome:
    rig = setup.rig
    mft = _slow_down(rig)
    if mft < _MEASURABLE_MFT:
        return end.untested(
            Text("Its TW leaves no room for an MFT of 1 ms."), Text("Give it a longer TW.")
        )
    turns = list(islice(_turns_of_device(rig), _TIMED_TURNS))
    if len(turns) < _TIMED_TURNS:
        return end.missed(_STOPPED, rig.tape.last_of_device)
    interval = mft * MFT_UNIT / MILLISECOND
    gaps = [[later.ms_after(earlier) for earlier, later in pairwise(turn)] for turn in turns]
    wait, shortest = median(each[0] for each in gaps), median(min(each) for each in gaps)
    mean = median(sum(each) / len(each) for each in gaps)
    observed = Text(
        "With an MFT of {interval:.1f} ms in the ring, it waited {wait:.1f} ms after the token. "
        "The shortest interval of a turn was {shortest:.1f} ms (medians of {count} turns).",
        interval=interval,
        wait=wait,
        shortest=shortest,
        count=len(turns),
    )
    # A delay on the way can only lengthen what is measured from our own token.
    if min(wait, mean) < interval * _SHORT_INTERVAL:
        return end.failed(observed, *turns[0])
    if shortest < interval * _SHORT_INTERVAL:
        reason = Text("This computer's adapter may have handed over those frames together.")
        advice = Text("Run the bench again with another adapter, not on USB.")
        return end.unsure(observed, reason, *turns[0])._replace(advice=advice)
    return end.passed(observed, *turns[0])


def _meet_two_tokens(setup: Setup) -> Outcome:
    rig = setup.rig
    mft = _slow_down(rig)
    if mft < _MEASURABLE_MFT:
        observed = Text("Its TW leaves no time in which to send a second token.")
        return end.untested(observed, Text("Give it a longer TW."))
    rivals = [each for each in (max(rig.numbers),) if each > rig.device]
    rivals += [each for each in rig.numbers[-1:] if each < rig.device]
    frames: tuple[int, ...] = ()
    rig.tape.leave_out()
    for addressee in rivals:
        outcome = _meet_rival(rig, addressee, mft * MFT_UNIT)
        if outcome.status is not Status.PASS:
            return outcome
        frames += outcome.frames
    observed = Text("The token with the lower destination survived, and the ring ran on.")
    return end.passed(observed)._replace(frames=frames)


def _meet_rival(rig: Rig, addressee: int, interval: int) -> Outcome:
    wins = addressee < rig.device
    sender = next(each for each in rig.numbers[:2] if each != addressee)  # it has no data
    usual = rig.expect(lambda seen: seen.frame.is_token and seen.frame.src == sender)
    datagram = encode_header(usual.frame.header._replace(da=node_address(addressee)))
    latest = _usual_wait_ms(rig) + _LATE_TURN_MS  # after that, its turn is a reissue
    rig.manners[addressee].delay = _RIVAL_DELAY
    for _ in range(_RIVAL_TRIES):
        token = rig.expect(our_token_to(rig.device))
        if rig.host.wire.now() - rig.tape.last_sent_at < interval // 4:
            break
    rig.host.transmit(sender, Send(datagram, CYCLIC_PORT, EVERYONE))
    if wins:  # the other one loses, so our own nodes need not see it
        rig.host.deliver(datagram, rig.host.wire.now())
    rival = rig.expect(our_token_to(addressee), token)
    turn = rig.expect(in_turn, rival)
    if rival.stamp - token.stamp > interval // 2:
        raise LateError
    if rig.tape.find(in_turn, token)[0] is not rival:
        reason = Text("It had begun its turn before the second token came.")
        return end.unsure(Text("The step could not be judged."), reason, token, rival)
    went_on = turn.is_device and (wins or turn.ms_after(token) < latest)
    if went_on and wins:
        observed = Text("It went on, though a token went to the lower node {node}.", node=addressee)
        return end.missed(observed, token, rival, turn)
    if not went_on and not wins:
        observed = Text("It gave way to a token for the higher node {node}.", node=addressee)
        return end.missed(observed, token, rival, turn)
    if not rig.goes_round(rotations=2):
        return end.missed(_STOPPED, token, rival)
    return end.passed(Text("The ring ran on."), token, rival, turn)


def _hear_split_data(setup: Setup) -> Outcome:
    rig = setup.rig
    spare, adverts = rig.spare_words(), rig.usual_adverts(rig.numbers[:2])
    if spare.size * 2 <= MAX_DATA_BYTES:
        return end.cannot_apply(Text("Its areas leave no room for another node's split data."))
    rig.ring()
    before = read_log(setup)
    sender = rig.numbers[-1]
    area = Area(spare.address, min(spare.size, _SPLIT_WORDS))
    rig.ring(adverts)
    rig.add(sender, rig.usual(sender)._replace(area2=area))
    first = rig.expect(lambda seen: seen.frame.src == sender and seen.frame.is_cyclic)
    reason = Text("Our blocks rest on guesses at TFL and at the counting of CBN.")
    if not (last := rig.goes_round(rotations=_TIMED_TURNS // 2)):
        return end.unsure(_STOPPED, reason, first)
    after = before and read_log(setup)
    if not before or not after:
        observed = Text("It kept taking its turns. Only a log read could show more.")
    elif before[_CYCLIC_ERRORS] == after[_CYCLIC_ERRORS]:
        observed = Text("It kept taking its turns, and its log counted no cyclic error.")
    else:
        return end.unsure(Text("Its log counted cyclic errors meanwhile."), reason, first, last)
    return end.passed(observed, first, last)


def _step(
    name: str,
    title: Text,
    expected: Text,
    run: Callable[[Setup], Outcome],
    basis: Text = TOKEN_CONTROL,
) -> Procedure:
    return Procedure(name, title, expected, basis, run, (Need.OWN_RING,))


STEPS = (
    _step(
        "reissue",
        Text("Reissuing a lost token"),
        Text("When the node before it has been silent for that node's TW, it takes its turn."),
        partial(_reissue, 1),
    ),
    _step(
        "reissue-two",
        Text("Reissuing after two silent nodes"),
        Text("It takes its turn after the TWs of both, and no sooner."),
        partial(_reissue, 2),
    ),
    _step(
        "drop",
        Text("Dropping a silent member"),
        Text("It passes over the node after it once that has missed three turns, and no sooner."),
        _drop,
        JOINING,
    ),
    _step(
        "larger-mft",
        Text("Following a larger MFT"),
        Text("It waits for the ring's largest MFT after the token, and between its own frames."),
        _keep_interval,
    ),
    _step(
        "two-tokens",
        Text("Meeting a second token"),
        Text("It gives up its token for one with a lower destination, and only then."),
        _meet_two_tokens,
    ),
    _step(
        "split-data",
        Text("Receiving split data"),
        Text("It takes another node's data in several blocks without an error."),
        _hear_split_data,
        CYCLIC_TRANSFER,
    ),
)
