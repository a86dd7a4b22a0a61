import json

import pytest

from benchmarks import comparisons
from tests.can_script import running
from tests.japanese import english_in
from tests.script import Script


def ring(slow=0, rotations=60, numbers=(1, 2, 3, 4), **changes):
    script = Script(numbers)
    vars(script[3]).update(changes)
    for _ in range(rotations):
        script.until(3).wait(slow)
        script.turn()
    return script


@pytest.fixture
def compare(flnet, tmp_path):
    def run(before, after, *arguments):
        for name, each in (("before", before), ("after", after)):
            each.save(tmp_path / name) if isinstance(each, Script) else (
                tmp_path / name
            ).write_text(each.log())
        return flnet("compare", tmp_path / "before", tmp_path / "after", *arguments)

    return run


def differences(run):
    return [
        (it["node"], it["what"]) for it in json.loads(run.out)["differences"] if not it["effect"]
    ]


def test_it_leads_with_the_answer(compare):
    run = compare(ring(), ring(7.9, mac=b"\2\0\0\0\1\3"))
    assert run.out.startswith("SLOWER: 7.9 ms slower, all from node 3, which is a new unit.")
    assert compare(ring(7.9), ring()).out.startswith("FASTER: 7.9 ms faster, all from node 3")


@pytest.mark.parametrize(
    ("after", "found"),
    [
        (ring(rotations=95), []),
        (ring(4), [(3, "hold")]),
        (ring(tw=80), [(3, "tw")]),
        (ring(area2=(16, 4)), [(3, "areas")]),
        (ring(numbers=(1, 2, 3)), [(4, "missing")]),
        (ring(numbers=(1, 2, 3, 4, 9)), [(9, "new")]),
    ],
)
def test_each_change_is_one_difference(compare, after, found):
    assert differences(compare(ring(), after, "--format", "json")) == found


def test_too_little_is_not_called_the_same(compare):
    assert compare(ring(), ring(rotations=3)).out.startswith("CANNOT TELL: Times were not compared")


def test_a_bus_and_a_ring_are_not_compared(compare):
    run = compare(ring(), running())
    assert run.status == 2 and "name two captures of one network" in run.err


def test_a_bus_whose_master_rests_longer(compare):
    before, after = running().scan(60), running().scan(60, period=35)
    assert differences(compare(before, before, "--format", "json")) == []
    assert "slower, all from the master's pause" in compare(before, after.scan(400, period=35)).out


@pytest.mark.parametrize("form", ["text", "html"])
def test_japanese(compare, form):
    out = compare(ring(), ring(5, tw=80), "--format", form, "--lang", "ja").out
    assert "5.0 ms" in out and (form == "html" or english_in(out) <= {"before", "after"})


@pytest.mark.parametrize("trial", comparisons.TRIALS)
@pytest.mark.parametrize("seed", range(2))
def test_against_the_simulators(trial, seed):
    assert comparisons.TRIALS[trial](seed)[0] == "right"


@pytest.mark.parametrize("seed", [1024, 1034])
def test_a_short_capture_of_a_cold_start_is_measured_after_the_last_slave_came(seed):
    assert comparisons.TRIALS["same bus"](seed)[0] == "right"
