import pytest

from analyzer.devicenet.model.events import IoData
from tests.can_script import MASTER, OVERFLOW, Bus, fragments, running

A, B, C = fragments(bytes(range(101, 121)))


def inputs_of(bus, slave):
    heard = bus.heard(IoData)
    return [each.data for each in heard if (each.node, each.direction) == (slave, "IN")]


def sizes(bus):
    return {n.node: (n.input_size, n.output_size) for n in bus.analyze().buses[0].nodes}


@pytest.mark.parametrize("skipped", range(9))
def test_sizes_are_learnt_from_the_pattern_wherever_the_capture_begins(skipped):
    bus = Bus().scan(8)
    del bus.frames[:skipped]
    assert bus.findings() == []
    assert sizes(bus) == {2: (2, 2), 5: (20, 12), 7: (1, 0)}
    assert set(inputs_of(bus, 5)) == {bytes(range(1, 21))}


def test_plain_data_that_looks_like_fragments_stays_plain():
    bus = Bus({2: (8, 8)})
    for _ in range(6):
        for mark in b"\x00\x81":
            bus.scan(inputs={2: [bytes([mark] * 8)]}, outputs={2: [bytes([mark] * 8)]})
    assert bus.findings() == []
    assert sizes(bus) == {2: (8, 8)}


def test_a_planned_size_decides_what_the_pattern_cannot():
    bus = running(slaves={2: (2, 2)}).send(0x349, A)
    assert bus.analyze().buses[0].nodes[1].data == ()
    plain = Bus({2: (2, 2)}).scan(5).send(0x349, A).analyze(planned_sizes={(9, "IN"): 8})
    assert plain.buses[0].nodes[1].data[0].data == A


@pytest.mark.parametrize(
    "broken", [[A, C], [A, B], [B, C], [C], [A], [A, C, B]], ids=lambda each: repr(each[0][:1])
)
def test_a_broken_message_counts_once_and_its_data_not_at_all(broken):
    bus = running()
    for count, found in enumerate(("fragment:5?", "fragment:5x2?", "fragment:5x3"), 1):
        assert bus.scan(inputs={5: broken}).scan().findings() == [found], count
    assert set(inputs_of(bus, 5)) == {bytes(range(1, 21))}


def test_messages_running_that_lack_their_first_fragment():
    assert running().scan(4, inputs={5: [B, C]}).scan().findings() == ["fragment:5x4"]


def test_a_frame_that_can_delivered_twice_is_no_fault():
    assert running().scan(4, inputs={5: [A, A, B, B, C, C]}).findings() == []


def test_a_slave_that_always_skips_a_fragment_is_found_without_the_start_up():
    assert Bus().scan(8, inputs={5: [A, C]}).findings() == ["fragment:5x8"]


def test_fragments_near_an_overflow_are_doubtful():
    bus = running().send(*OVERFLOW)
    for _ in range(3):
        bus.scan(inputs={5: [A, C]}).scan()
    assert bus.findings() == ["capture.drops", "fragment:5x3?"]


def test_no_overflow_takes_the_same_fragment_from_three_messages_running():
    bus = running().scan(3, inputs={5: [A, C]}).send(*OVERFLOW).scan()
    assert bus.findings() == ["capture.drops", "fragment:5x3"]


def test_scattered_losses_are_the_captures_and_the_answer_names_nobody():
    bus = running().scan(silent=[2]).scan()
    for broken in ([A, C], [B, C], [A, B]):
        bus.scan(inputs={5: broken}).scan()
    assert bus.findings() == ["capture.gapx3", "fragment:5x3?", "missed:2?"]
    assert "capture itself lost frames" in str(bus.analyze().diagnosis.summary)


def test_a_slave_that_answers_a_poll_has_had_all_its_fragments():
    assert running().scan(4, outputs={5: [A]}).scan().findings() == ["capture.gapx4"]


@pytest.mark.parametrize("between", [[], [OVERFLOW]], ids=["transaction id", "overflow"])
def test_no_size_is_learnt_from_the_response_to_a_lost_request(between):
    bus = Bus({2: (2, 4)}).allocate(2)
    bus.send(0x414, "4a0e010101").send(0x413, "4a8e2f00").ask(2, "0e050207")
    for frame in between:
        bus.send(*frame)
    bus.send(0x413, ("0a" if between else "4a") + "8e0400").scan(10)
    assert bus.findings() == ["capture.drops"] * len(between)
    assert sizes(bus) == {2: (2, 4), MASTER: (None, None)}


