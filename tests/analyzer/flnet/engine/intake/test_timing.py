import pytest

from analyzer.flnet.engine.engine import Engine
from analyzer.flnet.simulator import Fault, Scenario, Start, uniform_nodes
from benchmarks.trials import run_trial
from tests.analyzer.flnet.engine.intake.flaws import DEATH, about_nodes, fast_ring, shifted, stalled
from tests.script import Script


@pytest.mark.parametrize("ms", [8, 70, 400])
def test_a_stall_anywhere_blames_nobody_and_spoils_no_figure(mode, ids, ms):
    script = fast_ring(mode, ids, dies=False, rotations=130)
    whole = script.records
    for first in range(60, 70):
        script.records = stalled(whole, first, ms)
        analysis = script.analyze()
        assert [finding.rule for finding in analysis.findings] == ["capture.stall"]
        (network,) = analysis.networks
        assert network.rotation.max_ms < 6
        assert all(n.hold_max_ms < 2 and n.wait_min_ms >= 0.4 for n in network.nodes)


def test_a_stall_does_not_hide_a_death_that_it_overlaps(mode, ids):
    script = fast_ring(mode, ids, dies=True)
    whole, first_timeout = script.records, script.analyze().findings[0].first_frame
    for first in range(first_timeout - 12, first_timeout + 4):
        script.records = stalled(whole, first, 70)
        assert script.faults() == DEATH, first


def test_a_real_long_hold_is_no_stall(mode, ids):
    script = fast_ring(mode, ids, dies=False)
    for _ in range(3):
        script.until(20).wait(90)
        script.rotate(2)
    assert (script.faults(), script.notes()) == ({"token.hold:20": 3}, {})


@pytest.mark.parametrize("count", [1, 45])
@pytest.mark.parametrize("ms", [-3_600_000, -150, 120, 3_600_000])
def test_a_clock_that_leaves_and_comes_back(mode, ids, ms, count):
    script = fast_ring(mode, ids, dies=True, rotations=20)
    whole = script.records
    script.records = [*whole[:30], *shifted(whole[30 : 30 + count], ms), *whole[30 + count :]]
    assert script.faults() == {**DEATH, "capture.clock": 1}
    assert max(node.hold_max_ms for node in script.analyze().networks[0].nodes) < 2


@pytest.mark.parametrize("ms", [-150, -5000])
def test_a_clock_that_comes_back_much_later_is_no_pause(mode, ids, ms):
    script = fast_ring(mode, ids, dies=False, rotations=40)
    whole = script.records
    script.records = [*whole[:30], *shifted(whole[30:300], ms), *whole[300:]]
    assert script.faults() == {"capture.clock": 1}


def test_a_long_jump_forward_excuses_no_death_soon_after(mode):
    script = Script((3, 20, 21, 90, 254), mode).rotate(4)
    script.wait(5000)
    script.rotate(3).die(21)
    assert script.rotate(2).faults() == {**DEATH, "ring.silence": 1}


def test_a_clock_that_never_moves_gives_no_times_and_says_why(mode, ids):
    script = fast_ring(mode, ids, dies=False)
    script.records = [(script.now, data) for _, data in script.records]
    analysis = script.analyze()
    assert script.faults() == {"capture.clock": 1}
    assert analysis.verdict == "unsure"
    assert "clock stands still" in str(analysis.diagnosis.summary)
    (network,) = analysis.networks
    assert network.rotation.mean_ms is None
    assert {(node.hold_max_ms, node.wait_min_ms) for node in network.nodes} == {(None, None)}


def test_a_clock_that_stands_still_for_a_while(mode, ids):
    script = fast_ring(mode, ids, dies=True, rotations=60)
    whole = script.records
    script.records = [*whole[:40], *((whole[39][0], d) for _, d in whole[40:250]), *whole[250:]]
    assert about_nodes(script.faults()) == DEATH
    assert script.faults()["capture.clock"] == 1
    assert script.analyze().networks[0].rotation.min_ms > 1


def test_a_step_back_hides_no_fault_that_needs_no_clock():
    script = Script(words=1100).rotate(4).until(2)
    script.wait(-2000)
    script.turn()
    script.turn(blocks=script.blocks(3)[1:])
    assert script.rotate(2).faults() == {"capture.clock": 1, "cyclic.incomplete:3": 1}


def test_a_stray_last_stamp_is_no_silence(mode, ids):
    script = fast_ring(mode, ids, dies=False)
    script.records[-1:] = shifted(script.records[-1:], 3_600_000)
    assert script.faults() == {"capture.clock": 1}


def cold_start_stalled(first, ms, late_node=None):
    faults = (Fault("late-request", late_node),) if late_node else ()
    scenario = Scenario(uniform_nodes(30), duration=4.6, start=Start.COLD, faults=faults)
    script = Script()
    script.records = [(packet[1], packet[3]) for packet in run_trial(scenario).packets]
    script.records = stalled(script.records, first, ms)
    return {f.node: f.reason for f in script.analyze().findings if f.rule == "join.timing"}


def test_a_burst_that_opens_the_capture_excuses_the_requests_in_it():
    assert set(cold_start_stalled(0, 118).values()) == {"stalls"}


def test_a_stall_casts_doubt_on_a_request_before_it():
    assert cold_start_stalled(200, 70, late_node=5) == {5: "stalls"}


def slow_node(mode, ids, rotations):
    script = fast_ring(mode, ids, dies=False)
    for _ in range(rotations):
        script.until(20).wait(9)
        script.turn()
    return script


def test_a_node_that_is_slow_in_every_turn_keeps_no_frame_waiting(mode, ids):
    script, engine = slow_node(mode, ids, rotations=40), Engine()
    engine.feed(script.packets())
    assert engine.unread_frames() == []
    analysis = engine.finish()
    assert not analysis.findings and 9 < analysis.networks[0].nodes[1].hold_max_ms < 11


@pytest.mark.parametrize(("place", "ms"), [(0, 30), (1, 8)])
def test_a_stall_at_such_a_node_is_still_one(ids, place, ms):
    script = slow_node("separate", ids, rotations=40)
    script.until(20).wait(9)
    first = len(script.records) + place
    script.records = stalled(script.rotate(60).records, first, ms)
    assert (script.faults(), script.notes()) == ({}, {"capture.stall": 1})
