import pytest

from analyzer.devicenet.simulator import Fault, Io, SlaveSpec, usual_slaves
from tests.analyzer.devicenet.conformance.bus_bench import flagged, log, result_of
from tests.paths import ROOT

RING = ROOT / "captures/healthy-version-2.pcapng"
LIST = """node,name,input size,output size,vendor,product code
0,PLC,master,,,
1,Valves,2,2,47,101
2,Sensors,2,0,Omron,102
3,Drive,20,12,,
"""
RING_PLAN = "node,name,area1\n99,Ghost,CB0100-0103\n"


def dump(*entries):
    """Of a JW-50DN at address 0. An entry is the sizes and the offsets of a polled slave."""
    rows = [bytes([0xFF, *bytes(7)])]
    rows += [
        bytes([2, 0, i, o]) + at.to_bytes(2, "little") + out.to_bytes(2, "little")
        for i, o, at, out in entries
    ]
    return "".join(row.hex(" ") + "\n" for row in rows)


@pytest.mark.parametrize(
    ("old", "new", "differences", "words"),
    [
        ("", "", set(), "No difference from the plan was found."),
        ("Omron", "オムロン株式会社", set(), "No difference"),
        ("0,PLC,master,", "0,PLC,,", set(), "No difference"),
        ("20,12,,", "20,12,,\n9,Panel,0,0,,", set(), "No difference"),
        ("Valves,2", "Valves,4", {("mismatch", 1, "fail")}, "D6, and status 77"),
        ("20,12", "12,20", {("mismatch", 3, "fail")}, "may have the two swapped"),
        ("47,101", "104,101", {("mismatch", 1, "fail")}, "has vendor 47 (Omron Corporation)"),
        ("47,101", "47,7", {("mismatch", 1, "fail")}, "status 73"),
        ("Omron", "Keyence", {("mismatch", 2, "inconclusive")}, "put its vendor id"),
        ("0,PLC", "9,PLC", {("mismatch", 0, "fail")}, "has the master at node 9"),
        (
            *("2,Sensors", "12,Sensors"),
            {("missing", 12, "fail"), ("unexpected", 2, "fail")},
            "It fits the row of the missing node 12",
        ),
    ],
)
def test_each_difference_is_found_at_its_node(bench, old, new, differences, words):
    plan = LIST.replace(old, new)
    found = flagged(bench.json("check", log(cold=True), plan=plan))
    assert found == {(f"scanlist.{rule}", node, status) for rule, node, status in differences}
    assert words in bench.text("check", log(cold=True), plan=plan)


def test_without_the_start_up_sizes_are_compared_but_identity_is_not(bench):
    report = bench.json("check", log(), plan=LIST.replace("20,12", "20,14").replace("101", "7"))
    assert flagged(report) == {("scanlist.mismatch", 3, "fail")}
    assert "does not show the vendor or product of nodes 1, 2" in report["remarks"][-1]


def test_an_analysis_takes_the_names_and_the_differences(bench):
    report = bench.json("analyze", log(cold=True), plan=LIST)
    assert [node["name"] for node in report["buses"][0]["nodes"]] == [
        "PLC",
        "Valves",
        "Sensors",
        "Drive",
    ]
    assert (report["verdict"], report["findings"]) == ("healthy", [])
    run = bench.run("analyze", log(), "--fail-on", "error", plan=LIST.replace("20,", "21,"))
    assert run.status == 1
    assert run.out.startswith("FAULT: Node 3 (Drive) differs from the scan list.")


