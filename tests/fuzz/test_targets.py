"""A short, seeded run of every fuzz target."""

from random import Random

import pytest

from fuzz.target import NAMES, load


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
