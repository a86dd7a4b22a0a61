"""Address checks: a node that starts, restarts, has been replaced, or finds its address taken."""

import struct
from typing import NamedTuple

from analyzer.devicenet.engine.connections import Connections
from analyzer.devicenet.engine.nodes import Identity, Node, Nodes
from analyzer.devicenet.engine.reporter import Reporter, payload
from analyzer.devicenet.engine.timeouts import Timeouts
from analyzer.devicenet.model.makers import describe_unit
from analyzer.model import MILLISECOND, Packet, Text

CHECK = struct.Struct("<BHI")
_RESPONSE = 0x80
_TIME_TO_OBJECT = 500 * MILLISECOND
_BETWEEN_CHECKS = 1500 * MILLISECOND


class _Check(NamedTuple):
    packet: Packet
    vendor_id: int
    serial: int


class AddressChecks:
    def __init__(
        self, report: Reporter, nodes: Nodes, connections: Connections, timeouts: Timeouts
    ) -> None:
        self._report, self._nodes = report, nodes
        self._connections, self._timeouts = connections, timeouts
        self._firsts: dict[int, _Check] = {}
        self.unsettled: dict[int, _Check] = {}
        """Checks of an address that is in use. Its owner may yet object."""
        self._strangers: dict[int, _Check] = {}
        """Checks that came after polls, while no frame had named their sender."""

    def take(self, address: int, packet: Packet) -> None:
        data = payload(packet)
        if len(data) < CHECK.size:
            self._nodes.hear(address, packet[0])
            evidence = Text("The frame is too short for {what}.", what=Text("an address check"))
            self._report("dnet.malformed", address, evidence, packet)
            return
        flags, vendor_id, serial = CHECK.unpack_from(data)
        check, node = _Check(packet, vendor_id, serial), self._nodes[address]
        first = self._firsts.pop(address, None)
        if flags & _RESPONSE:
            self._take_objection(node, check, first)
        elif first and first[1:] == check[1:] and packet[1] - first.packet[1] < _BETWEEN_CHECKS:
            self.settle(address)
            node.is_online = True
        else:
            self._firsts[address] = check
            if node.is_online or self._last_heard(node, with_checks=False):
                self.unsettled.setdefault(address, check)
            else:
                _adopt(node, check)
                if self._connections.scans.last_frame and not self._nodes.masters:
                    self._strangers.setdefault(address, check)
        node.frames += 1
        node.address_checks += not flags & _RESPONSE
        if address not in self.unsettled:
            node.heard_frame = packet[0]

    def _take_objection(self, node: Node, owner: _Check, newcomer: _Check | None) -> None:
        self.unsettled.pop(node.number, None)
        self._strangers.pop(node.number, None)
        node.identity.vendor_id, node.identity.serial, node.is_online = *owner[1:], True
        evidence = Text("The one that is online is {unit}.", unit=describe_unit(*owner[1:]))
        if newcomer:
            evidence = Text(
                "{evidence} The one that stays off is {unit}.",
                evidence=evidence,
                unit=describe_unit(*newcomer[1:]),
            )
        self._report("dnet.duplicate", node.number, evidence, owner.packet)

    def name_master(self, master: int) -> None:
        """If nobody has polled since it checked its address, the earlier polls were its own."""
        check = self._strangers.get(master)
        if check and check.packet[0] > self._connections.scans.last_frame:
            self._report_start(self._nodes[master], check, is_other=False)
        self._strangers.clear()

    def check(self, now: int | None) -> None:
        """None is the end of the capture."""
        for address, check in list(self.unsettled.items()):
            if now is None or abs(now - check.packet[1]) > _TIME_TO_OBJECT:
                self.settle(address)

    def settle(self, address: int) -> None:
        check, node = self.unsettled.pop(address, None), self._nodes[address]
        if check is None:
            return
        old = node.identity.vendor_id, node.identity.serial
        is_other = any(was not in (None, now) for was, now in zip(old, check[1:], strict=True))
        if self._last_heard(node) > check.packet[0] and (is_other or old[1] is None):
            evidence = Text(
                "Node {node} went on sending after another device checked its address, but its "
                "objection is not in the capture.",
                node=address,
            )
            self._report.gap(evidence, check.packet)
        else:
            self._report_start(node, check, is_other)

    def _report_start(self, node: Node, check: _Check, is_other: bool) -> None:
        old, new = (node.identity.vendor_id, node.identity.serial), describe_unit(*check[1:])
        if is_other:
            evidence = Text("It was {old}, and is now {new}.", old=describe_unit(*old), new=new)
            node.identity = Identity()
        else:
            evidence = Text("An address check came from {unit}.", unit=new)
        _adopt(node, check)
        rule = "dnet.replaced" if is_other else "dnet.restarted"
        self._report(rule, node.number, evidence, check.packet)
        self._timeouts.on_restart(node, check.packet)
        node.is_online = False

    def _last_heard(self, node: Node, with_checks: bool = True) -> int:
        inputs = (link.last_input for link in self._connections.of(node.number))
        frames = [packet[0] for packet in inputs if packet]
        return max([*frames, node.heard_frame if with_checks else 0])


def _adopt(node: Node, check: _Check) -> None:
    node.identity.vendor_id, node.identity.serial = check.vendor_id, check.serial
