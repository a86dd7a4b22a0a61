import csv
import io
import json
import subprocess
import sys

import pytest

from analyzer.capture.export import write_packets
from analyzer.capture.files import CaptureFiles
from analyzer.jobs import bus_frames
from analyzer.model import SECOND, Interface
from dissectors.can import SOCKETCAN, pack_can
from tests.dissectors.devicenet.frames import parse
from tests.paths import ROOT
from tests.sample_packets import ETHERNET, frame

START_UP = [
    *("781#054B0232", "745#01CB02010700"),
    *("681#054B030001000201", "645#01CB02"),
    *("681#050E0500020007", "645#018E0900", "681#050E0500020008", "645#018E0100"),
    *("681#050E0100010009", "645#019414FF"),
]
SCAN = ["42D#01", "3C5#0011223344556677", "3C5#818899"]
BUS = [*START_UP, *SCAN * 4, "20000080#0000000000000000", "18FEF100#01"]
CANOPEN = ["080#", "705#05", "185#0102"] * 3


def log_of(frames, channel="can0", start=0):
    return "".join(
        f"({start + at / 1000:.6f}) {channel} {text}\n" for at, text in enumerate(frames)
    )


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "bus.log"
    path.write_text(log_of(BUS) + log_of(CANOPEN, "can1", 1))
    return path


def infos(run):
    return [line[34:] for line in run.out.splitlines()[1:]]


def test_the_start_up_tells_how_to_read_the_frames(flnet, log):
    run = flnet("show", log)
    assert (run.status, run.err) == (0, "")
    lines = infos(run)
    assert lines[4:6] == [
        "681 get request, connection 2 (poll), produced size",
        "645 get response, connection 2 (poll), produced size: 9 bytes",
    ]
    assert lines[12] == "3C5 poll response (last fragment): 9 bytes: 11 22 33 44 55 66 77 88 ..."
    assert lines[22:] == ["CAN error frame: bus error"]


def test_a_span_is_read_with_the_start_up_before_it(flnet, log):
    run = flnet("show", log, "--from", "+0.0195", "-e", "devicenet.src,devicenet.dst,devicenet.io")
    assert run.out.splitlines()[:2] == ["5\t1\t", "5\t1\t112233445566778899"]


def test_other_can_is_never_read_as_devicenet(flnet, log, tmp_path):
    assert infos(flnet("show", log, "--all", "--network", "can1"))[1] == "705 CAN: 1 byte: 05"
    assert infos(flnet("show", log, "--all"))[-1] == "185 CAN: 2 bytes: 01 02 [can1]"
    assert "3 packets of other traffic match" in flnet("show", log, "-Y", "can.id == 0x705").err
    assert "the capture has 'can0'" in flnet("show", log, "--network", "can7").err
    (tmp_path / "other.log").write_text(log_of(CANOPEN))
    assert "only CAN, probably CANopen (9)" in flnet("show", tmp_path / "other.log").err


def test_findings(flnet, log):
    wanted = 'devicenet.finding == "dnet.refused" and devicenet.class == identity'
    assert infos(flnet("show", log, "-Y", wanted)) == [
        "645 error response, identity 1, configuration value: attribute not supported "
        "[dnet.refused]"
    ]


def test_tree_and_bytes(flnet, log):
    out = flnet("show", log, "-Y", "frame.number == 13", "-V", "-x").out
    assert "    whole message: 9 bytes\n      data: 11 22 33 44 55 66 77 88 99\n" in out
    assert "  0000  00 00 03 c5 03 00 00 00 81 88 99" in out


def test_rows(flnet, log):
    row = json.loads(flnet("show", log, "--format", "jsonl").out.splitlines()[5])
    expected = {"can.id": 0x645, "devicenet.bus": "can0", "devicenet.produced_size": 9}
    assert expected.items() <= row.items()
    rows = list(csv.DictReader(io.StringIO(flnet("show", log, "--format", "csv").out)))
    assert (rows[10]["devicenet.kind"], rows[10]["can.data"]) == ("poll_command", "01")
    assert "flnet.src" not in rows[10]


def test_saving(flnet, log, tmp_path):
    flnet("show", log, "-Y", "devicenet.kind == poll_command", "-w", tmp_path / "polls.pcapng")
    batches = [item for item in CaptureFiles([tmp_path / "polls.pcapng"]) if isinstance(item, list)]
    assert [packet[3] for batch in batches for packet in batch] == [pack_can(0x42D, b"\1")] * 4


def test_both_protocols_in_one_file(flnet, tmp_path):
    can = Interface(1, SOCKETCAN, "can0")
    raws = [(can, pack_can(*parse(text))) for text in START_UP] + [(ETHERNET, frame(src=1))]
    path = tmp_path / "both.pcapng"
    write_packets([(n, n * 1000, *raw, len(raw[1]), 0) for n, raw in enumerate(raws, 1)], path)
    run = flnet("show", path, "-Y", "flnet or devicenet.service == error", "--format", "csv")
    refusal, token = csv.DictReader(io.StringIO(run.out))
    assert (refusal["devicenet.src"], refusal["flnet.src"]) == ("5", "")
    assert (token["devicenet.src"], token["flnet.src"]) == ("", "1")


def test_csv_keeps_the_nodes_of_a_protocol_that_comes_later(flnet, log, tmp_path):
    ring = tmp_path / "ring.pcap"
    write_packets([(1, 9 * SECOND, ETHERNET, frame(src=1, dst=2), len(frame()), 0)], ring)
    last = flnet("show", log, ring, "--format", "csv").out.splitlines()[-1]
    assert last.endswith(",[192.168.250.0/24] 1 > 2 token")


def test_a_capture_without_can_is_read_once(flnet, monkeypatch):
    monkeypatch.delattr(bus_frames, "run_engine")
    assert flnet("show", next((ROOT / "captures").glob("healthy-v*.pcap*"))).status == 0


def test_a_pipe_is_listed_while_it_is_open(flnet, log):
    expected = flnet("show", log).out.splitlines(keepends=True)
    command = [sys.executable, "-m", "analyzer", "show", "-"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as show:
        show.stdin.write(log.read_text())
        show.stdin.flush()
        assert [show.stdout.readline() for _ in expected] == expected
    assert show.returncode == 0


def test_a_running_stream_lags_by_one_poll():
    can, taken = Interface(0, SOCKETCAN, "can0"), []

    def batches():
        for number, text in enumerate([*START_UP, *SCAN * 200], 1):
            raw = pack_can(*parse(text))
            taken.append(number)
            yield bus_frames.Batch([(number, number * SECOND // 100, can, raw, len(raw), 0)])

    lags = [len(taken) - batch.packets[0][0] for batch in bus_frames.read_as_it_comes(batches())]
    assert len(lags) == len(taken)
    assert max(lags[300:]) <= len(SCAN)


def test_pasted_frames(flnet):
    assert infos(flnet("show", "--hex", "42C#010E010101", "42B#018E6800")) == [
        "42C get request, identity 1, vendor",
        "42B get response, identity 1, vendor: 104 (Sharp Manufacturing Systems Corp.)",
    ]
    assert "up to 8 bytes in hex" in flnet("show", "--hex", "42C#010").err
