import pytest

from analyzer.flnet.engine.engine import Engine
from analyzer.flnet.rules.doubts import Reason
from analyzer.model.packets import Drops, Tick
from tests.script import MS, START, Script, tally


def test_a_healthy_ring_has_no_findings_and_true_figures(ring):
    analysis = ring.analyze()
    (network,) = analysis.networks
    frames_a_turn = 1 if ring.mode == "attached" else 2
    assert analysis.findings == ()
    assert analysis.verdict == "healthy"
    assert network.token_mode == ring.mode
    assert [(node.node, node.tokens) for node in network.nodes] == [(n, 4) for n in ring.ring]
    assert network.rotation.count == 3
    assert network.rotation.mean_ms == pytest.approx(5 * frames_a_turn * 1.21, rel=0.01)
    assert network.nodes[1].hold_mean_ms == pytest.approx(frames_a_turn * 1.21, rel=0.01)
    assert network.nodes[1].wait_mean_ms == pytest.approx(1.21, rel=0.01)


def test_a_capture_may_begin_and_end_at_any_frame(mode, ids):
    script = Script((1, 2, 3), mode, ids, words=1100).rotate(4)
    whole = script.records
    for start in range(13):
        for cut in range(1, 13):
            script.records = whole[start:-cut]
            assert script.analyze().findings == ()


def test_one_lost_token(ring, node):
    ring.time_out(node)
    assert ring.rotate(3).faults() == {f"token.timeout:{node}": 1}


def test_a_dead_node_times_out_three_times_and_is_dropped(ring, node):
    ring.die(node)
    assert ring.rotate(4).faults() == {f"token.timeout:{node}": 3, f"node.left:{node}": 1}
    (network,) = ring.analyze().networks
    assert [each.node for each in network.nodes if not each.in_ring] == [node]


def test_the_watchdogs_of_dead_neighbours_add_up(ring, node):
    neighbour = ring.after(node)
    ring.die(node, neighbour)
    assert ring.rotate(4).faults() == {
        **{f"token.timeout:{each}": 3 for each in (node, neighbour)},
        **{f"node.left:{each}": 1 for each in (node, neighbour)},
    }


def test_a_ring_of_two_loses_one(mode, ids):
    script = Script((1, 2), mode, ids).rotate(4)
    for _ in range(3):
        script.time_out(2)
    script.turn()
    assert script.faults() == {"token.timeout:2": 3, "node.left:2": 1}


def test_a_node_that_dies_within_its_turn_is_not_blamed_for_its_blocks(mode, ids):
    script = Script((1, 2, 3), mode, ids, words=1100).rotate(4).until(2)
    script.send(2, 65001, 3, bytes(1024), cbn=1, tbn=3)
    script.die(2)
    assert script.rotate(3).faults() == {"token.timeout:2": 3, "node.left:2": 1}


@pytest.mark.parametrize(("count", "mark"), [(1, "?"), (2, "?"), (3, "")])
def test_a_long_hold_may_be_the_clock_until_its_third_time(ring, node, count, mark):
    for _ in range(count):
        ring.until(node).wait(90)
        ring.rotate(2)
    assert ring.faults() == {f"token.hold:{node}{mark}": count}


def test_long_holds_at_several_nodes_stay_doubtful(ring):
    for node in (20, 20, 90, 20):
        ring.until(node).wait(90)
        ring.rotate(2)
    assert ring.faults() == {"token.hold:20?": 3, "token.hold:90?": 1}


def test_a_turn_that_is_slow_throughout_is_no_jump_of_the_clock(ids):
    script = Script(ids=ids, words=1100).rotate(4).until(2)
    script.turn(gap=16)
    assert script.rotate(2).faults() == {"token.hold:2": 1}


@pytest.mark.parametrize("nobody", [0, 255])
def test_a_token_to_nobody_is_its_senders_fault(ring, nobody):
    ring.until(20).turn(to=nobody)
    ring.wait(50)
    ring.position = 2
    assert ring.rotate(3).faults() == {"frame.range:20": 1}


def test_a_late_token_after_the_reissue_blames_only_the_late_node(ring, node):
    ring.time_out(node)
    reissuer = ring.holder
    ring.turn()
    resumed = ring.position
    ring.turn(node, to=reissuer)
    ring.position = resumed
    assert ring.rotate(3).faults() == {f"token.timeout:{node}": 1, f"token.hold:{node}": 1}
    (late,) = (each for each in ring.analyze().networks[0].nodes if each.node == node)
    assert late.hold_max_ms > late.tw_ms


