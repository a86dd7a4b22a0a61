"""Scenario files. One that is accepted must also begin to run."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from analyzer.flnet.simulator import Observer, Simulation, load_scenario
from analyzer.flnet.simulator.faults import ALL_FAULTS
from analyzer.model.errors import InputError
from fuzz.checks import refused
from fuzz.files import as_file, as_users_save
from fuzz.mutation import text_mutator
from fuzz.samples import SCENARIOS, examples
from fuzz.target import Target

_PACKETS = 60
_WORDS = (
    *(f'"{name}"' for name in ALL_FAULTS),
    *("[[node]]", "[[fault]]", "[observer]", "=", "[]", "{}", "true", "inf", "0.0", "1e-9"),
    *("at", "node", "peer", "count", "every", "duration", "area1", "mft", "1979-05-27T07:32:00"),
)


def run(data: bytes) -> bool:
    try:
        scenario = load_scenario(as_file(data, "line.toml"))
        Simulation(scenario)
    except InputError as error:
        return refused(error)
    # An observer that misses everything would keep us waiting for the packets.
    list(islice(Simulation(replace(scenario, observer=Observer())).packets(), _PACKETS))
    return True


def seeds() -> Iterator[bytes]:
    yield from (path.read_bytes() for path in SCENARIOS)
    for text in examples("simulator.md", "toml"):
        yield from as_users_save(text)[:3]
    yield b'nodes = 3\nduration = 1\n[[fault]]\nname = "late-token"\nnode = 2\nat = 0.001\n'


TARGET = Target(run, seeds, text_mutator(_WORDS), max_bytes=6000)
