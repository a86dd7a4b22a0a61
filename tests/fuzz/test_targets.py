"""A short, seeded run of every fuzz target, and the inputs that once broke one."""

from pathlib import Path
from random import Random

import pytest

from fuzz.target import NAMES, load

FOUND = sorted(Path(__file__).parent.glob("found/*/*"))


@pytest.mark.parametrize("name", NAMES)
def test_damaged_samples_are_read_or_refused(name):
    target, random = load(name), Random(0)
    seeds = list(target.seeds())
    assert sum(map(target.run, seeds)) > 0.7 * len(seeds)
    accepted = 0
    for _ in range(150):
        data = random.choice(seeds)
        for _ in range(random.randint(1, 3)):
            data = target.mutate(data, random)[: target.max_bytes]
        accepted += target.run(data)
    assert accepted, "the damage never gets past the first check"


@pytest.mark.parametrize("path", FOUND, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_an_input_that_broke_a_parser(path):
    """Its name says how it is to end."""
    is_accepted = load(path.parent.name).run(path.read_bytes())
    assert is_accepted == path.name.startswith("accepted")
