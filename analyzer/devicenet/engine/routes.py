"""Which tracker takes the frames of one identifier and length. Asked once, and then remembered."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from analyzer.devicenet.engine import survey
from analyzer.devicenet.engine.addresses import AddressChecks
from analyzer.devicenet.engine.connections import STROBE_BYTES, Connections
from analyzer.devicenet.engine.drift import ScanDrift
from analyzer.devicenet.engine.nodes import Nodes
from analyzer.devicenet.engine.reporter import Reporter, can_id_in, payload
from analyzer.devicenet.engine.services import Services
from analyzer.devicenet.engine.streams import Stream
from analyzer.devicenet.engine.timeouts import Timeouts
from analyzer.devicenet.engine.wire import Wire, bits_of
from analyzer.devicenet.model.events import FrameRead, IoKind, Role
from analyzer.model import Packet, Text
from dissectors import can
from dissectors.devicenet.identifiers import Identifier, Kind

KEY_BYTES = 6
MAX_ROUTES = 8192
_ENOUGH_MESSAGES = 3
_INPUTS = {
    Kind.POLL_RESPONSE: IoKind.POLL,
    Kind.STROBE_RESPONSE: IoKind.STROBE,
    Kind.COS_DATA: IoKind.COS,
    Kind.MULTICAST_RESPONSE: IoKind.MULTICAST,
}
Take = Callable[[Packet], None]
Ahead = Callable[[], tuple[list[Packet], bool]]
"""The packets from this one on, and whether it is useless to wait for more."""


@dataclass(slots=True)
class Route:
    take: Take
    bits: float
    sender: Callable[[], int | None] | None = None
    """Unless the tracker counts the sender's frames itself."""
    is_provisional: bool = False
    count: int = 0


def _leave(_: Packet) -> None:
    pass


def _is_plainly_fragmented(stream: Stream, data: bytes) -> bool | None:
    """None unless the frame fits the size that the slave has stated, or can be no fragment."""
    size = (stream.size or 0) if stream.is_stated else None
    if size is not None and size > can.MAX_DATA_BYTES:
        return survey.may_be_fragment(data) or None
    is_plain = not survey.may_be_fragment(data) or size == len(data) < can.MAX_DATA_BYTES
    return False if is_plain else None


