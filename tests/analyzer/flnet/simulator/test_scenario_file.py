import re
from dataclasses import fields

import pytest

from analyzer.flnet.simulator import (
    FAULTS,
    Area,
    Fault,
    Mode,
    NodeSpec,
    Observer,
    Scenario,
    Service,
    Simulation,
    Traffic,
    load_scenario,
)
from analyzer.model.errors import InputError
from tests.paths import ROOT

MANUAL = ROOT / "docs" / "simulator.md"
SCENARIO = """format = 1
mode = "attached"
duration = 2
nodes = 2

[defaults]
tw = 30

[[node]]
number = 9
name = "搬送ライン"
area2 = { address = 0x20, size = 16 }
traffic = [{ to = 1, service = "word-read" }]

[[fault]]
name = "power-loss"
node = 2
at = 1.5

[observer]
loss = 0.01
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "ring.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario(path)

    return load


def test_a_scenario(load):
    assert load(SCENARIO) == Scenario(
        (
            NodeSpec(1, Area(0, 4), Area(48, 64), tw=30),
            NodeSpec(2, Area(4, 4), Area(112, 64), tw=30),
            NodeSpec(
                9,
                Area(8, 4),
                Area(32, 16),
                tw=30,
                name="搬送ライン",
                traffic=(Traffic(1, Service.WORD_READ),),
            ),
        ),
        duration=2,
        mode=Mode.ATTACHED,
        faults=(Fault("power-loss", 2, 1.5),),
        observer=Observer(loss=0.01),
    )


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932"]
)
def test_it_reads_the_same_however_it_was_saved(load, encoding, newline):
    assert load(SCENARIO.replace("\n", newline).encode(encoding)) == load(SCENARIO)


NODE = "nodes = 3\n[[node]]\nnumber = 2\n"
FAULT = "nodes = 3\n[[fault]]\n"
REFUSALS = {
    "nodes: there are none": "",
    "format: this version of flnet reads only format 1": "format = 2\nnovelty = 1",
    "nodes: 255 is not between": "nodes = 255",
    "nodes: it must be a whole number": "nodes = true",
    "durtion: 'durtion' is unknown; did you mean duration?": "durtion = 1",
    "duration: nan is not between": "duration = nan",
    "mode: 'v2' is unknown; choose from attached, separate": 'mode = "v2"',
    "node: it must be a list of tables": "[node]\nnumber = 1",
    "node[1].number: it is missing": "[[node]]\ntw = 5",
    "node[2].number: node 2 is given twice": NODE + "[[node]]\nnumber = 2",
    "defaults.mft: 51 is not between 0 and 50": "nodes = 2\n[defaults]\nmft = 51",
    "node 2: tw: 0 is not between 1 and 255": NODE + "tw = 0",
    "node 2: name: it must fit 10 bytes": NODE + 'name = "搬送ライン1"',
    "node 3: area1: it runs past the end": NODE + "area1 = 508",
    "node 2: area1: give a number of words": NODE + "area1 = { size = 3 }",
    "node 2: area2: it overlaps that of node 1": "nodes = 2\n[defaults.area2]\naddress=0\nsize=2",
    "node 2: traffic[1].to: it is missing": NODE + "traffic = [{}]",
    "node 2: traffic.to: the ring has no node 7": NODE + "traffic = [{ to = 7 }]",
    "node 2: traffic.to: only transparent, log-clear": NODE + "traffic = [{ to = 255 }]",
    "did you mean power-loss?": FAULT + 'name = "powerloss"',
    "fault stop: node: it is missing": FAULT + 'name = "stop"',
    "fault stop: count: this fault takes only": FAULT + 'name = "stop"\nnode = 1\ncount = 2',
    "fault stop: at: 10 s is not before the end": FAULT + 'name = "stop"\nnode = 1\nat = 10',
    "late-request: it needs a cold start": FAULT + 'name = "late-request"\nnode = 1',
    "out-of-turn: it needs four nodes": FAULT + 'name = "out-of-turn"\nnode = 1',
    "missing-block: node 1 needs over 512 words": FAULT + 'name = "missing-block"\nnode = 1',
    "observer.loss: 5 is not between 0 and 1": "nodes = 2\n[observer]\nloss = 5",
    "not valid TOML: Invalid value (at line 2": "nodes = 2\nmode = \n",
    'mode: text needs quotes, as in mode = "attached" (line 2)': "nodes = 2\nmode = attached\n",
    "nodes: write [[node]], without the s (line 2)": "nodes = 2\n[[nodes]]\nnumber = 3",
    "replace the ideographic space there": "nodes\u3000= 2",
    "it is not text": b"\x0a\x0d\x0d\x0a\x80\x00\x00\x00\xff\x81",
    "it may have 512 KiB at most": "#\n" * 300_000,
    "line 1 has over 1000 characters": "a." * 1000 + "a = 1",
    "nested too deeply": "a = " + "[\n" * 5000,
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_names_the_file_the_key_and_the_cause(load, message):
    with pytest.raises(InputError) as refusal:
        load(REFUSALS[message])
    assert "ring.toml: " in str(refusal.value.text)
    assert message in str(refusal.value.text)


def test_the_manuals_example_runs(load):
    simulation = Simulation(
        load(re.search(r"```toml\n(.*?)```", MANUAL.read_text("utf-8"), re.S)[1])
    )
    assert list(simulation.packets())
    assert all(outcome.took_effect for outcome in simulation.outcomes)


def test_the_manual_names_every_key_and_fault():
    manual = MANUAL.read_text("utf-8")
    keys = [field.name for kind in (NodeSpec, Traffic, Fault, Observer) for field in fields(kind)]
    assert [name for name in (*keys, *FAULTS, *Service) if f"`{name}`" not in manual] == []
