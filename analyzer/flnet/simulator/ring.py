"""The plant: a scenario's nodes on one wire, and their power supplies."""

from collections import Counter
from functools import partial

from analyzer.flnet.simulator.clock import Clock, nanoseconds
from analyzer.flnet.simulator.device import Device
from analyzer.flnet.simulator.faults import ALL_FAULTS, Trait
from analyzer.flnet.simulator.node import Node
from analyzer.flnet.simulator.scenario import NodeSpec, Scenario, Start
from analyzer.flnet.simulator.timing import allowed_cycle, usual_rotation
from analyzer.flnet.simulator.wire import Wire


class Ring:
    def __init__(self, scenario: Scenario) -> None:
        self.clock = Clock()
        self.wire = Wire(scenario, self.clock)
        self.nodes = {
            spec.number: Node(Device(spec, scenario, self.clock), self.wire)
            for spec in sorted(scenario.nodes, key=lambda spec: spec.number)
        }
        self._scenario = scenario
        self._units = 0
        # A node is on once nothing keeps it off: its own switch, or any number of faults.
        self._kept_off = Counter(self.nodes.keys())
        self._kept_off.update(
            fault.node
            for fault in scenario.faults
            if fault.node and Trait.NEWCOMER in ALL_FAULTS[fault.name].traits
        )
        self._start()

    def next_unit(self) -> int:
        self._units += 1
        return self._units

    def add_unit(self, spec: NodeSpec) -> Node:
        """A further device on the wire, beside the one that owns the number."""
        return Node(Device(spec, self._scenario, self.clock, self.next_unit()), self.wire)

    def cut_power(self, number: int) -> None:
        self._kept_off[number] += 1
        self.nodes[number].power_off()

    def restore_power(self, number: int) -> None:
        self._kept_off[number] -= 1
        if not self._kept_off[number]:
            self.nodes[number].power_on()

    def _start(self) -> None:
        members = {
            number: node.device.advert
            for number, node in self.nodes.items()
            if self._scenario.start is Start.RUNNING
            and self._kept_off[number] == 1
            and not node.device.spec.power_on
        }
        rct = allowed_cycle(usual_rotation(self._scenario))
        for number, node in self.nodes.items():
            if number in members:
                self._kept_off[number] = 0
                node.resume(members, rct)
            else:
                time = nanoseconds(node.device.spec.power_on)
                self.clock.at(time, partial(self.restore_power, number))
