import pytest

from analyzer.devicenet.model.events import Poll, Scan
from analyzer.model import SECOND, Tick
from tests.can_script import MASTER, OVERFLOW, Bus, running


def cyclic(epr=100):
    bus = Bus({2: (2, 2), 9: (4, 0)})
    bus.connect(2).connect(9, epr, choice=0x21, instance=4)
    del bus.slaves[9]
    return bus


def produce(bus, count, is_alive=True):
    for _ in range(count):
        if is_alive:
            bus.send(0x340 + 9, "01020304").send(0x402 + 8 * 9)
        bus.scan(4)
    return bus


def test_a_healthy_bus_has_its_scan_and_response_times():
    analysis = running().analyze()
    (bus,) = analysis.buses
    assert (analysis.verdict, analysis.findings, bus.master) == ("healthy", (), MASTER)
    assert (bus.scan.count, bus.scan.min_ms, bus.scan.max_ms) == (9, 20, 20)
    assert [(n.node, n.polls, n.missed, n.response.max_ms) for n in bus.nodes] == [
        *((2, 10, 0, 0.3), (5, 10, 0, 0.6), (7, 10, 0, 0.3), (MASTER, 0, 0, None))
    ]
    assert (analysis.capture.frames, analysis.capture.devicenet_frames) == (0, 120)
    assert sum(node.frames for node in bus.nodes) == 120


@pytest.mark.parametrize(
    ("misses", "found"),
    [(1, "missed:2?"), (2, "missed:2x2?"), (3, "missed:2x3"), (5, "missed:2x5"), (6, "timeout:2")],
)
def test_six_polls_running_make_a_timeout(misses, found):
    assert running().scan(misses, silent=[2]).scan(5).findings() == [found]


def test_single_misses_are_firm_from_the_third_at_any_number_of_slaves():
    bus = running()
    for _ in range(3):
        bus.scan(silent=[2]).scan(silent=[7]).scan()
    assert bus.findings() == ["missed:2x3", "missed:7x3"]


def test_an_outage_counts_once_and_lasts_from_the_first_unanswered_poll():
    bus = running().scan(50, silent=[2]).scan(5).scan(10, silent=[2])
    assert bus.findings() == ["timeout:2x2"]
    assert bus.episodes() == [("out", 2, 1000), ("out", 2, None)]
    assert bus.analyze().buses[0].nodes[0].state == "out"


def test_a_master_that_stops_after_the_sixth_poll():
    assert running().scan(6, silent=[2]).scan(20, unpolled=[2]).findings() == ["timeout:2"]


def test_four_eprs_end_the_connection_sooner_than_six_slow_polls():
    bus = running().scan(3, silent=[2], period=100).scan(10, unpolled=[2], period=100)
    assert bus.findings() == ["timeout:2"]


def test_the_only_slave_dies_and_its_master_is_not_blamed():
    bus = running(slaves={2: (2, 2)}).scan(2, silent=[2])
    for _ in range(3):
        bus.wait(500).allocate(2, is_answered=False)
    assert bus.findings() == ["timeout:2"]


def test_a_slave_that_is_dead_before_the_capture_begins():
    analysis = Bus().scan(20, silent=[2]).analyze()
    assert [(f.rule, f.node) for f in analysis.findings] == [("dnet.timeout", 2)]
    assert analysis.buses[0].unanswered == (2,)


def test_the_last_poll_of_a_capture_is_not_judged():
    assert running().send(0x405 + 8 * 2, "1111").findings() == []


def test_a_released_slave_owes_nothing():
    bus = running().ask(2, "4c030103", "cc", message_id=6).scan(50, unpolled=[2])
    assert bus.findings() == []


def test_misses_near_an_overflow_are_doubtful_but_a_long_outage_is_not():
    bus = running().scan(4, silent=[2]).send(*OVERFLOW).scan(5).scan(30, silent=[7])
    assert bus.findings() == ["capture.drops", "missed:2x4?", "timeout:7"]


