"""The engine against rings that it shares no logic with. FLNET_TRIALS=50 runs 50 times as many."""

import os
import struct
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.simulator import FAULTS, random_faulty, random_healthy, random_pair
from analyzer.jobs.analysis import run_engine
from analyzer.protocols import Engine
from analyzer.protocols.options import Options
from benchmarks.trials import run_trial
from benchmarks.upsets import UPSETS, random_upset
from tests.ring_packets import provable

TRIALS = int(os.environ.get("FLNET_TRIALS", "1"))


@pytest.mark.parametrize("seed", range(12 * TRIALS))
def test_a_healthy_ring_has_no_errors_or_warnings_wherever_it_is_cut(seed):
    trial = run_trial(random_healthy(seed))
    packets, random = trial.packets, Random(seed)
    assert trial.analysis.verdict == "healthy"
    for _ in range(4):
        start, end = sorted(random.sample(range(len(packets)), 2))
        findings = run_engine([packets[start:end]], Options()).findings
        assert [finding for finding in findings if finding.severity != "note"] == []


@pytest.mark.parametrize("seed", range(100, 100 + 30 * TRIALS))
def test_no_observer_gets_a_healthy_node_blamed(seed):
    trial = run_trial(random_healthy(seed, imperfect_observer=True))
    assert trial.blame == []


@pytest.mark.parametrize("seed", range(TRIALS))
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_found_at_its_node_and_at_no_other(fault, seed):
    trial = run_trial(provable(seed, fault))
    assert trial.simulation.outcomes[0].took_effect
    assert trial.is_found
    assert trial.wrongly_blamed == []


@pytest.mark.parametrize("seed", range(20 * TRIALS))
def test_both_of_two_faults_are_found(seed):
    trial = run_trial(random_pair(seed))
    assert trial.is_found
    assert trial.wrongly_blamed == []


@pytest.mark.parametrize("seed", range(2 * TRIALS))
@pytest.mark.parametrize("fault", UPSETS)
def test_no_upset_of_power_or_wiring_is_blamed_on_a_healthy_node(fault, seed):
    trial = run_trial(random_upset(seed, fault, lossy_capture=bool(seed % 2)))
    assert trial.wrongly_blamed == []


@pytest.mark.parametrize("seed", range(2 * TRIALS))
@pytest.mark.parametrize(
    "fault", ["alarm", "missing-block", "swapped-blocks", "short-data", "power-loss", "new-areas"]
)
def test_rebuilt_memory_is_what_a_receiver_holds(fault, seed):
    scenario = provable(seed, fault)
    # End while the fault is fresh, so that later whole turns do not hide a wrong one.
    trial = run_trial(scenario)
    end = (trial.simulation.outcomes[0].last_ns - trial.packets[0][1]) / 1e9
    for duration in (scenario.duration, max(end, scenario.faults[0].at) + 0.01):
        trial = run_trial(replace(scenario, duration=duration))
        receiver = next(n for n in trial.simulation.members if n != scenario.faults[0].node)
        rebuilt = {1: {}, 2: {}}
        for update in trial.analysis.networks[0].memory:
            words = iter(struct.unpack(f"<{len(update.data) // 2}H", update.data))
            for number in (1, 2):
                area = update.area(number)
                rebuilt[number].update(zip(range(area.address, area.end), words, strict=False))
        held = trial.simulation.memory(receiver)
        assert rebuilt == {1: held.area1, 2: held.area2}


@pytest.mark.parametrize("seed", range(30 * TRIALS))
def test_feeding_in_pieces_with_snapshots_changes_nothing(seed):
    trial = run_trial(random_faulty(seed, imperfect_observer=True))
    engine, random = Engine(Options()), Random(seed)
    for item in trial.items:
        while isinstance(item, list) and len(item) > (size := random.randint(1, 150)):
            engine.feed(item[:size])
            engine.snapshot()
            item = item[size:]
        engine.feed(item)
    assert engine.finish() == trial.analysis


def test_every_rule_about_a_device_or_the_ring_has_a_simulated_fault_or_a_scripted_test():
    tests = "".join(path.read_text("utf-8") for path in Path(__file__).parent.rglob("test_*.py"))
    scripted = {rule for rule in RULES if f'"{rule}:' in tests}
    simulated = {rule for kind in FAULTS.values() for rule in kind.rules}
    families = ("frame", "token", "ring", "join", "node", "cyclic", "memory", "message")
    assert {rule for rule in RULES if rule.split(".")[0] in families} - simulated <= scripted
