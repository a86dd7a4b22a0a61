"""Turns that go by in bulk leave the engine just as they would one by one."""

import os
from collections import defaultdict, deque
from dataclasses import is_dataclass, replace
from enum import Enum
from functools import partial
from random import Random

import pytest

from analyzer.capture.writer import PcapngWriter, PcapWriter
from analyzer.findings.finding import Occurrence
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.node.records import Blocks
from analyzer.flnet.model import shapes
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.model.turns import Hold, SettingsChange, TurnRecord
from analyzer.flnet.ring_files import RingFiles
from analyzer.flnet.simulator import (
    Fault,
    Observer,
    Scenario,
    Service,
    Simulation,
    Traffic,
    uniform_nodes,
)
from analyzer.flnet.simulator.random_scenarios import random_faulty, random_healthy, random_pair
from analyzer.flnet.simulator.scenario import IpIdStyle
from analyzer.flnet.station.settings import Mode
from analyzer.model.listeners import Listener
from analyzer.model.records import Records, unpacked
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options
from dissectors.flnet.acks import Ack, encode_acks
from tests.bulk import read_in_bulk
from tests.mirroring import erspan2
from tests.script import MS, Script, arp_packet, udp_packet

FIRST_SEED, SEEDS = map(int, os.environ.get("FLNET_BULK_SEEDS", "0 6").split())
"""For a longer search: the first seed, and how many."""
_NO_STATE = {
    *("epoch", "_past", "_ledger", "_makers", "_listener", "_wants", "_tap_for", "tap"),
    *("last_layout", "last_layout_since", "activities"),  # the result has their sums
    *("_stamp_of_now", "_judged", "concerned"),
}


class Watched:
    """An engine, and all that it tells."""

    def __init__(self):
        self.told = defaultdict(list)
        self.turns_at_findings = []
        kinds = Occurrence, TurnRecord, Hold, SettingsChange, MemoryUpdate, Transaction
        listeners = [Listener(kind, partial(self._hear, kind)) for kind in kinds]
        self._taps = {}
        options = Options(tap_memory=self._tap, wants_memory=lambda _, node, *__: node % 3 == 0)
        self.engine = start_engine(options.with_listeners(*listeners))

    def _hear(self, kind, event):
        is_by_ring = kind in (TurnRecord, Hold)
        self.told[(kind, event.network) if is_by_ring else "in order"].append(event)
        if kind is Occurrence:
            self.turns_at_findings.append(len(self.told.get((TurnRecord, event.network), ())))

    def _tap(self, network, node, *areas):
        return self._taps.setdefault((network, node), self.told[network, node].append)

    def result(self):
        analysis = self.engine.finish()
        told = {key: [*map(state_of, events)] for key, events in self.told.items()}
        return analysis, told, self.turns_at_findings

    def state(self):
        networks = list(self.engine._rings._networks)
        seen = set()
        return [
            (
                {number: state_of(vars(node), seen) for number, node in network.nodes.items()},
                state_of(network, seen),
            )
            for network in networks
        ]


def state_of(thing, seen=None):
    """As plain values. `seen` has the trackers that were already visited."""
    if thing is None or isinstance(thing, int | float | str | bytes | Enum):
        return thing
    if isinstance(thing, Node):
        return "node", thing.number
    if isinstance(thing, BoundShape):
        return thing.header
    if isinstance(thing, dict):
        return {
            str(state_of(key, seen)): state_of(value() if key == "tallies" else value, seen)
            for key, value in thing.items()
            if key not in _NO_STATE and not (key == "_gaps" and isinstance(value, dict))
        }
    if isinstance(thing, list | tuple | deque):
        return [state_of(each, seen) for each in thing]
    if isinstance(thing, set | frozenset):
        return sorted(repr(state_of(each, seen)) for each in thing)
    if callable(thing) and not hasattr(thing, "doubts"):
        return None
    if seen is not None and (hasattr(thing, "_report") or hasattr(thing, "report")):
        if id(thing) in seen:
            return None
        seen.add(id(thing))
    if isinstance(thing, Blocks) and thing.mode is None:  # nobody reads an update without data
        return state_of(vars(thing) | {"update": thing.update is None}, seen)
    names = getattr(thing, "__slots__", None) or vars(thing)
    return state_of({name: getattr(thing, name) for name in names}, seen)


def difference(ours, theirs):
    """The path to the first one, and the two values."""
    if ours == theirs:
        return None
    if is_dataclass(ours):
        ours, theirs = vars(ours), vars(theirs)
    if isinstance(ours, list | tuple) and isinstance(theirs, list | tuple):
        ours, theirs = dict(enumerate(ours)), dict(enumerate(theirs))
    if not (isinstance(ours, dict) and isinstance(theirs, dict)):
        return f": {ours!r:.200} and {theirs!r:.200}"
    key = next(key for key in ours | theirs if ours.get(key, ...) != theirs.get(key, ...))
    return f"/{key}{difference(ours.get(key, ...), theirs.get(key, ...))}"


