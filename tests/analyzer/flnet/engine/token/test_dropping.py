import pytest

from analyzer.flnet.simulator import random_faulty
from benchmarks.trials import run_trial
from tests.script import Script


def against(script, node):
    return {rule: n for rule, n in script.faults().items() if rule.rstrip("?").endswith(f":{node}")}


def keep(script, node, tokens):
    for _ in range(tokens):
        script.time_out(node)
    script.set_ring(set(script.ring) - {node})
    return script.rotate(3)


def before(script, node):
    return script.ring[script.ring.index(node) - 1]


@pytest.mark.parametrize(("tokens", "count"), [(3, 0), (5, 0), (6, 1), (9, 4)])
def test_a_member_may_be_kept_until_it_has_been_silent_for_five_rotations(
    ring, node, tokens, count
):
    sender = before(ring, node)
    expected = {f"token.kept-member:{sender}": count} if count else {}
    assert against(keep(ring, node, tokens), sender) == expected


def test_the_waits_of_a_node_that_is_left_alone_are_no_silence_of_the_ring(mode):
    script = Script((1, 2), mode).rotate(4)
    for _ in range(8):
        script.time_out(2)
        script.wait(5)
    script.turn()
    assert script.faults().keys() == {"token.kept-member:1", "token.timeout:2", "node.left:2"}


def test_a_turn_between_two_silences_starts_the_count_again(ring, node):
    sender = before(ring, node)
    for _ in range(4):
        ring.time_out(node)
        ring.time_out(node)
        ring.until(node).turn()
    assert against(ring.rotate(2), sender) == {}


def test_two_silent_nodes_may_not_be_dropped_one_after_the_other():
    script = Script().rotate(4)
    for _ in range(3):
        script.time_out(2, 3)
    script.set_ring((1, 3, 4))
    assert against(keep(script, 3, 3), 1) == {"token.kept-member:1": 1}


@pytest.mark.parametrize(("misses", "count"), [(1, 1), (2, 0), (3, 0)])
def test_a_member_is_not_dropped_after_one_miss(ring, node, misses, count):
    sender = before(ring, node)
    expected = {f"token.early-drop:{sender}": count} if count else {}
    assert against(keep(ring, node, misses), sender) == expected


def test_a_member_that_asks_to_join_has_left():
    script = Script().rotate(4)
    script.time_out(2)
    script.turn()
    script.request(2)
    script.set_ring((1, 3, 4))
    assert against(script.rotate(2), 1) == {}


def test_misses_that_the_capture_lacks_are_no_early_drop(mode, ids):
    script = Script(mode=mode, ids=ids).rotate(12)
    script.time_out(2)
    script.turn()
    script.recording = False
    script.time_out(2)
    script.time_out(2)
    script.turn()
    script.recording = True
    script.set_ring((1, 3, 4))
    assert "token.early-drop:1" not in script.rotate(3).faults()


def test_a_node_that_died_before_the_capture_began_may_be_dropped_at_once():
    script = Script()
    script.time_out(2)
    script.set_ring((1, 3, 4))
    assert against(script.rotate(4), 1) == {}


@pytest.mark.parametrize(
    ("seed", "flawed"), [(27000038, False), (27000056, False), (27000158, True)]
)
def test_reissues_that_cross_behind_a_kept_member_blame_nobody(seed, flawed):
    trial = run_trial(random_faulty(seed, "kept-member", imperfect_observer=flawed))
    assert trial.simulation.outcomes[0].took_effect
    assert trial.wrongly_blamed == []
