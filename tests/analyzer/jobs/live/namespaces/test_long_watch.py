import json
import socket
import sys
import time
from urllib.request import ProxyHandler, build_opener

import pytest

from analyzer.flnet.simulator import EPOCH_NS, Fault
from tests.namespaces import ip
from tests.ring_packets import frames, simulated

DIES_AT = 1.5
STAMPS = "import sys, time; print(time.time(), input(), file=open(sys.argv[1], 'a'))"


@pytest.fixture(autouse=True)
def loopback(cable):
    ip("link set lo up")


def scrape(address="127.0.0.1"):
    with build_opener(ProxyHandler({})).open(f"http://{address}:9550/metrics", timeout=30) as page:
        return page.read().decode()


def scrape_until(words):
    deadline = time.monotonic() + 60
    while words not in (metrics := scrape()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return metrics


def ring_nodes(metrics):
    return [line.split()[1] for line in metrics.splitlines() if line.startswith("flnet_ring_nodes")]


def test_a_node_dies_and_the_hook_and_the_metrics_tell_within_a_second(cable, start, tmp_path):
    log, file = tmp_path / "log", tmp_path / "flnet.prom"
    outlets = "--metrics-port", "9550", "--metrics-file", file, "--trigger", "warning"
    hook = f'"{sys.executable}" -S -c "{STAMPS}" "{log}"'
    process = start(
        "capture", "-i", "laptop", "-w", tmp_path / "line", "--on-event", hook, *outlets
    )
    records = simulated(DIES_AT + 1, Fault("power-loss", 3, DIES_AT))
    assert "Recording from" in process.stderr.readline()
    began, before = time.time(), None
    for stamp, data, _ in records:
        seconds = (stamp - EPOCH_NS) / 1e9
        time.sleep(max(0, began + seconds - time.time()))
        cable.send([data])
        if seconds < DIES_AT:
            before = file.read_text()
    assert (ring_nodes(before), ring_nodes(scrape())) == (["4.0"], ["3.0"])
    process.terminate()
    assert process.wait() == 0
    calls = [line.split(" ", 1) for line in log.read_text().splitlines()]
    (called,) = (float(at) for at, line in calls if json.loads(line)["kind"] == "out")
    assert 0 < called - (began + DIES_AT) < 1
    assert cable.sent_by_laptop() == 0


@pytest.mark.parametrize(("given", "deaf"), [("", "127.0.0.2"), ("127.0.0.2:", "127.0.0.1")])
def test_the_port_answers_at_one_address_despite_idle_clients(start, flnet, tmp_path, given, deaf):
    options = "capture", "-i", "laptop", "--metrics-port", f"{given}9550", "-w"
    start(*options, tmp_path / "line").stderr.readline()
    address = given.rstrip(":") or "127.0.0.1"
    with socket.create_connection((address, 9550)):
        assert "flnet_link_up 1.0" in scrape(address)
    with pytest.raises(OSError, match="refused"):
        scrape(deaf)
    second = flnet(*options, tmp_path / "second")
    assert (second.status, "cannot listen on port 9550" in second.err) == (2, True)


def test_without_a_link_no_node_is_called_down(cable, start, tmp_path):
    process = start("capture", "-i", "laptop", "-w", tmp_path / "line", "--metrics-port", "9550")
    process.stderr.readline()
    cable.send(frames())
    scrape_until("flnet_node_up")
    ip("link set plant down")
    metrics = scrape_until("flnet_link_up 0.0")
    assert "flnet_rotation_seconds_count" in metrics
    assert "flnet_node_up" not in metrics


@pytest.mark.parametrize(
    ("command", "words"), [(["events"], "silent"), (["memory", "CW0000", "--changes"], "CW0000")]
)
def test_events_and_changes_come_before_the_end(cable, start, command, words):
    process = start(*command, "-i", "laptop")
    assert "hears nothing" in process.stderr.readline()
    cable.send(frames())
    assert any(words in line for line in process.stdout)
    process.terminate()
    assert process.wait() == 0
    assert cable.sent_by_laptop() == 0
