"""Faults in headers and cyclic blocks."""

import pytest

from analyzer.flnet.simulator import Fault, Scenario, Simulation, uniform_nodes
from tests.analyzer.flnet.simulator.wiretap import CYCLIC, having, run, run_fault, turns

THREE_BLOCKS = uniform_nodes(5, 0, 1100)
SOUND = [(1, 3, 1024), (2, 3, 1024), (3, 3, 152)]
SPOILED = {
    "wrong-block-count": [(1, 4, 1024), (2, 3, 1024), (3, 3, 152)],
    "swapped-blocks": [(2, 3, 1024), (1, 3, 1024), (3, 3, 152)],
    "repeated-block": [(1, 3, 1024), *SOUND],
    "missing-block": [(1, 3, 1024), (3, 3, 152)],
    "short-data": [(1, 3, 1024), (2, 3, 1024), (3, 3, 150)],
    "oversize-block": [(1, 3, 1026), (2, 3, 1022), (3, 3, 152)],
}


@pytest.mark.parametrize("name", SPOILED)
def test_spoiled_blocks(name):
    _, frames = run(Fault(name, 3, 0.1, count=2), nodes=THREE_BLOCKS)
    shapes = [
        [(f.header.cbn, f.header.tbn, len(f.body)) for f in having(turn, tcd=CYCLIC)]
        for turn in turns(frames, 3)
    ]
    assert [shape for shape in shapes if shape != SOUND] == [SPOILED[name]] * 2


@pytest.mark.parametrize("name", [*SPOILED, "wrong-bsize"])
def test_receivers_keep_the_old_data_of_a_spoiled_turn(name):
    simulation, frames = run(Fault(name, 3, 0.1, count=1000), nodes=THREE_BLOCKS)
    sound_turns = len(turns(frames, 3)) - simulation.outcomes[0].count
    assert simulation.memory(1).area2[2200] == sound_turns < 5


@pytest.mark.parametrize(
    ("name", "is_wrong"),
    [
        ("wrong-bsize", lambda f: f.header.bsize > 64 + len(f.body)),
        ("wrong-port", lambda f: f.port == 55001),
        ("wrong-p-type", lambda f: f.header.p_type != 0x80),
        ("wrong-mft", lambda f: f.header.mft > 50),
        ("oversize-message", lambda f: len(f.body) > 1024),
        ("reserved-code", lambda f: 60000 <= f.tcd < 65000),
        ("stop", lambda f: not f.header.uls & 0x8000),
        ("alarm", lambda f: f.header.uls & 0x4000),
        ("warning", lambda f: f.header.uls & 0x2000),
        ("area-past-end", lambda f: f.header.c_ad2 + f.header.c_sz2 > 8192),
    ],
)
def test_only_the_faulty_node_sends_wrong_frames(name, is_wrong):
    assert {frame.src for frame in run_fault(name) if is_wrong(frame)} == {3}


def test_short_frame():
    scenario = Scenario(uniform_nodes(3), duration=0.2, faults=(Fault("short-frame", 3, 0.1),))
    (short,) = (data[42:] for _, data, _ in Simulation(scenario).packets() if len(data) < 106)
    assert (len(short), short[:4], short[11]) == (40, b"FACN", 3)


def test_a_stopped_controller_freezes_its_data_until_it_runs_again():
    _, frames = run(Fault("stop", 3, 0.1, duration=0.2))
    blocks = having(frames, src=3, tcd=CYCLIC)
    assert len({block.body for block in having(blocks, uls=0)}) == 1
    assert blocks[-1].header.uls == 0x8000
