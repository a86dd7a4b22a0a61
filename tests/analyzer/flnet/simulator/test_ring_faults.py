"""Faults of power, wiring, the token and joining, and what the other nodes make of them."""

from itertools import pairwise

import pytest

from analyzer.flnet.simulator import (
    EPOCH_NS,
    Fault,
    Mode,
    Scenario,
    Simulation,
    Start,
    uniform_nodes,
)
from tests.analyzer.flnet.simulator.wiretap import (
    MS,
    PARTICIPATION,
    TRIGGER,
    having,
    last_rotation,
    messages,
    run,
    run_fault,
    tokens,
    turns,
)

ALL = [1, 2, 3, 4, 5]


def takeovers(frames):
    """Who was given the token, who passed it on instead, and how many ms later."""
    return [
        (a.dst, b.src, (b.time - a.time) // MS)
        for a, b in pairwise(tokens(frames))
        if a.dst != b.src
    ]


def test_a_dead_node_is_timed_out_three_times_and_then_passed_over():
    simulation, frames = run(Fault("power-loss", 3, 0.1))
    assert takeovers(frames) == [(3, 4, 52)] * 3
    assert last_rotation(frames) == [1, 2, 4, 5]
    (outcome,) = simulation.outcomes
    assert (outcome.first_ns, outcome.blamed) == (EPOCH_NS + 100 * MS, (3,))


def test_the_watchdogs_of_dead_neighbours_add_up():
    _, frames = run(Fault("power-loss", 5, 0.1), Fault("power-loss", 1, 0.1))
    assert takeovers(frames)[1:3] == [(5, 2, 102)] * 2
    assert last_rotation(frames) == [2, 3, 4]


@pytest.mark.parametrize(
    ("name", "versions", "macs"),
    [("power-cycle", 2, 1), ("unit-swap", 2, 2), ("pulled-cable", 1, 1)],
)
def test_a_node_that_returns_joins_again(name, versions, macs):
    frames = run_fault(name, duration=2.5)
    own = having(frames, src=3)
    assert len(having(own, tcd=PARTICIPATION)) == 1
    assert len({frame.header.v_seq for frame in own}) == versions
    assert len({frame.packet[6:12] for frame in own}) == macs
    assert last_rotation(frames) == ALL


def test_a_node_stays_off_until_the_last_of_its_power_faults_ends():
    _, frames = run(Fault("power-loss", 3, 0.1), Fault("power-cycle", 3, 0.2, duration=0.1))
    assert having(frames, src=3)[-1].time < 101 * MS


def test_a_split_ring_runs_as_two_and_heals_into_one():
    simulation, frames = run(Fault("split-ring", 4, 0.1, duration=1.0), duration=1.5)
    assert {frame.src for frame in frames if 200 * MS < frame.time < 1100 * MS} == {1, 2, 3}
    assert last_rotation(frames) == ALL
    assert not takeovers(frames[-100:])
    assert simulation.outcomes[0].blamed == (4, 5)


@pytest.mark.parametrize("name", ["switch-outage", "blackout"])
def test_the_whole_ring_falls_silent_and_starts_cold(name):
    simulation, frames = run(Fault(name, at=0.1), duration=6)
    assert next(frame for frame in frames if frame.time > 101 * MS).tcd == TRIGGER
    assert last_rotation(frames) == ALL
    assert simulation.outcomes[0].blamed == ()


def test_a_lossy_link_shows_as_timeouts_and_missing_ip_ids():
    frames = run_fault("lossy-link")
    assert {silent for silent, _, _ in takeovers(frames)} == {3}
    assert any(b.ip_id - a.ip_id > 1 for a, b in pairwise(having(frames, src=3)))


def test_a_receiver_that_misses_a_block_keeps_the_old_data():
    for seed in range(10):
        fault = Fault("lossy-receiver", 2, 0.05, loss=0.4)
        simulation, _ = run(fault, nodes=uniform_nodes(3, 0, 1100), duration=0.2, seed=seed)
        words = simulation.memory(2).area2
        assert words[0] == words[512] == words[1024]


def test_a_stalled_node_loses_its_turn_and_leaves_after_three():
    assert takeovers(run_fault("stalled-node")) == [(3, 4, 52)]
    _, frames = run(Fault("stalled-node", 3, 0.1, count=3))
    assert [frame.src for frame in having(frames, tcd=PARTICIPATION)] == [3]


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize(
    ("name", "shortest", "longest"), [("late-token", 50.1, 63), ("slow-node", 39, 41)]
)
def test_a_slow_holder_still_passes_the_token_itself(mode, name, shortest, longest):
    frames = run_fault(name, mode=mode)
    held, node = max((b.time - a.time, b.src) for a, b in pairwise(tokens(frames)))
    assert node == 3
    assert shortest < held / MS < longest
    assert not takeovers(frames)


def test_a_node_that_is_skipped_for_long_leaves_and_asks_again():
    once = run_fault("token-skip")
    assert len(having(tokens(once), src=3, dst=5)) == 1
    assert not having(once, tcd=PARTICIPATION)
    _, frames = run(Fault("token-skip", 3, 0.1, count=4))
    assert [frame.src for frame in having(frames, tcd=PARTICIPATION)] == [4]
    assert last_rotation(frames) == ALL


@pytest.mark.parametrize("mode", Mode)
def test_of_two_tokens_the_one_with_the_lower_destination_survives(mode):
    order = "".join(str(token.src) for token in tokens(run_fault("duplicate-token", mode=mode)))
    before, after = order.split("531")  # node 3 cuts in while node 1 holds the token
    assert (before + "51" + after) == ("12345" * len(order))[: len(order) - 1]


def test_out_of_turn():
    frames = run_fault("out-of-turn")
    (stray,) = messages(frames)
    before, after = frames[frames.index(stray) - 1], frames[frames.index(stray) + 1]
    assert stray.src == 3 != before.dst == after.src


def test_no_interval():
    frames = run_fault("no-interval", nodes=uniform_nodes(5, mft=30))
    assert {b.src for a, b in pairwise(frames) if b.time - a.time < 3 * MS} == {3}


def test_wrong_mode():
    frames = run_fault("wrong-mode")
    assert {token.src for token in tokens(frames) if token.body} == {3}


def test_cold_start_faults():
    frames = run_fault("early-first-token", start=Start.COLD, duration=4.4)
    assert [token.src for token in tokens(frames)[:6]] == [3, 4, 5, 1, 2, 3]
    frames = run_fault("late-request", start=Start.COLD, duration=4.4)
    assert (having(frames, src=3)[0].time - frames[0].time) // MS == 3 * 4 + 120


def test_an_ignored_newcomer_keeps_asking():
    frames = run_fault("ignored-newcomer")
    assert [frame.tcd for frame in having(frames, src=3)][:4] == [PARTICIPATION] * 4
    assert not having(frames, dst=3)


@pytest.mark.parametrize(
    ("name", "address"),
    [("wrong-address", (192, 168, 250, 254)), ("wrong-subnet", (192, 168, 249, 3))],
)
def test_wrong_addresses(name, address):
    frames = run_fault(name, duration=3.2)
    assert tuple(having(frames, src=3, tcd=PARTICIPATION)[0].packet[26:30]) == address


@pytest.mark.parametrize(
    ("name", "ethertypes"), [("duplicate-number", [0x0806] * 3), ("duplicate-request", [0x0800])]
)
def test_a_second_device_with_the_same_number_stays_out(name, ethertypes):
    scenario = Scenario(uniform_nodes(5), duration=1, faults=(Fault(name, 3, 0.1),))
    twin_mac = bytes.fromhex("02464c000103")
    sent = [data for _, data, _ in Simulation(scenario).packets() if data[6:12] == twin_mac]
    assert [int.from_bytes(data[12:14]) for data in sent] == ethertypes
    assert all(bytes([192, 168, 250, 3]) in data[26:32] for data in sent)


def test_a_newcomer_whose_areas_are_taken_joins_without_any():
    header = turns(run_fault("overlap"), 3)[-1][-1].header
    assert (header.c_sz1, header.c_sz2, header.lks) == (0, 0, 0xC0)


def test_an_unchecked_overlap_writes_over_the_peer():
    frames = run_fault("unchecked-overlap")
    assert having(frames, src=3)[-1].header.c_ad2 == having(frames, src=4)[-1].header.c_ad2


def test_a_fault_without_a_chance_says_so():
    simulation, _ = run(Fault("power-loss", 3, 0.1), Fault("late-token", 3, 0.2))
    outcome = simulation.outcomes[1]
    assert (outcome.took_effect, outcome.first_ns) == (False, None)
