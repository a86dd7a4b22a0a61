"""The bench in real time, over a veth pair whose near end has no address."""

import json
import threading
from contextlib import ExitStack

import pytest

from analyzer.flnet.bench import wire
from analyzer.flnet.bench.steps import PROCEDURES
from tests.analyzer.jobs.live.namespaces.socket_device import switched_on
from tests.namespaces import need
from tests.ring_packets import frames, sender

SEND = "-i", "laptop", "--send"
COMMANDS = {
    "bench": ("bench", *SEND, "--device", 2),
    "node": ("node", *SEND, "--bench-node", 2, "--duration", 20),
    "request": ("request", *SEND, "--to", 2, "echo"),
}


@pytest.fixture(autouse=True)
def short_listen(monkeypatch, tmp_path):
    monkeypatch.setattr(wire, "LISTEN_SECONDS", 0.3)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def device():
    with ExitStack() as stack:
        yield lambda *lapses: stack.enter_context(switched_on(*lapses))


def having(done, status):
    return {each["rule"] for each in json.loads(done.out)["results"] if each["status"] == status}


def test_a_healthy_station_passes_every_step(flnet, device):
    device()
    done = flnet(*COMMANDS["bench"], "--allow-writes", "--allow-stop", "--format", "json")
    assert done.status == 0, (having(done, "fail"), having(done, "inconclusive"))
    assert {each.id for each in PROCEDURES} - having(done, "pass") == {"bench.unsupported"}


def test_a_station_with_lapses_fails_just_those_steps(flnet, device):
    device("early-reissue", "ignored-twin", "served-twice")
    steps = "--step", "reissue", "--step", "echo", "--step", "repeated-seq", "--step", "twin"
    done = flnet(*COMMANDS["bench"], *steps, "--format", "json")
    assert having(done, "fail") == {"bench.reissue", "bench.repeated-seq", "bench.twin"}


def test_a_request_goes_through_libpcap_too(flnet, device):
    need("tcpdump")  # it brings libpcap
    device()
    done = flnet(*COMMANDS["request"], "--data", "CAFE", "--backend", "scapy", "--format", "json")
    assert json.loads(done.out)["data"] == "cafe"


def repeatedly(cable, packet, wanted):
    """Sends it for as long as the block runs, whenever that is `wanted`."""
    stop = threading.Event()

    def send():
        while not stop.wait(0.02):
            cable.send([packet] * wanted())

    thread = threading.Thread(target=send)
    thread.start()
    return lambda: (stop.set(), thread.join())


def of_node(node):
    return next(data for data in frames() if sender(data) == node)


@pytest.mark.parametrize("command", COMMANDS)
def test_nothing_is_sent_beside_a_node_that_was_not_named(flnet, cable, command, tmp_path):
    finish = repeatedly(cable, of_node(3), lambda: True)
    done = flnet(*COMMANDS[command])
    finish()
    assert (done.status, cable.sent_by_laptop()) == (2, 0)
    assert "nothing was sent on laptop: FL-net is heard from node 3" in done.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", COMMANDS)
def test_sending_stops_when_such_a_node_appears(flnet, cable, command):
    finishes = [
        repeatedly(cable, of_node(2), lambda: not cable.sent_by_laptop() and command != "node"),
        repeatedly(cable, of_node(1), lambda: cable.sent_by_laptop() > 0),
    ]
    done = flnet(*COMMANDS[command], *("--step", "echo") * (command == "bench"))
    for finish in finishes:
        finish()
    assert done.status == 2 and "stopped sending on laptop" in done.err
