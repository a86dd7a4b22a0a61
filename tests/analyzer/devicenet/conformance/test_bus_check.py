from xml.etree import ElementTree

import pytest

from analyzer.devicenet.conformance.criteria import CRITERIA
from analyzer.devicenet.rules.catalogue import RULES
from analyzer.devicenet.simulator import Fault, usual_slaves
from tests.analyzer.devicenet.conformance.bus_bench import flagged, log, result_of
from tests.paths import ROOT

RING = ROOT / "captures/healthy-version-2.pcapng"


def test_each_rule_that_judges_a_device_has_a_criterion():
    assert {rule.id for rule in RULES.values() if rule.judges_device} == CRITERIA.keys()


def test_a_pass_rests_on_what_the_node_sent(bench):
    report = bench.json("check", log(cold=True))
    assert (report["status"], report["verdict"], flagged(report)) == (0, "pass", set())
    answers = log(cold=True).count(" 3C1#")
    assert result_of(report, "dnet.size", 1)["count"] == answers > 20
    assert result_of(report, "dnet.size", 0)["status"] == "pass"
    assert result_of(report, "dnet.fragment", 3)["status"] == "pass"
    frames = sum(each["count"] for each in report["results"] if each["rule"] == "dnet.malformed")
    assert frames == report["capture"]["devicenet_frames"] == log(cold=True).count("\n")


def test_what_was_not_put_to_the_test_says_how_to_do_so(bench):
    report = bench.json("check", log())
    assert report["verdict"] == "pass"
    for rule, node, how in (("dnet.size", 1, "restart"), ("dnet.fragment", 1, "over 8 bytes")):
        assert result_of(report, rule, node)["status"] == "not-exercised"
        assert how in result_of(report, rule, node)["advice"]


def test_a_master_that_no_frame_names_is_neither_failed_nor_passed(bench):
    assert "No frame names the master" in bench.json("check", log())["remarks"][0]
    capture = log(Fault("missing-fragment", 0, at=0.5, count=5))
    report = bench.json("check", capture)
    assert (report["status"], flagged(report)) == (3, set())
    assert report["summary"].startswith("The master may have broken dnet.fragment")
    assert bench.run("check", capture, "--node", 1).status == 0


@pytest.mark.parametrize(
    ("fault", "node", "rule"),
    [
        ("wrong-size", 1, "dnet.size"),
        ("wrong-size", 0, "dnet.size"),
        ("missing-fragment", 3, "dnet.fragment"),
        ("short-frame", 2, "dnet.malformed"),
    ],
)
def test_a_breach_fails_its_sender_alone(bench, fault, node, rule):
    capture = log(Fault(fault, node, at=3), cold=True)
    report = bench.json("check", capture)
    assert (report["status"], flagged(report)) == (1, {(rule, node, "fail")})
    assert result_of(report, rule, node)["frames"]
    assert bench.run("check", capture, "--node", node).status == 1
    assert bench.run("check", capture, "--node", (node + 1) % 4).status == 0


def test_one_missing_fragment_may_be_the_captures_loss(bench):
    lines = log(cold=True).splitlines(keepends=True)
    lines.remove([line for line in lines if " 3C3#41" in line][10])
    report = bench.json("check", "".join(lines))
    assert (report["status"], flagged(report)) == (3, {("dnet.fragment", 3, "inconclusive")})


def test_two_devices_on_one_address_fail_nobody(bench):
    capture = log(Fault("wrong-size", 1, at=3), Fault("duplicate-address", 1, at=3), cold=True)
    report = bench.json("check", capture)
    assert (report["status"], flagged(report)) == (3, {("dnet.size", 1, "inconclusive")})
    assert "Two devices" in result_of(report, "dnet.size", 1)["reason"]


def test_a_slave_that_died_is_told_once_in_the_first_line(bench):
    run = bench.run("check", log(Fault("power-loss", 2, at=0.5)))
    assert run.status == 0
    assert run.out.startswith("PASS, INCOMPLETE: But the network is not healthy. Slave 2 stopped")
    assert " ".join(run.out.split()).count("stopped answering") == 1


def test_other_trouble_is_remarked_on_beside_a_failure(bench):
    capture = log(Fault("wrong-size", 1, at=3), Fault("power-loss", 2, at=3), cold=True)
    (remark,) = bench.json("check", capture)["remarks"]
    assert remark.startswith("Also seen, and not judged here: Slave 2")


