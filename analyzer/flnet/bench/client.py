"""Asks the device, and keeps the list of what a step has changed in it and must put back."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from analyzer.flnet.bench.outcomes import NotReadyError
from analyzer.flnet.bench.rig import Rig
from analyzer.flnet.bench.tape import Seen, device_token
from analyzer.flnet.station.events import Message
from analyzer.model import SECOND, Text
from dissectors.flnet.acks import ACK_DELIVERED, Ack
from dissectors.flnet.codes import (
    RESPONSE_OFFSET,
    RESULT_NORMAL,
    RESULT_UNSUPPORTED,
    SERVICE_NAMES,
    Tcd,
)
from dissectors.flnet.header import EVERYONE

_SILENCES_TO_GIVE_UP = 3
_ACK_PATIENCE = SECOND
_LATEST_RESPONSE = 30 * SECOND  # Hitachi's LQE000 waits so long
_PATIENCE_IN_DOUBT = 10 * SECOND
_FINAL_ACKS = (ACK_DELIVERED, 6)  # after any other status, the message is sent again


@dataclass(frozen=True)
class Exchange:
    request: Seen
    response: Seen | None = None
    ack: Ack | None = None
    ack_frame: Seen | None = None

    @property
    def result(self) -> int | None:
        return self.response and self.response.frame.header.m_rlt

    @property
    def is_normal(self) -> bool:
        return self.result == RESULT_NORMAL

    @property
    def data(self) -> bytes:
        return self.response.frame.data if self.response else b""

    @property
    def frames(self) -> tuple[Seen | None, ...]:
        return self.request, self.response


def ack_in(seen: Seen, message: Seen) -> Ack | None:
    header = message.frame.header
    wanted = header.src, header.v_seq, header.seq, header.tcd
    acks = seen.frame.acks if seen.frame.src == header.dst else ()
    return next((a for a in acks if (a.node, a.v_seq, a.seq, a.tcd) == wanted), None)


def responds_to(seen: Seen, request: Seen) -> bool:
    is_for_us = seen.frame.dst in (request.frame.src, EVERYONE)
    return seen.is_device and is_for_us and seen.tcd == request.tcd + RESPONSE_OFFSET


class _Pairing:
    """A response need not name its request, so each goes to the oldest one that lacks its own."""

    def __init__(self) -> None:
        self.responses: dict[int, Seen] = {}
        """By the frame number of the request."""
        self._owed: deque[Seen] = deque(maxlen=256)
        self._last: dict[tuple[int, bool], Seen] = {}  # by client, and whether it is a request

    def add(self, seen: Seen) -> None:
        while self._owed and seen.stamp - self._owed[0].stamp > _LATEST_RESPONSE:
            self._owed.popleft()
        if seen.is_ours:
            is_request = seen.tcd in SERVICE_NAMES and seen.frame.dst != EVERYONE
            if is_request and self._is_new(seen.frame.src, seen):
                self._owed.append(seen)
            return
        request = next((each for each in self._owed if responds_to(seen, each)), None)
        if request and self._is_new(request.frame.src, seen):
            self._owed.remove(request)
            self.responses[request.number] = seen

    def is_owed(self, tcd: int) -> bool:
        return any(each.tcd == tcd for each in self._owed)

    def forget(self, request: Seen) -> None:
        if request in self._owed:
            self._owed.remove(request)

    def forget_all(self, tcd: int) -> None:
        for request in [each for each in self._owed if each.tcd == tcd]:
            self._owed.remove(request)

    def _is_new(self, client: int, seen: Seen) -> bool:
        last, self._last[client, seen.is_ours] = self._last.get((client, seen.is_ours)), seen
        return last is None or _content(last) != _content(seen)


def _content(seen: Seen) -> tuple[object, ...]:
    header = seen.frame.header
    return header.v_seq, header.seq, header.tcd, header.m_rlt, seen.frame.data


class Client:
    def __init__(self, rig: Rig, response_timeout: int) -> None:
        self.timeout = response_timeout
        self.unsupported: Exchange | None = None
        self.changes: dict[Text, Callable[[], bool]] = {}
        """What was changed, and how to put it back."""
        self._rig = rig
        self.answered_read = 0
        """The code of a harmless request that it has answered."""
        self._has_answered = False
        self._silences = 0
        self._pairing = _Pairing()
        rig.tape.on_seen = self._pairing.add

    @property
    def is_ignored(self) -> bool:
        """Waiting for more answers would only cost time."""
        return not self._has_answered and self._silences >= _SILENCES_TO_GIVE_UP

    def is_owed(self, tcd: int) -> bool:
        """Whether a late response to such a request may still come."""
        return self._pairing.is_owed(tcd)

    def ask(
        self, tcd: int, body: bytes = b"", address: int = 0, size: int = 0, client: int = 0
    ) -> Exchange:
        """The ring must be running."""
        message = Message(self._rig.device, tcd, body, address, size)
        return self.await_answer(self.send(message, client))

    def send(self, message: Message, client: int = 0) -> Seen:
        client = client or self._rig.numbers[0]
        station = self._rig.host.stations[client]
        station.abandon_messages()
        self._pairing.responses.clear()
        station.post(message)
        return self._rig.expect(
            lambda seen: seen.is_ours and (seen.frame.src, seen.tcd) == (client, message.tcd)
        )

    def await_answer(self, request: Seen) -> Exchange:
        exchange, is_due = Exchange(request), request.tcd in SERVICE_NAMES
        client, responses = request.frame.src, self._pairing.responses
        for seen in self._rig.tape.follow(self.timeout if is_due else _ACK_PATIENCE, request):
            if ack := ack_in(seen, request):
                exchange = replace(exchange, ack=ack, ack_frame=seen)
            is_acked = exchange.ack is not None and exchange.ack.status in _FINAL_ACKS
            is_answered = request.number in responses and responses[request.number] < seen
            if device_token(seen) and (is_answered or (is_acked and not is_due)):
                break
        response = responses.get(request.number) or self._unpaired_response(request)
        exchange = replace(exchange, response=response)
        if exchange.ack and exchange.ack.status != ACK_DELIVERED:
            self._pairing.forget(request)
        if exchange.response:
            self._has_answered = True
            if request.tcd in (Tcd.PARAMETER_READ, Tcd.PROFILE_READ, Tcd.ECHO):
                self.answered_read = request.tcd
            self._rig.tape.wait_for(  # by then our ACK has gone out
                lambda seen: seen.is_ours and seen.frame.is_token and seen.frame.src == client,
                _ACK_PATIENCE,
            )
        self._silences += is_due and exchange.response is None
        if exchange.result == RESULT_UNSUPPORTED:
            self.unsupported = exchange
        return exchange

    def _unpaired_response(self, request: Seen) -> Seen | None:
        """What looked like a resend, or an earlier request's, is its own if nothing follows."""
        tape, responses = self._rig.tape, self._pairing.responses
        candidates = tape.find(partial(responds_to, request=request), request)
        if not candidates:
            return None
        paired = len(responses)
        if any(each in responses.values() for each in candidates):
            tape.wait_for(lambda _: request.number in responses, _PATIENCE_IN_DOUBT)
            if len(responses) > paired:
                return responses.get(request.number)
        self._pairing.forget_all(request.tcd)
        return candidates[-1]

    def restore(self) -> None:
        """What cannot be put back stays in `changes`."""
        for what, put_back in reversed(list(self.changes.items())):
            try:
                self._rig.ring()
                if put_back():
                    del self.changes[what]
            except NotReadyError:
                return
