"""`-i -` and `-i FIFO`, and the recorder's troubles, which a pipe can show without a network."""

import io
import json
import os
import signal
import subprocess
import sys
import time

import pytest

from analyzer.capture.writer import PcapWriter
from analyzer.flnet.simulator import Fault
from tests.can_adapters import candump, scans, start_up
from tests.ring_packets import OTHER, read, simulated

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and FIFOs")
RING = simulated(0.6, Fault("power-loss", 3, 0.2))


def pcap(records, link_type=1):
    writer = PcapWriter(stream := io.BytesIO(), link_type=link_type)
    for record in records:
        writer.write(*record)
    return stream.getvalue()


@pytest.fixture
def start(tmp_path):
    started = []

    def run(*arguments, **options):
        command = [sys.executable, "-m", "analyzer", *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen(command, bufsize=0, **pipes | options))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()


def wait_for(path, count):
    deadline = time.monotonic() + 60
    while not (path.exists() and path.stat().st_size and len(read(path)) == count):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_analyze_reads_standard_input_as_an_interface(start):
    process = start("analyze", "-i", "-", "--format", "json", "--fail-on", "error")
    report = json.loads(process.communicate(pcap(RING))[0])
    assert (process.returncode, report["capture"]["frames"]) == (1, len(RING))


def test_a_duration_ends_a_fifo_that_stays_open(start, tmp_path):
    os.mkfifo(tmp_path / "fifo")
    process = start("show", "-i", tmp_path / "fifo", "--duration", "3", "-e", "frame.number")
    with (tmp_path / "fifo").open("wb", buffering=0) as fifo:
        fifo.write(pcap(RING[:3]))
        assert (process.stdout.read(), process.wait()) == (b"1\n2\n3\n", 0)


def test_capture_records_a_pipe_with_its_link_type_until_ctrl_c(start, tmp_path):
    raw = [(time, data[14:], size - 14) for time, data, size in RING[:20]]
    process = start("capture", "-i", "-", "-w", tmp_path / "line.pcapng")
    process.stdin.write(pcap(raw, link_type=101))
    wait_for(tmp_path / "line.pcapng", 20)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0
    assert b"Recorded 20 packets" in process.stderr.read()
    packets = read(tmp_path / "line.pcapng")
    assert [(p[1], p[3], p[4]) for p in packets] == raw
    assert packets[0][2].link_type == 101


def test_capture_counts_and_leaves_out_other_traffic_and_spares_a_file(start, tmp_path):
    arguments = "capture", "-i", "-", "-w", tmp_path / "line.pcapng", "-c", 5
    for status in (0, 2):
        process = start(*arguments)
        process.communicate(pcap([(RING[0][0], OTHER, 60), *RING[:20]]))
        assert process.returncode == status
        assert [packet[3] for packet in read(tmp_path / "line.pcapng")] == [r[1] for r in RING[:5]]


def test_the_recorder_outlives_its_terminal(start, tmp_path):
    path = tmp_path / "line.pcapng"
    process = start("capture", "-i", "-", "-w", path, "--trigger", "warning")
    whole = pcap(RING)
    process.stdin.write(whole[: len(pcap(RING[:10]))])
    wait_for(path, 10)
    process.stderr.close()
    process.send_signal(signal.SIGHUP)
    process.stdin.write(whole[len(pcap(RING[:10])) :])
    process.stdin.close()
    assert process.wait() == 0
    (incident,) = (tmp_path / "line-incidents").glob("*.pcapng")
    assert len(read(incident)) == len(read(path)) == len(RING)
    assert "FAULT" in incident.with_suffix(".txt").read_text("utf-8")


@pytest.mark.parametrize(("is_moved", "status"), [(False, 2), (True, 0)])
def test_a_recording_that_is_taken_away_is_not_called_saved(start, tmp_path, is_moved, status):
    path = tmp_path / "line.pcapng"
    process = start("capture", "-i", "-", "-w", path)
    process.stdin.write(pcap(RING[:10]))
    wait_for(path, 10)
    path.rename(tmp_path / "moved") if is_moved else path.unlink()
    said = process.communicate(pcap(RING[10:25])[24:])[1].decode()
    assert (process.returncode, len(read(path))) == (status, 15)
    assert "was deleted or moved while it was being written" in said
    assert ("10 of these packets are lost" in said) != is_moved


def test_a_recording_that_damage_ends_is_a_failure_and_keeps_its_packets(start, tmp_path):
    process = start("capture", "-i", "-", "-w", tmp_path / "line.pcapng")
    said = process.communicate(pcap(RING[:10]) + b"\xff" * 100)[1]
    assert (process.returncode, len(read(tmp_path / "line.pcapng"))) == (2, 10)
    assert b"the recording ended early" in said


def test_a_bad_path_is_refused_before_the_pipe_flows(start, tmp_path):
    assert start("capture", "-i", "-", "-w", tmp_path / "nowhere/line.pcapng").wait(30) == 2


DYING = [*start_up(), *scans(20), *scans(20, dead=[3])]


def test_candump_gives_findings_as_they_happen_and_ctrl_c_the_report(start):
    process = start("analyze", "-")
    process.stdin.write(candump(DYING, time.time() - 1))
    while b"dnet.timeout" not in process.stdout.readline():
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert b"FAULT" in process.stdout.read()
    assert process.wait() == 130


def test_capture_keeps_a_pipes_channels_apart_in_every_file(start, tmp_path):
    healthy = candump([*start_up(), *scans(100)], 1e9, "can1").splitlines(True)
    lines = sorted([*healthy, *candump(DYING, 1e9 + 1.3).splitlines(True)])
    overflow = b"(1000000002.100000) can1 20000004#0001000000000000\n"
    options = "--rotate-size", "10kB", "--trigger", "dnet.timeout", "--trigger", "can.id == 0x7ff"
    process = start("capture", "-i", "-", "-w", tmp_path / "line", *options)
    said = process.communicate(b"".join([b"$ candump -L any\n", *lines, overflow]))[1].decode()
    assert process.returncode == 0
    assert 'Line 1 of standard input cannot be read: "$ candump -L any"' in said
    assert "overflowed once" in said
    series = sorted(tmp_path.glob("line_*"))
    (incident,) = (tmp_path / "line-incidents").glob("*.pcapng")
    assert len(series) > 1
    for packets in (read(*series), read(incident)):
        assert [p[2].name for p in packets[:-1]] == [line.split()[1].decode() for line in lines]


def test_too_many_channels_end_the_recording(start, tmp_path):
    log = b"".join(candump(scans(1), 1e9 + number, f"can{number}") for number in range(17))
    process = start("capture", "-i", "-", "-w", tmp_path / "line.pcapng")
    assert b"over 16 interfaces or channels" in process.communicate(log)[1]
    assert (process.returncode, len(read(tmp_path / "line.pcapng"))) == (2, 64)