def test_a_slave_need_not_answer_a_broken_poll():
    bus = running().scan(8, silent=[5], outputs={5: [A]}).scan(3)
    assert bus.findings() == [f"fragment:{MASTER}x8"]


def test_a_long_message_counts_its_fragments_round():
    bus = running(slaves={2: (500, 0)})
    assert bus.findings() == []
    assert sizes(bus)[2] == (500, 0)


@pytest.mark.parametrize(
    ("changed", "found"),
    [
        ({"inputs": {2: [b"123"]}}, "size:2x2"),
        ({"inputs": {2: fragments(bytes(12))}}, "size:2x4"),
        ({"inputs": {5: fragments(bytes(19))}}, "size:5x2"),
        ({"outputs": {2: [b"1"]}}, f"size:{MASTER}x2"),
        ({"outputs": {7: [b"1"]}}, f"size:{MASTER}x2"),
    ],
)
def test_a_wrong_size_names_its_sender(changed, found):
    assert running().scan(2, **changed).scan().findings() == [found]


def test_a_slave_that_fragments_from_the_start_against_its_stated_size():
    bus = Bus({2: (8, 2)}).start_up().scan(8, inputs={2: fragments(bytes(12))})
    assert bus.findings() == ["size:2x8"]


def test_without_the_start_up_a_size_must_have_been_steady():
    assert Bus().scan(6).scan(inputs={2: [b"1"]}).findings() == ["size:2"]
    assert Bus().scan(1).scan(3, inputs={2: [b"1"]}).findings() == ["size:2x3?"]


def test_a_new_connection_may_have_other_sizes():
    bus = running()
    bus.slaves[2] = 12, 4
    assert bus.connect(2).scan(5).findings() == []
    assert sizes(bus)[2] == (12, 4)


def test_a_stopped_plc_is_one_occurrence_each_time_and_keeps_the_old_data():
    idle = {"outputs": {2: [b""], 5: [b""]}}
    bus = running().scan(10, **idle).scan(5).scan(3, **idle)
    assert bus.findings() == [f"idle:{MASTER}x2"]
    assert bus.episodes() == [("idle", MASTER, 201), ("idle", MASTER, None)]
    assert bus.analyze().buses[0].nodes[0].data[1].data == b"\x11\x11"


def test_idling_at_the_start_shows_once_data_comes():
    bus = Bus().scan(5, inputs={2: [b""]})
    assert bus.findings() == []
    assert [(f.rule, f.first_frame) for f in bus.scan(2).analyze().findings] == [("dnet.idle", 2)]


def test_cyclic_data_without_acks_that_looks_like_fragments_stays_plain():
    bus = Bus({2: (2, 2)})
    for mark in b"\x00\x81" * 8:
        bus.send(0x349, bytes([mark] * 8)).scan()
    assert sizes(bus)[9][0] == 8


def test_a_size_that_no_data_ever_had_is_doubtful_after_a_loss():
    bus = Bus({2: (4, 2)}).send(*OVERFLOW).start_up().scan(5, inputs={2: [b"ab"]})
    assert bus.findings() == ["capture.drops", "size:2x5?"]
    bus = Bus({2: (4, 2)}).send(*OVERFLOW).start_up().scan().scan(5, inputs={2: [b"ab"]})
    assert bus.findings() == ["capture.drops", "size:2x5"]


def test_the_masters_cyclic_data_without_acks_stays_plain_too():
    bus = Bus({2: (2, 2)})
    for mark in range(0x4F, 0x60):
        bus.send(0x44D, bytes([mark] * 8)).send(0x349, "01").scan(mark != 0x52)
    assert (sizes(bus)[9], bus.findings()) == ((1, 8), [])


@pytest.mark.parametrize(("running_for", "mark"), [(3, "?"), (5, "")])
def test_a_lossy_capture_may_lose_one_fragment_three_times_running(running_for, mark):
    first, _, last = fragments(bytes(20))
    bus = running().send(*OVERFLOW).scan(running_for, inputs={5: [first, last]}).scan(3)
    assert bus.findings() == ["capture.drops", f"fragment:5x{running_for}{mark}"]
