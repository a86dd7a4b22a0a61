"""The commands, end to end, with an slcan adapter on a pseudo-terminal."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import closing

import pytest

import analyzer
from analyzer.capture.live.canbus.naming import find_can_adapter
from analyzer.jobs.live.interface import LiveCapture
from analyzer.model import SECOND, Drops, Gap, Tick
from dissectors.can import SOCKETCAN, find_can, pack_can
from tests.can_adapters import SlcanAdapter, scans, start_up
from tests.ring_packets import packets_in, read

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
LISTENED = rb"C\rC\rS5\rL\r(F\r)*C\r"


@pytest.fixture
def adapter(tmp_path):
    adapter = SlcanAdapter(tmp_path / "ttyACM0")
    yield adapter
    adapter.unplug()


def sent_to(adapter):
    adapter.unplug()
    return adapter.received


def listening(adapter, notes, may_ack=False):
    chosen = find_can_adapter(adapter.name, 250_000, may_ack)
    source = LiveCapture(chosen, seconds=60, on_note=lambda note: notes.append(str(note)))
    return closing(iter(source))


def until(items, is_enough):
    taken = []
    while not is_enough(taken):
        taken.append(next(items))
    return taken


def count(wanted):
    return lambda taken: len(packets_in(taken)) >= wanted


@pytest.fixture
def start(adapter, tmp_path):
    """Each process that it starts notes in `imports` whether it loads python-can or Scapy."""
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "def note(event, values):\n"
        "    if event == 'import' and values[0] in ('can', 'scapy'):\n"
        f"        with open({str(tmp_path / 'imports')!r}, 'a') as file:\n"
        "            print(os.getpid(), values[0], file=file)\n"
        "sys.addaudithook(note)\n"
    )
    started = []

    def run(*arguments):
        command = [sys.executable, "-m", "analyzer", *map(str, arguments)]
        process = subprocess.Popen(
            [*command, "-i", adapter.name, "--bitrate", "250k", "--duration", "60"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])},
        )
        started.append(process)
        return process

    yield run
    for process in started:
        with process:
            process.kill()


def test_findings_come_as_they_happen_and_in_silence(adapter, start, tmp_path):
    process = start("analyze", "--format", "jsonl", "--fail-on", "error")
    adapter.hear([*start_up(), *scans(10), *scans(10, dead=[3])])
    firm = set()
    while ("dnet.master-silent", 0) not in firm:
        line = json.loads(process.stdout.readline())
        firm |= set() if line["doubtful"] else {(line["rule"], line["node"])}
    process.send_signal(signal.SIGINT)
    (bus,) = [line for line in map(json.loads, process.stdout) if line["type"] == "bus"]
    assert (process.wait(), firm) == (1, {("dnet.timeout", 3), ("dnet.master-silent", 0)})
    assert (bus["id"], bus["bitrate"], len(bus["nodes"])) == (adapter.name, 250_000, 3)
    assert re.fullmatch(LISTENED, sent_to(adapter))
    importer, library = (tmp_path / "imports").read_text().split()
    assert (library, int(importer) == process.pid) == ("can", False)


def test_capture_records_every_frame_and_keeps_the_incident(adapter, start, tmp_path):
    path = tmp_path / "line.pcapng"
    process = start("capture", "-w", path, "--trigger", "dnet.timeout", "--budget", "10MB")
    frames = [*start_up(1000), *scans(10), *scans(10, dead=[3])]
    adapter.hear(frames)
    adapter.await_flags()
    process.send_signal(signal.SIGINT)
    assert "Incidents: 1 saved" in process.communicate()[1]
    (recording,) = tmp_path.glob("line_*.pcapng")
    (incident,) = (tmp_path / "line-incidents").glob("*.pcapng")
    for file in (recording, incident):
        assert [packet[3] for packet in read(file)] == [pack_can(*frame) for frame in frames]
        assert [(f.rule, f.node) for f in analyzer.analyze(file).findings] == [("dnet.timeout", 3)]
    report = incident.with_suffix(".txt").read_text("utf-8")
    assert re.search("dnet.timeout, node 3.*FAULT.*--bitrate 250000", report, re.DOTALL)
    assert re.fullmatch(LISTENED, sent_to(adapter))


def test_an_unplugged_adapter_blames_nobody(adapter, start):
    process = start("analyze", "--format", "jsonl", "--fail-on", "error")
    adapter.hear([*start_up(200), *scans(10)])
    adapter.unplug()
    while (line := json.loads(process.stdout.readline()))["rule"] != "dnet.master-silent":
        pass
    process.send_signal(signal.SIGINT)
    assert "went down" in process.communicate()[1]
    assert (line["doubtful"], process.returncode) == (True, 0)


def test_a_firmware_that_refuses_to_listen_only_is_never_opened(flnet, adapter):
    adapter.answers[b"L"] = b"\a"
    run = flnet("analyze", "-i", adapter.name, "--bitrate", "250k")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert re.search("would acknowledge frames.*disturb the bus.*--allow-ack", run.err)
    assert sent_to(adapter) == b"C\rC\rS5\rL\rC\r"


def test_the_user_may_allow_that_firmware_and_is_reminded(flnet, adapter):
    adapter.answers[b"L"] = b"\a"
    run = flnet("show", "-i", adapter.name, "--bitrate", "250k", "--allow-ack", "--duration", 0.1)
    assert run.status == 0
    assert "It may acknowledge frames" in run.err
    assert "hears nothing. Check that its bit rate" in run.err
    assert re.fullmatch(rb"C\rC\rS5\rL\rO\r(F\r)*C\r", sent_to(adapter))


def test_a_firmware_that_does_not_answer_confirms_nothing(flnet, adapter):
    del adapter.answers[b"S5"]
    run = flnet("analyze", "-i", adapter.name, "--bitrate", "250k")
    assert (run.status, "answers no command" in run.err) == (2, True)
    assert sent_to(adapter) == b"C\rC\rS5\rC\r"


def test_if_allowed_such_a_firmware_is_asked_for_both_silent_modes_first(flnet, adapter):
    del adapter.answers[b"S5"]
    run = flnet("show", "-i", adapter.name, "--bitrate", "250k", "--allow-ack", "--duration", 0.1)
    assert run.status == 0
    assert re.fullmatch(rb"C\rC\rS5\rL\rM1\rO\r(F\r)*C\r", sent_to(adapter))


def test_an_adapter_that_stays_on_the_bus_is_not_taken_for_silent(flnet, adapter):
    adapter.answers[b"S5"] = b"t3C20\r\r"
    run = flnet("analyze", "-i", adapter.name, "--bitrate", "250k")
    assert (run.status, "stays on the bus" in run.err) == (2, True)


def test_an_adapter_that_hangs_is_a_gap_and_no_silent_bus(adapter):
    adapter.answers[b"F"] = [b"F00\r", b""]
    with listening(adapter, []) as items:
        gap = next(item for item in items if isinstance(item, Gap))
    assert "went down" in str(gap.reason)


def test_a_refused_bit_rate_is_never_used_even_if_acks_are_allowed(flnet, adapter):
    adapter.answers[b"S4"] = b"\a"
    run = flnet("analyze", "-i", adapter.name, "--bitrate", "125k", "--allow-ack")
    assert (run.status, "does not accept the bit rate" in run.err) == (2, True)
    assert sent_to(adapter) == b"C\rC\rS4\rC\r"


def test_lines_of_every_kind_in_any_pieces(adapter):
    adapter.answers[b"L"] = b"\rt3C21aa\r"
    adapter.answers[b"C"] = b"3C21FF\rt3C21FF\r\r"  # an earlier program left it open
    with listening(adapter, []) as items:
        taken = until(items, count(1))
        adapter.write(b"T18FF00012BEEF\r\nr1232\rt3C2201\rt3C")
        time.sleep(0.02)
        adapter.write(b"20\r\xff\xfe\rt3C2101EA5E\rt3C21020001\r")
        taken += until(items, count(5))
        adapter.answers[b"F"] = [b"FA8\r", b"F20\r"]
        taken += until(items, count(3))
    packets = packets_in(taken)
    frames = [find_can(SOCKETCAN, packet[3]) for packet in packets]
    assert [f"{frame.can_id:X}#{frame.data[:2].hex()}" for frame in frames] == [
        *("3C2#aa", "98FF0001#beef", "40000123#", "3C2#", "3C2#01", "3C2#02"),
        *("20000004#0001", "20000080#0000", "20000004#0010"),
    ]
    assert packets[5][1] - packets[4][1] <= 3_000_000  # its milliseconds wrap after a minute
    assert all(abs(packet[1] - time.time_ns()) < 30 * SECOND for packet in packets)
    assert sum(item.count for item in taken if isinstance(item, Drops)) == 2


def test_an_adapter_that_returns_is_checked_again_and_leaves_a_gap(adapter):
    notes = []
    with listening(adapter, notes) as items:
        next(items)
        adapter.unplug()
        adapter.answers[b"L"] = [b"\a", b"\r"]
        adapter.plug_in()
        taken = until(items, lambda taken: sum(isinstance(item, Gap) for item in taken) == 2)
        adapter.hear(scans(1))
        (*_, last) = packets_in(until(items, count(4)))
        until(
            items,
            lambda taken: taken and isinstance(taken[-1], Tick) and taken[-1].time_ns > last[1],
        )
    assert not packets_in(taken)
    assert re.search("went down.*cannot go on yet.*listen-only.*has a gap", " ".join(notes))
    assert b"O" not in sent_to(adapter)


def test_a_second_program_is_refused_and_closes_nothing(flnet, adapter):
    with listening(adapter, []) as items:
        next(items)
        run = flnet("analyze", "-i", adapter.name, "--bitrate", "250k")
    assert (run.status, "another program" in run.err) == (2, True)
    assert re.fullmatch(LISTENED, sent_to(adapter))
