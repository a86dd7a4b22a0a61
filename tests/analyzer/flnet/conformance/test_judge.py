import json
from dataclasses import replace
from pathlib import Path

import pytest

from analyzer.findings.check.verdict import name_nodes
from analyzer.findings.finding import Finding
from analyzer.flnet.conformance.judge import judge_node
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.simulator import Fault, Observer, Service, Traffic, uniform_nodes
from analyzer.jobs.checking import run_checks
from analyzer.model.text import Text
from analyzer.protocols.options import Options
from tests.analyzer.flnet.conformance.bench import check, flagged, result_of, ring
from tests.script import Script


def statuses(*rules, doubt=None):
    findings = {
        rule: Finding(rule, RULES[rule].severity, "n", 3, 1, 9, 9, 0, 0, (9,), Text("Seen."), doubt)
        for rule in rules
    }
    results = judge_node("n", 3, None, findings, True)
    return {each.rule: each.status for each in results if each.status != "not-exercised"}


def test_only_a_firm_error_fails():
    assert statuses("token.skip") == {"token.skip": "fail"}
    assert statuses("token.skip", doubt=Text("Lost.")) == {"token.skip": "inconclusive"}
    assert statuses("join.timing") == {"join.timing": "inconclusive"}
    assert statuses("token.timeout", "memory.overlap") == {}


def test_a_twin_may_be_the_one_at_fault():
    assert statuses("token.skip", "node.duplicate") == {"token.skip": "inconclusive"}


def test_notes_on_unconfirmed_facts_leave_the_related_rules_open():
    assert statuses("cyclic.surplus") == {"cyclic.size": "inconclusive"}
    assert statuses("cyclic.numbering") == dict.fromkeys(
        ("cyclic.count", "cyclic.order", "cyclic.incomplete"), "inconclusive"
    )
    assert statuses("cyclic.surplus", "cyclic.size") == {"cyclic.size": "fail"}


def test_a_pass_says_how_much_it_rests_on():
    report = check(ring(nodes=uniform_nodes(3, area2=600)))
    turns = report.analysis.networks[0].nodes[1].tokens
    whole = result_of(report, "cyclic.incomplete", 2)
    assert (whole.status, str(whole.observed)) == ("pass", f"{turns} split turns, all whole.")


@pytest.mark.parametrize(
    ("scenario", "rule", "advice"),
    [
        (ring(), "cyclic.order", "over 512 words"),
        (ring(count=2), "token.skip", "three nodes"),
        (ring(nodes=uniform_nodes(3)), "token.interval", "MFT"),
        (
            ring(nodes=uniform_nodes(3, tw=10), observer=Observer(clock_tick=0.016)),
            "token.hold",
            "clock",
        ),
    ],
)
def test_what_was_never_put_to_the_test_says_how(scenario, rule, advice):
    result = result_of(check(scenario), rule, 2)
    assert result.status == "not-exercised"
    assert advice in str(result.advice)


def test_services_are_counted_by_outcome_for_both_ends():
    first, *rest = uniform_nodes(3, mft=30)
    asks = (Traffic(2, Service.WORD_READ, 0.2), Traffic(255, Service.LOG_CLEAR, 0.3))
    faults = [Fault(name, 2, 0.5, peer=1) for name in ("error-response", "unsupported")]
    faults.append(Fault("no-response", 2, 0.8, peer=1))
    client, server, _ = check(ring(*faults, nodes=(replace(first, traffic=asks), *rest))).devices

    def outcomes(device, role):
        return {
            s.service: dict(s.outcomes) for s in device.services if s.role == role and s.outcomes
        }

    assert outcomes(server, "server") == {
        "word block read": {"answered": 1, "refused": 1},
        "log read": {"unsupported": 1},
        "echo": {"unanswered": 1},
    }
    assert outcomes(client, "client") == outcomes(server, "server") | {"log clear": {"one-way": 1}}
    assert not next(use for use in server.services if use.service == "echo").is_exercised


def test_margins_set_the_worst_times_against_their_limits():
    margins = check(ring(Fault("late-token", 2, 0.3)), nodes=[2]).devices[0].margins
    assert (margins.tw, margins.frame_interval) == (50, 2.0)
    assert margins.hold_spare == 50 - margins.hold_max < 0
    assert 0 < margins.wait_spare < 0.5


def test_a_pass_still_mentions_trouble_in_the_ring():
    report = check(ring(Fault("power-loss", 3, 0.3)))
    assert report.verdict == "pass"
    assert "Node 3 fell silent" in str(report.remarks[0])


def test_runs_of_nodes_are_shortened():
    assert str(name_nodes([9, 1, 2, 3, 5, 6])) == "nodes 1-3, 5, 6, 9"
    assert str(name_nodes([7, 7])) == "node 7"


def paced_by_node_1(mft, words):
    first, second, third = uniform_nodes(3, area2=words)
    return check(ring(nodes=(replace(first, mft=mft), replace(second, tw=10), third)))


def test_a_hold_that_is_long_only_through_a_neighbours_mft_fails_nothing():
    assert result_of(paced_by_node_1(0, 1800), "token.hold", 2).status == "pass"
    held = result_of(paced_by_node_1(20, 1800), "token.hold", 2)
    assert held.status == "inconclusive"
    assert "2.0 ms, the MFT of node 1" in str(held.observed)


def test_a_node_that_keeps_leaving_over_a_short_tw_is_no_gap_in_the_capture():
    report = paced_by_node_1(50, 64)
    findings = {finding.rule: finding for finding in report.analysis.findings}
    assert "capture.gap" not in findings
    assert "Its TW may be too short" in findings["token.timeout"].message
    assert flagged(report) == {("token.hold", 2, "inconclusive")}


def test_a_hold_over_tw_that_the_clock_cannot_prove_is_no_pass():
    report = check(ring(Fault("late-token", 2, 0.2), observer=Observer(clock_tick=0.016)))
    assert result_of(report, "token.hold", 2).status == "inconclusive"


def test_joining_on_areas_that_are_taken_fails():
    report = check(ring(Fault("unchecked-overlap", 2, 0.3, peer=1), duration=2))
    assert flagged(report) == {("join.overlap", 2, "fail")}
    assert not any("overlaps" in str(remark) for remark in report.remarks)


def checked(script):
    analysis, checker = run_checks([script.packets()], Options())
    return checker.finish(analysis, (), None)


def test_a_hold_that_ends_in_a_takeover_fails_with_nothing_to_spare():
    script = Script().rotate(4)
    script[1].mft = 12
    script.rotate(2).until(2).wait(68)
    script.turn(3)
    script.turn(2)
    script.position = 3
    report = checked(script.rotate(3))
    assert result_of(report, "token.hold", 2).status == "fail"
    assert report.devices[1].margins.hold_spare < -20


def test_the_wait_is_set_against_the_frame_interval_of_its_moment():
    script = Script().rotate(6)
    script[4].mft, script.gap = 50, 5.3
    script.until(4).wait(4)
    margins = checked(script.rotate(6)).devices[0].margins
    assert margins.frame_interval == 1.0
    assert 0.2 <= margins.wait_spare < 0.3


def test_a_twin_on_a_taken_number_fails_no_third_node(flnet):
    """Simulated devices on Linux's own IP stack. A second one joins as node 3."""
    run = flnet("check", Path(__file__).with_name("twin-joins.pcap.gz"), "--format", "json")
    report = json.loads(run.out)
    assert [each for each in report["results"] if each["status"] == "fail"] == []
    assert "Two devices use node number 3" in run.out
