from itertools import pairwise

import pytest

from analyzer.simulator import EPOCH_NS, Fault, Observer, Scenario, Simulation, uniform_nodes
from tests.analyzer.simulator.wiretap import MS


def watch(**flaws):
    faults = (Fault("remote-write", 1, 0.1),)
    simulation = Simulation(
        Scenario(uniform_nodes(4), duration=1, faults=faults, observer=Observer(**flaws))
    )
    return simulation, list(simulation.packets())


@pytest.fixture(scope="module")
def everything():
    return watch()[1]


@pytest.mark.parametrize("flaws", [{"loss": 0.1}, {"burst_loss": 0.005}])
def test_loss_takes_packets_from_the_capture_but_not_from_the_ring(everything, flaws):
    simulation, packets = watch(**flaws)
    assert set(packets) < set(everything)
    assert len(everything) - len(packets) == simulation.packets_lost


def test_a_burst_is_a_run_of_packets(everything):
    kept = set(watch(burst_loss=0.003, burst_length=7)[1])
    pattern = "".join("x" if packet not in kept else " " for packet in everything)
    assert {len(run) for run in pattern.split()} == {7}


def test_mirror_copies(everything):
    _, packets = watch(copies=1)
    assert packets[::2] == everything
    assert [packet.data for packet in packets[1::2]] == [packet.data for packet in everything]


def test_a_coarse_clock(everything):
    times = [packet.time_ns for packet in watch(clock_tick=0.01)[1]]
    assert times == [packet.time_ns // (10 * MS) * 10 * MS for packet in everything]


@pytest.mark.parametrize("step", [-2, 2])
def test_a_clock_step(everything, step):
    _, packets = watch(clock_step=step, clock_step_at=0.5)
    for seen, true in zip(packets, everything, strict=True):
        is_after = true.time_ns >= EPOCH_NS + 500 * MS
        assert seen.time_ns - true.time_ns == step * 1000 * MS * is_after


def test_a_short_snap_length(everything):
    assert watch(snap_length=110)[1] == [p._replace(data=p.data[:110]) for p in everything]


def test_an_ordinary_switch_port_misses_request_and_response(everything):
    missed = set(everything) - set(watch(switch_port=True)[1])
    assert sorted(int.from_bytes(packet.data[82:84]) for packet in missed) == [65006, 65206]


def test_a_late_start(everything):
    assert watch(start=0.5)[1] == [p for p in everything if p.time_ns >= EPOCH_NS + 500 * MS]


def test_other_traffic_is_mixed_in_by_time(everything):
    _, packets = watch(other_traffic=100)
    assert [packet for packet in packets if b"FACN" in packet.data] == everything
    assert len(packets) - len(everything) == pytest.approx(100, abs=15)
    assert all(a.time_ns <= b.time_ns for a, b in pairwise(packets))
