import pytest

from tests.script import Script


def join(script, number, like=None, is_seen=True):
    if like:
        script[number].area2 = script[like].area2
    script.until(script.ring[1]).recording = is_seen
    script.request(number)
    script.recording = True
    script.set_ring((*script.ring, number))
    return script


def overlap(script):
    return [rule for rule in script.faults() if rule.startswith("join.overlap")]


def test_a_newcomer_that_keeps_taken_areas_is_blamed_and_the_overlap_is_one_story(ring):
    join(ring, 50, like=20).rotate(4)
    assert ring.faults() == {"join.overlap:50": 1, "memory.overlap:50": 1}
    (story,) = ring.analyze().diagnosis.stories
    assert story.cause.rule == "memory.overlap"


def test_free_areas_are_no_fault(ring):
    assert join(ring, 50).rotate(4).faults() == {}


@pytest.mark.parametrize("turns", [0, 1])
def test_a_newcomer_that_gives_its_areas_up_is_not_blamed(ring, turns):
    join(ring, 50, like=20).rotate(turns)
    ring[50].area1, ring[50].area2, ring[50].lks = (0, 0), (0, 0), 0xC0
    assert overlap(ring.rotate(4)) == []


def test_the_flag_does_not_excuse_sending_the_data(ring):
    ring[50].lks = 0xC0
    assert overlap(join(ring, 50, like=20).rotate(4)) == ["join.overlap:50"]


def test_it_is_doubtful_without_the_request_or_without_enough_turns():
    assert overlap(join(Script().rotate(5), 9, 2, is_seen=False).rotate(4)) == ["join.overlap:9?"]
    assert overlap(join(Script().rotate(5), 9, 2).rotate(1)) == ["join.overlap:9?"]


def test_it_may_not_have_heard_another_newcomer():
    script = join(Script().rotate(5), 8).rotate(1)
    assert overlap(join(script, 9, like=8).rotate(4)) == ["join.overlap:9?"]


def test_a_member_that_moves_onto_a_newcomers_areas_is_not_its_fault():
    script = join(Script().rotate(5), 9).rotate(1)
    script[2].area2 = script[9].area2
    assert overlap(script.rotate(4)) == []


def test_a_cold_start_is_no_running_ring():
    script = Script()
    script[3].area2 = script[2].area2
    assert overlap(script.cold_start().rotate(5)) == []
