"""Runs a scenario: the packets as a stream or a file, and afterwards the ground truth."""

from collections.abc import Iterator
from enum import StrEnum
from typing import BinaryIO

from analyzer.capture.writer import LINK_ETHERNET, MAX_SNAP_LENGTH, PcapngWriter, PcapWriter
from analyzer.flnet.simulator import injection
from analyzer.flnet.simulator.delivery import Passing
from analyzer.flnet.simulator.effects import FaultOutcome, LiveFault
from analyzer.flnet.simulator.observer import CapturePoint, Packet, Recorded
from analyzer.flnet.simulator.ring import Ring
from analyzer.flnet.simulator.scenario import Scenario
from analyzer.flnet.simulator.validation import validate
from analyzer.flnet.station.device import Log
from analyzer.flnet.station.events import State
from analyzer.flnet.station.memory import MemoryView
from analyzer.model import MILLISECOND, Interface
from analyzer.simulation.records import EPOCH_NS, nanoseconds
from analyzer.simulation.running_machine import Halt

_SLICE = 100 * MILLISECOND  # of virtual time; only that much of the capture is ever in memory


class FileFormat(StrEnum):
    PCAP = "pcap"
    PCAPNG = "pcapng"


class Simulation:
    """One run. Take its packets once, through `packets` or `write`; then ask for the truth."""

    def __init__(self, scenario: Scenario) -> None:
        validate(scenario)
        self.scenario = scenario
        self._ring = Ring(scenario)
        self._capture = CapturePoint(scenario.observer, f"{scenario.seed}/observer")
        self._faults = [LiveFault(fault, scenario, self._ring.clock) for fault in scenario.faults]
        for live in self._faults:
            injection.schedule(self._ring, live)

    def packets(self) -> Iterator[Packet]:
        return (packet for packet, _ in self._recorded())

    def write(self, stream: BinaryIO, file_format: str = FileFormat.PCAPNG) -> None:
        observer = self.scenario.observer
        snap_length = observer.snap_length or MAX_SNAP_LENGTH
        if FileFormat(file_format) is FileFormat.PCAP:
            plain = PcapWriter(stream, snap_length=snap_length)
            for packet in self.packets():
                plain.write(*packet)
            return
        writer = PcapngWriter(
            stream,
            snap_length=snap_length,
            comment=f"Simulated FL-net ring (seed {self.scenario.seed}), not real devices.",
            application="flnet simulate",
            interfaces=[Interface(index, LINK_ETHERNET) for index in range(observer.interfaces)],
        )
        for packet, interface in self._recorded():
            writer.write(*packet, interface)
        if observer.report_drops:
            writer.write_drops(self._capture.stamp(self._ring.clock.now), self.packets_lost)

    def _recorded(self) -> Iterator[Recorded]:
        end = nanoseconds(self.scenario.duration)
        return self._capture.record(self._run_until(end), end)

    def _run_until(self, end: int) -> Iterator[Passing]:
        clock, tapped = self._ring.clock, self._ring.wire.tapped
        while clock.now < end:
            clock.run(min(end, clock.now + _SLICE), is_virtual=True)
            yield from tapped
            tapped.clear()

    @property
    def packets_recorded(self) -> int:
        return self._capture.recorded

    @property
    def first_packet_ns(self) -> int | None:
        """By a true clock, as the times of `outcomes` are."""
        return None if self._capture.first_time is None else EPOCH_NS + self._capture.first_time

    @property
    def packets_lost(self) -> int:
        """Missed by the observer's random and burst loss."""
        return self._capture.lost

    @property
    def members(self) -> tuple[int, ...]:
        """The nodes that count themselves as members."""
        nodes = self._ring.nodes
        return tuple(number for number in nodes if nodes[number].station.state is State.MEMBER)

    @property
    def outcomes(self) -> tuple[FaultOutcome, ...]:
        """One for each of the scenario's faults, in their order."""
        return tuple(live.outcome() for live in self._faults)

    @property
    def halts(self) -> list[Halt]:
        """The stops of the scenario's machine."""
        return self._ring.machine.halts if self._ring.machine else []

    def logged(self, node: int, counter: Log) -> int:
        """The node's own count, with what a restart or a request has cleared from its log."""
        return self._ring.nodes[node].station.log[counter]

    def memory(self, node: int) -> MemoryView:
        """Common memory as that node holds it, with its own part as it last sent it."""
        return self._ring.nodes[node].station.memory.view()
