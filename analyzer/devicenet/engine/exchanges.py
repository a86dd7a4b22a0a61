"""Explicit messages: their fragments put together, and each request paired with its response."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from analyzer.devicenet.engine.nodes import Nodes
from analyzer.devicenet.engine.reporter import Reporter, payload
from analyzer.devicenet.engine.streams import ACK, COUNT_BITS, FIRST, LAST, TYPE_BITS
from analyzer.devicenet.model.events import Exchange, ExplicitMessage, MessageRead
from analyzer.findings.finding import Mark
from analyzer.model import SECOND, Packet, Text
from dissectors.devicenet.codes import RESPONSE_BIT, ObjectClass, Service
from dissectors.devicenet.identifiers import BodyFormat, Identifier, Kind

FRAGMENTED, TRANSACTION, MAC_BITS = 0x80, 0x40, 0x3F
MAX_MESSAGE_BYTES = 4096
MAX_WAITING = 1024
_TIME_AFTER_PAUSE = SECOND // 2
_UNASKED = (Service.HEARTBEAT | RESPONSE_BIT, Service.SHUTDOWN | RESPONSE_BIT)
_FIXED_BYTES: dict[int, int] = {Service.GET_ONE: 1, Service.GET_ALL: 0}
_ALLOCATION_BYTES: dict[int, int] = {Service.ALLOCATE: 2, Service.RELEASE: 1}
_CLASS_SEGMENT, _INSTANCE_SEGMENTS = 0x20, {0x24, 0x25}
_UCMM = (Kind.UCMM_REQUEST, Kind.UCMM_RESPONSE)


class Channel(NamedTuple):
    client: int
    server: int
    is_predefined: bool
    """On the identifiers of group 2."""
    is_ucmm: bool = False


@dataclass(slots=True, eq=False)
class Waiting:
    exchange: Exchange
    channel: Channel
    transaction: int
    since: int
    grace: int = 0
    """It may wait until then, since the clock may have jumped."""
    is_answering: bool = False
    """The response's first fragment has come."""
    overtaken_after: int | None = None
    """How soon the client sent another request."""

    def is_repeated_by(self, request: ExplicitMessage, transaction: int) -> bool:
        return (self.exchange.first_message.body, self.transaction) == (request.body, transaction)


@dataclass(slots=True)
class _Assembly:
    first: Packet
    body: bytes
    fragments: int = 1
    is_spoilt: bool = False