class Routes:
    def __init__(self, report: Reporter, count_foreign: Callable[[Packet], None]) -> None:
        self._report, self._count_foreign = report, count_foreign
        self.known: dict[bytes, Route] = {}
        self.bits = 0.0
        self.error_packets = 0
        self.explicit_ids: dict[int, bool] = {}
        """The dynamic identifiers that are explicit, each with whether that is a guess."""
        self.nodes = Nodes(self._name_master)
        self.wire = Wire(report)
        self.connections = Connections(report, self.nodes, self.forget)
        self.drift = ScanDrift(report, self.connections.scans, self.connections.links)
        self.connections.scans.on_time = self.drift.add
        self.timeouts = Timeouts(report, self.nodes, self.connections)
        self.services = Services(
            report, self.nodes, self.connections, self.timeouts, self._learn_explicit
        )
        self.address_checks = AddressChecks(report, self.nodes, self.connections, self.timeouts)

    def count_up(self) -> None:
        for key, route in list(self.known.items()):
            self.bits += route.count * route.bits
            if route.count and route.sender and (sender := route.sender()) is not None:
                self.nodes[sender].frames += route.count
            route.count = 0
            if route.is_provisional:
                del self.known[key]

    def forget(self) -> None:
        self.count_up()
        self.known.clear()

    def find(self, packet: Packet, ahead: Ahead) -> Route | None:
        """None if it takes frames that have not come yet."""
        can_id, size = can_id_in(packet), packet[3][4]
        bits = bits_of(can_id, size)
        route: Route | None
        if can_id & can.ERROR:
            route = Route(partial(self._take_error, can_id), 0)
        elif identifier := survey.identifier_of(packet):
            route = self._route_of(identifier, packet, ahead, bits)
        else:
            route = Route(self._count_foreign, bits)
        if len(self.known) >= MAX_ROUTES:
            self.forget()
        if route:
            self.known[packet[3][:KEY_BYTES]] = route
        return route

    def _route_of(
        self, identifier: Identifier, packet: Packet, ahead: Ahead, bits: float
    ) -> Route | None:
        kind, mac_id, connections = identifier.kind, identifier.mac_id or 0, self.connections
        if kind is Kind.POLL_COMMAND:
            return self._io(connections.link(mac_id, IoKind.POLL).output, packet, ahead, bits)
        if kind is Kind.POLL_RESPONSE and packet[3][4]:
            connections.note_poll_data(mac_id)
        if kind in _INPUTS:
            return self._io(connections.link(mac_id, _INPUTS[kind]).input, packet, ahead, bits)
        if kind is Kind.STROBE_COMMAND:
            self.nodes.note_master(mac_id)
            self.nodes[mac_id].is_online = True
            is_whole = packet[3][4] in (0, STROBE_BYTES)
            take = connections.take_strobe if is_whole else self._take_short_strobe
            return Route(partial(take, mac_id), bits, lambda: mac_id)
        if kind is Kind.COS_ACK:
            master = partial(self.nodes.master_of, self.nodes[mac_id])
            return Route(partial(self.timeouts.take_ack, mac_id), bits, master)
        if kind is Kind.ADDRESS_CHECK:
            take = partial(self.address_checks.take, mac_id)
            return Route(self._announcing(Role.ADDRESS_CHECK, take), bits)
        if kind in (Kind.OFFLINE, Kind.MULTICAST_COMMAND):
            return Route(_leave, bits)
        if kind is Kind.DYNAMIC:
            is_explicit = self._is_explicit(packet, ahead)
            if not is_explicit:
                take = partial(self._take_dynamic, identifier)
                return None if is_explicit is None else Route(take, bits, is_provisional=True)
        return Route(self._explicit(identifier), bits)

    def _explicit(self, identifier: Identifier) -> Take:
        return self._announcing(Role.EXPLICIT, partial(self.services.exchanges.take, identifier))

    def _announcing(self, role: Role, take: Take) -> Take:
        if (announce := self._report.on_frame) is None:
            return take

        def announce_and_take(packet: Packet) -> None:
            announce(FrameRead(self._report.bus, packet, role))
            take(packet)

        return announce_and_take

    def _name_master(self, master: int) -> None:
        self._report.name_master(master)
        self.connections.idle.name_master(master)
        self.timeouts.name_master(master)
        self.address_checks.name_master(master)

    def _take_error(self, can_id: int, packet: Packet) -> None:
        self.error_packets += 1
        self.wire.take_error(can_id, packet)

    def _take_dynamic(self, identifier: Identifier, packet: Packet) -> None:
        """I/O between peers, which we leave; unless it answers a request."""
        exchanges = self.services.exchanges
        if exchanges.waiting and exchanges.awaits(identifier, payload(packet)):
            self._learn_explicit(can_id_in(packet), True)
            self._explicit(identifier)(packet)

    def _take_short_strobe(self, master: int, packet: Packet) -> None:
        self.services.exchanges.report_short(master, Text("a strobe"), packet)
        self.connections.take_strobe(master, packet)

    def _io(self, stream: Stream, packet: Packet, ahead: Ahead, bits: float) -> Route | None:
        data = payload(packet)
        if data and stream.is_fragmented is None:
            stream.is_fragmented = _is_plainly_fragmented(stream, data)
        if data and stream.is_fragmented is None:
            packets, is_all = ahead()
            fragmented, plain = survey.count_messages(packets)
            if abs(fragmented - plain) < _ENOUGH_MESSAGES and not is_all:
                return None
            planned = self._report.options.planned_sizes.get((stream.slave, stream.direction))
            size = stream.size if stream.is_stated else planned
            if fragmented == plain and size is None:
                return Route(partial(self._take_unsure, stream), bits, stream.sender)
            is_long = (size or 0) > can.MAX_DATA_BYTES
            stream.is_fragmented = is_long if fragmented == plain else fragmented > plain
        take: Take = stream.take
        if stream.is_fragmented and data:
            take = self._announcing(Role.IO_FRAGMENT, stream.take_fragment)
        return Route(take, bits, stream.sender)

    def _take_unsure(self, stream: Stream, packet: Packet) -> None:
        stream.take_unsure(packet)
        self.forget()

    def _is_explicit(self, packet: Packet, ahead: Ahead) -> bool | None:
        can_id = can_id_in(packet)
        if can_id not in self.explicit_ids and survey.may_open_exchange(packet):
            packets, is_all = ahead()
            if (partner := survey.find_response(packet, packets[1:])) is not None:
                self._learn_explicit(can_id, True)
                self._learn_explicit(partner, True)
            elif not is_all:
                return None
        return can_id in self.explicit_ids

    def _learn_explicit(self, can_id: int, is_guess: bool = False) -> None:
        if can_id not in self.explicit_ids:
            self.forget()
        self.explicit_ids[can_id] = is_guess and self.explicit_ids.get(can_id, True)
