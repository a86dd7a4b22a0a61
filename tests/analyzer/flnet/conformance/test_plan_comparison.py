import json

import pytest

from analyzer.flnet.conformance.plan.sheet import load_plan
from analyzer.flnet.simulator import Fault, Start, uniform_nodes
from analyzer.protocols.plans import apply_plan
from tests.analyzer.flnet.conformance.bench import check, flagged, result_of, ring, save

PLAN = """node,name,area1,area2,tw,mft (ms),mac
1,Press,CB0000-0003,CW0000-003F,50,2,02:46:4c:00:00:01
2,Robot,CB0004-0007,CW0040-007F,50,2,
3,Panel,CB0008-000B,CW0080-00BF,50,2,
"""


@pytest.fixture
def plan(tmp_path):
    def plan(old="", new=""):
        (tmp_path / "plan.csv").write_text(PLAN.replace(old, new))
        return load_plan(tmp_path / "plan.csv")

    return plan


@pytest.mark.parametrize(
    ("old", "new", "failures"),
    [
        ("", "", set()),
        ("CW0040-007F", "CW0040-007E", {("plan.areas", 2)}),
        ("007F,50", "007F,60", {("plan.tw", 2)}),
        ("007F,50,2", "007F,50,1", {("plan.mft", 2)}),
        ("00:01", "00:09", {("plan.mac", 1)}),
        ("3,Panel", "4,Panel", {("plan.missing", 4), ("plan.unexpected", 3)}),
        ("CB0008", "CB0007", {("plan.overlap", 3), ("plan.areas", 3)}),
        ("00BF", "2000", {("plan.range", 3), ("plan.areas", 3)}),
    ],
)
def test_each_difference_fails_at_its_node(plan, old, new, failures):
    report = check(ring(count=3, duration=0.2), plan=plan(old, new))
    assert flagged(report) == {(*failure, "fail") for failure in failures}


def test_a_difference_shows_both_sides(plan):
    report = check(ring(count=3, duration=0.2), plan=plan("CW0040-007F", "-"))
    result = result_of(report, "plan.areas", 2)
    assert str(result.expected) == "The plan gives it none in area 2."
    assert str(result.observed) == "It sends CW0040-007F in area 2."


def test_a_dropped_node_is_missing_but_a_glimpse_proves_nothing(plan):
    dropped = check(ring(Fault("power-loss", 3, 0.2), count=3), plan=plan())
    assert flagged(dropped) == {("plan.missing", 3, "fail")}
    glimpse = check(ring(count=3, duration=0.009), plan=plan())
    assert result_of(glimpse, "plan.missing", 3).status == "inconclusive"


def test_names_and_vendors_fail_nothing(tmp_path):
    (tmp_path / "p.csv").write_text(
        "node,name,area1,vendor\n1,Press,CB0000-0003,Simulated Ltd\n2,node 2,CB0004-0007,Acme\n"
    )
    report = check(
        ring(count=2, duration=4.5, start=Start.COLD), plan=load_plan(tmp_path / "p.csv")
    )
    assert flagged(report) == {("plan.vendor", 2, "inconclusive")}
    assert list(map(str, report.remarks)) == [
        "Node 1 calls itself 'NODE1'. The plan calls it 'Press'."
    ]


def test_an_analysis_takes_the_plans_names_and_differences(plan):
    analysis = check(ring(count=3, duration=0.2)).analysis
    assert apply_plan(analysis, plan()).verdict == "healthy"
    planned = apply_plan(analysis, plan("CW0040-007F", "CW0040-007E"))
    assert [node.name for node in planned.networks[0].nodes] == ["Press", "Robot", "Panel"]
    assert [(finding.rule, finding.node) for finding in planned.findings] == [("plan.areas", 2)]
    assert planned.verdict == "fault"
    assert str(planned.diagnosis.summary).startswith("Node 2 (Robot) has other areas than the plan")


def test_a_plan_is_checked_without_a_capture(flnet, plan):
    assert flnet("check", "--plan", plan().file).status == 0
    run = flnet("check", "--plan", plan("CB0008", "CB0006").file, "--format", "json")
    (failed,) = (each for each in json.loads(run.out)["results"] if each["status"] == "fail")
    assert (run.status, failed["observed"]) == (
        1,
        "Line 4 shares CB0006-0007 with node 2 (line 3).",
    )


def test_a_written_plan_is_the_baseline_for_later_captures(flnet, tmp_path):
    nodes = uniform_nodes(3, area1=0, area2=1, mft=20, name="=1+搬送")
    good = save(ring(nodes=nodes, duration=4.5, start=Start.COLD), tmp_path / "good.pcapng")
    path = tmp_path / "baseline.csv"
    assert flnet("check", good, "--write-plan", path).status == 0
    written = path.read_text("utf-8-sig")
    assert written.splitlines()[2] == "2,'=1+搬送,,CW0001,50,2.0,SIMULATED,02:46:4c:00:00:02"
    assert load_plan(path).names[2] == "=1+搬送"
    assert flnet("check", good, "--plan", path).status == 0
    later = save(ring(count=3), tmp_path / "later.pcapng")
    assert flnet("check", later, "--plan", path).status == 1
    again = flnet("check", later, "--write-plan", path)
    assert (again.status, "exists already" in again.err) == (2, True)
    assert flnet("check", later, "--plan", path, "-o", path).status == 2
    assert path.read_text("utf-8-sig") == written


def test_a_node_that_gave_up_its_areas_is_not_failed_for_them(plan):
    report = check(ring(Fault("overlap", 2, 0.3, peer=1), count=3, duration=2), plan=plan())
    assert flagged(report) == {("plan.areas", 2, "inconclusive")}


def test_a_general_rule_is_not_told_as_an_observation(plan):
    report = check(ring(count=3, duration=0.2), plan=plan("CB0008", "CB0007"))
    assert result_of(report, "plan.overlap", 3).finding.message.endswith("(line 3).")
