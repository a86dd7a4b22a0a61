import time
from contextlib import closing
from functools import partial

import pytest

import analyzer
from analyzer.capture.live.adapters import find_adapter
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.transmit import open_port
from analyzer.cli import replay as replay_command
from analyzer.flnet.bench.guard import GuardedPort
from analyzer.flnet.simulator import Fault
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.live.interface import LiveCapture
from analyzer.model.errors import InputError
from analyzer.model.packets import Tick
from analyzer.protocols.options import Options
from tests.namespaces import ip, need
from tests.paths import ROOT
from tests.ring_packets import ARP, OTHER, frames, packets_in, read, save, sender, simulated, tagged

SAMPLES = ROOT / "captures"
BENCH = "-i", "laptop", "--send"


@pytest.fixture
def short_listen(monkeypatch):
    monkeypatch.setattr(replay_command, "GuardedPort", partial(GuardedPort, listen_seconds=0.05))


@pytest.fixture
def ring(tmp_path):
    return save(tmp_path / "ring.pcapng", simulated())


@pytest.fixture(params=[Backend.AF_PACKET, Backend.SCAPY])
def guarded(request):
    """Node 2 is on the bench."""
    if request.param is Backend.SCAPY:
        need("tcpdump")  # it brings libpcap
    adapter = find_adapter("laptop")
    with closing(open_port(adapter, request.param)) as port:
        yield GuardedPort(port, adapter, {2}, listen_seconds=0.1)


def of_node(node):
    return next(data for data in frames() if sender(data) == node)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ((), 0),
        (("--format", "jsonl"), 0),
        (("-i", "laptop"), 2),
        (("--send",), 2),
        (("--all-messages",), 2),
        (("-i", "laptop", "--sen"), 2),
        (("-i", "lapto", "--send"), 2),
        (("-i", "", "--send"), 2),
        (("-i", "plant", *BENCH), 2),
        ((*BENCH, "--stdout"), 2),
        ((*BENCH, "--speed", "nan"), 2),
        ((*BENCH, "--bench-node", "255"), 2),
        ((*BENCH, "--backend", "dumpcap"), 2),
        ((*BENCH, "--loop", "--network", "vlan 7"), 2),
    ],
)
def test_nothing_is_sent_without_both_options_in_order(cable, flnet, ring, arguments, status):
    assert flnet("replay", ring, *arguments).status == status
    assert cable.sent_by_laptop() == 0


def test_the_command_refuses_a_running_ring(cable, start, ring):
    process = start("replay", ring, *BENCH, "--bench-node", "1")
    assert "Listening on laptop for 6 s" in process.stderr.readline()
    cable.send(frames())
    assert process.wait() == 2
    assert "nothing was sent on laptop: FL-net is heard from node 2" in process.stderr.read()
    assert cable.sent_by_laptop() == 0


@pytest.mark.parametrize(
    ("heard", "reason"),
    [
        ([tagged(of_node(3), 20)], "from node 3"),
        ([of_node(3)[:70]], "of no known node"),
        ([of_node(2), of_node(2)[:6] + b"\x02" * 6 + of_node(2)[12:]], "two devices use"),
    ],
)
def test_the_guard_refuses_for_good(cable, guarded, heard, reason):
    cable.send(heard)
    for _ in range(2):
        with pytest.raises(InputError, match=reason):
            guarded.send(of_node(1))
    assert cable.sent_by_laptop() == 0


def test_sending_stops_when_a_node_appears_even_with_our_own_bytes(cable, guarded):
    cable.send([of_node(2), ARP, OTHER])
    guarded.send(of_node(1))
    cable.send([of_node(1)])
    time.sleep(0.1)
    with pytest.raises(InputError, match="stopped sending on laptop: FL-net is heard from node 1"):
        guarded.send(of_node(1))
    assert cable.sent_by_laptop() == 1


def test_sending_stops_when_the_cable_is_pulled(guarded):
    guarded.send(of_node(1))
    ip("link set plant down")
    with pytest.raises(InputError, match="no link"):
        for _ in range(500):
            time.sleep(0.02)
            guarded.watch()


def test_after_a_sleep_it_listens_again_first(guarded):
    guarded.watch()
    listens = []
    listen = guarded._listen
    guarded._listen = lambda: listens.append(listen())
    guarded._watched_at -= 60
    guarded.send(of_node(1))
    assert listens


def test_on_loopback_our_own_packets_are_no_plant(flnet, ring, short_listen):
    ip("link set lo up")
    run = flnet("replay", ring, "-i", "lo", "--send")
    assert run.status == 0
    assert run.out.startswith(f"Sent {len(frames())} packets")


def heard_during(action):
    source = LiveCapture("plant", keep_all=True)
    items = iter(source)
    first = next(items)
    result = action()
    source.stop()
    return result, [first, *items]


def test_a_stop_and_the_bench_nodes_own_frames_are_left_out(flnet, tmp_path, short_listen):
    records = simulated(0.2, Fault("remote-stop", 1, at=0.05))
    path = save(tmp_path / "stop.pcapng", [*records, (records[-1][0], OTHER, 60)])
    run, items = heard_during(lambda: flnet("replay", path, *BENCH, "--bench-node", "2"))
    assert [packet[3] for packet in packets_in(items)] == [
        data
        for _, data, _ in records
        if sender(data) != 2 and int.from_bytes(data[82:84]) in (65000, 65001)
    ]
    assert "Left out 1: messages that could change a device" in run.out
    assert "Timing error: " in run.out


@pytest.mark.parametrize(
    "name",
    ["healthy-version-2", "node-loses-power", "areas-overlap", "node-number-twice", "remote-stop"],
)
def test_live_findings_are_those_of_the_file(flnet, short_listen, name):
    def named(analysis):
        senders_jitter = ("ring.slow", "token.interval", "capture.stall")
        return {(f.rule, f.node) for f in analysis.findings if f.rule not in senders_jitter}

    path = SAMPLES / f"{name}.pcapng"
    for _ in range(5):  # on a busy machine, the sender itself may overrun a watchdog
        run, items = heard_during(lambda: flnet("replay", path, *BENCH, "--all-messages", "--arp"))
        heard = packets_in(items)
        assert [packet[3] for packet in heard] == [packet[3] for packet in read(path)]
        if float(run.out.split(" ms at worst")[0].split()[-1].replace(",", "")) < 10:
            break
    # The silence after the last packet is the replay's end.
    items = [item for item in items if not isinstance(item, Tick) or item.time_ns < heard[-1][1]]
    assert named(run_engine(items, Options())) == named(analyzer.analyze(path))