def test_a_slave_that_may_just_be_quiet_is_not_called_missing(bench):
    quiet = SlaveSpec(4, Io.CYCLIC, 2, 0, interval_ms=60_000)
    capture = "".join(
        line
        for line in log(slaves=(*usual_slaves(3), quiet)).splitlines(keepends=True)
        if " 344#" not in line and " 422#" not in line
    )
    report = bench.json("check", capture, plan=LIST + "4,Scale,2,0,,\n")
    assert flagged(report) == {("scanlist.missing", 4, "inconclusive")}
    assert "can be quiet" in result_of(report, "scanlist.missing", 4)["reason"]
    polled = dump((2, 2, 0, 2), (2, 0, 4, 6), (20, 12, 6, 26), (2, 0, 38, 40))
    assert flagged(bench.json("check", capture, plan=polled)) == {("scanlist.missing", 4, "fail")}


@pytest.mark.parametrize("cold", [False, True])
def test_no_beginning_of_a_sound_capture_fails(bench, cold):
    lines = log(cold=cold).splitlines(keepends=True)
    for count in range(2, 130 if cold else 40, 7):
        report = bench.json("check", "".join(lines[:count]), plan=LIST)
        assert report["verdict"] != "fail", count


@pytest.mark.parametrize(
    ("fault", "plan", "cause", "difference", "words"),
    [
        (Fault("absent", 2), LIST, "dnet.absent", "missing", "never answered"),
        (Fault("power-loss", 2, at=3), LIST, "dnet.timeout", "missing", "D9, and status 72"),
        (Fault("wrong-scan-list", 2), LIST, "dnet.rejected", "missing", "own list may be another"),
        (
            Fault("wrong-scan-list", 2),
            LIST.replace("Sensors,2", "Sensors,3"),
            *("dnet.rejected", "mismatch", "It has 2 bytes of input."),
        ),
    ],
    ids=["absent", "dies", "rejected", "rejected-for-its-size"],
)
def test_one_cause_is_told_once(bench, fault, plan, cause, difference, words):
    capture = log(fault, cold=True, seconds=6)
    report = bench.json("check", capture, plan=plan)
    assert (flagged(report), report["remarks"]) == ({(f"scanlist.{difference}", 2, "fail")}, [])
    assert words in result_of(report, f"scanlist.{difference}", 2)["observed"]
    text = bench.text("analyze", capture, plan=plan)
    assert "more problem" not in text
    assert text.index(cause) < text.index(f"scanlist.{difference}")
    if difference == "mismatch":
        assert words in bench.json("analyze", capture, plan=plan)["summary"]


def test_a_silent_master_makes_no_slave_missing(bench):
    capture = log(Fault("master-cable", 0, at=3), slaves=usual_slaves(6), cold=True, seconds=9)
    plan = LIST + "4,,0,2,,\n5,,1,1,,\n6,,2,0,,\n"
    assert flagged(bench.json("check", capture, plan=plan)) == set()


def test_the_list_picks_the_bus_that_fits_it(bench):
    def beside(other):
        lines = (log() + other.replace("sim0", "can1")).splitlines(keepends=True)
        return "".join(sorted(lines))

    report = bench.json("check", beside(log(slaves=usual_slaves(2))), plan=LIST)
    assert flagged(report) == set()
    assert "compared with sim0 only" in " ".join(report["remarks"])
    tie = bench.json("check", beside(log()), plan=LIST.replace("20,", "21,"))
    assert flagged(tie) == {("scanlist.mismatch", 3, "inconclusive")}


def test_a_plan_of_the_other_protocol_is_not_compared(bench):
    for capture, ring, plan, words in (
        (log(), (), RING_PLAN, "is an FL-net plan"),
        (None, (RING,), LIST, "is a DeviceNet scan list"),
    ):
        report = bench.json("check", capture, *ring, plan=plan)
        assert (report["status"], flagged(report)) == (3, set())
        assert words in report["remarks"][-1]
        report = bench.json("analyze", capture, *ring, plan=plan)
        assert (report["verdict"], report["findings"]) == ("healthy", [])
        assert words in report["remarks"][-1]


