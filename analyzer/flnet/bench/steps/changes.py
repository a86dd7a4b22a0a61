"""Steps that change the device. Each notes how to put a change back before it sends it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from analyzer.flnet.bench import outcomes as end
from analyzer.flnet.bench.client import Exchange
from analyzer.flnet.bench.outcomes import Outcome
from analyzer.flnet.bench.procedure import Need, Setup
from analyzer.flnet.bench.requests import parameter_write
from analyzer.flnet.bench.steps.answers import ACK_LAYOUT, read_log, trouble, unanswered
from analyzer.flnet.bench.steps.reads import LARGEST, OTHER_ADDRESS, read_block, service_step
from analyzer.flnet.bench.tape import Seen, device_token
from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.settings import Advert
from analyzer.model import SECOND, Text
from dissectors.flnet.acks import ACK_DELIVERED, ack_status_name
from dissectors.flnet.codes import RESULT_UNSUPPORTED, TRANSPARENT_CODES, Tcd
from dissectors.flnet.names import NAME_SIZE, decode_name, encode_name
from dissectors.flnet.services.bodies import SELECT_AREAS, SELECT_NAME
from dissectors.flnet.status import ULS_RUN

_TO_TAKE_EFFECT = 10 * SECOND  # our tolerance, as in `consistency.write`
_BAD_SELECTOR = 4
_SENDS = 0  # in the log

_UNREADABLE = Text("Nothing was written, since we could not read what to put back.")


class _Undo(NamedTuple):
    what: Text
    put_back: Callable[[], bool]
    is_as_before: Callable[[], bool]


def _change(setup: Setup, undo: _Undo, send: Callable[[], Exchange]) -> Exchange:
    """A request that got no answer may still have been carried out, and so may a refused one."""
    changes = setup.client.changes
    is_first = undo.what not in changes
    changes.setdefault(undo.what, undo.put_back)
    exchange = send()
    if is_first and exchange.response and not exchange.is_normal:
        changes[undo.what] = lambda: undo.is_as_before() or undo.put_back()
    return exchange


def _write_block(read: Tcd, setup: Setup) -> Outcome:
    setup.rig.ring()
    old = read_block(setup, read, LARGEST[read])
    if not old.is_normal:
        old = read_block(setup, read, 2)
    if trouble(setup, old):
        advice = None if old.result == RESULT_UNSUPPORTED else OTHER_ADDRESS
        return end.untested(_UNREADABLE, advice, *old.frames)
    header = old.request.frame.header
    read_again = partial(read_block, setup, read, header.m_sz)
    write = partial(setup.client.ask, read + 1, address=header.m_add, size=header.m_sz)
    # Its own program may keep changing some bytes.
    pairs = enumerate(zip(old.data, read_again().data, strict=False))
    steady = {0} | {at for at, (first, second) in pairs if first == second}

    def shows(data: bytes, reading: Exchange) -> bool:
        is_whole = reading.is_normal and len(reading.data) == len(data)
        return is_whole and all(reading.data[at] == data[at] for at in steady)

    def is_as_before() -> bool:
        return shows(old.data, read_again())

    new = bytes([old.data[0] ^ 1]) + old.data[1:]  # the least that shows
    what = Text(
        "the {size:,} bytes at virtual address 0x{address:X}, which frame {frame} holds",
        size=len(new),
        address=header.m_add,
        frame=old.response and old.response.number,
    )
    undo = _Undo(what, lambda: write(old.data).is_normal and is_as_before(), is_as_before)
    exchange = _change(setup, undo, partial(write, new))
    if outcome := trouble(setup, exchange, OTHER_ADDRESS):
        return outcome
    again = read_again()
    frames = *exchange.frames, again.response
    if not shows(new, again):
        observed = Text("It accepted the write, but a read does not show it.")
        reason = Text("Its own program may write there too.")
        return end.unsure(observed, reason, *frames)._replace(advice=OTHER_ADDRESS)
    observed = Text("It took {size:,} bytes, and a read shows the change.", size=len(new))
    return end.passed(observed, *frames)


def _write_parameters(setup: Setup) -> Outcome:
    rig, ask = setup.rig, setup.client.ask
    rig.ring()
    old = ask(Tcd.PARAMETER_READ)
    if trouble(setup, old):
        return end.untested(_UNREADABLE, None, *old.frames)
    name, advert = old.data[:NAME_SIZE], rig.advert
    new = "BENCH2" if decode_name(name) == "BENCH1" else "BENCH1"

    def rename(raw: bytes) -> Exchange:
        return ask(Tcd.PARAMETER_WRITE, parameter_write(SELECT_NAME, advert, raw))

    what = Text("its node name, which was '{name}'", name=decode_name(name))
    undo = _Undo(
        what, lambda: rename(name).is_normal, lambda: ask(Tcd.PARAMETER_READ).data.startswith(name)
    )
    exchange = _change(setup, undo, partial(rename, encode_name(new)))
    if outcome := trouble(setup, exchange):
        return outcome
    deadline = rig.host.wire.now() + _TO_TAKE_EFFECT
    while decode_name((again := ask(Tcd.PARAMETER_READ)).data[:NAME_SIZE]) != new:
        if again.response is None:
            return unanswered(setup, again)
        if rig.host.wire.now() > deadline:
            observed = Text("It accepted a new name, but 10 s later still reported the old one.")
            return end.failed(observed, *exchange.frames, again.response)
        rig.host.run(SECOND)
    if not advert.data_bytes:
        return end.passed(Text("It took a new name."), *exchange.frames, again.response)
    return _write_areas(setup, advert, name, exchange)


def _write_areas(setup: Setup, old: Advert, name: bytes, renaming: Exchange) -> Outcome:
    def move(advert: Advert) -> Exchange:
        return setup.client.ask(Tcd.PARAMETER_WRITE, parameter_write(SELECT_AREAS, advert, name))

    def await_areas(advert: Advert, patience: int = _TO_TAKE_EFFECT) -> Seen | None:
        return setup.rig.tape.wait_for(
            lambda seen: device_token(seen) and _areas(seen.frame.advert) == _areas(advert),
            patience,
        )

    # One word less, so that it sends on no word that was not its own.
    new = (
        old._replace(area2=_shortened(old.area2))
        if old.area2.size
        else old._replace(area1=_shortened(old.area1))
    )
    what = Text("its areas, which were {areas}", areas=(old.area1.label(1), old.area2.label(2)))
    undo = _Undo(
        what,
        lambda: move(old).is_normal and bool(await_areas(old)),
        lambda: bool(await_areas(old, SECOND)),
    )
    exchange = _change(setup, undo, partial(move, new))
    if outcome := trouble(setup, exchange):
        return outcome
    if not (token := await_areas(new)):
        observed = Text("It accepted new areas, but 10 s later was not running with them.")
        return end.failed(observed, *exchange.frames)
    observed = Text("It took a new name, and ran with new areas.")
    return end.passed(observed, *renaming.frames, *exchange.frames, token)


def _areas(advert: Advert) -> list[Area | None]:
    return [area if area.size else None for area in (advert.area1, advert.area2)]


def _shortened(area: Area) -> Area:
    return area._replace(size=area.size - 1)


def _write_bad_selector(setup: Setup) -> Outcome:
    setup.rig.ring()
    old = setup.client.ask(Tcd.PARAMETER_READ)
    if trouble(setup, old):
        return end.untested(_UNREADABLE, None, *old.frames)
    # With its present values, so that nothing changes if it is accepted.
    body = parameter_write(_BAD_SELECTOR, setup.rig.advert, old.data[:NAME_SIZE])
    exchange = setup.client.ask(Tcd.PARAMETER_WRITE, body)
    if exchange.is_normal:
        reason = Text("The manuals list the selectors 1 to 3, but not what others must get.")
        return end.unsure(Text("It accepted the selector 4."), reason, *exchange.frames)
    if exchange.result in (None, RESULT_UNSUPPORTED) and (outcome := trouble(setup, exchange)):
        return outcome
    return end.passed(Text("It refused the selector 4."), *exchange.frames)


def _clear_log(setup: Setup) -> Outcome:
    setup.rig.ring()
    before = read_log(setup)
    exchange = setup.client.ask(Tcd.LOG_CLEAR)
    if outcome := trouble(setup, exchange):
        return outcome
    after = read_log(setup)
    if not before or not after or not before[_SENDS]:
        observed = Text("It accepted the request. Its log has no count that could show more.")
        return end.passed(observed, *exchange.frames)
    observed = Text(
        "Its count of sends was {before:,} before, and {after:,} after.",
        before=before[_SENDS],
        after=after[_SENDS],
    )
    # It sends on meanwhile, so a count that was cleared just before could be as high again.
    return (end.passed if after[_SENDS] < before[_SENDS] else end.missed)(
        observed, *exchange.frames
    )


def _send_transparent(setup: Setup) -> Outcome:
    setup.rig.ring()
    exchange = setup.client.ask(TRANSPARENT_CODES[-1], b"FLNET BENCH ")
    frames = exchange.request, exchange.ack_frame
    if exchange.ack is None:
        return end.unsure(Text("We found no ACK for our message."), ACK_LAYOUT, *frames)
    observed = Text("Its ACK says '{status}'.", status=ack_status_name(exchange.ack.status))
    if exchange.ack.status != ACK_DELIVERED:
        return end.untested(observed, None, *frames)
    return end.passed(observed, *frames)


def _stop_and_start(setup: Setup) -> Outcome:
    rig = setup.rig
    rig.ring()
    was_running = _runs(rig.expect(device_token))

    def command(runs: bool) -> Exchange:
        return setup.client.ask(Tcd.START if runs else Tcd.STOP)

    def await_state(runs: bool) -> Seen | None:
        return rig.tape.wait_for(
            lambda seen: device_token(seen) and _runs(seen) == runs, _TO_TAKE_EFFECT
        )

    def put_back() -> bool:
        return command(was_running).is_normal and bool(await_state(was_running))

    def is_as_before() -> bool:
        return _runs(rig.expect(device_token)) == was_running

    what = Text("its state, which was {state}", state="RUN" if was_running else "STOP")
    frames: list[Seen | None] = []
    for runs in (not was_running, was_running):
        exchange = _change(setup, _Undo(what, put_back, is_as_before), partial(command, runs))
        if outcome := trouble(setup, exchange):
            if exchange.response and _runs(token := rig.expect(device_token)) == runs:
                observed = Text("It refused the command, yet its ULS followed it.")
                reason = Text("Its own program may have changed its state too.")
                return end.unsure(observed, reason, *exchange.frames, token)
            return outcome
        if not (shown := await_state(runs)):
            observed = Text(
                "It accepted the command, but 10 s later its ULS did not say {state}.",
                state="RUN" if runs else "STOP",
            )
            return end.failed(observed, *exchange.frames, rig.tape.last_of_device)
        frames += *exchange.frames, shown
    del setup.client.changes[what]
    return end.passed(Text("Its ULS followed both commands."), *frames)


def _runs(seen: Seen) -> bool:
    return bool(seen.frame.header.uls & ULS_RUN)


_WRITES = Text("It takes up to 1024 bytes, and a read shows them.")

STEPS = (
    service_step(
        "byte-write",
        Text("Serving a byte block write"),
        _WRITES,
        partial(_write_block, Tcd.BYTE_READ),
        Need.WRITES,
    ),
    service_step(
        "word-write",
        Text("Serving a word block write"),
        _WRITES,
        partial(_write_block, Tcd.WORD_READ),
        Need.WRITES,
    ),
    service_step(
        "bad-selector",
        Text("A parameter write with a bad selector"),
        Text("It refuses a selector other than 1, 2 or 3."),
        _write_bad_selector,
        Need.WRITES,
    ),
    service_step(
        "parameter-write",
        Text("Serving a parameter write"),
        Text("It reports a name that it has accepted, and runs with areas that it has accepted."),
        _write_parameters,
        Need.WRITES,
    ),
    service_step(
        "log-clear",
        Text("Serving a log clear"),
        Text("Its counters start again."),
        _clear_log,
        Need.WRITES,
    ),
    service_step(
        "transparent",
        Text("Receiving a transparent message"),
        Text("It acknowledges the message."),
        _send_transparent,
        Need.WRITES,
    ),
    service_step(
        "stop-start",
        Text("Serving stop and start"),
        Text("After a stop that it accepts, its ULS says STOP; after a start, RUN."),
        _stop_and_start,
        Need.STOP,
    ),
)
