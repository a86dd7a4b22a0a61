from itertools import pairwise

import pytest

from analyzer.flnet.simulator import (
    EPOCH_NS,
    Fault,
    IpIdStyle,
    Observer,
    Scenario,
    Simulation,
    uniform_nodes,
)
from benchmarks.trials import run_trial
from tests.analyzer.flnet.simulator.wiretap import MS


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


def steps(packets):
    return [later.time_ns - earlier.time_ns for earlier, later in pairwise(packets)]


def test_a_stall_is_a_pause_and_then_a_burst(everything):
    _, packets = watch(stall=0.05, stall_every=0.6)
    assert [packet.data for packet in packets] == [packet.data for packet in everything]
    pause = max(steps(packets))
    after = steps(packets)[steps(packets).index(pause) + 1 :]
    assert pause >= 50 * MS
    assert set(after[:40]) == {2000}


@pytest.mark.parametrize("flaws", [{"swaps": 0.1}, {"unicast_delay": 0.005}])
def test_packets_change_places_and_time_runs_on(everything, flaws):
    _, packets = watch(**flaws)
    seen, sent = ([packet.data for packet in each] for each in (packets, everything))
    assert seen != sent
    assert sorted(seen) == sorted(sent)
    assert min(steps(packets)) >= 0


@pytest.mark.parametrize(
    ("flaws", "least", "most"),
    [({"stray_stamp": 9}, 1, 1), ({"clock_step": 9, "clock_returns_after": 0.1}, 110, 130)],
)
def test_a_clock_that_is_wrong_for_a_while(everything, flaws, least, most):
    _, packets = watch(clock_step_at=0.5, **flaws)
    errors = [a.time_ns - b.time_ns for a, b in zip(packets, everything, strict=True)]
    assert set(errors) == {0, 9000 * MS}
    assert least <= errors.count(9000 * MS) <= most


def test_a_frozen_clock():
    _, packets = watch(clock_step_at=0.5, clock_freeze=0.1)
    assert 110 <= sum(packet.time_ns == EPOCH_NS + 500 * MS for packet in packets) <= 130


def test_a_second_laptop(everything):
    late = [packet._replace(time_ns=packet.time_ns + 300 * MS) for packet in everything]
    assert watch(second_laptop=0.3)[1] == sorted(everything + late)


@pytest.mark.parametrize(
    ("flaws", "second"),
    [
        ({"tap": 2}, "interface 1"),
        ({"tap": 2, "tap_vlan": 7}, "vlan 7"),
        ({"second_interface": True}, "interface 1"),
    ],
)
def test_two_ports(flaws, second):
    trial = run_trial(Scenario(uniform_nodes(4), duration=0.2, observer=Observer(**flaws)))
    assert trial.analysis.networks[0].also_on == (f"192.168.250.0/24 {second}",)


def test_linux_ids_rise_by_one_within_a_turn_and_at_random_across_pauses():
    scenario = Scenario(uniform_nodes(16, ip_id=IpIdStyle.LINUX), duration=1)
    own = [packet.data for packet in Simulation(scenario).packets() if packet.data[11] == 1]
    rises = [(b - a) % 65536 for a, b in pairwise(int.from_bytes(data[18:20]) for data in own)]
    assert set(rises[::2]) == {1}
    assert {1, 2, 3, 4, 5} <= set(rises[1::2]) <= set(range(1, 8))
