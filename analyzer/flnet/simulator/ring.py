"""The plant: a scenario's nodes on one wire, and their power supplies."""

from collections import Counter
from functools import partial

from analyzer.flnet.simulator.faults import ALL_FAULTS, Trait
from analyzer.flnet.simulator.node import Node
from analyzer.flnet.simulator.scenario import NodeSpec, Scenario
from analyzer.flnet.simulator.timing import usual_rotation
from analyzer.flnet.simulator.wire import Wire
from analyzer.flnet.station.turn import allowed_cycle
from analyzer.model.schedule import Schedule
from analyzer.simulation.records import Start, nanoseconds
from analyzer.simulation.running_machine import Machine


class Ring:
    def __init__(self, scenario: Scenario) -> None:
        self.clock = Schedule()
        self.wire = Wire(scenario, self.clock)
        self.scenario = scenario
        machine = scenario.machine
        self.machine = Machine(machine, scenario.locate, scenario.seed) if machine else None
        specs = sorted(scenario.nodes, key=lambda spec: spec.number)
        self.nodes = {spec.number: self.add_node(spec, unit=0) for spec in specs}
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

    def add_node(self, spec: NodeSpec, unit: int) -> Node:
        node = Node(spec, self.scenario, unit, lambda: self.wire.messages_carried, self.machine)
        self.wire.attach(node)
        return node

    def power_on(self, node: Node) -> None:
        node.boot()
        self.wire.serve(node, node.station.start(node.v_seq, self.clock.now))

    def cut_power(self, number: int) -> None:
        self._kept_off[number] += 1
        self.wire.serve(self.nodes[number], self.nodes[number].station.stop())

    def restore_power(self, number: int) -> None:
        self._kept_off[number] -= 1
        if not self._kept_off[number]:
            self.power_on(self.nodes[number])

    def _start(self) -> None:
        members = {
            number: node.station.configured
            for number, node in self.nodes.items()
            if self.scenario.start is Start.RUNNING
            and self._kept_off[number] == 1
            and not node.spec.power_on
        }
        rct = allowed_cycle(usual_rotation(self.scenario))
        for number, node in self.nodes.items():
            if number in members:
                self._kept_off[number] = 0
                node.station.start(node.v_seq, 0)
                self.wire.serve(node, node.station.resume(members, rct))
            else:
                time = nanoseconds(node.spec.power_on)
                self.clock.at(time, partial(self.restore_power, number))
