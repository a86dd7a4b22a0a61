"""What explicit messages tell of a node: its identity, its connections, refusals and faults."""

import struct
from collections.abc import Callable

from analyzer.devicenet.engine.admission import Admission
from analyzer.devicenet.engine.connections import EXPLICIT, IO_CHOICES, Connections
from analyzer.devicenet.engine.exchanges import Channel, Exchanges, Waiting, is_unasked
from analyzer.devicenet.engine.nodes import Node, Nodes
from analyzer.devicenet.engine.reporter import Reporter, can_id_in, end
from analyzer.devicenet.engine.timeouts import Timeouts
from analyzer.devicenet.model.events import Direction, Exchange, ExplicitMessage
from analyzer.devicenet.rules.doubts import Reason
from analyzer.findings.episodes import Episode, EpisodeKind
from analyzer.findings.finding import Mark
from analyzer.model import MILLISECOND, SECOND, Packet, Text
from dissectors.devicenet.codes import RESPONSE_BIT, ObjectClass, Service
from dissectors.devicenet.explicit import Request, decode_request
from dissectors.devicenet.identifiers import (
    BIT_RATES,
    IDENTIFIERS,
    MAC_IDS,
    BodyFormat,
    Kind,
    can_id_of,
)

_ERROR = Service.ERROR | RESPONSE_BIT
_RELEASED = bytes([Service.RELEASE | RESPONSE_BIT])
_STATUS, _NAME, _BIT_RATE = 5, 7, 2
_PRODUCED_SIZE, _CONSUMED_SIZE, _EPR = 7, 8, 9
_PATHS_OF_DATA = range(13, 17)
_IDENTITY_BYTES = {1: 2, 2: 2, 3: 2, 4: 2, _STATUS: 2, 6: 4}
_IDENTITY_NUMBERS = {1: "vendor_id", 2: "device_type", 3: "product_code", 6: "serial"}
_INSPECTED: dict[int, tuple[int | None, ...]] = {
    ObjectClass.IDENTITY: (None, 1, 2, 3, 4),
    ObjectClass.CONNECTION: (7, 8),
}
_MAJOR_FAULTS, _HEARTBEAT_FAULTS = 0x0C00, 0x07
_UNASKED_BYTES, _ERROR_BYTES, _OPEN_BYTES, _OPENED_BYTES = 7, 3, 3, 5
_UCMM_GROUPS = {0: 1, 1: 1, 3: 3}  # our sources disagree on the code of group 1
_AT_ONCE = 200 * MILLISECOND
_TIME_TO_RESET = _EXPLICIT_TIMEOUT = 10 * SECOND


