"""The shared medium: it carries one frame at a time, and wakes the stations when they are due."""

from collections.abc import Sequence
from functools import partial
from random import Random

from analyzer.flnet.simulator.node import Node
from analyzer.flnet.simulator.scenario import Scenario
from analyzer.flnet.simulator.timing import wire_time
from analyzer.flnet.station.ethernet import arp_request
from analyzer.flnet.station.events import Output, Send
from analyzer.flnet.station.frames import Frame, decode
from analyzer.flnet.station.station import Station
from analyzer.model.schedule import Schedule
from dissectors.flnet.codes import JOIN_PORT
from dissectors.flnet.header import EVERYONE


class Wire:
    def __init__(self, scenario: Scenario, clock: Schedule) -> None:
        self.tapped: list[tuple[int, bytes]] = []  # what has passed the capture point
        self.messages_carried = 0
        self._link_mbps = scenario.link_mbps
        self._clock = clock
        self._random = Random(f"{scenario.seed}/wire")
        self._nodes: dict[Station, Node] = {}
        self._audiences: dict[Node, list[Station]] = {}
        self._lossy_receivers: list[Node] = []
        self._free_at = 0

    def attach(self, node: Node) -> None:
        self._nodes[node.station] = node
        self.rewired()

    def rewired(self) -> None:
        """To be called when a node's breaks, subnet or link quality have changed."""
        self._audiences.clear()
        self._lossy_receivers = [n for n in self._nodes.values() if n.faults.find("lossy-receiver")]

    def serve(self, node: Node, output: Sequence[Output]) -> None:
        """Send what a station has returned, and book its next tick. A send blocks its node."""
        for item in output:
            if isinstance(item, Send):
                self._send(node, item)
            if node.faults.armed:
                node.record_effects(item)
        if not node.frames_on_wire and (deadline := node.station.next_deadline) != node.deadline:
            node.deadline = deadline
            self._clock.at(deadline, partial(self._tick, node), node)

    def announce(self, sender: Node) -> None:
        """A gratuitous ARP. FL-net itself pays no heed to it."""
        address = sender.subnet | sender.host
        self.tapped.append((self._clock.now, arp_request(sender.mac, address, address)))

    def _tick(self, node: Node) -> None:
        node.deadline = None
        if not node.frames_on_wire:
            self.serve(node, node.station.tick(self._clock.now))

    def _send(self, sender: Node, send: Send) -> None:
        """Start to transmit, as soon as the wire is free."""
        addressee, now = None, self._clock.now
        if send.to != EVERYONE:
            addressee = next((n for n in self._nodes.values() if n.spec.number == send.to), None)
        self._free_at = max(self._free_at, now) + wire_time(len(send.datagram), self._link_mbps)
        packet = sender.packet(send, addressee, now)
        sender.frames_on_wire += 1
        self._clock.at(self._free_at, partial(self._arrive, sender, send, packet))

    def _arrive(self, sender: Node, send: Send, packet: bytes) -> None:
        sender.frames_on_wire -= 1
        self._tick(sender)
        if sender.faults.armed and self._loses(sender, "lossy-link"):
            sender.faults.strikes("lossy-link")
            return
        datagram, now = send.datagram, self._clock.now
        if not sender.breaks:
            self.tapped.append((now, packet))
        if (frame := decode(datagram)) is None:
            return
        audience = self._audience(sender, frame)
        if send.port != JOIN_PORT:
            self.messages_carried += not frame.is_cyclic
        elif sender.faults.strikes("ignored-newcomer"):
            return
        for station, output in Station.receive_all(audience, datagram, now).items():
            self.serve(self._nodes[station], output)

    def _audience(self, sender: Node, frame: Frame) -> list[Station]:
        audience = self._audiences.get(sender)
        if audience is None:
            place = sender.breaks, sender.subnet
            others = (node for node in self._nodes.values() if node is not sender)
            audience = [node.station for node in others if (node.breaks, node.subnet) == place]
            self._audiences[sender] = audience
        for lossy in self._lossy_receivers:
            if lossy is not sender and self._loses(lossy, "lossy-receiver"):
                audience = [station for station in audience if station is not lossy.station]
                if frame.is_token and frame.dst == lossy.spec.number:  # others leave no trace
                    lossy.faults.strikes("lossy-receiver")
        return audience

    def _loses(self, node: Node, fault_name: str) -> bool:
        live = node.faults.find(fault_name)
        return live is not None and self._random.random() < live.loss