class Exchanges:
    def __init__(
        self,
        report: Reporter,
        nodes: Nodes,
        on_request: Callable[[Exchange, Packet], None],
        on_response: Callable[[Exchange, Channel], None],
        on_overdue: Callable[[Waiting], None],
    ) -> None:
        self._report, self._nodes = report, nodes
        self._on_request, self._on_response, self._on_overdue = on_request, on_response, on_overdue
        self._announce = report.options.listener_for(Exchange)
        self.formats: dict[Channel, BodyFormat] = {}
        self.guessed_formats: dict[Channel, BodyFormat] = {}
        self.requests = self.answered = 0
        self.waiting: list[Waiting] = []
        self._echoing: set[Channel] = set()
        """Those whose server has returned a transaction id."""
        self._assemblies: dict[tuple[Identifier, int], _Assembly] = {}
        self._acks: dict[tuple[int, int], tuple[int, int]] = {}
        """By the fragment's sender and receiver: the count and the frame of the last."""

    def take(self, identifier: Identifier, packet: Packet) -> None:
        data, named = payload(packet), identifier.mac_id or 0
        if not data:
            is_from_master = identifier.names_receiver
            sender = self._nodes.master_of(self._nodes[named]) if is_from_master else named
            self.report_short(sender, Text("an explicit message"), packet)
            return
        other = data[0] & MAC_BITS
        sender, receiver = (other, named) if identifier.names_receiver else (named, other)
        self._nodes.hear(sender, packet[0]).is_online = True
        if len(data) < (3 if data[0] & FRAGMENTED else 2):
            self.report_short(sender, Text("an explicit message"), packet)
        elif not data[0] & FRAGMENTED:
            message = ExplicitMessage(packet[0], packet[1], data[1:])
            self._take_message(identifier, sender, receiver, message, packet)
        elif data[1] & TYPE_BITS == ACK:
            self._acks[receiver, sender] = data[1] & COUNT_BITS, packet[0]
        elif whole := self._take_fragment(identifier, sender, receiver, packet):
            self._nodes[sender].fragmented_messages += 1
            self._take_message(identifier, sender, receiver, whole, packet)

    def awaits(self, identifier: Identifier, data: bytes) -> bool:
        """Whether a frame on a dynamic identifier opens the response to a request."""
        service = data[2:3] if data[:1] >= bytes([FRAGMENTED]) else data[1:2]
        if not service:
            return False
        channel = _channel(identifier, data[0] & MAC_BITS, identifier.mac_id or 0)
        return bool(self._candidates(channel, service[0]))

    def report_short(self, sender: int | None, what: Text, at: Mark | Packet) -> None:
        self._report(
            "dnet.malformed", sender, Text("The frame is too short for {what}.", what=what), at
        )

    def _take_fragment(
        self, identifier: Identifier, sender: int, receiver: int, packet: Packet
    ) -> ExplicitMessage | None:
        data, key = payload(packet), (identifier, sender * 64 + receiver)
        kind, count = data[1] & TYPE_BITS, data[1] & COUNT_BITS
        assembly = self._assemblies.get(key)
        if kind == FIRST:
            if len(self._assemblies) >= MAX_WAITING:
                self._assemblies.clear()
            assembly = self._assemblies[key] = _Assembly(packet, data[2:])
            for each in self._candidates(_channel(identifier, receiver, sender), data[2]):
                each.is_answering = True
            if count != COUNT_BITS:  # that marks a message of one fragment
                return None
        elif assembly is None:
            self._assemblies[key] = _Assembly(packet, b"", count + 1, is_spoilt=True)
            self._miss_first(identifier, sender, receiver, count, packet)
            return None
        elif count == assembly.fragments - 1 & COUNT_BITS:
            return None  # sent again
        else:
            if count != assembly.fragments & COUNT_BITS and not assembly.is_spoilt:
                assembly.is_spoilt = True
                self._miss(sender, receiver, count, assembly.fragments & COUNT_BITS, packet)
            assembly.fragments += 1
            assembly.body = (assembly.body + data[2:])[:MAX_MESSAGE_BYTES]
            if kind != LAST:
                return None
        first, body, is_sound = assembly.first, assembly.body, not assembly.is_spoilt
        assembly.is_spoilt, assembly.body = True, b""  # it stays, to know a repeated last fragment
        return ExplicitMessage(*first[:2], body, assembly.fragments) if is_sound else None

    def _miss_first(
        self, identifier: Identifier, sender: int, receiver: int, count: int, packet: Packet
    ) -> None:
        channel = _channel(identifier, receiver, sender)
        if waiting := [each for each in self.waiting if each.channel == channel]:
            waiting[-1].is_answering = True
            self._miss(sender, receiver, count, 0, packet)

    def _miss(self, sender: int, receiver: int, count: int, due: int, packet: Packet) -> None:
        acked, _ = self._acks.get((sender, receiver), (None, 0))
        if acked == count - 1 & COUNT_BITS:
            evidence = Text(
                "Node {node} acknowledged a fragment that is not in the capture.", node=receiver
            )
            self._report.gap(evidence, packet)
        else:
            evidence = Text(
                "In {data}, {flaw}.",
                data=Text("an explicit message to node {node}", node=receiver),
                flaw=Text("fragment {count} came in place of {due}", count=count, due=due),
            )
            self._report.absences.add_flaw(sender, evidence, packet)

    def _take_message(
        self,
        identifier: Identifier,
        sender: int,
        receiver: int,
        message: ExplicitMessage,
        packet: Packet,
    ) -> None:
        transaction = packet[3][8] & TRANSACTION
        if message.body[0] & RESPONSE_BIT:
            self._take_response(_channel(identifier, receiver, sender), transaction, message)
            return
        channel = _channel(identifier, sender, receiver)
        earlier = [each for each in self.waiting if each.channel == channel]
        if earlier and earlier[-1].is_repeated_by(message, transaction):
            exchange = earlier[-1].exchange
            exchange.repeats += 1
        else:
            if earlier:
                earlier[-1].overtaken_after = packet[1] - earlier[-1].since
            exchange = self._open(channel, message, identifier.kind)
            self.requests += 1
            self.waiting.append(Waiting(exchange, channel, transaction, packet[1]))
            if len(self.waiting) > MAX_WAITING:
                self.waiting.pop(0).exchange.is_closed = True
        if self._report.on_message:
            self._report.on_message(MessageRead(exchange, message))
        self._on_request(exchange, packet)

    def _open(self, channel: Channel, request: ExplicitMessage, kind: Kind) -> Exchange:
        if kind is Kind.UNCONNECTED_REQUEST:  # the master has given up on UCMM
            for each in self.waiting:
                each.exchange.is_overdue |= each.channel == Channel(*channel[:2], False, True)
        body_format = self.formats.get(channel)
        if kind is Kind.UNCONNECTED_REQUEST or channel.is_ucmm:
            body_format = BodyFormat.CLASS_8_INSTANCE_8
        is_guess = body_format is None
        if body_format is None:
            body_format = guess_format(request.body, self.guessed_formats.get(channel))
            self.guessed_formats[channel] = body_format
        exchange = Exchange(
            self._report.bus, *channel[:2], request, body_format, channel.is_ucmm, is_guess
        )
        if self._announce:
            self._announce(exchange)
        return exchange

    def _candidates(self, channel: Channel, service: int) -> list[Waiting]:
        return [
            each
            for each in self.waiting
            if each.channel == channel and service & RESPONSE_BIT
            if service ^ RESPONSE_BIT in (Service.ERROR, each.exchange.first_message.body[0])
        ]

    def _take_response(self, channel: Channel, transaction: int, message: ExplicitMessage) -> None:
        candidates = self._candidates(channel, message.body[0])
        if candidates:
            waiting = max(reversed(candidates), key=lambda each: each.transaction == transaction)
            self.waiting.remove(waiting)
            self.answered += 1
            exchange = waiting.exchange
            exchange.response, exchange.is_closed = message, True
            if waiting.transaction == transaction == TRANSACTION:
                self._echoing.add(channel)
            is_other = waiting.transaction != transaction and channel in self._echoing
            is_apart = exchange.first_message.frame <= self._report.last_loss < message.frame
            exchange.may_be_mispaired = is_other or is_apart
        else:
            exchange = Exchange(
                *(self._report.bus, *channel[:2], None),
                *(self.formats.get(channel, BodyFormat.CLASS_8_INSTANCE_8), channel.is_ucmm),
                response=message,
                is_closed=True,
            )
            if self._announce:
                self._announce(exchange)
        if self._report.on_message:
            alike = (each.exchange for each in candidates if each.transaction == transaction)
            rivals = tuple(each for each in alike if each is not exchange)
            self._report.on_message(MessageRead(exchange, message, rivals))
        self._on_response(exchange, channel)

    def expire(self, now: int) -> None:
        limit = self._report.options.response_timeout_ns
        while self.waiting and now > max(self.waiting[0].since + limit, self.waiting[0].grace):
            waiting = self.waiting.pop(0)
            waiting.exchange.is_closed = True
            if not waiting.is_answering:
                waiting.exchange.is_overdue = True
                self._on_overdue(waiting)

    def step_clock(self, step: int) -> None:
        for waiting in self.waiting:
            waiting.since, waiting.grace = waiting.since + step, 0

    def note_pause(self, until: int) -> None:
        """All frames paused on a bus with I/O, as when the clock jumps."""
        for waiting in self.waiting:
            waiting.grace = waiting.grace or until + _TIME_AFTER_PAUSE

    def finish(self) -> None:
        for waiting in self.waiting:
            waiting.exchange.is_closed = True
        self.waiting.clear()
        self._assemblies.clear()