def test_a_plan_keeps_the_other_protocols_trouble(bench):
    text = bench.text("analyze", log(Fault("power-loss", 2, at=0.5)), RING, plan=RING_PLAN)
    assert "Slave 2 stopped answering" in text and "Node 99 (Ghost) is in the plan" in text
    ring = ROOT / "captures/device-skips-neighbour.pcapng"
    text = bench.text("analyze", log(), ring, plan=LIST.replace("20,", "21,"))
    assert "Node 2 skipped a member" in text and "differs from the scan list" in text


def test_the_sizes_reach_the_engine(bench, monkeypatch):
    from analyzer.devicenet.model.events import Direction
    from analyzer.protocols.engine import Engine

    heard, start = [], Engine.__init__

    def spy(self, options):
        heard.append(options.planned_sizes.get((3, Direction.INPUT)))
        start(self, options)

    monkeypatch.setattr(Engine, "__init__", spy)
    for command in ("analyze", "check"):
        bench.run(command, log(), plan=LIST)
    assert heard == [20, 20]


@pytest.mark.parametrize(
    ("plan", "failures", "words"),
    [
        (LIST, set(), "within the limits of a JW-50DN"),
        (LIST.replace("20,", "128,"), set(), "If the master is a JW-50DN, the list is too big."),
        (LIST.replace("20,", "128,").replace("PLC", "JW-50DN"), {3}, "would show D2"),
        (LIST.replace("PLC", "JW50DN") + "4,,127,127,,\n5,,127,93,,\n", set(), "fits a JW-50DN"),
        (LIST.replace("PLC", "JW50DN") + "4,,127,127,,\n5,,127,94,,\n", {5}, "needs 513 bytes"),
        (dump((2, 2, 0, 2), (2, 0, 4, 6)), set(), "fits a JW-50DN"),
        (dump((2, 2, 0, 2), (2, 0, 3, 6)), {2}, "that belong to node 1"),
        (dump((2, 2, 0, 2), (2, 0, 511, 6)), {2}, "needs 513 bytes"),
    ],
    ids=range(8),
)
def test_alone_it_is_held_to_the_limits_of_a_jw_50dn_if_it_is_for_one(bench, plan, failures, words):
    report = bench.json("check", None, plan=plan)
    assert flagged(report) == {("scanlist.limit", node, "fail") for node in failures}
    assert report["status"] == bool(failures)
    assert words in bench.text("check", None, plan=plan)


def test_two_rows_for_one_address_are_refused(bench):
    run = bench.run("check", None, plan=LIST + "1,Again,1,1,,\n")
    assert run.status == 2
    assert "Line 3 has node 1 too." in run.err


def test_a_dump_that_ends_early_calls_no_later_node_unexpected(bench):
    report = bench.json("check", log(), plan=dump((2, 2, 0, 2), (2, 0, 4, 6)))
    assert flagged(report) == set()
    assert "The dump ends at node 2" in report["remarks"][-1]


@pytest.mark.parametrize("cold", [False, True])
def test_a_written_list_reads_back(bench, tmp_path, cold):
    capture, path = log(slaves=usual_slaves(8), cold=cold), tmp_path / "new.csv"
    assert "wrote a plan of 9 nodes" in bench.run("check", capture, "--write-plan", path).err
    assert (
        "3,SIM-DRIVE,20,12,47 (Omron Corporation),103" if cold else "3,,20,12,,"
    ) in path.read_text("utf-8")
    report = bench.json("check", capture, "--plan", path)
    assert (report["status"], report["remarks"]) == (0, [])
    assert result_of(report, "scanlist.mismatch", 8)["status"] == "pass"


def test_writing_warns_of_a_sick_bus_and_needs_one_network(bench, tmp_path):
    run = bench.run(
        "check", log(Fault("power-loss", 2, at=0.5)), "--write-plan", tmp_path / "a.csv"
    )
    assert "of 3 nodes" in run.err and "the bus may not be healthy" in run.err
    run = bench.run("check", log(), RING, "--write-plan", tmp_path / "b.csv")
    assert (run.status, (tmp_path / "b.csv").exists()) == (2, False)
    assert "pick one of" in run.err
