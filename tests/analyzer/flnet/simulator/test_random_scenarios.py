import io
import struct
from collections import Counter
from dataclasses import replace

import pytest

from analyzer.flnet.simulator import FAULTS, Observer, Simulation, random_faulty, random_healthy
from tests.analyzer.flnet.simulator.wiretap import (
    CYCLIC,
    MS,
    PARTICIPATION,
    TOKEN,
    TRIGGER,
    frames_of,
    messages,
    tokens,
)


def assert_obeys_the_protocol(frames):
    holder = since = None
    for frame in frames:
        if frame.tcd in (TRIGGER, PARTICIPATION):
            continue
        if holder is not None:
            assert frame.src == holder
            assert frame.time - since <= frame.header.tw * MS
        if frame.tcd == TOKEN:
            holder, since = frame.dst, frame.time
    sent = Counter((f.src, f.dst, f.tcd, f.header.seq) for f in messages(frames))
    assert max(sent.values(), default=1) == 1


def memory_from(frames):
    area1, area2, blocks = {}, {}, {}
    for frame in frames:
        header = frame.header
        if frame.tcd in (TOKEN, CYCLIC) and frame.body:
            parts = blocks.setdefault(frame.src, {})
            parts[header.cbn] = frame.body
            if header.cbn == header.tbn:
                count = header.c_sz1 + header.c_sz2
                ack_bytes = sum(map(len, parts.values())) - 2 * count
                parts[header.cbn] = frame.body[ack_bytes:]
                words = struct.unpack(f"<{count}H", b"".join(parts.values()))
                area1.update(enumerate(words[: header.c_sz1], header.c_ad1))
                area2.update(enumerate(words[header.c_sz1 :], header.c_ad2))
    return area1, area2


@pytest.mark.parametrize("seed", range(25))
def test_a_healthy_ring_obeys_the_protocol_and_all_nodes_hold_what_was_sent(seed):
    scenario = random_healthy(seed)
    simulation = Simulation(scenario)
    frames = frames_of(simulation)
    assert_obeys_the_protocol(frames)
    assert simulation.members == tuple(node.number for node in scenario.nodes)
    expected = memory_from(frames)
    for number in simulation.members[:8]:
        view = simulation.memory(number)
        assert (view.area1, view.area2) == expected


@pytest.mark.parametrize(("seed", "name"), list(enumerate(FAULTS)))
def test_each_fault_takes_effect_and_the_ring_runs_on(seed, name):
    scenario = random_faulty(seed, name)
    simulation = Simulation(scenario)
    frames = frames_of(simulation)
    (outcome,) = simulation.outcomes
    assert outcome.took_effect
    assert outcome.first_ns <= outcome.last_ns
    stays_out = name in ("power-loss", "ignored-newcomer", "wrong-subnet", "kept-member")
    assert len(simulation.members) == len(scenario.nodes) - stays_out
    last_rotation = tokens(frames)[-len(scenario.nodes) :]
    if name == "kept-member":  # the token goes on being passed to the dead node, and reissued
        assert {frame.dst for frame in last_rotation} - {frame.src for frame in last_rotation}
    else:
        assert_obeys_the_protocol(last_rotation)


def test_an_imperfect_observer_watches_the_same_ring():
    for seed in range(20):
        flawed = random_faulty(seed, imperfect_observer=True)
        assert flawed.observer != Observer()
        assert replace(flawed, observer=Observer()) == random_faulty(seed)


def test_the_seed_decides_the_bytes():
    def written(scenario):
        stream = io.BytesIO()
        Simulation(scenario).write(stream, "pcap")
        return stream.getvalue()

    scenario = random_faulty(1, "lossy-link", imperfect_observer=True)
    assert written(scenario) == written(scenario)
    assert written(scenario) != written(replace(scenario, seed=2))