def assert_equal_in_bulk(paths, states=3):
    bulk, plain = Watched(), Watched()
    for item in RingFiles(paths).in_bulk():
        bulk.engine.feed(item)
        for batch in unpacked(item):
            plain.engine.feed(batch)
        if isinstance(item, Records) and (states := states - 1) >= 0:
            assert not (found := difference(bulk.state(), plain.state())), found
    assert not (found := difference(bulk.state(), plain.state())), found
    result = bulk.result()
    assert not (found := difference(result, plain.result())), found
    return result[0]


def saved(path, packets):
    with path.open("wb") as stream:
        writer = PcapWriter(stream) if path.suffix == ".pcap" else PcapngWriter(stream)
        for time, data, *rest in packets:
            writer.write(time, data, max([len(data), *rest]))
    return path


def tagged(data, vlan=7):
    return data[:12] + b"\x81\x00" + vlan.to_bytes(2) + data[12:]


def tampered(random, packets):
    """A few oddities of the smallest kind, anywhere."""
    packets = [list(each) for each in packets]
    for _ in range(random.randint(1, 12)):
        at = random.randrange(len(packets) - 1)
        time, data, length = packets[at]
        changed, kind = bytearray(data), random.randrange(9)
        if kind == 0:
            del packets[at]
        elif kind == 1:
            packets.insert(at + random.choice((1, 2, 9)), [time, data, length])
        elif kind == 2:
            packets[at][0] += random.choice((-900, -300, 5, 300, 900, 5000)) * 1000
        elif kind == 3:
            shift = random.choice((1, 2, 3, 9, 60, 4000)) * MS
            for packet in packets[at:]:
                packet[0] += shift
        elif kind == 4:
            changed[random.choice((18, 19, 19, 65, 105, 107, 111, -1)) % len(data)] ^= (
                random.choice((1, 2, 128))
            )
            packets[at][1] = bytes(changed)
        elif kind == 5:
            packets[at][1] = data[: random.choice((60, 106, 120))]
        elif kind == 6:
            mac = random.choice((data[6:12], bytes([2, 9, 9, 9, 9, 9])))
            packets.insert(at, [time, arp_packet(data[29], mac), 0])
        elif kind == 7:
            packets.insert(at, [time, random.choice((bytes, tagged))(udp_packet(b"other" * 5)), 0])
        else:
            packets[at][0] = packets[at - 1][0] + random.choice((0, 0, 5000))
    return packets


def longer(scenario, random):
    return replace(scenario, duration=scenario.duration * random.choice((1, 1.5, 2)))


def any_sizes(monkeypatch, random):
    chunk = random.choice((1 << 10, 1 << 14, 1 << 18))
    block = random.choice((1 << 12, 1 << 16, 1 << 18, 1 << 22))
    return read_in_bulk(monkeypatch, block, chunk, pause=random.choice((1, 1, 50)))


def seeds():
    return pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))


@seeds()
@pytest.mark.parametrize("is_flawed", [False, True])
@pytest.mark.parametrize("draw", [random_healthy, random_faulty, random_pair])
def test_random_rings_at_any_batch_size(draw, is_flawed, seed, tmp_path, monkeypatch):
    random = Random(f"{seed} {draw.__name__} {is_flawed}")
    any_sizes(monkeypatch, random)
    scenario, form = draw(seed, imperfect_observer=is_flawed), random.choice(("pcap", "pcapng"))
    with (path := tmp_path / "ring").open("wb") as stream:
        Simulation(longer(scenario, random)).write(stream, form)
    assert_equal_in_bulk([path])


@seeds()
def test_random_rings_with_small_oddities(seed, tmp_path, monkeypatch):
    random = Random(seed)
    any_sizes(monkeypatch, random)
    monkeypatch.setattr(shapes, "_MAX_PASSING_SHAPES", random.choice((2, 4096)))
    observer = Observer(clock_tick=random.choice((0, 0, 0.001, 0.0156)))
    scenario = replace(random_healthy(seed), observer=observer)
    packets = tampered(random, Simulation(longer(scenario, random)).packets())
    assert_equal_in_bulk([saved(tmp_path / "ring.pcap", packets)])


@seeds()
def test_two_rings_in_one_file(seed, tmp_path, monkeypatch):
    random = Random(seed)
    any_sizes(monkeypatch, random)
    first = Simulation(random_healthy(seed)).packets()
    second = (
        (time, tagged(data[:28] + b"\x07" + data[29:]), length + 4)
        for time, data, length in Simulation(random_faulty(seed)).packets()
    )
    assert_equal_in_bulk([saved(tmp_path / "rings.pcapng", sorted([*first, *second]))])