class Services:
    def __init__(
        self,
        report: Reporter,
        nodes: Nodes,
        connections: Connections,
        timeouts: Timeouts,
        on_explicit_id: Callable[[int], None],
    ) -> None:
        self._report, self._nodes, self._connections = report, nodes, connections
        self._timeouts, self._on_explicit_id = timeouts, on_explicit_id
        self.exchanges = Exchanges(
            report, nodes, self._on_request, self._on_response, self._on_overdue
        )
        self.admission = Admission(report, nodes, connections)
        self.bitrate: int | None = None
        self._faults: dict[tuple[int, int], Episode] = {}
        """By node, and the service that showed it."""
        self._last_answers: dict[Channel, int | None] = {}
        """Their times. None once the connection has been released."""

    def _on_request(self, exchange: Exchange, packet: Packet) -> None:
        assert exchange.request is not None
        body, server = exchange.request.body, self._nodes[exchange.server]
        if exchange.is_ucmm:
            if len(body) < _OPEN_BYTES and body[0] in (Service.OPEN, Service.CLOSE):
                self.exchanges.report_short(exchange.client, Text("a UCMM request"), packet)
            elif body[0] == Service.OPEN:
                self._timeouts.on_opening(exchange.client, server, packet)
            return
        request = decode_request(body, exchange.body_format)
        if IDENTIFIERS[can_id_in(packet)].kind is Kind.EXPLICIT_REQUEST:  # only its master's
            self._nodes.note_master(exchange.client)
            server.master = exchange.client if server.master is None else server.master
        if request is None or _lacks_choice(request):
            if not exchange.is_guess or len(body) < 3:
                self.exchanges.report_short(exchange.client, Text("an explicit request"), packet)
        elif _is(request, Service.ALLOCATE, ObjectClass.DEVICENET):
            self._nodes.note_master(_allocator(request, exchange))
            self._timeouts.on_reconnection(_allocator(request, exchange), server, packet)
            self.admission.on_allocate(_allocator(request, exchange), exchange.server, packet)
        elif _is(request, Service.RELEASE, ObjectClass.DEVICENET):
            if server.master in (exchange.client, None):
                self._connections.release(server, request.data[0], packet)
        elif _is(request, Service.RESET, ObjectClass.IDENTITY):
            span = packet[1], packet[1] + _TIME_TO_RESET
            self._report.doubts.open(Reason.RESET, [server.number], span, client=exchange.client)

    def _on_response(self, exchange: Exchange, channel: Channel) -> None:
        response = exchange.response
        assert response is not None
        self._last_answers[channel] = response.time_ns
        if is_unasked(exchange):
            self._take_unasked(exchange, response)
        elif response.body[0] == _ERROR:
            self._take_refusal(exchange, response)
        elif exchange.request is None:
            if response.body == _RELEASED and not exchange.is_ucmm:  # its request is lost
                self._connections.release(self._nodes[exchange.server], IO_CHOICES, _at(response))
        elif exchange.is_ucmm:
            if exchange.request.body[0] == Service.OPEN:
                self._take_opening(exchange, exchange.request.body, response)
        elif request := decode_request(exchange.request.body, exchange.body_format):
            self._learn(exchange, channel, request, response)

    def _take_refusal(self, exchange: Exchange, response: ExplicitMessage) -> None:
        if len(response.body) < _ERROR_BYTES:
            self.exchanges.report_short(exchange.server, Text("an error response"), _at(response))
        if exchange.request and exchange.request.body[0] == Service.RESET:
            self._report.doubts.close(Reason.RESET, exchange.server)
        request, answer = _describe(exchange)
        evidence = Text(
            "It answered node {client}'s {request} with: {answer}.",
            client=exchange.client,
            request=request,
            answer=answer,
        )
        self._report(
            "dnet.refused", exchange.server, evidence, _at(response), others=(exchange.client,)
        )

    def _take_unasked(self, exchange: Exchange, message: ExplicitMessage) -> None:
        body, node = message.body, self._nodes[exchange.server]
        service = body[0] ^ RESPONSE_BIT
        if len(body) < _UNASKED_BYTES:
            self.exchanges.report_short(node.number, Text("a heartbeat or shutdown"), _at(message))
        elif service == Service.HEARTBEAT:
            self._note_fault(exchange, Service.HEARTBEAT, bool(body[4] & _HEARTBEAT_FAULTS))
        else:
            evidence = Text("It sent a shutdown message: {what}.", what=_describe(exchange)[1])
            self._report("dnet.fault", node.number, evidence, _at(message))

    def _note_fault(self, exchange: Exchange, source: int, has_fault: bool) -> None:
        assert exchange.response is not None
        key, at = (exchange.server, source), _at(exchange.response)
        if not has_fault:
            end(self._faults.pop(key, None), at)
        elif key not in self._faults:
            self._faults[key] = self._report.begin(EpisodeKind.FAULT, exchange.server, at)
            what = _describe(exchange)[1]
            evidence = (
                Text("Its heartbeat has a fault flag: {what}.", what=what)
                if source == Service.HEARTBEAT
                else Text("Its identity status shows a major fault: {what}.", what=what)
            )
            self._report("dnet.fault", exchange.server, evidence, at)

    def _take_opening(self, exchange: Exchange, request: bytes, response: ExplicitMessage) -> None:
        if len(response.body) < _OPENED_BYTES:
            self.exchanges.report_short(exchange.server, Text("a UCMM response"), _at(response))
        elif len(request) >= _OPEN_BYTES:
            channel = Channel(exchange.client, exchange.server, False)
            self._learn_format(channel, response.body[1])
            self._last_answers[channel] = response.time_ns
            if group := _UCMM_GROUPS.get(request[2] >> 4):
                self._on_explicit_id(can_id_of(group, request[2] & 0x0F, exchange.client))
                self._on_explicit_id(can_id_of(group, response.body[2] & 0x0F, exchange.server))

    def _learn_format(self, channel: Channel, code: int) -> None:
        if code & 0x0F in tuple(BodyFormat):
            self.exchanges.formats[channel] = BodyFormat(code & 0x0F)

    def _learn(
        self, exchange: Exchange, channel: Channel, request: Request, response: ExplicitMessage
    ) -> None:
        node, data, at = self._nodes[exchange.server], response.body[1:], _at(response)
        is_read = request.service in (Service.GET_ONE, Service.GET_ALL)
        if is_read and request.attribute in _INSPECTED.get(request.class_id, ()):
            path = request.class_id, request.instance, request.attribute or 0
            self.admission.on_read(exchange.client, node.number, path, at)
        if is_read and exchange.may_be_mispaired:
            return
        if request.class_id == ObjectClass.DEVICENET and not _lacks_choice(request):
            self._learn_allocation(exchange, request, data, at)
        elif request.class_id == ObjectClass.CONNECTION:
            self._learn_connection(node, request, data, at)
        elif request.class_id == ObjectClass.IDENTITY and request.instance == 1 and is_read:
            for attribute, value in _identity_attributes(request.attribute, data).items():
                _learn_identity(node, attribute, value)
                if attribute == _STATUS:
                    status = int.from_bytes(value, "little")
                    self._note_fault(exchange, Service.GET_ONE, bool(status & _MAJOR_FAULTS))

    def _learn_allocation(
        self, exchange: Exchange, request: Request, data: bytes, at: Mark
    ) -> None:
        channel = Channel(exchange.client, exchange.server, True)
        if request.service == Service.ALLOCATE:
            slave, master = self._nodes[exchange.server], _allocator(request, exchange)
            if request.data[0] & IO_CHOICES or slave.master is None:
                self._connections.allocate(slave, master, request.data[0], at)
            if data:
                self._learn_format(channel, data[0])
        elif request.service == Service.RELEASE:
            # Again, since I/O that was under way has come after the request.
            self._connections.release(self._nodes[exchange.server], request.data[0], at)
            if request.data[0] & EXPLICIT:
                self._last_answers[channel] = None
        elif request.service == Service.GET_ONE and request.attribute == _BIT_RATE and data:
            self.bitrate = BIT_RATES[data[0]] if data[0] < len(BIT_RATES) else self.bitrate

    def _learn_connection(self, node: Node, request: Request, data: bytes, at: Mark) -> None:
        connections, was_set = self._connections, request.service == Service.SET_ONE
        if request.attribute == _EPR and len(value := data or request.data) == 2:
            (epr,) = struct.unpack("<H", value)
            connections.learn_epr(node.number, request.instance, epr, at, was_set)
        elif was_set and request.attribute in (_PRODUCED_SIZE, _CONSUMED_SIZE, *_PATHS_OF_DATA):
            connections.forget_sizes(node.number, request.instance, at)
        elif request.attribute in (_PRODUCED_SIZE, _CONSUMED_SIZE) and len(data) == 2:
            direction = Direction.INPUT if request.attribute == _PRODUCED_SIZE else Direction.OUTPUT
            (size,) = struct.unpack("<H", data)
            connections.learn_size(node.number, request.instance, direction, size)

    def _on_overdue(self, waiting: Waiting) -> None:
        exchange = waiting.exchange
        assert exchange.request is not None
        server, body = self._nodes[exchange.server], exchange.request.body
        request = decode_request(body, exchange.body_format)
        links = self._connections.of(server.number)
        is_heard = server.heard_frame or any(link.last_input for link in links)
        if request is None or exchange.is_ucmm or not is_heard:
            return
        if _is(request, Service.ALLOCATE, ObjectClass.DEVICENET):
            return
        answered_at = self._last_answers.get(waiting.channel, waiting.since)
        reason = None
        if waiting.overtaken_after is not None and waiting.overtaken_after < _AT_ONCE:
            reason = Reason.WENT_ON
        elif (
            answered_at is None
            or _is(request, Service.RELEASE, ObjectClass.DEVICENET)
            or (
                waiting.since - answered_at > _EXPLICIT_TIMEOUT
                and not any(link.is_open for link in links)
            )
        ):
            reason = Reason.CONNECTION_ENDED
        evidence = Text(
            "Node {client}'s {request} got no response within {limit:g} s.",
            client=exchange.client,
            request=_describe(exchange)[0],
            limit=self._report.options.response_timeout_ns / SECOND,
        )
        at = _at(exchange.request)
        self._report("dnet.no-response", server.number, evidence, at, reason, (exchange.client,))


