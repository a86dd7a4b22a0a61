"""Varied, short scenarios from a seed, for property tests and accuracy benchmarks.

Healthy nodes obey the protocol: every turn fits its TW with room to spare. A fault has several
rotations before it and time to show after it. The ring does not depend on
`imperfect_observer`.
"""

from dataclasses import replace
from math import ceil
from random import Random

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.faults import (
    ALL_FAULTS,
    FAULTS,
    REACTION_FAULTS,
    Blame,
    FaultKind,
    Trait,
)
from analyzer.flnet.simulator.scenario import (
    BROADCAST_SERVICES,
    MAX_NODE,
    Fault,
    IpIdStyle,
    NodeSpec,
    Observer,
    Scenario,
    Service,
    Traffic,
    packed,
)
from analyzer.flnet.simulator.timing import MAX_TW, chosen_tw, safe_tw, usual_rotation
from analyzer.flnet.station.joining import REQUEST_SLOT, REQUEST_WINDOW, TOKEN_DETECTION
from analyzer.flnet.station.settings import MAX_SEQ, Mode, SeqStyle
from analyzer.model import MILLISECOND, SECOND
from analyzer.simulation.records import Start
from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS, EVERYONE

_HARMLESS_SERVICES = [service for service in Service if service is not Service.STOP]
_SPLIT_WORDS = 1600  # kept free for a faulty node that needs several blocks
_LARGE_RING = 32
_DRAWN = [kind for kind in FAULTS.values() if kind.name not in REACTION_FAULTS]

# Faults that need seconds to play out, whatever the speed of the ring.
_SECONDS_NEEDED = {
    "no-response": 3.5,
    "ignored-write": 11.5,
    "wrong-subnet": 5.2,
    "blackout": 5.5,
    "switch-outage": 5.5,
    "too-many-resends": 0.7,
    "missed-ack": 0.2,
    "buffer-full": 0.2,
    "duplicate-number": 0.3,
    "log-errors": 0.2,
    "slowdown": 1.5,
}
_ROTATIONS_NEEDED = {
    "no-interval": 60,
    "no-own-interval": 60,
    "ignored-newcomer": 36,
    "too-many-resends": 36,
    "log-errors": 36,
    "slowdown": 150,
}
_STEADY_ROTATIONS, _STEADY_SECONDS = 40, 0.6
_COUNTS_NEEDED = {"late-token": 3}  # one may be a step of the clock
_LOSSY = ("lossy-link", "lossy-receiver")
_STATES = ("stop", "warning", "alarm", "invalid-data", "signal-error")
_REJOINING = (
    *("power-cycle", "unit-swap", "pulled-cable", "split-ring", "new-areas", "late-token"),
    *_LOSSY,
)


