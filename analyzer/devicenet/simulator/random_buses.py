"""Varied buses from a seed, set up as a careful engineer would: no time runs out on a healthy one.

Times are in seconds.
"""

from dataclasses import replace
from math import ceil
from random import Random

from analyzer.devicenet.simulator.client import BITS_BETWEEN_REQUESTS
from analyzer.devicenet.simulator.faults import FAULTS, Trait
from analyzer.devicenet.simulator.network import Network
from analyzer.devicenet.simulator.scenario import (
    MAX_IO_BYTES,
    OMRON,
    SHARP,
    Io,
    MasterSpec,
    Pattern,
    Scenario,
    SlaveSpec,
)
from analyzer.model import SECOND
from analyzer.simulation.records import Start
from dissectors.can import MAX_DATA_BYTES
from dissectors.devicenet.identifiers import BIT_RATES, MAC_IDS, BodyFormat

_IO_WEIGHTS = {
    Io.POLL: 12,
    Io.STROBE: 2,
    Io.COS: 2,
    Io.CYCLIC: 2,
    Io.POLL_AND_STROBE: 1,
    Io.POLL_AND_COS: 1,
}
_SIZES = (0, 0, 1, 1, 2, 2, 2, 4, 6, 7, 8, 8, 9, 12, 14, 15, 20, 32)
_SCAN_LOAD, _UNASKED_LOAD = 0.35, 0.1
_CROWDING = 2.5  # how much longer a scan's frames may take among all the others
_EPRS_MS = (0, 75, 100, 250, 1000, 1000, 1000, 1500)
_SCANS_AN_EPR = 1.7  # so that six timeouts come before four EPRs
_MS = 1000


def random_bus(random: Random, seed: int, fewest: int, most: int, frame_rate: float) -> Scenario:
    """It sends no more than about `frame_rate` frames a second."""
    count = round(fewest * (most / fewest) ** random.random())
    numbers = random.sample(MAC_IDS, count + 1)
    if random.random() < 0.5:  # as most plants number them
        numbers = [random.choice((0, 63)), *range(1, count + 1)] if count < 63 else list(MAC_IDS)
    master = MasterSpec(
        numbers[0],
        frame_gap_us=random.choice((0, 0, 50, 300)),
        ucmm_group=random.choice((1, 3, 3, 3)),
        closes_ucmm=random.random() < 0.3,
        messages=random.random() < 0.4,
        searches=count < 20 and random.random() < 0.1,
    )
    bus = Scenario(
        tuple(_slave(random, number) for number in sorted(numbers[1:])),
        seed,
        bitrate=random.choice(BIT_RATES),
        start=random.choice(list(Start)),
        master=master,
    )
    return _timed(random, bus, frame_rate)


def _slave(random: Random, number: int) -> SlaveSpec:
    (io,) = random.choices(list(_IO_WEIGHTS), list(_IO_WEIGHTS.values()))
    sizes = [random.choice(_SIZES), random.choice(_SIZES)]
    if random.random() < 0.03:
        sizes[random.randrange(2)] = random.randint(33, MAX_IO_BYTES)
    if not sizes[0] and (io is not Io.POLL or not sizes[1]):
        sizes[0] = 1
    if io in (Io.COS, Io.CYCLIC) and random.random() < 0.6:
        sizes[1] = 0
    ucmm = random.random() < 0.4
    return SlaveSpec(
        number,
        io,
        sizes[0],
        sizes[1],
        random.choice((*Pattern, Pattern.BITS, Pattern.COUNTER)),
        acks=random.random() < 0.7,
        ucmm=ucmm,
        body_format=random.choice(list(BodyFormat)) if ucmm or random.random() < 0.3 else 0,
        response_us=random.choice((50, 150, 300, 300, 1000, 4000)),
        explicit_ms=random.choice((0, 1, 2, 4, 15)),
        timer_ms=random.choice((1, 2, 4, 10)),
        heartbeat=random.choice((0, 0, 0, 1, 2)),
        vendor_id=random.choice((1, OMRON, SHARP, 699)),
        device_type=random.choice((0, 2, 7, 12)),
        product_code=random.randrange(1, 3000),
        name=f"SIM-{number}-REMOTE-IO"[: random.choice((3, 5, 6, 11, 16))],
    )


