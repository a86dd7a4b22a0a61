"""Runs a scenario: the frames as a stream or a file, and afterwards the ground truth."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import BinaryIO

from analyzer.capture.writer import PcapngWriter, PcapWriter
from analyzer.devicenet.simulator import injection
from analyzer.devicenet.simulator.bus import Passing
from analyzer.devicenet.simulator.effects import FaultOutcome, LiveFault
from analyzer.devicenet.simulator.network import Network
from analyzer.devicenet.simulator.observer import Adapter, Frame
from analyzer.devicenet.simulator.scenario import Scenario
from analyzer.devicenet.simulator.validation import validate
from analyzer.model import MICROSECOND, MILLISECOND, SECOND, Interface
from analyzer.simulation.records import EPOCH_NS, nanoseconds
from analyzer.simulation.running_machine import Halt
from dissectors.can import ERROR, EXTENDED, SOCKETCAN, pack_can

CHANNELS = ("sim0", "sim1")  # a log has no other place to say that it is simulated
_SLICE = 100 * MILLISECOND  # of virtual time; only that much of the capture is ever in memory


class FileFormat(StrEnum):
    LOG = "log"
    PCAP = "pcap"
    PCAPNG = "pcapng"


def write_log(frames: Iterable[Frame], stream: BinaryIO) -> None:
    """As `candump -l` does."""
    for time, can_id, data, channel in frames:
        seconds, fraction = divmod(time, SECOND)
        digits = 8 if can_id & (EXTENDED | ERROR) else 3
        frame = f"{can_id & ~EXTENDED:0{digits}X}#{data.hex().upper()}"
        line = f"({seconds}.{fraction // MICROSECOND:06}) {CHANNELS[channel]} {frame}\n"
        stream.write(line.encode())


class Simulation:
    """One run. Take its frames once, through `frames` or `write`; then ask for the truth."""

    def __init__(self, scenario: Scenario) -> None:
        validate(scenario)
        self.scenario = scenario
        self.adapter = Adapter(scenario.observer, f"{scenario.seed}/observer")
        self._network = Network(scenario)
        self._faults = [LiveFault(fault) for fault in scenario.faults]

    def frames(self) -> Iterator[Frame]:
        end = nanoseconds(self.scenario.duration)
        return self.adapter.record(self._run_until(end), end)

    def write(self, stream: BinaryIO, file_format: str = FileFormat.LOG) -> None:
        if FileFormat(file_format) is FileFormat.LOG:
            write_log(self.frames(), stream)
        elif FileFormat(file_format) is FileFormat.PCAP:
            plain = PcapWriter(stream, link_type=SOCKETCAN)
            for frame in self.frames():
                packet = pack_can(frame.can_id, frame.data)
                plain.write(frame.time_ns, packet, len(packet))
        else:
            names = CHANNELS[: 1 + bool(self.scenario.observer.other_traffic)]
            writer = PcapngWriter(
                stream,
                comment=f"Simulated DeviceNet bus (seed {self.scenario.seed}), not real devices.",
                application="flnet simulate",
                interfaces=[Interface(index, SOCKETCAN, name) for index, name in enumerate(names)],
            )
            for frame in self.frames():
                packet = pack_can(frame.can_id, frame.data)
                writer.write(frame.time_ns, packet, len(packet), frame.channel)

    def _run_until(self, end: int) -> Iterator[Passing]:
        network = self._network
        network.start()
        for live in self._faults:
            injection.schedule(network, live)
        clock, origin, tapped = network.clock, network.origin, network.bus.tapped
        while clock.now < origin + end:
            clock.run(min(origin + end, clock.now + _SLICE), is_virtual=True)
            yield from ((time - origin, can_id, data) for time, can_id, data in tapped)
            tapped.clear()

    @property
    def outcomes(self) -> tuple[FaultOutcome, ...]:
        """One for each of the scenario's faults, in their order."""
        shift = EPOCH_NS - self._network.origin
        return tuple(
            FaultOutcome(
                live.fault, None if live.first is None else live.first + shift, live.strikes
            )
            for live in self._faults
        )

    @property
    def connected(self) -> tuple[int, ...]:
        """The slaves with which the master exchanges I/O."""
        return tuple(n for n, link in self._network.master.links.items() if link.is_running)

    @property
    def halts(self) -> list[Halt]:
        """The stops of the scenario's machine."""
        machine = self._network.plant.machine
        return machine.halts if machine else []

    def timeouts(self, slave: int) -> int:
        """The polls and strobes for whose answer the master waited in vain."""
        return self._network.master.links[slave].timeouts

    def inputs(self, slave: int) -> bytes | None:
        """As the master last received them whole."""
        return self._network.master.links[slave].inputs

    def outputs(self, slave: int) -> bytes | None:
        """As the slave last received them whole."""
        return self._network.slaves[slave].outputs

    def serial(self, node: int) -> int:
        return self._network.node(node).serial
