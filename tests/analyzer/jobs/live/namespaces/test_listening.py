import os
import pickle
import signal
import socket
import time
from contextlib import closing
from dataclasses import replace

import pytest

from analyzer.jobs.analysis import run_engine
from analyzer.jobs.live.interface import LiveCapture
from analyzer.model.errors import InputError
from analyzer.model.packets import Drops, FileStart, Gap, Tick
from analyzer.protocols.options import Options
from tests.namespaces import ip, need
from tests.ring_packets import ARP, OTHER, frames, packets_in, tagged


@pytest.fixture(params=["af-packet", "dumpcap", "scapy"])
def backend(request):
    if request.param != "af-packet":
        need("dumpcap")  # it brings libpcap
    return request.param


def until(items, is_last):
    taken = []
    while not taken or not is_last(taken[-1]):
        taken.append(next(items))
    return taken


def test_a_back_end_keeps_flnet_arp_and_vlan_tags_and_sends_nothing(cable, backend):
    wanted = [*frames(), ARP, tagged(frames()[0], 0xA00A)]
    source = pickle.loads(pickle.dumps(LiveCapture("laptop", backend, count=len(wanted))))
    items = iter(source)
    assert next(items) == FileStart("laptop", 1)
    before = time.time_ns() // 1000 * 1000
    cable.send([OTHER, *wanted])
    after = time.time_ns()
    packets = packets_in(items)
    assert [(p[0], p[3], p[4]) for p in packets] == [
        (number, data, len(data)) for number, data in enumerate(wanted, 1)
    ]
    assert before <= packets[0][1] <= packets[-1][1] <= after
    assert source.totals.ignored == 1
    assert cable.sent_by_laptop() == 0


def test_no_packet_comes_after_a_tick_that_covers_it(cable):
    source = LiveCapture("laptop", keep_all=True)
    with closing(iter(source)) as items:
        next(items)
        pid = source._process._process.pid
        os.kill(pid, signal.SIGSTOP)
        cable.send([OTHER] * 10_000)
        sent_at = time.time_ns()
        time.sleep(0.4)
        os.kill(pid, signal.SIGCONT)
        seen = until(items, lambda item: isinstance(item, Tick) and item.time_ns > sent_at)
    assert len(packets_in(seen)) == 10_000
    settled = 0
    for item in seen:
        if isinstance(item, Tick):
            settled = item.time_ns
        else:
            assert item[0][1] > settled
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_ticks_come_while_other_traffic_flows(cable):
    with closing(iter(LiveCapture("laptop"))) as items:
        next(items)
        cable.send([ARP])
        until(items, lambda item: isinstance(item, list))
        assert isinstance(next(items), Tick)


def test_every_packet_that_the_kernel_drops_is_counted(cable):
    big, count = frames()[0].ljust(1500, b"\0"), 70_000
    source = LiveCapture("laptop")
    items = iter(source)
    next(items)
    pid = source._process._process.pid
    os.kill(pid, signal.SIGSTOP)
    cable.send([big] * count)
    os.kill(pid, signal.SIGCONT)
    source.stop()
    kept = lost = 0
    for item in items:
        kept += len(item) if isinstance(item, list) else 0
        lost += item.count if isinstance(item, Drops) else 0
    assert source.totals.dropped > 0
    assert kept + lost == count


def test_a_reader_that_falls_behind_is_told_what_it_missed_and_blames_nobody(cable):
    source = LiveCapture("laptop")
    source.order = replace(source.order, backlog_bytes=10_000)
    items = iter(source)
    seen = [next(items)]
    ring = frames(4)
    for at in range(0, len(ring), 401):
        cable.send(ring[at : at + 401])
        time.sleep(0.06)
    source.stop()
    seen += items
    lost = sum(item.count for item in seen if isinstance(item, Drops))
    assert 0 < lost == source.totals.skipped == len(ring) - len(packets_in(seen))
    findings = run_engine(seen, Options()).findings
    assert [f.rule for f in findings if f.node is not None and not f.doubtful] == []


@pytest.mark.parametrize(
    ("backend", "how"),
    [("af-packet", "cable"), ("af-packet", "switch"), ("scapy", "adapter"), ("dumpcap", "adapter")],
    indirect=["backend"],
)
def test_listening_goes_on_after_a_lost_link(cable, backend, how):
    notes = []
    name = "plant" if how == "cable" else "laptop"
    with closing(iter(LiveCapture("laptop", backend, on_note=notes.append))) as items:
        next(items)
        cable.unplug() if how == "adapter" else ip(f"link set {name} down")
        down = until(items, lambda item: isinstance(item, Gap))[-1]
        cable.plug_in() if how == "adapter" else ip(f"link set {name} up")
        back = until(items, lambda item: isinstance(item, Gap))[-1]
        if how == "cable":
            cable._socket.getsockopt(
                socket.SOL_SOCKET, socket.SO_ERROR
            )  # forget that our own end was down
        cable.send([ARP])
        assert until(items, lambda item: isinstance(item, list))[-1][0][3] == ARP
    assert down.start_ns == back.start_ns < back.end_ns
    assert "went down" in str(notes[0])
    assert any("so the capture has a gap" in str(note) for note in notes)


@pytest.mark.parametrize("name", ["lapto", "Laptop", "laptop:1", "laptop ", "2", "any", "", "-"])
def test_only_an_exact_name_is_an_interface(name):
    with pytest.raises(InputError, match=r"there is no interface .* has .*'laptop'"):
        LiveCapture(name)


def test_an_interface_that_is_switched_off_gets_its_command(backend):
    ip("link set laptop down")
    with pytest.raises(InputError, match="sudo ip link set laptop up"):
        list(LiveCapture("laptop", backend))


def test_a_killed_capture_process_is_an_error():
    source = LiveCapture("laptop")
    items = iter(source)
    next(items)
    os.kill(source._process._process.pid, signal.SIGKILL)
    with pytest.raises(InputError, match="ended unexpectedly: exit status -9"):
        list(items)
