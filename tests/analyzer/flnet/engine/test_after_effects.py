"""What healthy nodes do in the wake of another's fault, or of the whole ring's."""

from dataclasses import replace
from pathlib import Path

import pytest

from analyzer.flnet.simulator import (
    Fault,
    Mode,
    NodeSpec,
    Observer,
    Scenario,
    Service,
    Start,
    Traffic,
    load_scenario,
    uniform_nodes,
)
from benchmarks.trials import run_trial

SCENARIOS = Path(__file__).with_name("scenarios")


def run_file(name):
    return run_trial(load_scenario(SCENARIOS / f"{name}.toml"))


def ring(*faults, nodes=8, duration=9, tw=None, **more):
    return Scenario(uniform_nodes(nodes, tw=tw), duration=duration, faults=faults, **more)


def polling(scenario, every, response_ms=2):
    client, *servers = (replace(node, response_ms=response_ms) for node in scenario.nodes)
    client = replace(client, traffic=(Traffic(3, Service.WORD_READ, every=every),))
    return replace(scenario, nodes=(client, *servers))


def headlines(trial):
    return [str(story.headline) for story in trial.analysis.diagnosis.stories]


def doubts(trial, rule):
    return {f.node: str(f.doubt) for f in trial.analysis.findings if f.rule == rule and f.doubtful}


@pytest.mark.parametrize("fault", [Fault("blackout", at=0.5), Fault("power-cycle", 3, 0.5)])
def test_a_seq_that_repeats_after_a_restart_is_a_new_message(fault):
    trial = run_trial(polling(ring(fault, nodes=4), every=2))
    messages = trial.analysis.networks[0].messages
    assert messages.answered == messages.requests > 1


def test_a_server_owes_no_answer_to_a_client_that_is_gone():
    scenario = ring(Fault("power-loss", 1, 1.04), nodes=4, duration=5)
    trial = run_trial(polling(scenario, every=0.1, response_ms=200))
    assert doubts(trial, "message.no-response") == {
        3: "Node 1 left the ring before the answer was overdue."
    }
    assert len(headlines(trial)) == 1


def test_the_drops_after_an_outage_belong_to_it():
    trial = run_trial(ring(Fault("switch-outage", at=1, duration=1), duration=3))
    assert set(doubts(trial, "node.left")) == {3, 4, 5, 6, 7, 8}
    assert [headline[:26] for headline in headlines(trial)] == ["The whole ring went silent"]


# No data flows until the first turn: 3.5 s to the trigger, and 1.2 s of cold start.
@pytest.mark.parametrize(("returns_after", "ending"), [(6, "after 4.7 s."), (99, "capture ended.")])
def test_a_node_that_starts_late_after_a_blackout_is_part_of_its_story(returns_after, ending):
    faults = Fault("blackout", at=0.5), Fault("power-loss", 3, 0.5, returns_after)
    (headline,) = headlines(run_trial(ring(*faults, nodes=4, duration=7)))
    assert headline.endswith(ending)
    assert ("Node 3 had not joined again" in headline) == (returns_after == 99)


def test_two_rings_that_are_connected_blame_nobody():
    trial = run_trial(ring(Fault("split-ring", 5, 0, 6), duration=7, start=Start.COLD))
    assert trial.blame == []
    assert "appeared with a ring of their own" in doubts(trial, "token.duplicate")[7]


def test_a_lowest_node_that_nobody_heard_does_not_make_all_others_faulty():
    trial = run_trial(ring(Fault("ignored-newcomer", 1, 0), duration=6, start=Start.COLD))
    assert trial.blame == []
    assert "Only node 1 has taken turns" in doubts(trial, "token.timeout")[2]
    assert headlines(trial)[0].startswith("Nodes 2, 3, 4, 5, 6, 7, 8 missed turns together")


def test_two_reissues_at_once_are_no_second_token():
    scenario = ring(Fault("lossy-receiver", 3, 0.2, 2), nodes=5, duration=0.7)
    trial = run_trial(replace(scenario, seed=2, observer=Observer(loss=0.02)))
    assert {finding.node for finding in trial.blame} <= {3}
    assert "took over at once" in doubts(trial, "token.timeout")[2]


def test_a_node_may_still_wait_for_any_that_was_just_dropped():
    nodes = tuple(NodeSpec(n, tw=tw) for n, tw in {1: 40, 2: 20, 10: 100, 20: 50, 85: 255}.items())
    for at in range(100, 107):
        fault = Fault("split-ring", 20, at / 1000, 2)
        trial = run_trial(Scenario(nodes, duration=1.5, mode=Mode.ATTACHED, faults=(fault,)))
        assert {finding.node for finding in trial.blame} == {20, 85}


def test_a_bad_cable_is_told_with_the_resends_that_it_causes():
    trial = run_trial(polling(ring(Fault("lossy-link", 3, 0.2, 1.5), nodes=4, duration=2), 0.02))
    (cable,) = headlines(trial)
    assert cable.startswith("Node 3 sent frames that never arrived")
    assert ("message.retransmit", 1) in {(f.rule, f.node) for f in trial.analysis.findings}
    assert trial.analysis.verdict == "fault"


def test_a_second_token_under_a_coarse_clock_is_no_firm_timeout():
    trial = run_file("second-token-coarse-clock")
    assert trial.wrongly_blamed == []
    assert "too coarse" in doubts(trial, "token.timeout")[4]


def test_a_node_may_wait_for_one_that_has_asked_to_join():
    trial = run_file("waits-for-newcomer")
    assert trial.wrongly_blamed == []
    assert "waiting for node 5, which had asked" in doubts(trial, "token.timeout")[6]


def test_the_faulty_node_comes_before_a_resend_to_the_skipped_node():
    trial = run_file("skip-and-resend")
    assert headlines(trial)[0].startswith("Node 10 ")


def test_an_overlap_names_both_nodes():
    fault, observer = Fault("unchecked-overlap", 2, 0.2, peer=5), Observer(start=1)
    (headline,) = headlines(run_trial(ring(fault, duration=1.2, observer=observer)))
    assert headline.startswith("The memory areas of nodes 2, 5 overlap")


@pytest.mark.parametrize("name", sorted(path.stem for path in SCENARIOS.glob("*.toml")))
def test_a_rare_turn_of_events_blames_no_healthy_node(name):
    assert run_file(name).wrongly_blamed == []
