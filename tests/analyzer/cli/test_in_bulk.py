"""Each command says the same of a capture, whether it is read in bulk or one by one."""

import re
from dataclasses import replace

import pytest

from analyzer.flnet.simulator import (
    Fault,
    Observer,
    Scenario,
    Service,
    Simulation,
    Traffic,
    uniform_nodes,
)
from tests.bulk import read_in_bulk, read_one_by_one

FAULTS = (
    Fault("power-cycle", 2, at=4.0, duration=1.0),
    Fault("no-response", 4, at=7.0),
    Fault("stop", 5, at=9.0, duration=0.5),
)
OBSERVERS = {
    "whole": Observer(other_traffic=50),
    "poor": Observer(loss=0.0005, snap_length=130, clock_step=-2.0, clock_step_at=6.0),
}
STOP = "falls('CB0000-0')"
COMMANDS = [
    ("analyze", "--format", "json"),
    ("analyze", "--format", "html"),
    ("analyze", "--from", "3", "--to", "8", "--format", "json"),
    ("check", "--format", "json", "--unconfirmed"),
    ("events",),
    ("messages", "--format", "jsonl"),
    ("memory", "--frame", "9000"),
    ("memory", "--changes", "CW0000", "CB0004-1"),
    ("memory", "--changes", "--node", "3", "--to", "1"),
    ("signals", "CB0000-*", "CW0040", "--format", "json"),
    ("signals", "CB0004-1", "--format", "vcd"),
    ("signals", "--first-out", STOP, "--format", "json"),
    ("signals", "--first-out", "stalls('CW0040', 0.5)"),
    ("signals", "--delay", STOP, "rises('CB0004-1')", "--format", "json"),
    ("signals", "--delay", "flnet.tcd == 65005", "flnet.tcd == 65205"),
    ("show", "-Y", "flnet.src == 3 and flnet.tcd != token"),
    ("show", "-Y", "flnet.seq == 3 or flnet.rct > 30", "--format", "csv"),
    ("show", "-Y", "not flnet.tcd in {65000, 65001}"),
    ("show", "-Y", "not flnet or flnet.seq == 1", "--all"),
    ("show", "-Y", "flnet.finding or flnet.ack.seq == 2"),
    ("show", "-Y", "frame.time_delta > 0.01", "--from", "2"),
]


@pytest.fixture(scope="module", params=OBSERVERS)
def capture(request, tmp_path_factory):
    nodes = tuple(
        replace(node, traffic=(Traffic(node.number % 5 + 1, Service.WORD_READ, 0.1, 0.9),))
        for node in uniform_nodes(5)
    )
    scenario = Scenario(nodes, duration=12, faults=FAULTS, observer=OBSERVERS[request.param])
    with (path := tmp_path_factory.mktemp("bulk") / "ring.pcapng").open("wb") as stream:
        Simulation(scenario).write(stream)
    return path


def in_both_ways(flnet, monkeypatch, *arguments):
    taken = read_in_bulk(monkeypatch, block_bytes=1 << 19, chunk_bytes=1 << 18)
    in_bulk = flnet(*arguments)
    read_one_by_one(monkeypatch)
    plain = flnet(*arguments)
    assert (in_bulk.status, in_bulk.err) == (plain.status, plain.err) and plain.status != 2
    assert re.split("(?<=[>\n])", in_bulk.out) == re.split("(?<=[>\n])", plain.out) != [""]
    return sum(taken)


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_the_same_output(command, capture, flnet, monkeypatch):
    taken = in_both_ways(flnet, monkeypatch, command[0], capture, *command[1:])
    assert taken > 1000 or command[0] == "show" or "--to" in command


def test_the_same_comparison(capture, flnet, monkeypatch):
    assert in_both_ways(flnet, monkeypatch, "compare", capture, capture, "--format", "json") > 1000


@pytest.mark.parametrize("option", ["--annotate", "-w"])
def test_the_same_copy(option, capture, flnet, monkeypatch, tmp_path):
    command = ("show", "-Y", "flnet.src == 2") if option == "-w" else ("analyze",)
    read_in_bulk(monkeypatch)
    flnet(*command, capture, option, tmp_path / "bulk.pcapng")
    read_one_by_one(monkeypatch)
    flnet(*command, capture, option, tmp_path / "plain.pcapng")
    assert (tmp_path / "bulk.pcapng").read_bytes() == (tmp_path / "plain.pcapng").read_bytes()
