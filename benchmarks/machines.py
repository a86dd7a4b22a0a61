"""Random machines that stop, on a ring or a bus, and whether `--first-out` names the cause."""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from random import Random
from typing import NamedTuple

from analyzer.capture.formats import open_reader
from analyzer.devicenet import simulator as bus
from analyzer.flnet import simulator as ring
from analyzer.jobs.signals import SignalQuery
from analyzer.model import SECOND, ByteOrder
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import compile_filter
from analyzer.protocols.addresses import parse_ends
from analyzer.protocols.options import Options
from analyzer.signals.first_out.results import Stop, Suspect
from analyzer.signals.tags import Tags
from analyzer.signals.values import item_for
from analyzer.simulation.machine import MachineSpec, Role, SignalSpec, Trip
from analyzer.simulation.running_machine import Halt

Scenario = ring.Scenario | bus.Scenario
CAUSES = ("interlock",) * 5 + ("code", "analog", "cycle", "heartbeat", "node")
_READY = "Ready"
_BEFORE = 2 * SECOND


class Marked(NamedTuple):
    cause: str
    rank: int | None
    """Of the true cause among the suspects, from 0."""
    is_tied: bool
    """It is not first, but the report says that it may have been."""
    suspects: int


class _Places:
    """Free addresses, at random nodes."""

    def __init__(self, random: Random, nodes: list[int], is_ring: bool) -> None:
        bits = [f"{n}:MB{b // 16:04X}-{b % 16}" for n in nodes for b in range(32)]
        words = [f"{n}:MW{word:04X}" for n in nodes for word in range(6)]
        if not is_ring:
            bits = [f"{n}:IN{b // 8}-{b % 8}" for n in nodes for b in range(32)]
            words = [f"{n}:IN{4 + 2 * word}" for n in nodes for word in range(6)]
        self.bits = iter(random.sample(bits, len(bits)))
        self.words = iter(random.sample(words, len(words)))


def _signals(random: Random, places: _Places, steps: int) -> Iterator[SignalSpec]:
    def some(role: Role, least: int, most: int, is_word: bool = False) -> Iterator[SignalSpec]:
        for number in range(random.randint(least, most)):
            name = f"{role} {'word ' * is_word}{number}"
            yield SignalSpec(name, next(places.words if is_word else places.bits), role)

    def step() -> int:
        return random.randint(1, steps)

    yield SignalSpec(_READY, next(places.bits), Role.READY, delay=random.uniform(0.05, 0.5))
    for it in some(Role.INTERLOCK, 4, 12):
        yield replace(it, level=int(random.random() < 0.8))
    for it in some(Role.INTERLOCK, 1, 2, is_word=True):
        yield replace(it, level=0, fault=random.randint(1, 900))
    for it in some(Role.CONSEQUENCE, 2, 6):
        yield replace(it, level=random.randint(0, 1), delay=random.uniform(0.005, 0.6))
    for it in some(Role.CYCLE, 4, 12):
        yield replace(it, first_step=step(), delay=random.uniform(0, 0.05))
    for it in some(Role.FOLLOWER, 2, 6):
        follows = f"cycle {random.randrange(4)}"
        yield replace(it, follows=follows, delay=random.uniform(0.03, 0.2))
    for it in some(Role.HEARTBEAT, 1, 3):
        yield replace(it, period=random.choice((0.2, 0.5, 1.0)))
    yield from (replace(it, period=random.uniform(0.3, 3)) for it in some(Role.RANDOM, 0, 2))
    yield from some(Role.STEP, 1, 1, is_word=True)
    for it in some(Role.COUNTER, 1, 3, is_word=True):
        period = random.choice((None, 0.01, 0.1, 1.0))
        yield replace(it, level=random.randrange(60_000), period=period)
    for it in some(Role.ANALOG, 1, 4, is_word=True):
        level, swing = random.randint(1000, 9000), random.choice((0, 50, 400))
        period, noise = random.choice((None, 3.0, 60.0)), random.choice((1, 3, 10))
        yield replace(
            it,
            level=level,
            fault=level // 4,
            swing=swing,
            noise=noise,
            period=period,
            first_step=step(),
        )


def _trip(random: Random, cause: str, at: float, signals: tuple[SignalSpec, ...]) -> Trip:
    prefix = {"code": "interlock word", "analog": "analog word"}.get(cause, cause)
    name = random.choice([it.name for it in signals if it.name.rstrip("0123456789 ") == prefix])
    seconds = {"heartbeat": 2.5, "cycle": 0.06}.get(cause) or random.choice((0.06, 0.06, 0.3, 2))
    return Trip(name, at, seconds)


