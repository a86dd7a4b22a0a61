"""The bench in virtual time: a cable with one of our own stations at its far end."""

from collections import deque
from contextlib import contextmanager

from analyzer.flnet.bench import wire
from analyzer.flnet.bench.wire import Arrival
from analyzer.flnet.model.memory import Area
from analyzer.flnet.station import ethernet
from analyzer.flnet.station.events import Send
from analyzer.flnet.station.policy import Lapsing
from analyzer.flnet.station.settings import Advert, Settings
from analyzer.flnet.station.station import Station
from analyzer.model import END_OF_TIME, MICROSECOND, SECOND
from analyzer.simulation.records import EPOCH_NS
from dissectors.flnet.frame import find_frame
from dissectors.flnet.header import decode_header, encode_header
from dissectors.flnet.names import Names
from dissectors.inet import open_envelope
from dissectors.link import ETHERNET

ADVERT = Advert(Area(16, 4), Area(2000, 520), 50, 10)
DEVICE_MAC = bytes.fromhex("0a0000000001")
_TRAVEL = 30 * MICROSECOND


def settings(number=2, **changes):
    return Settings(number, ADVERT, Names("RIO", "ACME", "RIO-1"))._replace(**changes)


def station(*lapses, **changes):
    return Station(settings(**changes), Lapsing(*lapses))


def changing(codes, change):
    """A `rewrite` of the frames with these codes. `change` gives a header and data, or None."""

    def rewrite(datagram):
        header = decode_header(datagram)
        if header.tcd not in ([codes] if isinstance(codes, int) else codes):
            return [datagram]
        if (changed := change(header, datagram[64:])) is None:
            return []
        header, data = changed
        return [encode_header(header._replace(bsize=64 + len(data))) + data]

    return rewrite


class Cable:
    """`hear` and `rewrite` change what goes into the device, and what comes out.

    `stalls` are the times and lengths for which the bench's computer does nothing.
    """

    def __init__(self, device, number=2, stalls=(), subnet=ethernet.USUAL_SUBNET, vlan=None):
        self.device, self.number, self.subnet, self.vlan = device, number, subnet, vlan
        self.time = 0
        self.sent = []
        self.hear = lambda packet, datagram: datagram
        self.rewrite = lambda datagram: [datagram]
        self._stalls = deque(sorted(stalls))
        self._under_way = deque()
        self._arrivals = []
        self._ip_id = 0
        self._emit(device.start(0x1234, 0))

    def plug_in(self, monkeypatch):
        @contextmanager
        def open_wire(*_):
            self.idle(6 * SECOND)
            yield self

        monkeypatch.setattr(wire, "open_wire", open_wire)
        return self

    def headers_sent(self):
        frames = (find_frame(open_envelope(ETHERNET, packet), packet) for packet in self.sent)
        return [frame.header for frame in frames if frame]

    def now(self):
        return self.time

    def send(self, packet):
        self.time += MICROSECOND
        self.sent.append(packet)
        self.arrive(packet, is_ours=True)
        frame = find_frame(open_envelope(ETHERNET, packet), packet)
        if frame and (datagram := self.hear(packet, packet[frame.start : frame.end])):
            self._under_way.append((self.time + _TRAVEL, datagram))

    def receive(self, until):
        self.time += MICROSECOND
        while not self._arrivals and self.time < until:
            self._step(min(until, self._stalls[0][0]) if self._stalls else until)
            if self._stalls and self._stalls[0][0] <= self.time:
                self.idle(self._stalls.popleft()[1])
        arrivals, self._arrivals = self._arrivals, []
        return arrivals

    def idle(self, duration):
        end = self.time + duration
        while self.time < end:
            self._step(end)

    def arrive(self, packet, is_ours=False):
        self._arrivals.append(Arrival(self.time, EPOCH_NS + self.time, packet, is_ours))

    def _step(self, until):
        arrival = self._under_way[0][0] if self._under_way else END_OF_TIME
        self.time = max(self.time, min(until, arrival, self.device.next_deadline))
        if arrival <= self.time:
            self._emit(self.device.receive(self._under_way.popleft()[1], self.time))
        elif self.device.next_deadline <= self.time:
            self._emit(self.device.tick(self.time))

    def _emit(self, outputs):
        for send in (each for each in outputs if isinstance(each, Send)):
            mac = ethernet.BROADCAST_MAC if send.to == 255 else ethernet.mac_address(send.to, 0xBE)
            ips = self.subnet | self.number, self.subnet | send.to
            for datagram in self.rewrite(send.datagram):
                self._ip_id = (self._ip_id + 1) & 0xFFFF
                ports = send.source_port, send.port
                packet = ethernet.udp_packet((DEVICE_MAC, mac), ips, ports, self._ip_id, datagram)
                self.arrive(ethernet.with_vlan_tag(packet, self.vlan) if self.vlan else packet)