def test_an_answer_without_its_poll_shows_that_the_capture_loses_frames():
    bus = running().scan(3, silent=[2]).scan(3).send(0x3C7, "01").wait(20).scan(3)
    assert bus.findings() == ["capture.gap", "missed:2x3?"]


def test_a_late_answer_is_no_loss_of_the_capture():
    bus = running()
    for _ in range(3):
        bus.scan(silent=[2]).send(0x415, "1111").send(0x3C2, "0102").wait(1)
        bus.send(0x3C2, "0103").wait(20)
    assert bus.findings() == ["missed:2x3"]


def test_a_strobe_asks_every_strobed_slave():
    bus = Bus({3: (1, 0), 4: (1, 0)})
    bus.connect(3, choice=0x05, instance=3).connect(4, choice=0x05, instance=3)
    for scan in range(20):
        bus.send(0x400 + 8 * MASTER, "1000000000000000").send(0x383, "07")
        if scan < 10:
            bus.send(0x384, "08")
        bus.wait(20)
    assert bus.findings() == ["timeout:4"]
    nodes = bus.analyze().buses[0].nodes
    assert [[each.data for each in node.data] for node in nodes[:2]] == [
        [b"\x07", b"\x00"],
        [b"\x08", b"\x01"],
    ]


def test_a_cyclic_slave_is_out_after_four_eprs():
    assert produce(produce(produce(cyclic(), 5), 3, False), 5).findings() == []
    assert produce(produce(cyclic(), 5), 8, False).findings() == ["timeout:9"]


def test_an_epr_of_zero_allows_any_silence():
    assert produce(produce(cyclic(epr=0), 5), 20, False).findings() == []


def test_without_the_start_up_a_cyclic_slave_that_stops_is_only_a_suspect():
    bus = produce(produce(Bus({2: (2, 2)}), 10), 12, False)
    assert bus.findings() == ["timeout:9?"]
    for _ in range(2):
        bus.allocate(9, 0x21, is_answered=False).scan(10)
    assert bus.findings() == ["timeout:9"]


def test_the_masters_cos_data_needs_no_answer_without_acks():
    bus = Bus({2: (2, 2)}).scan(3)
    for _ in range(10):
        bus.send(0x405 + 8 * 9, "55").scan()
    bus.send(0x349, "01").scan(3)
    assert bus.findings() == []
    assert bus.analyze().buses[0].nodes[1].connections == ("cos",)


