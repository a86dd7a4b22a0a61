import json

import pytest

from analyzer.flnet.simulator import Fault, Observer, load_scenario
from tests.analyzer.flnet.conformance.bench import ring, save
from tests.paths import ROOT

DOCS = ROOT / "docs"


@pytest.fixture
def skipper(tmp_path):
    return save(ring(Fault("token-skip", 2, 0.3)), tmp_path / "skip.pcapng")


def test_a_good_device_taken_through_the_bench_guide_is_judged_by_every_rule(flnet, tmp_path):
    steps = sorted((DOCS / "bench").glob("*.toml"))
    files = [save(load_scenario(step), tmp_path / f"{step.stem}.pcapng") for step in steps]
    run = flnet("check", *reversed(files), "--node", 2, "--format", "json")
    assert run.status == 0
    assert {result["status"] for result in json.loads(run.out)["results"]} == {"pass"}
    assert run.out.count("not-exercised") == 1  # how long it listened before it joined
    assert "silent at" in run.out
    assert "whole ring" not in run.out
    assert all(step.stem in (DOCS / "bench.md").read_text("utf-8") for step in steps)


def test_a_failure_gives_both_sides_the_frames_and_the_manual(flnet, skipper):
    run = flnet("check", skipper, "--format", "json")
    report = json.loads(run.out)
    (failed,) = (result for result in report["results"] if result["status"] == "fail")
    assert (run.status, report["schema"], report["verdict"]) == (1, 1, "fail")
    assert (failed["rule"], failed["network"], failed["node"]) == (
        "token.skip",
        "192.168.250.0/24",
        2,
    )
    text = " ".join(flnet("check", skipper).out.split())
    assert text.startswith("FAIL: Node 2 skipped a member")
    assert "Expected: It passes the token to the next member in rising order." in text
    assert "Observed: It passed the token to node 4, over node 3" in text
    assert f"Frames: {failed['frames'][0]} (once) Rests on: Sharp JW-50FL manual" in text


def test_a_neighbours_fault_does_not_fail_the_chosen_node(flnet, skipper):
    run = flnet("check", skipper, "--node", 3, "--format", "json")
    assert (run.status, {result["node"] for result in json.loads(run.out)["results"]}) == (0, {3})


def test_a_node_that_never_took_a_turn_is_inconclusive(flnet, skipper):
    run = flnet("check", skipper, "--node", 9)
    assert (run.status, run.out.splitlines()[0]) == (
        3,
        "INCONCLUSIVE: The capture holds no turn of node 9.",
    )


@pytest.mark.parametrize("form", ["text", "json", "html", "junit"])
def test_a_capture_without_flnet_is_inconclusive_and_every_form_has_the_notice(
    flnet, tmp_path, form
):
    empty = save(ring(observer=Observer(loss=1)), tmp_path / "empty.pcapng")
    run = flnet("check", empty, "--format", form)
    assert run.status == 3
    assert "holds no packets" in run.out
    assert "not the official FL-net certification test" in " ".join(run.out.split())


def test_captures_of_different_days_add_up_and_a_failure_names_its_file(flnet, tmp_path):
    monday = save(ring(), tmp_path / "monday.pcapng")
    next_day = Observer(clock_step=86_400, clock_step_at=0)
    faulty = ring(Fault("incomplete-profile", 2, 0.3), observer=next_day, seed=1)
    tuesday = save(faulty, tmp_path / "tuesday.pcapng")

    def results(*files):
        report = json.loads(flnet("check", *files, "--node", 2, "--format", "json").out)
        assert report["remarks"] == []
        return {result["rule"]: result for result in report["results"]}

    first, second, both = results(monday), results(tuesday), results(monday, tuesday)
    assert (
        both["frame.port"]["count"] == first["frame.port"]["count"] + second["frame.port"]["count"]
    )
    profile = both["consistency.profile"]
    assert profile["first_file"] == str(tuesday)
    assert [profile["first_file_frame"]] == second["consistency.profile"]["frames"]


def test_a_plain_analysis_leaves_consistency_alone(flnet, tmp_path):
    capture = save(ring(Fault("wrong-parameters", 2, 0.3)), tmp_path / "ring.pcapng")
    assert json.loads(flnet("analyze", capture, "--format", "json").out)["verdict"] == "healthy"


def test_it_needs_a_capture_or_a_plan(flnet):
    run = flnet("check")
    assert (run.status, run.err) == (
        2,
        "flnet: name a capture; only --plan FILE works without one\n",
    )