def _at(message: ExplicitMessage) -> Mark:
    return Mark(message.frame, message.time_ns)


def _is(request: Request, service: Service, class_id: ObjectClass) -> bool:
    return request.service == service and request.class_id == class_id


def _lacks_choice(request: Request) -> bool:
    if _is(request, Service.ALLOCATE, ObjectClass.DEVICENET):
        return len(request.data) < 2
    return _is(request, Service.RELEASE, ObjectClass.DEVICENET) and not request.data


def _allocator(request: Request, exchange: Exchange) -> int:
    return request.data[1] if request.data[1] in MAC_IDS else exchange.client


def _describe(exchange: Exchange) -> tuple[Text, str]:
    """What was asked, and the answer."""
    said = exchange.describe()
    if exchange.request is None:
        return Text("request"), said.response
    if not said.target:
        return Text("request '{service}'", service=said.service), said.response
    asked = Text("request '{service}' ({target})", service=said.service, target=said.target)
    return asked, said.response


def _identity_attributes(attribute: int | None, data: bytes) -> dict[int, bytes]:
    """Without an `attribute`, the data has them all, one after the other."""
    found = {}
    for each in range(1, _NAME + 1) if attribute is None else (attribute,):
        size = 1 + data[0] if each == _NAME and data else _IDENTITY_BYTES.get(each, 0)
        if 0 < size <= len(data):
            found[each] = data[:size]
        data = data[size:]
    return found


def _learn_identity(node: Node, attribute: int, value: bytes) -> None:
    if name := _IDENTITY_NUMBERS.get(attribute):
        setattr(node.identity, name, int.from_bytes(value, "little"))
    elif attribute == _NAME:
        node.identity.name = value[1:].rstrip(b"\0 ").decode("latin-1") or None
    elif attribute != _STATUS:
        node.identity.revision = f"{value[0]}.{value[1]}"
