"""Writes the large simulated captures that the speed benchmark reads."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count, cycle, islice
from pathlib import Path
from random import Random

from analyzer.capture.files import CaptureFiles
from analyzer.capture.writer import PcapngWriter, PcapWriter
from analyzer.devicenet import simulator as devicenet
from analyzer.devicenet.simulator.simulation import write_log
from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator import (
    Fault,
    Observer,
    Scenario,
    Service,
    Simulation,
    Traffic,
    load_scenario,
    uniform_nodes,
)
from analyzer.flnet.simulator.scenario import IpIdStyle, packed
from analyzer.flnet.station.settings import Mode
from analyzer.model.units import MILLISECOND, SECOND

Record = tuple[int, bytes, int]
_A_DAY = 86_400
_VLAN_TAG = b"\x81\x00\x00\x0a"
_WINDOWS_TICK = 15_625_000
_HEADER_START, _HEADER_END, _SUBNET = 46, 106, slice(27, 29)


def _ring(nodes: int, poll_every: float | None = None, **scenario: object) -> Iterator[Record]:
    """With `poll_every`, each node reads words from the next one that often."""
    specs = uniform_nodes(nodes)
    if poll_every:
        specs = tuple(
            replace(
                spec,
                traffic=(
                    Traffic(
                        spec.number % nodes + 1,
                        Service.WORD_READ,
                        at=poll_every * spec.number / nodes,
                        every=poll_every,
                    ),
                ),
            )
            for spec in specs
        )
    return Simulation(Scenario(specs, duration=_A_DAY, **scenario)).packets()  # type: ignore[arg-type]


def healthy() -> Iterator[Record]:
    """32 nodes with changing data; 1 % of the frames are messages."""
    return _ring(32, poll_every=5.2)


def real_ring() -> Iterator[Record]:
    """Healthy, with all that makes a real ring uneven at once."""
    random, styles = Random(0), cycle(IpIdStyle)
    nodes = packed(
        [
            replace(
                spec,
                area2=Area(0, random.choice((0, 16, 64, 64, 128, 700, 1500))),
                ip_id=next(styles),
                traffic=(Traffic(spec.number % 16 + 1, Service.WORD_READ, spec.number / 5, 3.2),),
            )
            for spec in uniform_nodes(16)
        ]
    )
    observer = Observer(clock_tick=0.001, other_traffic=30)
    scenario = Scenario(nodes, duration=_A_DAY, mode=Mode.ATTACHED, observer=observer)
    for time, data, length in Simulation(scenario).packets():
        yield time, data[:12] + _VLAN_TAG + data[12:], length + len(_VLAN_TAG)


def stopping_machine() -> Iterator[Record]:
    """The samples' press line, whose gate opens every minute."""
    line = load_scenario(Path(__file__).parents[1] / "captures/press-line.toml")
    assert line.machine is not None
    trips = tuple(replace(line.machine.trips[0], at=30.0 + 60 * at) for at in range(200))
    machine = replace(line.machine, trips=trips)
    return Simulation(replace(line, duration=_A_DAY, machine=machine)).packets()


def fault_in_every_rotation() -> Iterator[Record]:
    """Three bad turns a rotation, and about one frame that the capture loses."""
    faults = tuple(
        Fault(name, node, count=1_000_000)
        for name, node in (("short-data", 5), ("wrong-block-count", 15), ("wrong-port", 25))
    )
    return _ring(32, faults=faults, observer=Observer(loss=0.02))


def fixed_ids_on_a_coarse_clock() -> Iterator[Record]:
    """Healthy, but neither the IP ids nor most timestamps move on."""
    for time, data, length in healthy():
        yield time - time % _WINDOWS_TICK, data[:18] + bytes(2) + data[20:], length


def random_headers() -> Iterator[Record]:
    random = Random(0)
    time, data, length = next(healthy())
    for step in count():
        header = random.randbytes(_HEADER_END - _HEADER_START)
        noise = bytearray(data[:_HEADER_START] + header + data[_HEADER_END:])
        if step % 2:  # random codes would seldom be the ring's own
            noise[82:84] = random.randint(65000, 65216).to_bytes(2)
        yield time + step * MILLISECOND, bytes(noise), length


def many_subnets() -> Iterator[Record]:
    random = Random(0)
    for time, data, length in random_headers():
        moved = bytearray(data)
        moved[_SUBNET] = random.randrange(5000).to_bytes(2)
        yield time, bytes(moved), length


WORKLOADS: dict[str, Callable[[], Iterator[Record]]] = {
    "healthy": healthy,
    "real-ring": real_ring,
    "machine": stopping_machine,
    "254-nodes": lambda: _ring(254),
    "faults": fault_in_every_rotation,
    "messages": lambda: _ring(32, poll_every=0.05),
    "other-traffic": lambda: _ring(32, observer=Observer(other_traffic=11_000)),
    "fixed-ids": fixed_ids_on_a_coarse_clock,
    "random-headers": random_headers,
    "many-subnets": many_subnets,
}


def scanned_bus(path: Path, frames: int) -> None:
    """A healthy DeviceNet master and 32 slaves from power-on, with messages, as a candump log."""
    bus = devicenet.Scenario(
        devicenet.usual_slaves(32),
        duration=_A_DAY,
        start=devicenet.Start.COLD,
        master=devicenet.MasterSpec(messages=True),
    )
    draft = path.with_suffix(".part")
    with draft.open("wb") as stream:
        write_log(islice(devicenet.Simulation(bus).frames(), frames), stream)
    draft.replace(path)


def repeated(source: Path) -> Iterator[Record]:
    """The same capture again and again, which is far quicker than simulating on."""
    shift = 0
    while True:
        first = last = 0
        for item in CaptureFiles([source]):
            if isinstance(item, list):
                first, last = first or item[0][1], item[-1][1]
                yield from ((packet[1] + shift, packet[3], packet[4]) for packet in item)
        shift += last - first + 5 * SECOND


def write(path: Path, records: Iterable[Record], frames: int) -> None:
    draft = path.with_suffix(".part")
    with draft.open("wb") as stream:
        writer = PcapWriter(stream) if path.suffix == ".pcap" else PcapngWriter(stream)
        for record in islice(records, frames):
            writer.write(*record)
    draft.replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "source", help=f"a capture to repeat, or one of: devicenet, {', '.join(WORKLOADS)}"
    )
    parser.add_argument("frames", type=int)
    parser.add_argument("path", type=Path)
    arguments = parser.parse_args()
    if arguments.source == "devicenet":
        scanned_bus(arguments.path, arguments.frames)
        return
    workload = WORKLOADS.get(arguments.source)
    records = workload() if workload else repeated(Path(arguments.source))
    write(arguments.path, records, arguments.frames)


if __name__ == "__main__":
    main()
