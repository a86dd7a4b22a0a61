"""What to simulate. Field names are the keys of a scenario file; times are in seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from analyzer.flnet.memory.addresses import parse_ends
from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.settings import MAX_SEQ, Mode, SeqStyle
from analyzer.model import InputError, Text
from analyzer.simulation.flaws import Flaws
from analyzer.simulation.machine import MachineSpec, Place
from analyzer.simulation.records import MAX_SECONDS, Start, between
from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS, EVERYONE, MAX_DATA_BYTES, MAX_MFT

MAX_NODE = 254


class IpIdStyle(StrEnum):
    COUNTING = "counting"
    CONSTANT = "constant"
    RANDOM = "random"
    LINUX = "linux"


class Service(StrEnum):
    TRANSPARENT = "transparent"
    BYTE_READ = "byte-read"
    BYTE_WRITE = "byte-write"
    WORD_READ = "word-read"
    WORD_WRITE = "word-write"
    PARAMETER_READ = "parameter-read"
    PARAMETER_WRITE = "parameter-write"
    STOP = "stop"
    START = "start"
    PROFILE_READ = "profile-read"
    LOG_READ = "log-read"
    LOG_CLEAR = "log-clear"
    ECHO = "echo"
    VENDOR = "vendor"


BROADCAST_SERVICES = (Service.TRANSPARENT, Service.LOG_CLEAR)


@dataclass(frozen=True)
class Traffic:
    """A message that a node sends once, or again and again."""

    to: int = between(1, EVERYONE)
    service: Service = Service.ECHO
    at: float = between(0, MAX_SECONDS, default=0.0)
    every: float | None = between(0.001, MAX_SECONDS, default=None)
    size: int = between(2, MAX_DATA_BYTES, default=16)
    address: int = between(0, 0xFFFF_FFFF, default=0)
    tcd: int = between(0, 59_999, default=20_000)


@dataclass(frozen=True)
class NodeSpec:
    """One device. The default timing fits the table in Sharp's JW-50FL manual, section 8-4."""

    number: int = between(1, MAX_NODE)
    area1: Area = field(default_factory=Area)
    area2: Area = field(default_factory=Area)
    tw: int | None = between(1, 255, default=None)  # None: 50, or more if a turn needs it
    mft: int = between(0, MAX_MFT, default=0)
    reaction_us: int = between(10, 200_000, default=1150)
    copy_ns_per_byte: int = between(0, 100_000, default=1000)
    block_gap_us: int = between(10, 200_000, default=600)
    jitter_us: int = between(0, 200_000, default=50)
    response_ms: int = between(0, 60_000, default=2)
    name: str | None = None  # None: NODE and the number
    vendor: str = "SIMULATED"
    model: str = "SIM-PLC"
    mac: str | None = None  # None: a locally administered one
    ip_id: IpIdStyle = IpIdStyle.COUNTING
    seq: SeqStyle = SeqStyle.PER_PEER
    first_seq: int = between(1, MAX_SEQ, default=1)
    empty_block: bool = False
    power_on: float = between(0, MAX_SECONDS, default=0.0)
    traffic: tuple[Traffic, ...] = ()

    @property
    def data_bytes(self) -> int:
        return 2 * (self.area1.size + self.area2.size)


@dataclass(frozen=True)
class Fault:
    """One row of `ALL_FAULTS`, at a time. A parameter left at None takes that row's default."""

    name: str
    node: int | None = between(1, MAX_NODE, default=None)
    at: float = between(0, MAX_SECONDS, default=1.0)
    duration: float | None = between(0.001, MAX_SECONDS, default=None)
    count: int | None = between(1, 1_000_000, default=None)
    peer: int | None = between(1, MAX_NODE, default=None)
    loss: float | None = between(0, 1, default=None)


@dataclass(frozen=True)
class Observer(Flaws):
    """The capture point. The default one sees everything, at the right time."""

    copies: float = between(0, 1, default=0.0)
    snap_length: int | None = between(14, 65_535, default=None)
    switch_port: bool = False
    stall: float = between(0, 60, default=0.0)
    stall_every: float = between(0.001, MAX_SECONDS, default=1.0)
    swaps: float = between(0, 1, default=0.0)
    unicast_delay: float = between(0, 1, default=0.0)
    clock_returns_after: float | None = between(0, MAX_SECONDS, default=None)
    clock_freeze: float = between(0, MAX_SECONDS, default=0.0)
    stray_stamp: float = between(-MAX_SECONDS, MAX_SECONDS, default=0.0)
    second_laptop: float | None = between(-60, 60, default=None)
    second_interface: bool = False
    tap: int | None = between(1, MAX_NODE, default=None)
    tap_vlan: int | None = between(1, 4094, default=None)

    @property
    def interfaces(self) -> int:
        return 1 + (self.second_interface or (self.tap is not None and self.tap_vlan is None))


@dataclass(frozen=True)
class Scenario:
    nodes: tuple[NodeSpec, ...]
    seed: int = between(0, 2**64 - 1, default=0)
    duration: float = between(0.001, MAX_SECONDS, default=10.0)
    mode: Mode = Mode.SEPARATE
    start: Start = Start.RUNNING
    link_mbps: int = between(10, 1000, default=10)
    faults: tuple[Fault, ...] = ()
    observer: Observer = Observer()
    machine: MachineSpec | None = None

    def locate(self, address: str) -> Place:
        """Where a signal of the machine lies in its node's cyclic data."""
        first, last = parse_ends(address)
        for node in self.nodes:
            own, ahead = (node.area1, 0) if first.area == 1 else (node.area2, node.area1.size)
            word = first.word - (0 if first.node else own.address)
            if first == last and first.node in (None, node.number) and 0 <= word < own.size:
                byte, bit = divmod(first.bit or 0, 8)
                byte += 2 * (ahead + word)
                return Place(node.number, False, byte, None if first.bit is None else bit)
        raise InputError(Text("it must be one bit or word of a node's data"))


def usual_sizes(node_count: int) -> tuple[int, int]:
    """Words of each area for one node: 4 and 64, or its share where that many would not fit."""
    return min(4, AREA1_WORDS // node_count), min(64, AREA2_WORDS // node_count)


def packed(nodes: Sequence[NodeSpec]) -> tuple[NodeSpec, ...]:
    """The same nodes, with their areas laid end to end from address 0."""
    placed = []
    end1 = end2 = 0
    for node in nodes:
        size1, size2 = node.area1.size, node.area2.size
        area1, area2 = Area(end1 if size1 else 0, size1), Area(end2 if size2 else 0, size2)
        placed.append(replace(node, area1=area1, area2=area2))
        end1, end2 = end1 + size1, end2 + size2
    return tuple(placed)


def uniform_nodes(
    count: int, area1: int | None = None, area2: int | None = None, **settings: Any
) -> tuple[NodeSpec, ...]:
    """Nodes 1 to `count`, each with this many words of each area and these `NodeSpec` settings."""
    usual1, usual2 = usual_sizes(count)
    areas = Area(0, usual1 if area1 is None else area1), Area(0, usual2 if area2 is None else area2)
    return packed([NodeSpec(number, *areas, **settings) for number in range(1, count + 1)])
