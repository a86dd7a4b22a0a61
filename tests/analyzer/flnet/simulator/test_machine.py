import re
from dataclasses import fields

import pytest

from analyzer.flnet.simulator import Simulation, load_scenario
from analyzer.simulation.machine import MachineSpec, Role, SignalSpec, Trip
from tests.paths import ROOT

PRESS = ROOT / "captures/press-line.toml"


def test_the_machine_stops_once_the_trip_has_been_sent(tmp_path):
    simulation = Simulation(load_scenario(PRESS))
    with (tmp_path / "press.pcapng").open("wb") as file:
        simulation.write(file)
    (halt,) = simulation.halts
    assert (halt.signal, halt.node, halt.began) == ("Safety gate", 3, 11.2)
    assert 0 <= halt.at - halt.began < 0.025 and halt.until == pytest.approx(11.26 + 3.5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"CB0002-2"', '"CB0002-0"', "'Safety gate' lies there"),
        ('"CB0002-2"', '"CB0100-0"', "one bit or word of a node's data"),
        ('"CW0001"', '"CW0001-1"', "needs a word"),
        ('follows = "Load request"', 'follows = "Load done"', "in a circle"),
        ('signal = "Safety gate"', 'signal = "Safety gaet"', "Safety gate"),
        ('signal = "Safety gate"', 'signal = "Step"', "its role must be"),
        (
            'first_step = 3 },\n    { name = "Oil',
            'first_step = 9 },\n    { name = "Oil',
            "first_step",
        ),
    ],
)
def test_a_wrong_machine_is_refused_with_its_key(flnet, tmp_path, old, new, cause):
    (tmp_path / "wrong.toml").write_text(PRESS.read_text().replace(old, new))
    run = flnet("simulate", "--scenario", tmp_path / "wrong.toml", "-o", tmp_path / "out.pcap")
    assert run.status == 2 and cause in run.err


def test_the_manual_names_every_key_and_role():
    named = set(re.findall(r"`(\w+)`", (ROOT / "docs/simulator.md").read_text("utf-8")))
    keys = {each.name for kind in (MachineSpec, SignalSpec, Trip) for each in fields(kind)}
    assert {*keys, *Role} - named == {"signals", "trips"}