def is_unasked(exchange: Exchange) -> bool:
    """A heartbeat or a shutdown."""
    return exchange.request is None and exchange.first_message.body[0] in _UNASKED


def _channel(identifier: Identifier, client: int, server: int) -> Channel:
    return Channel(client, server, identifier.group == 2, identifier.kind in _UCMM)


def guess_format(body: bytes, earlier: BodyFormat | None) -> BodyFormat:
    """These services have a fixed length. Else a zero is taken for the top half of 16 bits."""
    path = body[1:]
    if len(path) > 4 and path[1] & ~1 == _CLASS_SEGMENT and _INSTANCE_SEGMENTS & {*path[3:6]}:
        return BodyFormat.PATH
    fixed = _FIXED_BYTES.get(body[0])
    if path[:1] == bytes([ObjectClass.DEVICENET]):
        fixed = _ALLOCATION_BYTES.get(body[0], fixed)
    if fixed is not None and len(path) - fixed in (2, 3, 4):
        is_wide_class = len(path) - fixed == 4 or (len(path) - fixed == 3 and not path[1])
        is_wide_instance = len(path) - fixed - is_wide_class == 3
    elif earlier is not None:
        return earlier
    else:
        is_wide_class = len(path) > 2 and not path[1] and bool(path[2])
        is_wide_instance = path[2 + is_wide_class : 3 + is_wide_class] == b"\0"
    return _FORMATS[is_wide_class, is_wide_instance]


_FORMATS = {
    (False, False): BodyFormat.CLASS_8_INSTANCE_8,
    (False, True): BodyFormat.CLASS_8_INSTANCE_16,
    (True, True): BodyFormat.CLASS_16_INSTANCE_16,
    (True, False): BodyFormat.CLASS_16_INSTANCE_8,
}
