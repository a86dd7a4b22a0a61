"""What a plan alone predicts, `--max-refresh`, and `simulate --plan`."""

import json

import pytest

import analyzer
from analyzer.flnet.conformance.plan.forecast import hitachi_turn, sharp_turn
from tests.japanese import english_in
from tests.script import Script

HEADER = "node,name,area1 address (dec),area1 size,area2 address (dec),area2 size,tw,mft,vendor\n"


@pytest.fixture
def plan(tmp_path):
    def write(tw=60, mft=0, vendor=""):
        rows = f"1,Line,0,4,0,64,50,{mft},\n2,溶接ロボット二号機,4,256,64,4096,{tw},0,{vendor}\n"
        (tmp_path / "plan.csv").write_text(HEADER + rows, "utf-8")
        return tmp_path / "plan.csv"

    return write


def checked(flnet, *arguments):
    run = flnet("check", *arguments, "--format", "json")
    return run.status, json.loads(run.out)


def test_the_makers_figures():
    assert (sharp_turn(68), sharp_turn(4352)) == (pytest.approx((1.5, 1.9)), (13.9, 18.4))
    assert sharp_turn(204) == pytest.approx((1.95, 2.65))
    assert hitachi_turn(4, 64) == pytest.approx(1.762, abs=0.001)
    assert hitachi_turn(0, 1024) == pytest.approx(1.51 + 10.301 - 5.402, abs=0.001)


@pytest.mark.parametrize(
    ("tw", "vendor", "status"),
    [(5, "", 1), (30, "", 3), (30, "SHARP", 0), (30, "HITACHI", 1), (60, "", 0)],
)
def test_a_watchdog_must_cover_the_turn(flnet, plan, tw, vendor, status):
    assert flnet("check", "--plan", plan(tw, vendor=vendor)).status == status


def test_the_forecast(flnet, plan):
    forecast = checked(flnet, "--plan", plan())[1]["forecast"]
    assert forecast["rotation"] == {"min_ms": 15.4, "max_ms": 44.89}
    assert forecast["one_node_dead"] == {"node": 1, "min_ms": 63.9, "max_ms": 92.99}
    assert [each["least_safe_tw_ms"] for each in forecast["nodes"]] == [5, 57]
    assert english_in(flnet("check", "--plan", plan(5), "--lang", "ja").out) <= {"line", "plan"}


@pytest.mark.parametrize("mft", [0, 20, 50])
@pytest.mark.parametrize("mode", ["attached", "separate"])
def test_a_simulated_plan_matches_it_and_rotates_as_predicted(flnet, plan, tmp_path, mft, mode):
    sheet, capture = plan(100, mft), tmp_path / "planned.pcapng"
    flnet("simulate", "--plan", sheet, "--mode", mode, "--duration", 1, "-o", capture)
    expected = checked(flnet, "--plan", sheet)[1]["forecast"]["rotation"]
    mean = analyzer.analyze(capture).networks[0].rotation.mean_ms
    assert expected["min_ms"] <= mean <= expected["max_ms"]
    assert flnet("check", capture, "--plan", sheet).status == 0


def test_a_scan_list_is_simulated_as_a_bus(flnet, tmp_path):
    sheet, log = tmp_path / "list.csv", tmp_path / "bus.log"
    sheet.write_text("node,name,input size,output size\n0,弁,2,1\n7,Drive,20,12\n", "utf-8")
    flnet("simulate", "--plan", sheet, "--cold-start", "--duration", 3.5, "-o", log)
    assert flnet("check", log, "--plan", sheet, "--max-refresh", 20).status == 0
    assert flnet("check", "--plan", sheet, "--max-refresh", 20).status == 3
    for more in (("--nodes", 3), ("--protocol", "flnet"), ("-o", sheet)):
        assert flnet("simulate", "--plan", sheet, "-o", log, *more).status == 2


@pytest.mark.parametrize(("limit", "status"), [(10, 1), (30, 3), (50, 0), (0, 2), ("nan", 2)])
def test_a_limit_judges_a_plan(flnet, plan, limit, status):
    assert flnet("check", "--plan", plan(), "--max-refresh", limit).status == status


def test_a_limit_judges_a_capture(flnet, tmp_path):
    def status(script, limit):
        return checked(flnet, script.save(tmp_path / "ring.pcap"), "--max-refresh", limit)[1][
            "refresh"
        ]["status"]

    ring = Script().rotate(30)
    assert (status(ring, 10), status(ring, 9)) == ("pass", "fail")
    ring.time_out(3)
    assert (status(ring.rotate(5), 40), status(ring, 70)) == ("fail", "pass")
    jumped = Script().rotate(30)
    jumped.wait(60)
    assert status(jumped.rotate(30), 40) == "inconclusive"
    assert status(Script().until(3), 40) == "inconclusive"
