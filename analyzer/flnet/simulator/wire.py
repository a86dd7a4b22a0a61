"""The shared medium: it carries one frame at a time to the nodes that can be reached."""

from collections.abc import Sequence
from functools import partial
from random import Random

from analyzer.flnet.simulator.clock import Clock
from analyzer.flnet.simulator.device import Device
from analyzer.flnet.simulator.ethernet import arp_request
from analyzer.flnet.simulator.frames import Frame
from analyzer.flnet.simulator.receiver import Receiver, hear_cyclic
from analyzer.flnet.simulator.scenario import Scenario
from analyzer.flnet.simulator.timing import wire_time
from dissectors.flnet.codes import JOIN_PORT
from dissectors.flnet.header import EVERYONE, HEADER_SIZE


class Wire:
    def __init__(self, scenario: Scenario, clock: Clock) -> None:
        self.link_mbps = scenario.link_mbps
        self.tapped: list[tuple[int, bytes]] = []  # what has passed the capture point
        self.messages_carried = 0
        self._clock = clock
        self._random = Random(f"{scenario.seed}/wire")
        self._nodes: dict[Device, Receiver] = {}
        self._audiences: dict[Device, list[Receiver]] = {}
        self._lossy_receivers: list[Device] = []
        self._free_at = 0

    def attach(self, node: Receiver) -> None:
        self._nodes[node.device] = node
        self.rewired()

    def rewired(self) -> None:
        """To be called when a device's breaks, subnet or link quality have changed."""
        self._audiences.clear()
        self._lossy_receivers = [d for d in self._nodes if d.faults.find("lossy-receiver")]

    def send(self, sender: Device, frame: Frame) -> int:
        """Start to transmit, as soon as the wire is free. Returns the time of arrival."""
        addressee = None
        if not (frame.is_token or frame.is_block or frame.dst == EVERYONE):
            addressee = next((d for d in self._nodes if d.number == frame.dst), None)
        size = frame.cut_at or HEADER_SIZE + len(frame.body)
        self._free_at = max(self._free_at, self._clock.now) + wire_time(size, self.link_mbps)
        packet = sender.packet(frame, addressee)
        self._clock.at(self._free_at, partial(self._arrive, sender, frame, packet))
        return self._free_at

    def announce(self, sender: Device) -> None:
        """A gratuitous ARP. FL-net itself pays no heed to it."""
        address = sender.subnet | sender.host
        self.tapped.append((self._clock.now, arp_request(sender.mac, address, address)))

    def _arrive(self, sender: Device, frame: Frame, packet: bytes) -> None:
        if sender.faults and self._loses(sender, "lossy-link"):
            sender.faults.strikes("lossy-link")
        else:
            if not sender.breaks:
                self.tapped.append((self._clock.now, packet))
            if frame.cut_at is None:
                self._deliver(sender, frame)
        self._nodes[sender].has_sent(frame)

    def _deliver(self, sender: Device, frame: Frame) -> None:
        audience = self._audience(sender, frame)
        if frame.is_token or frame.is_block:
            hear_cyclic(audience, frame, self._clock.now)
        elif frame.port != JOIN_PORT:
            self.messages_carried += 1
            for node in audience:
                if frame.dst in (node.device.number, EVERYONE):
                    node.hear_message(frame)
        elif not sender.faults.strikes("ignored-newcomer"):
            for node in audience:
                node.hear_joining(frame)

    def _audience(self, sender: Device, frame: Frame) -> Sequence[Receiver]:
        audience = self._audiences.get(sender)
        if audience is None:
            audience = self._audiences[sender] = [
                node
                for device, node in self._nodes.items()
                if device is not sender
                and (device.breaks, device.subnet) == (sender.breaks, sender.subnet)
            ]
        for device in self._lossy_receivers:
            if device is not sender and self._loses(device, "lossy-receiver"):
                audience = [node for node in audience if node.device is not device]
                if frame.is_token and frame.dst == device.number:  # other losses leave no trace
                    device.faults.strikes("lossy-receiver")
        return audience

    def _loses(self, device: Device, fault_name: str) -> bool:
        live = device.faults.find(fault_name)
        return live is not None and self._random.random() < live.loss
