import pytest

from tests.script import Script

VALID, CLEAR, SIGNAL_ERROR, OVERLAP = 0x60, 0x40, 0x70, 0xC0


def run_for(ring, seconds):
    end = ring.now + seconds * 1e9
    while ring.now < end:
        ring.rotate()
    return ring


def slow_ring():
    return Script(gap=4)


@pytest.mark.parametrize("lks", [CLEAR, SIGNAL_ERROR, 0x50])
def test_it_counts_once_each_time_it_begins(ring, node, lks):
    for each in (lks, VALID, lks):
        ring[node].lks = each
        ring.rotate(3)
    assert ring.faults() == {f"node.invalid:{node}": 2}
    assert [n.node for n in ring.analyze().networks[0].nodes if n.is_invalid] == [node]


def test_one_flag_after_the_other_is_one_occurrence_and_its_end_is_told(ring):
    for each in (SIGNAL_ERROR, 0x50, CLEAR, VALID):
        ring[20].lks = each
        ring.rotate(2)
    assert ring.faults() == {"node.invalid:20": 1}
    assert ". That ended at " in str(ring.analyze().diagnosis.summary)


def test_a_signal_error_counts_from_the_first_frame():
    ring = Script()
    ring[2].lks = SIGNAL_ERROR
    assert ring.rotate(4).faults() == {"node.invalid:2": 1}


@pytest.mark.parametrize(("seconds", "faults"), [(9.8, {}), (10.2, {"node.invalid:2": 1})])
def test_data_that_was_never_valid_gets_ten_seconds(seconds, faults):
    ring = slow_ring()
    ring[2].lks = CLEAR
    assert run_for(ring, seconds).faults() == faults


@pytest.mark.parametrize("request_is_seen", [True, False])
@pytest.mark.parametrize("v_seq", [7, 8])
def test_a_node_that_joins_again_gets_them_again(request_is_seen, v_seq):
    ring = slow_ring().rotate(4)
    ring.die(2)
    ring.rotate(4)
    ring[2].lks, ring[2].v_seq, ring.recording = CLEAR, v_seq, request_is_seen
    ring.request(2)
    ring.recording = True
    ring.set_ring([1, 2, 3, 4])
    assert "node.invalid:2" not in run_for(ring, 8).faults()
    assert run_for(ring, 3).faults()["node.invalid:2"] == 1


def test_a_cold_start_with_the_flag_clear_is_healthy_and_a_later_clearing_is_not():
    ring = Script()
    for device in ring.devices.values():
        device.lks = CLEAR
    ring.cold_start().rotate(20)
    for device in ring.devices.values():
        device.lks = VALID
    assert ring.rotate(3).faults() == {}
    ring[3].lks = CLEAR
    assert ring.rotate(2).faults() == {"node.invalid:3": 1}


def test_neither_a_step_of_the_clock_nor_its_absence_uses_up_the_ten_seconds():
    ring = slow_ring()
    ring[2].lks = CLEAR
    ring.rotate(5).wait(60_000)
    ring.rotate(5).die(2)
    assert "node.invalid:2" not in run_for(ring, 12).faults()


def test_an_overlap_or_a_node_without_areas_has_no_data_to_vouch_for():
    ring = slow_ring().rotate(4)
    ring[2].lks, ring[3].lks = OVERLAP, CLEAR
    for number in (2, 3):
        ring[number].area1 = ring[number].area2 = (0, 0)
    assert run_for(ring, 11).faults() == {"memory.overlap:2": 1}