def test_a_master_that_falls_silent_while_the_capture_goes_on():
    bus = running()
    assert bus.findings(Tick(bus.now + SECOND // 5)) == []
    assert bus.findings(Tick(bus.now + SECOND)) == [f"master-silent:{MASTER}"]


def test_slaves_that_fall_silent_with_their_master_are_not_blamed():
    bus = produce(cyclic(), 5)
    for _ in range(20):
        bus.wait(200).send(0x403 + 8 * 2, f"{MASTER:02x}cd010003000000")
    assert bus.findings() == [f"master-silent:{MASTER}"]


def test_after_a_pause_the_slaves_connections_have_ended():
    bus = running().wait(1000).scan(8, silent=[2, 5, 7]).start_up().scan(5)
    assert bus.findings() == [f"master-silent:{MASTER}"]


def test_a_pause_after_the_only_scan_so_far_is_the_masters_too():
    bus = Bus({2: (2, 2), 5: (2, 2)}).scan().wait(5000).scan(8, silent=[2, 5])
    assert bus.start_up().scan(5).findings() == [f"master-silent:{MASTER}"]


def test_a_master_that_restarts():
    bus = running().wait(2000).check_address(MASTER).wait(1000).check_address(MASTER)
    assert bus.wait(1000).start_up().scan(5).findings() == [
        f"master-silent:{MASTER}",
        f"restarted:{MASTER}",
    ]


def test_a_pause_that_nobody_reacted_to_may_be_the_clocks():
    bus = produce(produce(cyclic(), 5).wait(5000), 5)
    assert bus.findings() == [f"master-silent:{MASTER}?"]
    assert bus.analyze().buses[0].scan.max_ms < 25


def test_a_slave_that_died_in_such_a_pause_is_still_found():
    bus = running().wait(5000).scan(10, silent=[2])
    assert bus.findings() == [f"master-silent:{MASTER}?", "timeout:2"]


def test_a_clock_that_runs_back_blames_nobody():
    bus = produce(produce(cyclic(), 5).wait(-60_000), 10)
    assert bus.findings() == ["capture.clock"]


def test_scans_begin_after_the_masters_rest_wherever_the_capture_begins():
    bus = Bus().scan(unpolled=[2]).scan(6)
    first_polls = [n for n, frame in enumerate(bus.frames, 1) if frame[1] == 0x415]
    assert [scan.frame for scan in bus.heard(Scan)][-4:] == first_polls[-4:]


def test_each_poll_is_announced_with_its_answer():
    polls = Bus({2: (2, 2)}).scan(4).scan(silent=[2]).scan().heard(Poll)
    assert [(each.frame, each.answer_frame) for each in polls[3:]] == [(7, 8), (9, None), (10, 11)]


def test_one_miss_is_firm_if_the_master_waited_for_the_answer():
    bus = running().scan(period=20.1).scan(3).scan(silent=[2], period=47).scan(3)
    assert bus.findings() == ["missed:2"]


def test_two_long_scans_running_are_no_lost_scans():
    def misses(count):
        return running().scan(period=20.1).scan(3).scan(count, silent=[2], period=60).scan(3)

    assert misses(1).findings() == ["missed:2?"]
    assert misses(2).findings() == ["missed:2x2"]


def test_many_misses_at_one_slave_outweigh_one_overflow():
    bus = running().send(*OVERFLOW)
    for _ in range(11):
        bus.scan(silent=[2]).scan()
    assert bus.findings() == ["capture.drops", "missed:2x11"]


def test_misses_and_the_restart_after_them_are_one_story():
    bus = running().scan(3, silent=[2]).check_address(2).scan(60, unpolled=[2]).check_address(2)
    (story,) = bus.connect(2).scan(5).analyze().diagnosis.stories
    assert "dnet.restarted" in [finding.rule for finding in story.findings]


def test_a_slave_with_polls_and_cos_is_recognised_without_the_start_up():
    bus = Bus({9: (4, 2)}).send(0x349, "01020304").scan(5).send(0x349, "01020304")
    assert bus.analyze().buses[0].nodes[0].connections == ("poll", "cos")
    bus.scan(4, silent=[9]).slaves = {2: (2, 2)}
    assert bus.allocate(9, 0x13, is_answered=False).scan(40).findings() == ["timeout:9"]


def test_the_masters_cos_data_is_no_poll_even_before_the_slave_shows_its_cos():
    bus = Bus({2: (2, 2)}).scan(3).send(0x44D, "55").send(0x44D, "56").send(0x3C9).scan(3)
    assert bus.send(0x349, "01").scan(3).findings() == []


def test_a_master_that_only_its_polls_had_shown_restarts():
    bus = Bus().scan(10).wait(2000).check_address(MASTER).wait(1000).check_address(MASTER)
    assert bus.wait(1000).start_up().scan(5).findings() == [
        f"master-silent:{MASTER}",
        f"restarted:{MASTER}",
    ]


@pytest.mark.parametrize(("epr", "mark"), [(75, ""), (1000, "?")])
def test_the_epr_of_the_reconnection_judges_the_silence_before_it(epr, mark):
    bus = Bus().scan(10).wait(1000).start_up(epr).scan(10)
    assert bus.findings() == [f"master-silent:{MASTER}{mark}"]


def test_a_cos_slave_that_gets_no_acks_has_lost_its_master():
    bus = Bus({2: (2, 2), 9: (4, 0)})
    bus.connect(2, 1000).connect(9, 100, choice=0x21, instance=4).slaves.pop(9)
    produce(bus, 5)
    for _ in range(4):
        bus.wait(100).send(0x349, "01020304")
    for _ in range(3):
        bus.wait(400).send(0x413, f"{MASTER:02x}cd010003000000")
    assert bus.scan(30).findings() == [f"master-silent:{MASTER}"]


def test_a_master_that_stops_within_a_poll_is_owed_no_answer():
    bus = produce(cyclic(), 5).send(0x415, "1111").send(0x3C2, "0102")
    bus.slaves[5] = (2, 12)
    bus.connect(5).scan(5).send(0x42D, "0011111111111111").slaves.clear()
    for _ in range(20):
        bus.wait(80).send(0x349, "01020304").send(0x44A)
    assert bus.findings() == [f"master-silent:{MASTER}"]


def test_an_answer_that_crosses_a_release_does_not_reopen_the_connection():
    bus = Bus({3: (1, 0), 4: (1, 0)})
    bus.connect(3, choice=0x05, instance=3).connect(4, choice=0x05, instance=3)
    bus.send(0x450, bytes(8)).send(0x383, "07").ask(4, "4c030105").send(0x384, "08")
    bus.send(0x423, f"{MASTER:02x}cc")
    for _ in range(20):
        bus.wait(20).send(0x450, bytes(8)).send(0x383, "07")
    assert bus.findings() == []


def test_a_master_that_releases_its_slaves_may_have_released_them_all():
    bus = running().ask(2, "4c030103", "cc").send(0x403 + 8 * 5, f"{MASTER:02x}cc")
    assert bus.wait(2000).start_up().scan(5).findings() == [f"master-silent:{MASTER}?"]


def test_a_request_keeps_waiting_while_the_clock_runs_back():
    bus = running().ask(2, "0e010101").scan(100).wait(-60_000).scan(60)
    assert bus.findings() == ["capture.clock", "no-response:2"]


def test_a_clock_that_jumps_over_a_response_blames_no_server():
    bus = running().ask(2, "0e010101").wait(60_000).scan(5)
    assert bus.send(0x413, f"{MASTER:02x}8e2f00").scan(50).findings() == ["master-silent:10?"]


def test_an_unanswered_ucmm_open_is_no_sign_where_the_masters_data_needs_no_acks():
    bus = Bus({2: (2, 2)}).scan(3)
    for _ in range(5):
        bus.send(0x44D, "55").send(0x349, "01").scan()
    bus.send(0x780 + MASTER, "094b0234").scan(5).allocate(9, 0x61)
    assert bus.send(0x349, "01").scan(3).findings() == []


def test_a_slave_that_lost_its_masters_acks_is_not_blamed_for_ending_the_connection():
    bus = Bus({2: (2, 2)}).scan(3)
    for _ in range(5):
        bus.send(0x349, "01").send(0x44A).send(0x44D, "55").send(0x3C9).scan()
    bus.send(0x349, "01").scan(10)
    for _ in range(7):
        bus.send(0x44D, "55").scan(3)
    assert bus.findings() == ["timeout:9?"]


def test_a_scan_that_a_message_stretched_proves_no_miss():
    assert running().wait(3).scan(silent=[2], period=23).scan(3).findings() == ["missed:2?"]


def test_a_clock_jump_just_before_the_end_is_no_certain_silence():
    bus = running().wait(5000).send(0x6BE, "ff").wait(5).send(0x6BE, "ff")
    assert bus.findings() == [f"master-silent:{MASTER}?"]


@pytest.mark.parametrize(("slow_scans", "then", "found"), [(60, 0, ["drift"]), (60, 150, [])])
def test_scans_that_stay_half_as_long_again(slow_scans, then, found):
    bus = running().scan(150).scan(slow_scans, period=45).scan(then)
    assert bus.findings() == found


def test_waiting_for_a_dead_slave_is_no_drift():
    assert running().scan(150).scan(80, silent=[2], period=45).findings() == ["timeout:2"]


def test_a_last_answer_after_the_release_opens_nothing():
    bus = Bus({2: (2, 2)}).start_up().allocate(9, 0x05)
    for _ in range(5):
        bus.send(0x400 + 8 * MASTER, bytes(8)).send(0x389, "01").scan()
    bus.send(0x400 + 8 * MASTER, bytes(8)).ask(9, "4c030105", "cc").send(0x389, "01")
    for _ in range(8):
        bus.send(0x400 + 8 * MASTER, bytes(8)).scan()
    assert bus.findings() == []
