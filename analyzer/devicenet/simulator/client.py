"""The master's explicit messages to one address, written as steps that wait."""

from collections.abc import Generator
from functools import partial
from typing import TypeVar

from analyzer.devicenet.simulator.messages import (
    DEVICENET,
    MAC_ID,
    RESPONSE,
    TRANSACTION,
    UCMM_REQUEST,
    UCMM_RESPONSE,
    Channel,
    Choice,
    Group2,
    Request,
    Service,
    group_2,
)
from analyzer.devicenet.simulator.node import Node
from analyzer.devicenet.simulator.scenario import MasterSpec
from analyzer.devicenet.simulator.server import CLIENT_MESSAGE_ID
from analyzer.model import MILLISECOND, SECOND
from dissectors.devicenet.identifiers import BodyFormat, can_id_of

_Result = TypeVar("_Result")
Steps = Generator[int, bytes | None, _Result]
"""Each yields how long to wait, and is given the response, or None if the time ran out."""

_RESPONSE_WAIT = 4 * SECOND
_OPEN_TRIES = 2
BITS_BETWEEN_REQUESTS = 1200  # so that a start-up leaves room for the scan


class NoAnswerError(Exception):
    pass


class Pace:
    """Spreads the master's requests out."""

    def __init__(self, master: Node) -> None:
        self._master = master
        self._free_at = 0

    def wait(self) -> int:
        now = self._master.clock.now
        turn = max(now, self._free_at)
        self._free_at = turn + BITS_BETWEEN_REQUESTS * self._master.bus.bit_time
        return turn - now


class Client:
    def __init__(self, master: Node, spec: MasterSpec, pace: Pace, number: int) -> None:
        self.tries_ucmm = True
        self.is_open = False  # a UCMM connection
        self.uses_ucmm = False
        self._master = master
        self._spec = spec
        self._pace = pace
        self._number = number
        self._steps: Steps[None] | None = None
        self._awaited: list[tuple[bool, int]] = []  # whether from the UCMM, and the service
        self._transaction = 0
        self._body_format = 0
        self._connection = b""
        self._channel = Channel(self._transmit)
        self._ucmm_response_id = can_id_of(3, UCMM_RESPONSE, number)
        self._heard_ids = {self._ucmm_response_id, group_2(number, Group2.RESPONSE)}
        for can_id in self._heard_ids:
            master.listen(can_id, partial(self._hear, can_id))

    def run(self, steps: Steps[None]) -> None:
        """In place of whatever ran before."""
        self._steps = steps
        self._resume(None)

    def allocate(self, choice: Choice) -> Steps[None]:
        """Over UCMM if the slave has it, or else as a group 2 only slave wants it."""
        self.uses_ucmm = self.is_open = False
        for _ in range(_OPEN_TRIES * self.tries_ucmm):
            if (yield from self._open()):
                break
        choice |= Choice(0) if self.uses_ucmm else Choice.EXPLICIT
        request = Request(Service.ALLOCATE, DEVICENET, 1, None, bytes([choice, self._spec.number]))
        if self.uses_ucmm:
            yield from self.ask(request)
            return
        unconnected = group_2(self._number, Group2.UNCONNECTED)
        body = request.pack(BodyFormat.CLASS_8_INSTANCE_8)
        response = yield from self._exchange(body, unconnected)
        if response is None:
            raise NoAnswerError
        self._body_format = response[1]

    def release(self, choice: Choice) -> Steps[None]:
        choice |= Choice(0) if self.uses_ucmm else Choice.EXPLICIT
        yield from self.ask(Request(Service.RELEASE, DEVICENET, 1, None, bytes([choice])))
        yield from self.close()

    def ask(self, request: Request) -> Steps[bytes]:
        """The data of the response."""
        if self.uses_ucmm and not self.is_open and not (yield from self._open()):
            raise NoAnswerError
        response = yield from self._exchange(request.pack(self._body_format))
        if response is None:
            raise NoAnswerError
        return response[1:]

    def close(self) -> Steps[None]:
        if self.is_open:
            self.is_open = False
            yield from self._exchange(bytes([Service.CLOSE]) + self._connection, self._ucmm_id)

    def send_bare_header(self) -> None:
        self._transmit(bytes([self._header]))

    @property
    def _ucmm_id(self) -> int:
        return can_id_of(3, UCMM_REQUEST, self._spec.number)

    @property
    def _header(self) -> int:
        return self._transaction | (self._number if self.uses_ucmm else self._spec.number)

    def _open(self) -> Steps[bool]:
        group = self._spec.ucmm_group
        wanted = [BodyFormat.CLASS_16_INSTANCE_16, group << 4 | CLIENT_MESSAGE_ID]
        response = yield from self._exchange(bytes([Service.OPEN, *wanted]), self._ucmm_id)
        if response is None:
            return False
        self.uses_ucmm = self.is_open = True
        self._body_format, self._connection = response[1], response[3:]
        can_id = can_id_of(group, response[2], self._number)
        if can_id not in self._heard_ids:
            self._heard_ids.add(can_id)
            self._master.listen(can_id, partial(self._hear, can_id))
        return True

    def _exchange(self, body: bytes, unconnected_id: int | None = None) -> Steps[bytes | None]:
        yield self._pace.wait()
        self._transaction ^= TRANSACTION
        self._awaited = [
            (unconnected_id == self._ucmm_id, RESPONSE | code) for code in (body[0], Service.ERROR)
        ]
        if unconnected_id is None:
            self._channel.send(self._header, body)
            return (yield _RESPONSE_WAIT)
        peer = self._number if unconnected_id == self._ucmm_id else self._spec.number
        self._master.port.send(unconnected_id, bytes([self._transaction | peer]) + body)
        return (yield self._spec.connect_ms * MILLISECOND)

    def _transmit(self, frame: bytes) -> None:
        can_id = group_2(self._number, Group2.REQUEST)
        if self.uses_ucmm:
            can_id = can_id_of(self._spec.ucmm_group, CLIENT_MESSAGE_ID, self._spec.number)
        self._master.port.send(can_id, frame)

    def _hear(self, can_id: int, frame: bytes) -> None:
        expected = self._transaction | self._spec.number
        if not self._awaited or frame[0] & (TRANSACTION | MAC_ID) != expected:
            return
        body = self._channel.hear(bytes([frame[0] & ~MAC_ID | self._header]) + frame[1:])
        # Heartbeats and late responses share these identifiers.
        if body and (can_id == self._ucmm_response_id, body[0]) in self._awaited:
            self._resume(body)

    def _resume(self, response: bytes | None) -> None:
        assert self._steps
        self._awaited = []
        try:
            wait = self._steps.send(response)
        except StopIteration:
            self._master.clock.cancel(self)
        else:
            self._master.after(wait, partial(self._resume, None), self)