def random_healthy(seed: int, *, imperfect_observer: bool = False) -> Scenario:
    random = Random(f"{seed}/healthy")
    scenario = _fit_watchdogs(random, _ring(random, seed, fewest=2, most=MAX_NODE))
    begin, rotation = _ring_begins(scenario), usual_rotation(scenario) / SECOND
    rotations = max(5, random.randint(500, 3000) // len(scenario.nodes))
    duration = begin + rotations * rotation
    if len(scenario.nodes) > 2 and random.random() < 0.2:
        late = replace(random.choice(scenario.nodes), power_on=begin + 3 * rotation)
        scenario = _with_node(scenario, late)
        duration = max(duration, begin + 12 * rotation + late.number * REQUEST_SLOT / SECOND)
    scenario = _with_traffic(random, replace(scenario, duration=duration), begin, rotation)
    return _observed(scenario, begin) if imperfect_observer else scenario


def random_faulty(
    seed: int, fault: str | None = None, *, imperfect_observer: bool = False
) -> Scenario:
    """A healthy ring with one fault: the named one, or any but the `REACTION_FAULTS`."""
    random = Random(f"{seed}/faulty")
    any_name = random.choice(_DRAWN).name
    return _with_faults(random, seed, [ALL_FAULTS[fault or any_name]], imperfect_observer)


def random_pair(seed: int, *, imperfect_observer: bool = False) -> Scenario:
    """Two faults at two nodes. The second begins while the first lasts, or soon after."""
    random = Random(f"{seed}/pair")
    kinds = [kind for kind in _DRAWN if kind.blames is Blame.NODE]
    kinds = [kind for kind in kinds if Trait.NEEDS_STEADY_RING not in kind.traits]
    first = random.choice(kinds)
    second = random.choice([kind for kind in kinds if Trait.COLD_START not in kind.traits])
    return _with_faults(random, seed, [first, second], imperfect_observer)


def _with_faults(random: Random, seed: int, kinds: list[FaultKind], is_flawed: bool) -> Scenario:
    names = {kind.name for kind in kinds}
    is_long = not names.isdisjoint((*_ROTATIONS_NEEDED, *_LOSSY, "switch-outage"))
    fewest = 8 if len(kinds) > 1 else 6 if "duplicate-token" in names else 4
    scenario = _ring(random, seed, fewest, most=8 if is_long else MAX_NODE)
    parties: list[int] = []
    for kind in kinds:
        scenario, victim, peer = _prepare(random, scenario, kind, parties, len(kinds))
        parties += victim, peer
    scenario = _fit_watchdogs(random, scenario, roomy="switch-outage" not in names)
    for kind, place in zip(kinds, parties[::2], strict=True):
        scenario = _tune_watchdogs(scenario, kind, place)
    begin, rotation = _ring_begins(scenario), usual_rotation(scenario) / SECOND
    is_steady = Trait.NEEDS_STEADY_RING in kinds[0].traits
    lead_in = _STEADY_ROTATIONS * rotation + _STEADY_SECONDS if is_steady else 0
    at = begin + lead_in + random.uniform(4, 8) * rotation
    duration = begin + 500 / len(scenario.nodes) * rotation
    faults = []
    for kind, victim, peer in zip(kinds, parties[::2], parties[1::2], strict=True):
        lasts = _fault_duration(random, scenario, kind, rotation)
        faults.append(
            Fault(
                kind.name,
                None if Trait.WHOLE_RING in kind.traits else scenario.nodes[victim].number,
                at,
                lasts,
                count=_COUNTS_NEEDED.get(kind.name),
                peer=scenario.nodes[peer].number if "peer" in kind.parameters else None,
                loss=0.3 if kind.name in _LOSSY else None,
            )
        )
        shown_at = at + (lasts or 0) + _time_to_show(scenario, kind, rotation)
        duration, at = max(duration, shown_at), random.uniform(at, shown_at)
    scenario = replace(scenario, duration=duration, faults=tuple(faults))
    scenario = _with_traffic(random, scenario, begin, rotation)
    latest_start = faults[0].at - lead_in - 3 * rotation
    return _observed(scenario, begin, latest_start) if is_flawed else scenario


def _ring(random: Random, seed: int, fewest: int, most: int) -> Scenario:
    ceiling = random.choices((8, _LARGE_RING, MAX_NODE), (60, 37, 3))[0]
    count = random.randint(fewest, min(ceiling, most))
    highest = random.choice((count, count, min(MAX_NODE, 3 * count), MAX_NODE))
    numbers = sorted(random.sample(range(1, highest + 1), count))
    ring_mft = random.choice((0, 0, 1, 5, 10, 10, 20, 50))
    link_mbps = random.choice((10, 100))
    nodes = [_node(random, number, count, ring_mft, link_mbps) for number in numbers]
    return Scenario(
        _laid_out(random, nodes),
        seed,
        mode=random.choice(list(Mode)),
        start=Start.COLD if random.random() < 0.2 else Start.RUNNING,
        link_mbps=link_mbps,
    )


def _node(random: Random, number: int, count: int, ring_mft: int, link_mbps: int) -> NodeSpec:
    share1, share2 = AREA1_WORDS // count, (AREA2_WORDS - _SPLIT_WORDS - 1) // count
    size1 = min(share1, random.choice((0, 1, 4, 4, 16, 64)))
    size2 = min(share2, random.choice((0, 2, 64, 64, 64, 256, 512, random.randint(1, 1600))))
    if random.random() < 0.1:
        size1 = size2 = 0
    is_fast = link_mbps > 10
    return NodeSpec(
        number,
        Area(0, size1),
        Area(0, size2),
        mft=random.choice((ring_mft, ring_mft, ring_mft // 2, 0)),
        reaction_us=random.randint(200, 800) if is_fast else random.randint(900, 1500),
        copy_ns_per_byte=100 if is_fast else 1000,
        block_gap_us=random.randint(50, 300) if is_fast else random.randint(400, 800),
        jitter_us=random.choice((0, 20, 50, 300)),
        response_ms=random.choice((0, 2, 10, 40)),
        name=random.choice((None, f"PRESS{number}", f"搬送{number}")),
        ip_id=random.choices(list(IpIdStyle), (3, 1, 1, 1))[0],
        seq=random.choice(list(SeqStyle)),
        first_seq=random.choice((1, 1, random.randint(2, 100_000), MAX_SEQ - 2)),
        empty_block=random.random() < 0.5,
    )


def _laid_out(random: Random, nodes: list[NodeSpec]) -> tuple[NodeSpec, ...]:
    """Areas need not lie in the order of their nodes."""
    if random.random() < 0.3:
        random.shuffle(nodes)
    return tuple(sorted(packed(nodes), key=lambda node: node.number))


def _with_node(scenario: Scenario, changed: NodeSpec) -> Scenario:
    nodes = (changed if node.number == changed.number else node for node in scenario.nodes)
    return replace(scenario, nodes=tuple(nodes))


def _fit_watchdogs(random: Random, scenario: Scenario, roomy: bool = True) -> Scenario:
    usual = random.choice((0, 20, 50, 50, 100, MAX_TW)) if roomy else 0
    nodes = (
        replace(node, tw=max(safe_tw(scenario, node), random.choice((usual, usual, usual // 2))))
        for node in scenario.nodes
    )
    return replace(scenario, nodes=tuple(nodes))


def _ring_begins(scenario: Scenario) -> float:
    if scenario.start is Start.RUNNING:
        return 0.0
    return (TOKEN_DETECTION + scenario.nodes[0].number * REQUEST_SLOT + REQUEST_WINDOW) / SECOND


def _with_traffic(random: Random, scenario: Scenario, begin: float, rotation: float) -> Scenario:
    numbers = [node.number for node in scenario.nodes]
    clients = min(len(numbers), random.choice((0, 1, 2, 4)))
    for client in random.sample(scenario.nodes, clients):
        peers = [number for number in numbers if number != client.number]
        traffic = []
        for service in random.sample(_HARMLESS_SERVICES, random.randint(1, 4)):
            to_everyone = service in BROADCAST_SERVICES and random.random() < 0.5
            traffic.append(
                Traffic(
                    EVERYONE if to_everyone else random.choice(peers),
                    service,
                    at=random.uniform(begin, (begin + scenario.duration) / 2),
                    every=random.choice((None, max(0.001, random.uniform(8, 40) * rotation))),
                    size=random.choice((2, 16, 100, 1024)),
                    address=random.randrange(0x8000),
                    tcd=random.randrange(10_002, 10_200),
                )
            )
        scenario = _with_node(scenario, replace(client, traffic=tuple(traffic)))
    return scenario


def _prepare(
    random: Random, scenario: Scenario, kind: FaultKind, taken: list[int], faults: int
) -> tuple[Scenario, int, int]:
    """Choose the places of the faulty node and its peer, and give the ring what the fault needs."""
    nodes = list(scenario.nodes)
    places = {
        "early-first-token": range(1, len(nodes)),
        "split-ring": range(2, len(nodes)),  # two nodes go on where the capture is made
        "duplicate-token": range(2, len(nodes) - 3),  # or it catches up with the first unseen
    }.get(kind.name, range(len(nodes)))
    place = random.choice([index for index in places if index not in taken])
    others = [index for index in range(len(nodes)) if index not in (place, *taken)]
    peer, witness = random.sample(others, 2)
    # Attached mode shows a late token only in a turn of several frames.
    needs_blocks = Trait.NEEDS_TWO_FRAMES in kind.traits and scenario.mode is Mode.ATTACHED
    if Trait.NEEDS_BLOCKS in kind.traits or kind.name == "late-token" or needs_blocks:
        nodes[place] = replace(
            nodes[place], area2=Area(0, random.randint(600, _SPLIT_WORDS // faults))
        )
    for index in (place, peer, witness):  # three with data, so that one can be the odd one out
        if nodes[index].data_bytes < 4:
            nodes[index] = replace(nodes[index], area2=Area(0, 8))
    if Trait.NEEDS_INTERVAL in kind.traits:
        nodes[peer] = replace(nodes[peer], mft=random.randint(30, 50))
    elif _SECONDS_NEEDED.get(kind.name, 0) > 1:  # a slow ring keeps those seconds short in frames
        nodes[peer] = replace(nodes[peer], mft=max(nodes[peer].mft, 15))
    start = Start.COLD if Trait.COLD_START in kind.traits else scenario.start
    return replace(scenario, nodes=_laid_out(random, nodes), start=start), place, peer


def _tune_watchdogs(scenario: Scenario, kind: FaultKind, place: int) -> Scenario:
    victim, before = scenario.nodes[place], scenario.nodes[place - 1]
    if kind.name == "tight-hold":  # 14 % of a shorter one is within a stamp's error
        scenario = _with_node(scenario, replace(victim, tw=max(10, chosen_tw(scenario, victim))))
    if kind.name in ("slow-node", "slowdown"):
        tw = safe_tw(scenario, victim) + usual_rotation(scenario) // MILLISECOND
        scenario = _with_node(scenario, replace(victim, tw=min(MAX_TW, 2 * tw)))
    if kind.name == "lossy-receiver":  # or else it makes up for a missed token by a reissue
        tw = safe_tw(scenario, victim)
        scenario = _with_node(scenario, replace(victim, tw=tw))
        before = replace(before, tw=min(MAX_TW, max(chosen_tw(scenario, before), 3 * tw)))
        scenario = _with_node(scenario, before)
    return scenario


def _all_watchdogs(scenario: Scenario) -> float:
    return sum(chosen_tw(scenario, node) for node in scenario.nodes) * MILLISECOND / SECOND


def _longest_watchdog(scenario: Scenario) -> float:
    return max(chosen_tw(scenario, node) for node in scenario.nodes) * MILLISECOND / SECOND


def _fault_duration(
    random: Random, scenario: Scenario, kind: FaultKind, rotation: float
) -> float | None:
    if kind.name in ("split-ring", "switch-outage"):  # until each side has dropped the other
        return random.uniform(4.5, 5) * (rotation + _all_watchdogs(scenario))
    if kind.name == "blackout":
        return random.uniform(0.1, 1) + _all_watchdogs(scenario)
    if kind.name in _LOSSY:
        return 40 * rotation
    if kind.name in ("power-cycle", "unit-swap", "pulled-cable"):
        return random.uniform(5, 8) * (rotation + _longest_watchdog(scenario))
    if kind.name in _STATES and random.random() < 0.5:
        return random.uniform(3, 8) * rotation
    return None


def _time_to_show(scenario: Scenario, kind: FaultKind, rotation: float) -> float:
    rejoins = Trait.NEWCOMER in kind.traits or kind.name in _REJOINING
    rotations = _ROTATIONS_NEEDED.get(kind.name, 22 if rejoins or "seq" in kind.name else 12)
    requests = 3 if kind.name == "ignored-newcomer" else rejoins
    return (
        rotations * rotation
        + (12 if kind.name == "kept-member" else 5) * _longest_watchdog(scenario)
        + requests * scenario.nodes[-1].number * REQUEST_SLOT / SECOND
        + _SECONDS_NEEDED.get(kind.name, 0.05)
    )


def _observed(scenario: Scenario, begin: float, latest_start: float | None = None) -> Scenario:
    """Give the observer one to three flaws. It starts in time to see the ring before a fault."""
    random = Random(f"{scenario.seed}/flaws")
    end = scenario.duration
    needs_trigger = any(Trait.COLD_START in ALL_FAULTS[f.name].traits for f in scenario.faults)
    latest = 0 if needs_trigger else (begin + end) / 2 if latest_start is None else latest_start
    reports = random.random() < 0.3
    step = random.choice((-1, 1)) * random.choice((0.02, 0.12, 0.5, 5.0, 3600.0))
    step_at = random.uniform(begin, end)
    clocks = (
        Observer(clock_step=step, clock_step_at=step_at),
        Observer(
            clock_step=step, clock_step_at=step_at, clock_returns_after=10 ** random.uniform(-2, 0)
        ),
        Observer(stray_stamp=step, clock_step_at=step_at),
        Observer(clock_freeze=10 ** random.uniform(-2, 0), clock_step_at=step_at),
    )
    tap = random.choice(scenario.nodes).number
    ports = (Observer(tap=tap), Observer(tap=tap, tap_vlan=10), Observer(second_interface=True))
    flaws = (
        Observer(loss=random.choice((0.001, 0.01, 0.05)), report_drops=reports),
        Observer(burst_loss=0.002, burst_length=random.randint(2, 100), report_drops=reports),
        Observer(copies=random.choice((0.1, 1.0))),
        Observer(clock_tick=random.choice((0.000_001, 0.001, 0.01, 0.015_625))),
        random.choices(clocks, (3, 1, 1, 1))[0],
        random.choice(ports),
        Observer(stall=random.uniform(0.005, 0.15), stall_every=random.uniform(0.2, 0.7) * end),
        Observer(swaps=random.choice((0.002, 0.02))),
        Observer(unicast_delay=random.uniform(0.0001, 0.001)),
        Observer(second_laptop=random.choice((-1, 1)) * 10 ** random.uniform(-1.2, 0.69)),
        Observer(snap_length=random.choice((96, 106, 128, 256))),
        Observer(switch_port=True),
        Observer(start=random.uniform(0, latest)),
        Observer(other_traffic=ceil(random.uniform(10, 200) / end)),
    )
    perfect = vars(Observer())
    chosen = random.sample(flaws, random.randint(1, 3))
    changes = {k: v for flaw in chosen for k, v in vars(flaw).items() if v != perfect[k]}
    return replace(scenario, observer=Observer(**changes))
