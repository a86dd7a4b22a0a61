"""Runs a scenario: the packets as a stream or a file, and afterwards the ground truth."""

from collections.abc import Iterator
from enum import StrEnum
from typing import BinaryIO

from analyzer.capture.writer import MAX_SNAP_LENGTH, PcapngWriter, PcapWriter
from analyzer.model.units import MILLISECOND
from analyzer.simulator import injection
from analyzer.simulator.clock import EPOCH_NS, nanoseconds
from analyzer.simulator.effects import FaultOutcome, LiveFault
from analyzer.simulator.memory import MemoryView
from analyzer.simulator.observer import Camera, Packet
from analyzer.simulator.ring import Ring
from analyzer.simulator.scenario import Scenario
from analyzer.simulator.validation import validate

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
        self._camera = Camera(scenario)
        self._faults = [LiveFault(fault, scenario, self._ring.clock) for fault in scenario.faults]
        for live in self._faults:
            injection.schedule(self._ring, live)

    def packets(self) -> Iterator[Packet]:
        clock, tapped = self._ring.clock, self._ring.wire.tapped
        end = nanoseconds(self.scenario.duration)
        while clock.now < end:
            clock.run_until(min(end, clock.now + _SLICE))
            yield from self._camera.record(tapped, clock.now)
            tapped.clear()

    def write(self, stream: BinaryIO, file_format: str = FileFormat.PCAPNG) -> None:
        observer = self.scenario.observer
        snap_length = observer.snap_length or MAX_SNAP_LENGTH
        writer: PcapWriter | PcapngWriter
        if FileFormat(file_format) is FileFormat.PCAP:
            writer = PcapWriter(stream, snap_length=snap_length)
        else:
            comment = f"Simulated FL-net ring (seed {self.scenario.seed}), not real devices."
            writer = PcapngWriter(
                stream, snap_length=snap_length, comment=comment, application="flnet simulate"
            )
        for packet in self.packets():
            writer.write(*packet)
        if observer.report_drops and isinstance(writer, PcapngWriter):
            writer.write_drops(self._camera.stamp(self._ring.clock.now), self.packets_lost)

    @property
    def packets_recorded(self) -> int:
        return self._camera.recorded

    @property
    def first_packet_ns(self) -> int | None:
        """By a true clock, as the times of `outcomes` are."""
        return None if self._camera.first_time is None else EPOCH_NS + self._camera.first_time

    @property
    def packets_lost(self) -> int:
        """Missed by the observer's random and burst loss."""
        return self._camera.lost

    @property
    def members(self) -> tuple[int, ...]:
        """The nodes that count themselves as members."""
        return tuple(number for number, node in self._ring.nodes.items() if node.is_member)

    @property
    def outcomes(self) -> tuple[FaultOutcome, ...]:
        """One for each of the scenario's faults, in their order."""
        return tuple(live.outcome() for live in self._faults)

    def memory(self, node: int) -> MemoryView:
        """Common memory as that node holds it, with its own part as it last sent it."""
        return self._ring.nodes[node].memory()
