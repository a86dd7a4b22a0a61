import pytest

from analyzer.flnet.simulator import Simulation, random_faulty
from analyzer.jobs.analysis import run_engine
from analyzer.protocols.options import Options
from tests.ring_packets import batches
from tests.script import Script


def paced(mode, own_gap, turns=30, with_message=False):
    """Node 2 waits 3.1 ms after the token, and `own_gap` ms between its own frames."""
    script = Script(mode=mode, gap=3.1)
    script[1].mft = 30
    script.rotate(2)
    for seq in range(1, turns + 1):
        script.until(2).wait(3.1 - own_gap)
        if with_message:
            script.send(2, 12000, seq=seq, gap=own_gap)
        script.turn(gap=own_gap)
    return script


@pytest.mark.parametrize(("own_gap", "count"), [(0.3, 1), (2.2, 1), (2.5, 0), (3.1, 0)])
def test_the_frame_interval_holds_between_a_nodes_own_frames(own_gap, count):
    assert paced("separate", own_gap).faults() == ({"token.interval:2": 1} if count else {})


def test_fewer_than_twenty_turns_are_not_judged():
    assert paced("separate", 0.3, turns=12).faults() == {}


def test_a_turn_of_one_frame_has_a_gap_only_behind_a_message():
    assert paced("attached", 0.3).faults() == {}
    assert paced("attached", 0.3, with_message=True).faults() == {"token.interval:2": 1}


def test_gaps_are_not_held_to_an_interval_that_came_after_them():
    """A node with a large MFT returns just as its neighbour's 20 turns are judged."""
    packets = Simulation(random_faulty(28000485)).packets()
    rules = {each.rule for each in run_engine(batches(packets), Options()).findings}
    assert "node.restarted" in rules
    assert "token.interval" not in rules