def test_a_skip(ring, node):
    ring.until(node).turn(to=ring.after(ring.after(node)))
    assert ring.rotate(3).faults() == {f"token.skip:{node}": 1}


def test_a_node_that_is_skipped_for_good_is_told_as_the_skippers_doing(ring):
    ring.until(20).set_ring([3, 20, 90, 254])
    (story,) = ring.rotate(5).analyze().diagnosis.stories
    assert [(f.rule, f.node) for f in story.findings] == [("token.skip", 20), ("node.left", 21)]


def test_passing_over_a_node_that_is_flagged_for_overlap_is_no_skip(ring):
    ring[21].lks, ring[21].area1, ring[21].area2 = 0xC0, (0, 0), (0, 0)
    ring.rotate().until(20).turn(to=90)
    assert ring.rotate(2).faults() == {"memory.overlap:21": 1}


@pytest.mark.parametrize("distance", [1, 2, 3, 4])
def test_a_second_token(ring, node, distance):
    holder = ring.until(node).position
    intruder = ring.ring[(holder + distance) % 5]
    ring.turn(intruder)
    ring.position = holder
    assert ring.rotate(3).faults() == {f"token.duplicate:{intruder}": 1}


def test_two_tokens_that_go_round_for_a_while_blame_only_the_first_sender(ring):
    ring.until(3).turn(90)
    for first, second in [(3, 254), (20, 3), (21, 20), (90, 21)]:
        ring.turn(first)
        ring.turn(second)
    ring.position = ring.ring.index(254)
    assert ring.rotate(3).faults() == {"token.duplicate:90": 1}


@pytest.mark.parametrize("distance", [1, 2, 4])
@pytest.mark.parametrize("tcd", [20000, 65001])
def test_a_frame_out_of_turn(ring, node, distance, tcd):
    intruder = ring.ring[(ring.until(node).position + distance) % 5]
    ring.send(intruder, tcd, data=bytes(20), seq=1)
    assert ring.rotate(3).faults() == {f"token.out-of-turn:{intruder}": 1}


def test_a_frame_out_of_turn_does_not_spoil_the_holders_blocks(ids):
    script = Script((1, 2, 3, 4), "attached", ids, words=600).rotate(4).until(2)
    first, last = script.blocks(2)
    script.send(2, 65001, 3, first[2], cbn=1, tbn=2)
    script.send(4, 20000, seq=1)
    script.turn(blocks=[last])
    assert script.rotate(2).faults() == {"token.out-of-turn:4": 1}