def _frames(size: int) -> int:
    return 1 if size <= MAX_DATA_BYTES else ceil(size / (MAX_DATA_BYTES - 1))


def _most_bits(sizes: list[int]) -> int:
    return sum(65 * _frames(size) + 10 * size for size in sizes)


def _scanned_sizes(bus: Scenario) -> list[int]:
    """Of each message of a scan."""
    polled = (size for s in bus.slaves if s.is_polled for size in (s.input_size, s.output_size))
    strobed = [slave.strobe_size for slave in bus.slaves if slave.is_strobed]
    return [*polled, *strobed, *[MAX_DATA_BYTES] * bool(strobed)]


def _exchange_time(bus: Scenario) -> float:
    """At most, from a scan's first command to its last answer."""
    sizes = _scanned_sizes(bus)
    gaps = sum(map(_frames, sizes)) * bus.master.frame_gap_us
    waits = gaps + 1.2 * max(slave.response_us for slave in bus.slaves)
    return _CROWDING * _most_bits([*sizes, 32]) / bus.bitrate + waits / 1e6


def scan_time(bus: Scenario) -> float:
    """At most, while all answer."""
    return _exchange_time(bus) + bus.master.pause_ms / _MS


def slow_scan_time(bus: Scenario) -> float:
    """At most, while a slave does not answer."""
    return scan_time(bus) + bus.isd_ms / _MS


def attempt_time(bus: Scenario, slave: SlaveSpec) -> float:
    """At most, from one attempt to connect a slave to the next."""
    request = 2 * BITS_BETWEEN_REQUESTS / bus.bitrate + slave.explicit_ms / _MS
    waits = 3 * bus.master.connect_ms + bus.master.retry_ms
    return waits / _MS + 10 * request + 2 * _exchange_time(bus)


def _timed(random: Random, bus: Scenario, frame_rate: float) -> Scenario:
    scanned, exchange_ms = _scanned_sizes(bus), ceil(_exchange_time(bus) * _MS)
    pause = max(
        _most_bits(scanned) / bus.bitrate * (1 / _SCAN_LOAD - 1),
        sum(map(_frames, scanned)) / frame_rate,
        random.choice((0.001, 0.005, 0.02)),
    )
    unasked = [n for s in bus.slaves if s.sends_unasked for n in (s.input_size, s.output_size, 0)]
    least_interval = 2 * max(  # COS data comes more often than its interval
        _most_bits(unasked) / bus.bitrate / _UNASKED_LOAD,
        sum(map(_frames, unasked)) / frame_rate,
    )
    least_ms = max(ceil(least_interval * _MS), exchange_ms)
    slaves = tuple(
        replace(slave, interval_ms=max(least_ms, random.choice((25, 50, 100, 250))))
        for slave in bus.slaves
    )
    takes_usual_isd = bus.isd_ms > exchange_ms and random.random() < 0.7
    master = replace(
        bus.master,
        pause_ms=ceil(pause * _MS),
        isd_ms=None if takes_usual_isd else exchange_ms + random.choice((2, 10)),
        connect_ms=max(2 * exchange_ms + 30, random.choice((50, 100, 250))),
        retry_ms=random.choice((100, 250, 500)),
    )
    bus = replace(bus, slaves=slaves, master=master)
    epr, least = random.choice(_EPRS_MS), ceil(_SCANS_AN_EPR * slow_scan_time(bus) * _MS)
    return replace(bus, master=replace(master, epr_ms=epr and max(epr, least)))


def ready_time(bus: Scenario) -> float:
    """When the last slave that can be is in the scan. It runs the start-up to find out."""
    if bus.start is Start.RUNNING:
        return 0.0
    never = {f.node for f in bus.faults if Trait.BUILT_IN in FAULTS[f.name].traits}
    network = Network(bus)
    links = [link for n, link in network.master.links.items() if n not in never]
    network.start()
    network.run_until(lambda: all(link.is_running or link.entry.power_on for link in links))
    return network.clock.now / SECOND
