"""Runs stations on a wire: it is their IP stack and their clock, and notes when it was late."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from random import SystemRandom

from analyzer.flnet.bench.encodings import Encodings
from analyzer.flnet.bench.wire import Arrival, Wire
from analyzer.flnet.station import ethernet
from analyzer.flnet.station.events import Output, Send
from analyzer.flnet.station.frames import Frame, decode
from analyzer.flnet.station.policy import Controller, Policy
from analyzer.flnet.station.settings import MAX_SEQ, Advert, Settings
from analyzer.flnet.station.station import Station
from analyzer.model import END_OF_TIME, MILLISECOND
from dissectors.flnet.frame import find_frame
from dissectors.flnet.header import EVERYONE
from dissectors.inet import Arp, decode_arp, open_envelope
from dissectors.link import ETHERNET

MOST_LATENESS = 40 * MILLISECOND
"""Well within the bench's shortest watchdog, so that the device has had no cause to react."""
_UNIT = 0xBE  # in a MAC address, so that it is none of a simulated ring's
_HOST_PART = 0xFF
_ETHERTYPE_AT = 12


@dataclass
class _Node:
    station: Station
    mac: bytes
    host: int
    ip_id: int = 0


class Host:
    def __init__(self, wire: Wire, encodings: Encodings, subnet: int | None = None) -> None:
        """Without a `subnet`, it takes that of the first node that it hears."""
        self.wire = wire
        self.encodings = encodings
        self.peers: dict[int, tuple[bytes, int]] = {}
        """The MAC and IP address of each real node."""
        self.was_late = False
        """Its reader resets it."""
        self.on_late: Callable[[], None] = lambda: None
        self.is_interrupted = False
        """Set by a signal handler. It is acted on where no packet is half sent."""
        self.on_packet: Callable[[Arrival, Frame | None], None] = lambda *_: None
        self.on_event: Callable[[int, Output], None] = lambda *_: None
        self._nodes: dict[int, _Node] = {}
        self._played: dict[int, bytes] = {}  # MAC by host part; a device may ask for it later
        self._subnet = ethernet.USUAL_SUBNET if subnet is None else subnet
        self._follows_peer = subnet is None
        self._broadcast = self._subnet | ethernet.BROADCAST_HOST
        self._tags = b""

    @property
    def stations(self) -> dict[int, Station]:
        return {number: node.station for number, node in self._nodes.items()}

    def add(
        self,
        settings: Settings,
        policy: Policy | None = None,
        controller: Controller | None = None,
        *,
        listened: int = 0,
        host: int | None = None,
    ) -> Station:
        """Switch a node on. It counts `listened` towards the silence before its trigger."""
        number = settings.number
        station = Station(settings._replace(mode=self.encodings.mode), policy, controller)
        node = _Node(station, ethernet.mac_address(number, _UNIT), host or number)
        self._nodes[number], self._played[node.host] = node, node.mac
        v_seq = SystemRandom().randint(1, MAX_SEQ)
        self._handle(number, station.start(v_seq, self.wire.now() - listened))
        return station

    def resume(self, members: Mapping[int, Advert], rct: int) -> None:
        """Have the nodes that were just added run as a ring, with no cold start."""
        for number, node in self._nodes.items():
            self._handle(number, node.station.resume(members, rct))

    def remove(self, *numbers: int) -> None:
        for number in numbers:
            self._nodes.pop(number, None)

    def catch_up(self) -> None:
        """Hear what came while nobody ran the nodes, and let none of them act."""
        for arrival in self.wire.receive(self.wire.now()):
            self._hear(arrival)

    def run(self, duration: int = END_OF_TIME, is_done: Callable[[], bool] = bool) -> bool:
        """Returns whether `is_done` ended it. That is asked before any station acts on news."""
        end = min(END_OF_TIME, self.wire.now() + duration)
        while not is_done():
            if self.is_interrupted:
                self.is_interrupted = False
                raise KeyboardInterrupt
            due = min([end, *(node.station.next_deadline for node in self._nodes.values())])
            arrivals = self.wire.receive(due)
            self._note_lateness(min(due, arrivals[0].at) if arrivals else due)
            for arrival in arrivals:
                self._hear(arrival)
            if is_done():
                break
            if self.wire.now() >= end:
                return False
            self._tick()
        return True

    def transmit(self, number: int, send: Send) -> None:
        """From one of our nodes, onto the wire only."""
        node = self._nodes[number]
        node.ip_id = (node.ip_id + 1) & 0xFFFF
        mac, ip = ethernet.BROADCAST_MAC, self._broadcast
        if own := self._nodes.get(send.to):
            mac, ip = own.mac, self._subnet | own.host
        elif send.to != EVERYONE:
            mac, ip = self.peers.get(send.to, (mac, ip))
        ips, ports = (self._subnet | node.host, ip), (send.source_port, send.port)
        datagram = self.encodings.apply(send.datagram)
        self._send(ethernet.udp_packet((node.mac, mac), ips, ports, node.ip_id, datagram))

    def deliver(self, datagram: bytes, at: int) -> None:
        """To our nodes only."""
        for number, node in list(self._nodes.items()):
            self._handle(number, node.station.receive(datagram, at))

    def _tick(self) -> None:
        """One station at a time, so that none acts before it has heard what came meanwhile."""
        now, nodes = self.wire.now(), self._nodes
        number = min(nodes, key=lambda each: nodes[each].station.next_deadline, default=0)
        if number and (due := nodes[number].station.next_deadline) <= now:
            station = nodes[number].station
            self._handle(number, station.tick(now))
            self._note_lateness(due)
            self._handle(number, station.tick(self.wire.now() + 1))  # its frame has left

    def _note_lateness(self, due: int) -> None:
        if self._nodes and self.wire.now() - due > MOST_LATENESS:
            self.was_late = True
            self.on_late()

    def _handle(self, number: int, outputs: Iterable[Output]) -> None:
        for output in outputs:
            if isinstance(output, Send):
                self.transmit(number, output)
                self.deliver(output.datagram, self.wire.now())
            else:
                self.on_event(number, output)

    def _send(self, packet: bytes) -> None:
        self.wire.send(packet[:_ETHERTYPE_AT] + self._tags + packet[_ETHERTYPE_AT:])

    def _hear(self, arrival: Arrival) -> None:
        packet = arrival.packet
        link, _, _ = envelope = open_envelope(ETHERNET, packet)
        if link and (arp := decode_arp(link, packet)):
            self.on_packet(arrival, None)
            if arp.is_request and not arrival.is_ours:
                self._answer(arp)
        elif found := find_frame(envelope, packet):
            datagram = packet[found.start : found.end]
            frame = None if found.link.tunnel else decode(datagram)
            self.on_packet(arrival, frame)
            if frame and not arrival.is_ours:
                if not self.peers:
                    self._tags = packet[_ETHERTYPE_AT : found.link.end - 2]
                self._meet(frame.src, packet, found.ip.src, found.ip.dst)
                self._learn(frame, datagram)
                self.deliver(datagram, arrival.at)

    def _meet(self, number: int, packet: bytes, src: bytes, dst: bytes) -> None:
        if self._follows_peer and not self.peers:
            self._subnet = int.from_bytes(src) & ~_HOST_PART
            self._broadcast = self._subnet | ethernet.BROADCAST_HOST
            if packet.startswith(ethernet.BROADCAST_MAC) and dst[3] == ethernet.BROADCAST_HOST:
                self._broadcast = int.from_bytes(dst)
        self.peers[number] = packet[6:12], int.from_bytes(src)

    def _learn(self, frame: Frame, datagram: bytes) -> None:
        mode = self.encodings.mode
        self.encodings.learn(frame, datagram)
        if self.encodings.mode is not mode:
            for node in self._nodes.values():
                node.station.use_mode(self.encodings.mode)

    def _answer(self, arp: Arp) -> None:
        wanted, asker = int.from_bytes(arp.target_ip), int.from_bytes(arp.sender_ip)
        is_ours = wanted & ~_HOST_PART == self._subnet and wanted & _HOST_PART in self._played
        if is_ours and all(wanted != ip for _, ip in self.peers.values()):
            mac = self._played[wanted & _HOST_PART]
            self._send(ethernet.arp_reply(mac, wanted, arp.sender_mac, asker))