@pytest.mark.parametrize("size", [2, 3, 5])
@pytest.mark.parametrize("length", range(1, 14))
def test_frames_that_the_capture_misses_blame_nobody(mode, ids, size, length):
    script = Script(range(1, size + 1), mode, ids).rotate(20)
    whole = script.records
    for start in range(len(whole) // 3, len(whole) // 3 + 2 * size):
        script.records = whole[:start] + whole[start + length :]
        firm = {key for key in script.faults() if not key.endswith("?")}
        assert firm <= {"capture.gap"}


def test_a_missed_token_is_a_gap_and_nothing_else(ring, node):
    ring.until(node).turn(unseen=[-1])
    assert ring.rotate(3).faults() == {"capture.gap": 1}


def test_missed_rotations_are_no_long_hold_where_ids_show_them(mode):
    script = Script(mode=mode).rotate(12)
    script.recording = False
    script.rotate(15).recording = True
    # One id a rotation is within Linux's random steps, until other senders agree.
    maybe = {"token.hold:1?": 1} if mode == "attached" else {}
    assert script.rotate(3).faults() == {"capture.gap": 1, **maybe}


def test_frames_lost_on_the_wire_are_a_firm_timeout_that_points_at_the_cable():
    script = Script().rotate(4).until(2)
    script.turn(unseen=[0, 1])
    script.wait(50)
    analysis = script.rotate(3).analyze()
    assert tally(analysis, ("error", "warning")) == {"token.timeout:2": 1}
    assert analysis.verdict == "fault"
    assert "Suspect its cable" in str(analysis.diagnosis.summary)


def test_a_bad_cable_does_not_excuse_another_nodes_power_loss():
    script = Script().rotate(4).until(2)
    script.turn(unseen=[0, 1])
    script.wait(50)
    script.rotate().die(4)
    assert script.rotate(3).faults() == {
        "token.timeout:2": 1,
        "token.timeout:4": 3,
        "node.left:4": 1,
    }


def test_ids_that_follow_each_other_rule_out_a_known_loss():
    script = Script().rotate(4)
    script.time_out(2)
    assert script.rotate(2).faults(Drops(0, 5)) == {"token.timeout:2": 1, "capture.drops": 1}


def test_three_timeouts_running_are_no_loss_whatever_the_ids(ring):
    ring.die(21)
    faults = ring.rotate(2).faults(Drops(0, 5))
    assert faults == {"token.timeout:21": 3, "node.left:21": 1, "capture.drops": 1}


def test_neighbours_that_miss_one_turn_together_may_be_their_switch(ring):
    ring.time_out(20, 21)
    assert ring.rotate(2).faults() == {"token.timeout:20?": 1, "token.timeout:21?": 1}


@pytest.mark.parametrize(("seconds", "key"), [(59, "token.timeout:2?"), (62, "token.timeout:2")])
def test_a_known_loss_puts_60_s_in_doubt(seconds, key):
    script = Script(ids="constant").rotate(4)
    script.time_out(2)
    lost_at = START + seconds * 1000 * MS
    assert script.rotate(2).faults(Drops(0, 5, lost_at, lost_at)) == {key: 1, "capture.drops": 1}


def test_drops_on_another_interface_put_nothing_in_doubt():
    script = Script(ids="constant").rotate(4)
    script.time_out(2)
    assert script.rotate(2).faults(Drops(1, 5)) == {"token.timeout:2": 1, "capture.drops": 1}


def test_a_node_that_comes_back_with_its_own_token_is_not_firmly_blamed(ring):
    ring.die(21)
    ring[21].ip_id += 9
    ring.rotate(2).until(254)
    ring.turn(21, to=3)
    ring.position = ring.ring.index(254)
    assert ring.rotate(2).faults().get("token.duplicate:21?") == 1
    assert "token.skip:21" not in ring.faults()


def test_a_pause_longer_than_all_watchdogs_blames_nobody(ring, node):
    ring.until(node).wait(1000)
    assert ring.rotate(3).faults() == {"ring.silence": 1}


def test_a_clock_that_steps_back_blames_nobody(ring, node):
    ring.until(node).wait(-2000)
    assert ring.rotate(3).faults() == {"capture.clock": 1}


@pytest.mark.parametrize("tick", [1 * MS, 2 * MS, 15_625_000])
def test_a_coarse_clock_blames_nobody(mode, ids, tick):
    script = Script(mode=mode, ids=ids)
    for device in script.devices.values():
        device.tw = 4
    script.rotate(60)
    script.records = [(time // tick * tick, data) for time, data in script.records]
    assert script.faults() == {}


def test_a_silent_wire_raises_its_finding_without_another_frame():
    script, engine = Script().rotate(4), Engine()
    engine.feed(script.packets())
    engine.feed(Tick(script.now + 150 * MS))
    assert engine.snapshot().findings == ()
    engine.feed(Tick(script.now + 250 * MS))
    engine.feed(Tick(script.now + 900 * MS))
    assert tally(engine.snapshot(), ("warning",)) == {"ring.silence": 1}


def test_a_node_that_does_not_wait(ring, node):
    for _ in range(45 * 5):
        ring.turn(gap=0.25 if ring.holder == node else 1.2)
    assert ring.faults() == {f"token.interval:{node}": 1}


def test_the_ring_is_paced_by_its_largest_mft(ring):
    ring[90].mft = 12
    (network,) = ring.rotate(2).analyze().networks
    assert (network.frame_interval_ms, network.paced_by) == (1.2, (90,))


def test_the_odd_token_mode(ring, node):
    other = {"attached": "separate", "separate": "attached"}[ring.mode]
    for _ in range(15):
        ring.turn(mode=other if ring.holder == node else None)
    assert ring.faults() == {f"ring.mode-mix:{node}": 1}
    assert ring.analyze().networks[0].token_mode == "mixed"


def test_nodes_without_data_show_no_mode(ring):
    for number in (20, 90):
        ring[number].area1 = ring[number].area2 = (0, 0)
    for _ in range(15):
        ring.turn(
            blocks=[(0, 0, b"")] if ring.holder == 20 else None,
            mode="separate" if ring.holder == 20 else None,
        )
    assert ring.faults() == {}
    assert ring.analyze().networks[0].token_mode == ring.mode


def test_a_rotation_longer_than_rct_is_a_note():
    script = Script()
    for turn in range(24):
        script.turn(rct=12, gap=9 if turn == 13 else 1.2)
    assert (script.faults(), script.notes()) == ({}, {"ring.slow": 1})


def test_a_snapshot_says_up_to_where_it_is_settled():
    script, engine = Script(mode="attached").rotate(4), Engine()
    script.turn(3)
    engine.feed(script.packets())
    assert engine.snapshot().capture.settled_frame == 16


def test_one_token_over_several_members_is_one_skip(ring):
    ring.until(3).turn(to=90)
    (finding,) = ring.rotate(2).analyze().findings
    assert (finding.rule, finding.node, finding.count, finding.others) == (
        "token.skip",
        3,
        1,
        (20, 21),
    )


def test_a_lost_turn_after_busy_rotations_is_a_gap(ids):
    script = Script((1, 2, 3), "attached", ids)
    for seq in range(1, 5):
        for number in script.ring:
            script.message(number, 255, 20000, seq)
    script.rotate().until(2).turn(unseen=[0])
    assert script.rotate(3).faults() == {"capture.gap": 1}


@pytest.mark.parametrize("fault", ["out-of-turn", "duplicate", "death"])
def test_a_fault_and_any_one_lost_frame_blame_no_other_node(ring, fault):
    start = len(ring.until(20).records)
    if fault == "out-of-turn":
        ring.send(90, 20000, seq=1)
    elif fault == "duplicate":
        ring.turn(90)
        ring.position = 1
    else:
        ring.die(90)
    whole = ring.rotate(5).records
    for lost in range(start - 4, len(whole) - 12):
        ring.records = whole[:lost] + whole[lost + 1 :]
        assert {key.partition(":")[2] for key in ring.faults() if key[-1] != "?"} <= {"", "90"}


def test_a_long_loss_that_the_ids_prove_puts_the_silence_in_doubt(mode):
    script = Script(mode=mode).rotate(4)
    script.recording = False
    script.rotate(100).recording = True
    assert script.rotate(3).faults() == {"capture.gap": 1, "ring.silence?": 1}


def test_where_ids_tell_nothing_a_timeout_names_the_capture_as_a_possibility(ring):
    ring.time_out(20)
    (finding,) = ring.rotate(2).analyze().findings
    assert ("cannot rule out" in finding.message) == (ring.ids != "counting")


def test_hasty_turns_at_the_end_of_a_capture_count(ring):
    ring.rotate(15)
    for _ in range(20 * 5):
        ring.turn(gap=0.5 if ring.holder == 20 else 1.2)
    assert ring.faults() == {"token.interval:20": 1}


def test_a_random_ip_id_that_comes_up_again_is_no_copy():
    script = Script((1, 2), ids="random").rotate(5)
    script.records[-5] = script.records[-5][0], script.records[-9][1]
    assert script.rotate(2).analyze().findings == ()


def test_the_slow_point_of_the_chart_begins_before_the_timeout_in_it():
    script = Script().rotate(4)
    script.time_out(2)
    analysis = script.rotate(3).analyze()
    begun = [
        s
        for s in analysis.networks[0].rotation_series
        if s.frame <= analysis.findings[0].first_frame
    ]
    assert begun[-1].max_ms > 50


@pytest.mark.parametrize(("rotations", "faults"), [(100, {}), (400, {"ring.silence": 1})])
def test_a_ring_that_runs_on_shows_that_its_neighbour_died(rotations, faults):
    dying, running = Script(vlan=10).rotate(4), Script(vlan=20).rotate(rotations)
    running.records = sorted(dying.records + running.records)
    assert running.faults() == faults


def test_a_long_turn_with_its_block_twice_may_be_two_turns():
    script = Script(ids="constant").rotate(4).until(2)
    script.turn(unseen=[-1])
    script.recording = False
    script.rotate(8).until(2).recording = True
    assert script.rotate(3).faults() == {"token.hold:2?": 1, "cyclic.order:2?": 1}


def test_a_long_turn_without_its_block_may_be_two_turns():
    script = Script(ids="constant").rotate(4).until(2)
    script.recording = False
    script.rotate(8).recording = True
    script.turn(unseen=[0])
    assert script.rotate(3).faults() == {"token.hold:2?": 1, "cyclic.incomplete:2?": 1}


@pytest.mark.parametrize("later", [1, 8])
def test_a_node_may_still_wait_for_one_that_was_just_dropped(ring, later):
    ring.die(21)
    ring.rotate(later).time_out(20, 90)
    (timeout,) = (each for each in ring.rotate(2).analyze().findings if each.node == 90)
    assert (timeout.reason is Reason.WAITS_FOR_DROPPED) == (later == 1)
