"""A scenario's nodes on their bus, started cold or already running."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from analyzer.devicenet.simulator.bus import Bus
from analyzer.devicenet.simulator.master import Master
from analyzer.devicenet.simulator.node import Node
from analyzer.devicenet.simulator.scenario import Scenario, SlaveSpec
from analyzer.devicenet.simulator.server import Server
from analyzer.devicenet.simulator.signals import Plant
from analyzer.devicenet.simulator.slave import Slave
from analyzer.model import MILLISECOND, SECOND
from analyzer.model.schedule import Schedule
from analyzer.simulation.records import Start, nanoseconds

_STEP = 20 * MILLISECOND
_LONGEST_START = 30 * SECOND


class Network:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.clock = Schedule()
        self.origin = 0  # the clock's reading at the scenario's time 0
        self.bus = Bus(self.clock, scenario.bitrate, self.dice("bus"))
        self.plant = Plant(scenario, self.clock)
        scan_list = replace(scenario, slaves=tuple(map(self._as_listed, scenario.slaves)))
        self.master = Master(self.bus, scan_list, self.dice("master"), self.plant)
        self.slaves = {spec.number: self._slave(spec) for spec in scenario.slaves}
        for name, node in (("master", self.master), *self.slaves.items()):
            node.serial = Random(f"0/{name}").getrandbits(32)  # another seed has the same units

    def dice(self, name: object) -> Random:
        return Random(f"{self.scenario.seed}/{name}")

    def node(self, number: int) -> Node:
        return self.slaves.get(number, self.master)

    def start(self) -> None:
        present = [s for s in self.slaves.values() if not self._has(s.spec, "absent")]
        first = [slave for slave in present if not slave.spec.power_on]
        if self.scenario.start is Start.COLD:
            for node in (*first, self.master):
                node.switch_on()
        else:
            self._warm_up(first)
        self.plant.origin = self.origin
        for slave in present:
            if slave.spec.power_on:
                self.clock.at(self.origin + nanoseconds(slave.spec.power_on), slave.switch_on)

    def run_until(self, is_done: Callable[[], bool]) -> None:
        limit = self.clock.now + _LONGEST_START
        while not is_done() and self.clock.now < limit:
            self.clock.run(self.clock.now + _STEP, is_virtual=True)

    def _warm_up(self, slaves: list[Slave]) -> None:
        """Connect the slaves before time 0, in as few frames as it takes."""
        master, clock = self.master, self.clock
        links = [master.links[slave.number] for slave in slaves]
        for link in links:
            link.client.tries_ucmm = link.entry.ucmm
        master.is_scanning = False
        for node in (*slaves, master):
            node.go_online()
        self.run_until(lambda: all(link.has_tried for link in links))
        for link in links:
            link.client.tries_ucmm = True
        master.is_scanning = True
        scans = 2 * self.scenario.master.pause_ms * MILLISECOND + _STEP
        self.origin = clock.now + scans + self.dice("phase").randrange(scans)
        clock.run(self.origin, is_virtual=True)
        self.bus.tapped.clear()

    def _slave(self, spec: SlaveSpec) -> Slave:
        master = self.scenario.master
        slave = Slave(self.bus, spec, master.number, self.dice(spec.number), self.plant)
        Server(slave, master.number, master.ucmm_group)
        return slave

    def _as_listed(self, spec: SlaveSpec) -> SlaveSpec:
        if self._has(spec, "wrong-device"):
            spec = replace(spec, product_code=spec.product_code ^ 1)
        if self._has(spec, "wrong-scan-list"):
            spec = replace(spec, input_size=spec.bytes_in // 2 if spec.bytes_in else 1)
        return spec

    def _has(self, spec: SlaveSpec, name: str) -> bool:
        return any((f.name, f.node) == (name, spec.number) for f in self.scenario.faults)
