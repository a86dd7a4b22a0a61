"""Tests here listen and send, so each runs in a network namespace of its own."""

import subprocess
import sys

import pytest

from tests.namespaces import Cable, missing, own_network


@pytest.fixture(autouse=True)
def cable():
    """A veth pair: what is sent on `plant` arrives on `laptop`, and the other way round."""
    with own_network(missing), Cable() as cable:
        yield cable


@pytest.fixture
def start(cable):
    """Starts `flnet` as a process."""
    started = []

    def run(*arguments, prefix=(), **options):
        command = [*prefix, sys.executable, "-m", "analyzer", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, **pipes | options))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()
