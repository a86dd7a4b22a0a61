"""A simulated device: a station, with its controller, its faults and its IP stack."""

from collections.abc import Callable
from random import Random

from analyzer.flnet.simulator.controller import MachineController, SimulatedController
from analyzer.flnet.simulator.policy import FaultPolicy
from analyzer.flnet.simulator.scenario import IpIdStyle, NodeSpec, Scenario
from analyzer.flnet.simulator.timing import station_settings
from analyzer.flnet.station import ethernet
from analyzer.flnet.station.events import Output, Send, State
from analyzer.flnet.station.station import Station
from analyzer.model import MILLISECOND
from analyzer.simulation.running_machine import Machine
from dissectors.flnet.codes import JOIN_PORT, Tcd
from dissectors.flnet.header import decode_header

_JIFFY = 4 * MILLISECOND
_EVERYONE = ethernet.BROADCAST_MAC, ethernet.BROADCAST_HOST


class Node:
    def __init__(
        self,
        spec: NodeSpec,
        scenario: Scenario,
        unit: int,
        messages_carried: Callable[[], int],
        machine: Machine | None,
    ) -> None:
        self.spec = spec
        self.random = Random(f"{scenario.seed}/node/{spec.number}/{unit}")
        self.mac = ethernet.mac_address(spec.number, unit)
        if spec.mac and not unit:
            self.mac = bytes.fromhex(spec.mac.replace(":", ""))
        self.subnet = ethernet.USUAL_SUBNET
        self.host = spec.number
        self.breaks: frozenset[object] = frozenset()  # what cuts it off from the capture point
        self.deadline: int | None = None  # for which the wire has booked a tick
        self.frames_on_wire = 0
        self._counts_ip_ids = spec.ip_id is IpIdStyle.COUNTING
        self.boot()
        self.faults = FaultPolicy(spec, scenario, self.random, messages_carried)
        controller: SimulatedController
        if machine and machine.has_signals(spec.number):
            controller = MachineController(spec, self.random, machine, lambda: bool(self.breaks))
        else:
            controller = SimulatedController(spec, self.random)
        self.station = Station(station_settings(scenario, spec), self.faults, controller)

    def boot(self) -> None:
        self.v_seq = self.random.randrange(1, 2**32)
        self._ip_id = self.random.randrange(2**16)
        self._linux_ids: dict[int, tuple[int, int]] = {}

    def record_effects(self, item: Output) -> None:
        """Wrong settings take effect when the station acts on them."""
        names: list[str] = []
        if item is State.MEMBER:
            names = ["late-join"] + ["unchecked-overlap"] * self.station.has_overlap()
        elif isinstance(item, Send) and item.port == JOIN_PORT:
            names = ["wrong-address", "wrong-subnet", "area-past-end"]
            if decode_header(item.datagram).tcd == Tcd.PARTICIPATION:
                names += "overlap", "duplicate-request"  # at a cold start, it may be first to ask
        for name in names:
            self.faults.strikes(name)

    def packet(self, send: Send, receiver: "Node | None", now: int) -> bytes:
        """The datagram as it leaves the device: to one receiver, or else to everyone."""
        mac, host = (receiver.mac, receiver.host) if receiver else _EVERYONE
        if self._counts_ip_ids:
            self._ip_id = (self._ip_id + 1) & 0xFFFF
        elif self.spec.ip_id is IpIdStyle.RANDOM:
            self._ip_id = self.random.getrandbits(16)
        elif self.spec.ip_id is IpIdStyle.LINUX:
            self._ip_id = self._linux_id(host, now // _JIFFY)
        ips, ports = (self.subnet | self.host, self.subnet | host), (send.source_port, send.port)
        return ethernet.udp_packet((self.mac, mac), ips, ports, self._ip_id, send.datagram)

    def _linux_id(self, host: int, jiffy: int) -> int:
        """A counter for each destination, which skips at random up to the jiffies that it idled."""
        last, used = self._linux_ids.get(host) or (self.random.getrandbits(16), jiffy)
        ip_id = (last + 1 + self.random.randrange(max(1, jiffy - used))) & 0xFFFF
        self._linux_ids[host] = ip_id, jiffy
        return ip_id