def polling_ring(count=8, duration=6.0, nodes=None, **scenario):
    specs = tuple(
        replace(spec, traffic=(Traffic(spec.number % count + 1, Service.WORD_READ, 0.1, 0.7),))
        for spec in uniform_nodes(count, **(nodes or {}))
    )
    return list(Simulation(Scenario(specs, duration=duration, **scenario)).packets())


def with_each(change):
    return lambda: [(time, change(data, n)) for n, (time, data, _) in enumerate(polling_ring())]


def with_acks_behind_the_data():
    ring = Script((3, 20, 21), "separate", "counting").rotate(4)
    for seq in range(1, 200):
        ring.until(3).message(3, 20, 20_000, seq, b"ab")
        ((*numbers, data),) = ring.blocks(20)
        ring.turn(blocks=[(*numbers, data + encode_acks([Ack(20_000, 1, 0x10003, 7, seq)]))])
        ring.rotate(3)
    return [(packet[1], packet[3]) for packet in ring.packets()]


def with_ever_new_messages():
    ring = Script((3, 20, 21), "separate", "constant").rotate(4)
    for seq in range(1, 200):
        ring.exchange(3, 20, 65005, seq, answer=bytes(2 * seq), m_add=seq, m_sz=seq)
        ring.rotate(3)
    return [(packet[1], packet[3]) for packet in ring.packets()]


def faulty(*faults, **options):
    return lambda: polling_ring(faults=faults, **options)


REAL_RINGS = {
    "separate token": polling_ring,
    "attached token": partial(polling_ring, mode=Mode.ATTACHED),
    "split data": partial(polling_ring, 4, 12.0, {"area2": 1500}),
    "split data, attached": partial(polling_ring, 4, 12.0, {"area2": 1500}, mode=Mode.ATTACHED),
    "no data": partial(polling_ring, nodes={"area1": 0, "area2": 0}),
    "empty blocks and fixed ids": partial(
        polling_ring,
        nodes={"area1": 0, "area2": 0, "empty_block": True, "ip_id": IpIdStyle.CONSTANT},
    ),
    **{f"{ids} ids": partial(polling_ring, nodes={"ip_id": ids}) for ids in IpIdStyle},
    "ever new messages": with_ever_new_messages,
    "byte-swapped ids": with_each(lambda data, _: data[:18] + data[19:17:-1] + data[20:]),
    "two nodes": partial(polling_ring, 2),
    "a frame interval": partial(polling_ring, nodes={"mft": 20}, duration=12.0),
    "a clock of 1 ms": partial(polling_ring, observer=Observer(clock_tick=0.001)),
    "a clock of 15.6 ms": partial(polling_ring, observer=Observer(clock_tick=0.0156)),
    "other traffic": partial(polling_ring, observer=Observer(other_traffic=500)),
    "a snap length": partial(polling_ring, observer=Observer(snap_length=128)),
    "a switch port": partial(polling_ring, observer=Observer(switch_port=True)),
    "VLAN tags": with_each(lambda data, _: tagged(data)),
    "priority tags from some": with_each(lambda data, _: tagged(data, 0) if data[29] % 2 else data),
    "a tunnel": with_each(erspan2),
    "ACKs behind the data": with_acks_behind_the_data,
    "a node that ignores the MFT": faulty(Fault("no-interval", 3), nodes={"mft": 20}, duration=12),
    "a node that answers nothing": faulty(Fault("no-response", 3)),
    "a node that slows down": faulty(Fault("slowdown", 3, at=3), duration=20),
}


@pytest.mark.parametrize("name", REAL_RINGS)
def test_real_rings_go_by_in_bulk(name, tmp_path, monkeypatch):
    taken, packets = read_in_bulk(monkeypatch, 1 << 19), REAL_RINGS[name]()
    analysis = assert_equal_in_bulk([saved(tmp_path / "ring.pcapng", packets)])
    assert analysis.capture.packets == len(packets)
    assert sum(taken) > 0.7 * len(packets)


def test_a_series_of_files_goes_by_in_bulk(tmp_path, monkeypatch):
    taken, packets = read_in_bulk(monkeypatch, 1 << 22), polling_ring()
    paths = [
        saved(tmp_path / f"{at}.{'pcap' if at % 2002 else 'pcapng'}", packets[at : at + 1001])
        for at in range(0, len(packets), 1001)
    ]
    analysis = assert_equal_in_bulk(paths[::-1])
    assert not analysis.findings and sum(taken) > 0.7 * len(packets)
