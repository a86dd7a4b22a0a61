import pytest

from analyzer.protocols import Engine, Options
from tests.analyzer.flnet.engine.intake.flaws import DEATH, fast_ring, shifted
from tests.script import Script


def blamed(script):
    return {key for key in script.faults() if ":" in key and key[-1] != "?"}


def merged(script, offset_ms, first=slice(None), second=slice(None)):
    whole = script.records
    script.records = sorted(whole[first] + shifted(whole[second], offset_ms))
    return len(whole)


@pytest.mark.parametrize("offset_ms", [3.3, 70, 346, -346, 2000, 5000])
def test_two_laptops_give_the_result_of_one(mode, ids, offset_ms):
    script = fast_ring(mode, ids, dies=True, rotations=100)
    frames = merged(script, offset_ms)
    if ids == "constant":  # its frames repeat, so some pairs are a guess
        assert blamed(script) <= DEATH.keys() <= {key.rstrip("?") for key in script.faults()}
        return
    assert script.faults() == DEATH
    assert script.analyze().capture.frames == pytest.approx(frames, abs=2)


@pytest.mark.parametrize("offset_ms", [-120, 120])
@pytest.mark.parametrize("part", [slice(250, None), slice(None, -250), slice(250, -250)])
def test_either_laptop_may_start_late_or_stop_early(mode, ids, offset_ms, part):
    script = fast_ring(mode, ids, dies=True, rotations=200)
    merged(script, offset_ms, second=part)
    assert blamed(script) <= DEATH.keys() <= {key.rstrip("?") for key in script.faults()}
    assert blamed(script) or ids == "constant"


def test_a_frame_that_one_laptop_missed_is_not_out_of_turn(mode, ids):
    script = fast_ring(mode, ids, dies=False, rotations=60)
    whole = script.records
    script.records = sorted(whole[:400] + whole[401:] + shifted(whole, 70))
    assert {key for key in script.faults() if key[-1] != "?"} <= {"capture.gap"}


def test_beyond_five_seconds_two_tokens_that_never_meet_are_the_captures(mode, ids):
    script = Script((1, 2, 3), mode, ids, gap=5).rotate(900)
    merged(script, 7003)
    analysis = script.analyze()
    assert list(script.faults()) == ["capture.clock"]
    assert analysis.verdict == "unsure"
    assert "never meet" in str(analysis.diagnosis.summary)


def test_two_tokens_from_one_count_of_ids_are_real(mode):
    script = Script(range(1, 7), mode).rotate(4)
    for step in range(120):
        script.turn((step + 3) % 6 + 1)
        script.turn(step % 6 + 1)
    assert script.faults()["token.duplicate:4"] == 1


def test_the_size_of_the_batches_changes_nothing(ids):
    script = fast_ring("separate", ids, dies=True, rotations=60)
    merged(script, -130, second=slice(500, None))
    engine, packets = Engine(Options()), script.packets()
    for start in range(0, len(packets), 7):
        engine.feed(packets[start : start + 7])
    assert engine.finish() == script.analyze()


@pytest.mark.parametrize("ids", ["counting", "linux"])
def test_a_laptop_that_began_earlier_may_follow_after_a_pause(ids):
    script = fast_ring("separate", ids, dies=False)
    merged(script, 210, first=slice(130, None))
    assert blamed(script) == set()