def test_a_node_without_io_is_inconclusive(bench):
    assert bench.text("check", log(), "--node", 9).startswith(
        "INCONCLUSIVE: The capture holds no I/O of node 9."
    )
    rejected = bench.json("check", log(Fault("wrong-device", 2), cold=True, seconds=6))
    assert (rejected["status"], rejected["summary"]) == (3, "The capture holds no I/O of node 2.")


def test_an_address_that_the_protocol_lacks_is_refused(bench, flnet):
    for run in (bench.run("check", log(), "--node", 64), flnet("check", RING, "--node", 0)):
        assert (run.status, run.out) == (2, "")
        assert "--node takes" in run.err


def test_it_tells_what_each_node_did_and_how_quickly(bench):
    capture = log(Fault("error-response", 1, at=3), slaves=usual_slaves(6), cold=True)
    nodes = bench.json("check", capture)["nodes"]
    seen = [{each["behaviour"] for each in node["behaviours"] if each["count"]} for node in nodes]
    usual = {"address-check", "allocation", "io"}
    assert seen[0] == {*usual, "explicit-client"}
    assert seen[1] == {*usual, "explicit-server", "error-response"}
    assert seen[6] == {*usual, "explicit-server", "heartbeat"}
    assert (nodes[2]["role"], nodes[2]["connections"], nodes[2]["missed"]) == ("slave", ["poll"], 0)
    assert nodes[2]["response"]["min_ms"] > 0.3
    assert nodes[2]["response"]["count"] == capture.count(" 3C2#")


@pytest.mark.parametrize("form", ["text", "json", "html", "junit"])
def test_no_form_speaks_of_flnet_for_a_bus(bench, form):
    text = bench.text("check", log(Fault("wrong-size", 1, at=3), cold=True), "--format", form)
    assert "We have not read the ODVA specification." in text
    assert "as long as its connection" in text
    assert "FL-net" not in text


def test_junit_has_a_suite_for_each_node(bench):
    run = bench.run("check", log(Fault("wrong-size", 1, at=3), cold=True), "--format", "junit")
    root = ElementTree.fromstring(run.out)
    failures = {suite.get("name"): suite.get("failures") for suite in root}
    assert (failures["sim0 node 0"], failures["sim0 node 1"]) == ("0", "1")


def test_one_report_holds_both_protocols(bench):
    capture = log(Fault("wrong-size", 1, at=3), cold=True)
    report = bench.json("check", capture, RING, "--node", 1)
    assert [node["network"] for node in report["nodes"]] == ["192.168.250.0/24", "sim0"]
    assert ("margins" in report["nodes"][0], "margins" in report["nodes"][1]) == (True, False)
    assert "FL-net certification" in report["notice"] and "ODVA" in report["notice"]
    assert ", on sim0 [dnet.size]" in bench.text("check", capture, RING)
    ring = bench.json("check", capture, RING, "--network", "192.168.250")
    assert (ring["status"], "ODVA" in ring["notice"]) == (0, False)
    bus = bench.json("check", capture, RING, "--network", "sim0")
    assert (bus["status"], "FL-net" in bus["notice"]) == (1, False)
    assert bench.json("check", capture, RING, "--node", 0)["verdict"] == "pass"
    summary = bench.json("check", log(cold=True), RING)["summary"]
    assert (
        summary.startswith("FL-net: No rule")
        and "DeviceNet: No rule failed at nodes 0-3" in summary
    )


def test_the_bit_rate_reaches_the_engine(bench):
    capture = log(Fault("overload", at=2.8), cold=True, seconds=5)
    assert "not healthy" not in bench.json("check", capture)["summary"]
    assert "not healthy" in bench.json("check", capture, "--bitrate", "500k")["summary"]


def test_require_all_needs_the_start_up_that_states_the_sizes(bench):
    running = bench.json("check", log(), "--node", 3, "--require-all")
    assert (running["status"], running["untested"]) == (3, ["dnet.size"])
    whole = bench.run("check", log(cold=True), "--node", 3, "--require-all")
    assert (whole.status, whole.out[:6]) == (0, "PASS: ")
