"""Asks the device, and keeps the list of what a step has changed in it and must put back."""

from collections.abc import Callable
from dataclasses import dataclass, replace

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
        self._earlier: dict[int, Seen] = {}  # the last response, by client

    @property
    def is_ignored(self) -> bool:
        """Waiting for more answers would only cost time."""
        return not self._has_answered and self._silences >= _SILENCES_TO_GIVE_UP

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
        station.post(message)
        return self._rig.expect(
            lambda seen: seen.is_ours and (seen.frame.src, seen.tcd) == (client, message.tcd)
        )

    def await_answer(self, request: Seen) -> Exchange:
        exchange, is_due = Exchange(request), request.tcd in SERVICE_NAMES
        client, repeat = request.frame.src, None
        for seen in self._rig.tape.follow(self.timeout if is_due else _ACK_PATIENCE, request):
            if ack := ack_in(seen, request):
                exchange = replace(exchange, ack=ack, ack_frame=seen)
            if exchange.response is None and responds_to(seen, request):
                if _is_same(seen, self._earlier.get(client)):  # perhaps only sent again
                    repeat = seen
                else:
                    exchange = replace(exchange, response=seen)
            is_acked = exchange.ack is not None and exchange.ack.status in _FINAL_ACKS
            if device_token(seen) and (exchange.response or (is_acked and not is_due)):
                break
        exchange = replace(exchange, response=exchange.response or repeat)
        if exchange.response:
            self._earlier[client], self._has_answered = exchange.response, True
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

    def restore(self) -> None:
        """What cannot be put back stays in `changes`."""
        for what, put_back in reversed(list(self.changes.items())):
            try:
                self._rig.ring()
                if put_back():
                    del self.changes[what]
            except NotReadyError:
                return


def _is_same(seen: Seen, earlier: Seen | None) -> bool:
    def content(each: Seen) -> tuple[object, ...]:
        header = each.frame.header
        return header.v_seq, header.seq, header.tcd, header.m_rlt, each.frame.data

    return earlier is not None and content(seen) == content(earlier)
