"""The engine against buses that it shares no logic with. FLNET_TRIALS=50 runs 50 times as many."""

import os
from dataclasses import replace

import pytest

from analyzer.devicenet.simulator import FAULTS, random_faulty, random_healthy
from analyzer.devicenet.simulator.random_scenarios import REAL_FAULTS
from analyzer.model import Text
from analyzer.protocols import RULES
from benchmarks.bus_trials import run_bus_trial

TRIALS = int(os.environ.get("FLNET_TRIALS", "1"))


def test_every_rule_has_a_fault():
    simulated = {rule for kind in FAULTS.values() for rule in kind.rules}
    assert simulated == {rule for rule in RULES if rule.startswith("dnet.")}


@pytest.mark.parametrize("seed", range(6 * TRIALS))
def test_a_healthy_bus_is_called_healthy(seed):
    trial = run_bus_trial(random_healthy(seed))
    assert (trial.analysis.verdict, trial.failures, trial.misread) == ("healthy", [], set())


@pytest.mark.parametrize("seed", range(100, 100 + 8 * TRIALS))
def test_no_observer_gets_a_healthy_node_blamed(seed):
    trial = run_bus_trial(random_healthy(seed, imperfect_observer=True))
    assert (trial.blame, trial.failures) == ([], [])


@pytest.mark.parametrize("seed", range(TRIALS))
@pytest.mark.parametrize("fault", REAL_FAULTS)
def test_each_fault_is_found_at_its_node_and_at_no_other(fault, seed):
    trial = run_bus_trial(random_faulty(seed + REAL_FAULTS.index(fault), fault))
    assert trial.simulation.outcomes[0].took_effect
    assert trial.is_found
    assert (trial.wrongly_blamed, trial.wrongly_failed) == ([], set())


@pytest.mark.parametrize(
    ("change", "marks"),
    [
        ({}, (True, True, False)),
        ({"node": 64}, (False, False, True)),
        ({"network": "sim1"}, (False, False, True)),
        ({"doubt": Text("unsure")}, (False, True, False)),
    ],
)
def test_the_marking_is_strict(change, marks):
    trial = run_bus_trial(random_faulty(1, "duplicate-address"))
    findings = tuple(replace(finding, **change) for finding in trial.analysis.findings)
    changed = replace(trial, analysis=replace(trial.analysis, findings=findings))
    assert (changed.is_found, changed.is_suspected, bool(changed.wrongly_blamed)) == marks
