import pytest

from analyzer.flnet.conformance.criteria import CRITERIA
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.rules.doubts import Reason
from analyzer.flnet.simulator import ALL_FAULTS, random_faulty, random_healthy
from tests.analyzer.flnet.conformance.bench import check, flagged
from tests.ring_packets import provable

BREACHES = [name for name, kind in ALL_FAULTS.items() if RULES[kind.rules[0]].judges_device]


def test_every_rule_that_judges_a_device_has_a_criterion_and_a_simulated_breach():
    judged = {rule.id for rule in RULES.values() if rule.judges_device}
    assert set(CRITERIA) == judged == {ALL_FAULTS[name].rules[0] for name in BREACHES}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", BREACHES)
def test_a_breach_is_flagged_under_its_rule_at_its_node_and_nowhere_else(name, seed):
    scenario = provable(seed, name)
    rule = RULES[ALL_FAULTS[name].rules[0]]
    status = "fail" if rule.severity == "error" else "inconclusive"
    report = check(scenario)
    forced = {
        (finding.rule, finding.node, "inconclusive")
        for finding in report.analysis.findings
        if finding.reason is Reason.KEPT_MEMBER
    }
    assert flagged(report) - forced == {(rule.id, scenario.faults[0].node, status)}
    assert report.verdict == status


@pytest.mark.parametrize("seed", range(6))
def test_a_healthy_ring_passes(seed):
    assert check(random_healthy(seed)).verdict == "pass"


@pytest.mark.parametrize("seed", range(6, 12))
def test_a_poor_capture_of_a_healthy_ring_fails_nobody(seed):
    assert check(random_healthy(seed, imperfect_observer=True)).verdict != "fail"


@pytest.mark.parametrize("name", ["power-cycle", "new-areas", "overlap", "buffer-full", "alarm"])
def test_trouble_that_breaks_no_rule_fails_nobody(name):
    assert flagged(check(random_faulty(1, name))) == set()
