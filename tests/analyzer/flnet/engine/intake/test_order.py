import pytest

from analyzer.flnet.engine.engine import Engine
from tests.analyzer.flnet.engine.intake.flaws import DEATH, fast_ring, shifted, swapped
from tests.script import MS, Script

TCD = slice(42 + 40, 42 + 42)


@pytest.mark.parametrize("keeps_stamps", [False, True])
def test_any_two_close_frames_may_change_places(mode, ids, keeps_stamps):
    script = fast_ring(mode, ids, dies=True, rotations=4)
    whole = script.records
    for first in range(len(whole) // 8, len(whole) - 5):
        if whole[first + 1][0] - whole[first][0] < MS:
            script.records = swapped(whole, first, keeps_stamps)
            faults = script.faults()
            assert {key for key in faults if key[-1] != "?"} == DEATH.keys(), first


def test_a_swap_is_a_note_and_costs_no_rotation(mode, ids):
    script = fast_ring(mode, ids, dies=False)
    rotations = script.analyze().networks[0].rotation.count
    script.records = swapped(script.records, 31, keeps_stamps=False)
    assert (script.faults(), script.notes()) == ({}, {"capture.order": 1})
    assert script.analyze().networks[0].rotation.count == rotations


@pytest.mark.parametrize("late_ms", [0.5, 1, 1.5])
def test_a_mirror_port_may_deliver_unicast_late(mode, ids, late_ms):
    script = fast_ring(mode, ids, dies=True)
    messages = [each for each in script.records if int.from_bytes(each[1][TCD]) > 65012]
    others = [each for each in script.records if each not in messages]
    script.records = sorted(others + shifted(messages, late_ms))
    assert script.faults() == DEATH
    assert script.analyze().networks[0].messages.answered == 3


def test_ids_prove_that_close_blocks_were_sent_in_the_wrong_order():
    script = Script(words=600, gap=0.4).rotate(4).until(2)
    script.turn(blocks=script.blocks(2)[::-1])
    assert script.rotate(2).faults() == {"cyclic.order:2": 1}


@pytest.mark.parametrize(("turns", "is_blamed"), [(2, False), (12, True)])
def test_without_ids_a_node_that_keeps_swapping_its_blocks_is_blamed(turns, is_blamed):
    script = Script(ids="constant", words=600, gap=0.4).rotate(4)
    for _ in range(turns):
        script.until(2).turn(blocks=script.blocks(2)[::-1])
    assert list(script.rotate(2).faults()) == ["cyclic.order:2"] * is_blamed


def test_a_successor_that_takes_its_turn_twice_was_really_early(mode, ids):
    script = Script(mode=mode, ids=ids, gap=0.4).rotate(4).until(2)
    script.turn(3)
    script.position = 1
    assert script.rotate(3).faults() == {"token.duplicate:3": 1}


def test_many_swaps_among_frames_that_never_change_are_no_second_laptop():
    script = Script(range(1, 9), "attached", "constant", gap=0.4)
    for _ in range(8 * 40):
        script[script.holder].turns = 0
        script.turn()
    for first in range(12, len(script.records) - 4, 7):
        script.records = swapped(script.records, first, keeps_stamps=False)
    assert script.faults() == {}
    assert script.analyze().capture.frames == len(script.records)


def losing_often(mode, ids):
    script = fast_ring(mode, ids, dies=False)
    for _ in range(50):
        script.until(20).turn(unseen=(-1,))
        script.rotate(2)
    return script


def test_a_capture_that_keeps_losing_frames_keeps_few_waiting(mode, ids):
    script, engine = losing_often(mode, ids).rotate(20), Engine()
    script.until(20).turn(unseen=(-1,))
    engine.feed(script.rotate(2).packets())
    assert engine.unread_frames() == []


@pytest.mark.parametrize("keeps_stamps", [False, True])
def test_a_swap_in_such_a_capture_is_still_mended(mode, ids, keeps_stamps):
    script = losing_often(mode, ids).rotate(20)
    start, whole, faults = len(script.records), script.rotate(20).records, script.faults()
    for first in range(start, start + 10):
        script.records = swapped(whole, first, keeps_stamps)
        assert (script.faults(), script.notes()["capture.order"]) == (faults, 1), first


def test_a_close_frame_may_be_several_places_late_in_such_a_capture():
    script = losing_often("separate", "counting")
    script.gap = 0.2
    start, whole = len(script.rotate(20).records), script.rotate(20).records
    for first in range(start, start + 10):
        times, frames = zip(*whole[first : first + 5], strict=True)
        late = zip(times, (*frames[1:], frames[0]), strict=True)
        script.records = [*whole[:first], *late, *whole[first + 5 :]]
        assert script.notes()["capture.order"] == 1, first