def random_line(seed: int) -> tuple[Scenario, list[str]]:
    """With the kind of each stop's cause. Odd seeds give a bus."""
    random, is_ring = Random(f"{seed}/line"), seed % 2 == 0
    nodes = sorted(random.sample(range(1, 60), random.randint(4, 8)))
    steps = tuple(random.uniform(0.15, 0.8) for _ in range(random.randint(3, 7)))
    signals = tuple(_signals(random, _Places(random, nodes, is_ring), len(steps)))
    causes = random.choices(CAUSES, k=random.randint(1, 3))
    times, duration = [], 0.0
    for _ in causes:
        times.append(duration := duration + random.uniform(15, 30))
    stops = list(zip(causes, times, strict=True))
    machine = MachineSpec(
        signals,
        tuple(_trip(random, cause, at, signals) for cause, at in stops if cause != "node"),
        steps,
        jitter=random.choice((0.02, 0.05, 0.2)),
        wait=random.choice((0, 0, 0.5)),
        homes=random.random() < 0.3,
    )
    homes = {int(it.address.partition(":")[0]) for it in signals}
    victims = cycle(sorted(homes - {int(signals[0].address.partition(":")[0])}))
    losses = [(next(victims), at, 1.5) for cause, at in stops if cause == "node"]
    loss, duration = random.choice((0, 0, 0, 0.002)), duration + random.uniform(3, 10)
    if is_ring:
        mft = random.randint(10, 20)
        specs = tuple(
            ring.NodeSpec(n, ring.Area(2 * at, 2), ring.Area(6 * at, 6), mft=mft)
            for at, n in enumerate(nodes)
        )
        faults = tuple(ring.Fault("power-cycle", *each) for each in losses)
        observer = ring.Observer(loss=loss)
        return ring.Scenario(
            specs, seed, duration, faults=faults, observer=observer, machine=machine
        ), causes
    slaves = tuple(bus.SlaveSpec(n, input_size=16, output_size=0) for n in nodes)
    scenario = bus.Scenario(slaves, seed, duration, master=bus.MasterSpec(pause_ms=15))
    cuts = tuple(bus.Fault("power-cycle", *each) for each in losses)
    return replace(scenario, faults=cuts, observer=bus.Observer(loss=loss), machine=machine), causes


def run_line(seed: int) -> tuple[list[Marked], list[Stop]]:
    """Half of the lines have tags. A stop that the report lacks counts as missed."""
    scenario, causes = random_line(seed)
    assert scenario.machine is not None
    signals, file = scenario.machine.signals, io.BytesIO()
    simulation = (
        ring.Simulation(scenario)
        if isinstance(scenario, ring.Scenario)
        else bus.Simulation(scenario)
    )
    simulation.write(file, "pcapng")
    file.seek(0)
    tags = _tags(scenario, signals) if seed % 4 < 2 else None
    condition = compile_filter(f'falls("{signals[0].address}")', None, tags)
    query = SignalQuery(NetworkChoice(None), ByteOrder.LITTLE, Options(), lambda _: None)
    stops = query.first_out(open_reader(file, "simulated", 1), condition, _BEFORE, tags, None).stops
    marks = []
    for cause, halt in zip(causes, simulation.halts, strict=False):
        near = (it for it in stops if 0 <= (it.time_ns - ring.EPOCH_NS) / SECOND - halt.at < 1)
        stop = next(near, None)
        suspects = stop.suspects if stop else ()
        rights = [it for it in suspects if _is_cause(it, halt, scenario)]
        rank = suspects.index(rights[0]) if rights else None
        marks.append(
            Marked(cause, rank, bool(stop and rank and rights[0] in stop.tied), len(suspects))
        )
    return marks, stops


def _tags(scenario: Scenario, signals: tuple[SignalSpec, ...]) -> Tags:
    items = (replace(item_for(parse_ends(it.address)[0]), name=it.name) for it in signals)
    return Tags(
        it if it.address.bit is not None else replace(it, words=2 // it.address.WORD_BYTES)
        for it in items
    )


def _is_cause(suspect: Suspect, halt: Halt, scenario: Scenario) -> bool:
    """Without tags, a word's bit or byte stands for the word."""
    if halt.signal is None or suspect.address is None:
        return halt.signal is None and suspect.episode is not None and suspect.node == halt.node
    assert scenario.machine is not None
    true = scenario.locate(
        next(it for it in scenario.machine.signals if it.name == halt.signal).address
    )
    if true.bit is not None:
        return scenario.locate(str(suspect.address)) == true
    named = scenario.locate(str(replace(suspect.address, bit=suspect.address.bit or 0)))
    return named.node == true.node and named.byte - true.byte in (0, 1)
