"""What to simulate. Field names are the keys of a scenario file; times are in seconds."""

from dataclasses import dataclass, replace
from enum import StrEnum

from analyzer.devicenet.memory.addresses import parse_ends
from analyzer.devicenet.model.events import Direction
from analyzer.model import InputError, Text
from analyzer.simulation.flaws import Flaws
from analyzer.simulation.machine import MachineSpec, Place
from analyzer.simulation.records import MAX_SECONDS, Start, between
from dissectors.can import MAX_DATA_BYTES

MAX_MAC_ID = 63
MAX_IO_BYTES = 127  # each way, for one slave of a JW-50DN
MAX_NAME_LENGTH = 32
SHARP, OMRON = 104, 47


class Io(StrEnum):
    """A slave's connections."""

    POLL = "poll"
    STROBE = "strobe"
    COS = "cos"
    CYCLIC = "cyclic"
    POLL_AND_STROBE = "poll+strobe"
    POLL_AND_COS = "poll+cos"


class Pattern(StrEnum):
    """How I/O data changes."""

    BITS = "bits"
    COUNTER = "counter"
    CONSTANT = "constant"
    ZEROS = "zeros"
    LIKE_FRAGMENTS = "like-fragments"


@dataclass(frozen=True)
class SlaveSpec:
    number: int = between(0, MAX_MAC_ID)
    io: Io = Io.POLL
    input_size: int = between(0, MAX_IO_BYTES, default=2)
    output_size: int = between(0, MAX_IO_BYTES, default=2)
    data: Pattern = Pattern.BITS
    interval_ms: int = between(5, 60_000, default=200)  # the EPR of COS or cyclic data
    acks: bool = True
    ucmm: bool = False
    body_format: int = between(0, 4, default=0)
    response_us: int = between(10, 1_000_000, default=300)
    explicit_ms: int = between(0, 900, default=2)
    timer_ms: int = between(1, 100, default=4)  # it rounds an EPR up to a multiple of this
    heartbeat: int = between(0, 255, default=0)
    vendor_id: int = between(0, 0xFFFF, default=OMRON)
    device_type: int = between(0, 0xFFFF, default=7)
    product_code: int = between(0, 0xFFFF, default=100)
    name: str = "SIM-IO"
    power_on: float = between(0, MAX_SECONDS, default=0.0)

    @property
    def is_polled(self) -> bool:
        return self.io in (Io.POLL, Io.POLL_AND_STROBE, Io.POLL_AND_COS)

    @property
    def is_strobed(self) -> bool:
        return self.io in (Io.STROBE, Io.POLL_AND_STROBE)

    @property
    def is_scanned(self) -> bool:
        return self.is_polled or self.is_strobed

    @property
    def sends_unasked(self) -> bool:
        return self.io in (Io.COS, Io.CYCLIC, Io.POLL_AND_COS)

    @property
    def strobe_size(self) -> int:
        return min(self.input_size, MAX_DATA_BYTES)

    @property
    def bytes_in(self) -> int:
        """Of its longest message."""
        return self.strobe_size if self.io is Io.STROBE else self.input_size

    @property
    def bytes_out(self) -> int:
        """A strobe carries one bit for each slave, and no bytes."""
        return 0 if self.io is Io.STROBE else self.output_size


@dataclass(frozen=True)
class MasterSpec:
    number: int = between(0, MAX_MAC_ID, default=0)
    pause_ms: int = between(0, 10_000, default=10)  # between scans, for the PLC's refresh
    isd_ms: int | None = between(2, 65_534, default=None)  # None: by the number of slaves
    epr_ms: int = between(0, 65_532, default=1000)
    frame_gap_us: int = between(0, 10_000, default=0)
    connect_ms: int = between(20, 10_000, default=250)  # its wait for an open or an allocate
    retry_ms: int = between(20, 60_000, default=500)
    ucmm_group: int = between(1, 3, default=3)
    closes_ucmm: bool = False
    messages: bool = False
    searches: bool = False


@dataclass(frozen=True)
class Fault:
    """One row of `FAULTS`, at a time. A parameter left at None takes that row's default."""

    name: str
    node: int | None = between(0, MAX_MAC_ID, default=None)
    at: float = between(0, MAX_SECONDS, default=1.0)
    duration: float | None = between(0.001, MAX_SECONDS, default=None)
    count: int | None = between(1, 1_000_000, default=None)
    loss: float | None = between(0, 1, default=None)


@dataclass(frozen=True)
class Observer(Flaws):
    """The CAN adapter. The default one sees everything, at the right time."""

    bunch: float = between(0, 1, default=0.0)


@dataclass(frozen=True)
class Scenario:
    slaves: tuple[SlaveSpec, ...]
    seed: int = between(0, 2**64 - 1, default=0)
    duration: float = between(0.001, MAX_SECONDS, default=10.0)
    bitrate: int = 500_000
    start: Start = Start.RUNNING
    master: MasterSpec = MasterSpec()
    faults: tuple[Fault, ...] = ()
    observer: Observer = Observer()
    machine: MachineSpec | None = None

    def locate(self, address: str) -> Place:
        """Where a signal of the machine lies. A byte's address stands for the word from there."""
        first, last = parse_ends(address)
        is_output = first.direction is Direction.OUTPUT
        end = first.word + (2 if first.bit is None else 1)
        for slave in self.slaves:
            size = slave.bytes_out if is_output else slave.bytes_in
            if first == last and slave.number == first.node and end <= size:
                return Place(first.node, is_output, first.word, first.bit)
        raise InputError(Text("it must be one bit or word of a node's data"))

    @property
    def isd_ms(self) -> int:
        """By the table in section 6-2 (8) of the JW-50DN's manual."""
        return self.master.isd_ms or 40 + 20 * (len(self.slaves) // 16)

    @property
    def free_addresses(self) -> list[int]:
        taken = {self.master.number, *(slave.number for slave in self.slaves)}
        return [number for number in range(MAX_MAC_ID + 1) if number not in taken]


_USUAL = (
    SlaveSpec(1, Io.POLL, 2, 2, name="SIM-IO16"),
    SlaveSpec(2, Io.POLL, 2, 0, name="SIM-IN16"),
    SlaveSpec(3, Io.POLL, 20, 12, Pattern.COUNTER, ucmm=True, body_format=2, name="SIM-DRIVE"),
    SlaveSpec(4, Io.POLL, 0, 2, name="SIM-OUT16"),
    SlaveSpec(5, Io.STROBE, 1, 0, name="SIM-SENSOR"),
    SlaveSpec(6, Io.COS, 2, 0, heartbeat=1, name="SIM-BUTTONS"),
    SlaveSpec(7, Io.POLL, 8, 8, Pattern.COUNTER, ucmm=True, body_format=1, name="SIM-ANALOG"),
    SlaveSpec(8, Io.CYCLIC, 10, 0, Pattern.COUNTER, 100, acks=False, name="SIM-SCALE"),
)


def usual_slaves(count: int) -> tuple[SlaveSpec, ...]:
    """Slaves 1 to `count`: eight kinds of device, again and again."""
    kinds = (index % len(_USUAL) for index in range(count))
    return tuple(
        replace(_USUAL[kind], number=number, product_code=101 + kind)
        for number, kind in enumerate(kinds, 1)
    )
