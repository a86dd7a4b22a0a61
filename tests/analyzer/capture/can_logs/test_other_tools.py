"""Our reading beside that of Wireshark, can-utils, python-can and Scapy, where those are right."""

import importlib.util
import json
import random
import struct
import subprocess
import sys

import pytest

from analyzer.capture.export import write_packets
from analyzer.model import Interface
from dissectors.can import find_can, pack_can
from tests.can_logs import NEW_YEAR, read_log, spelled
from tests.namespaces import missing, need
from tests.wireshark_tools import run, tshark_rows

_DICE = random.Random(7)
DATA_FRAMES = [
    f"{_DICE.choice([f'{_DICE.randrange(0x800):03X}', f'{_DICE.randrange(2**11, 2**29):08X}'])}#"
    + _DICE.randbytes(_DICE.randrange(9)).hex().upper()
    for _ in range(100)
]
FRAMES = [*DATA_FRAMES, "123#R2", "123##0" + "AB" * 12]
ERRORS = ["20000004#0001000000000000", "20000088#0000040A00000000"]
# python-can may not share a process with Scapy: their licences do not go together.
_PYTHON_CAN = """
import can, json, sys
source, *copies = sys.argv[1:]
messages = list(can.LogReader(source))
for name in copies:
    with can.Logger(name) as log:
        for message in messages:
            log(message)
print(json.dumps([[m.timestamp, m.arbitration_id, m.data.hex()] for m in messages]))
"""


def logged(path, frames):
    lines = (f"(1767225600.{n * 731:06}) can{n % 2} {frame}\n" for n, frame in enumerate(frames))
    path.write_text("".join(lines))
    return path


def times_of(frames):
    return [NEW_YEAR + n * 731_000 for n in range(len(frames))]


def filtered(tool, *arguments, text):
    need(tool)
    return subprocess.run([tool, *arguments], input=text, capture_output=True, check=True).stdout


def python_can(*paths):
    if importlib.util.find_spec("can") is None:
        missing("python-can is not installed")
    command = [sys.executable, "-c", _PYTHON_CAN, *map(str, paths)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def test_tshark_reads_a_log_and_our_copy_as_we_do(tmp_path):
    path = logged(tmp_path / "a.log", DATA_FRAMES)
    packets = read_log(path.read_bytes()).packets
    write_packets(packets, tmp_path / "a.pcapng")
    frames = [find_can(227, packet[3]) for packet in packets]
    ours = [
        [
            str(packet[0]),
            f"{packet[1] // 10**9}.{packet[1] % 10**9:09}",
            str(frame.identifier),
            frame.data.hex(),
        ]
        for packet, frame in zip(packets, frames, strict=True)
    ]
    fields = "frame.number", "frame.time_epoch", "can.id", "data.data"
    for file in (path, tmp_path / "a.pcapng"):
        assert [list(row.values()) for row in tshark_rows(file, *fields, plugin=())] == ours


@pytest.mark.parametrize("form", ["pcap", "pcapng"])
def test_what_editcap_makes_of_a_log(tmp_path, form):
    run("editcap", "-F", form, logged(tmp_path / "a.log", FRAMES + ERRORS), tmp_path / "copy")
    log = read_log((tmp_path / "copy").read_bytes())
    # Wireshark 4.6 writes an error frame as one with a 29-bit identifier.
    kept = tshark_rows(tmp_path / "copy", "can.flags.err", plugin=())[-1]["can.flags.err"]
    errors = ERRORS if kept in ("1", "True") else [f"0{each[1:]}" for each in ERRORS]
    assert (log.frames, log.times) == (FRAMES + errors, times_of(FRAMES + ERRORS))


@pytest.mark.parametrize(
    ("link_type", "header"),
    [
        (113, struct.pack(">HHH8xH", 1, 280, 0, 0x000C)),
        (276, struct.pack(">H2xIHBB8x", 0x000C, 3, 280, 1, 0)),
    ],
)
def test_a_capture_of_the_any_device_is_in_the_hosts_byte_order(tmp_path, link_type, header):
    frame = pack_can(0x3C2, b"\1\2")
    data = header + frame[3::-1] + frame[4:].ljust(12, b"\0")
    packet = 1, NEW_YEAR, Interface(0, link_type), data, len(data), 0
    write_packets([packet], tmp_path / "any.pcap")
    assert spelled(packet) == "3C2#0102"
    rows = tshark_rows(tmp_path / "any.pcap", "can.id", "data.data", plugin=())
    assert rows == [{"can.id": "962", "data.data": "0102"}]


def test_the_screen_output_of_can_utils(tmp_path):
    text = logged(tmp_path / "a.log", FRAMES + ERRORS).read_bytes()
    assert read_log(filtered("log2long", text=text)).packets == read_log(text).packets


@pytest.mark.parametrize("options", [(), ("-f",), ("-n",)])
def test_the_asc_of_can_utils(tmp_path, options):
    text = logged(tmp_path / "a.log", FRAMES).read_bytes()
    log = read_log(filtered("log2asc", *options, "can0", "can1", text=text))
    assert (log.frames, log.times, log.is_clean) == (FRAMES, times_of(FRAMES), True)
    assert log.channels == [f"can{1 + n % 2}" for n in range(len(FRAMES))]


def test_asc2log_agrees_on_decimal_relative_asc():
    text = b"date Thu Jan 1 12:00:00.000 am 2026\nbase dec  timestamps relative\n" + b"".join(
        b"   0.%06d 1  %d  Rx   d 2 %d 255\n" % (n * 100, 960 + n, n * 9) for n in range(1, 20)
    )
    ours, theirs = read_log(text), read_log(filtered("asc2log", text=text))
    assert ours.frames == theirs.frames and len(ours.frames) == 19
    assert [t - ours.times[0] for t in ours.times] == [t - theirs.times[0] for t in theirs.times]


def test_python_can_reads_and_writes_what_we_read(tmp_path):
    copies = [tmp_path / f"copy.{suffix}" for suffix in ("log", "asc", "blf", "trc")]
    theirs = python_can(logged(tmp_path / "a.log", FRAMES), *copies)
    for path in copies:
        log = read_log(path.read_bytes())
        # It writes only data frames to TRC, and no remote frame's length to candump's format.
        wanted = FRAMES if path.suffix in (".asc", ".blf") else DATA_FRAMES
        assert (log.frames[: len(wanted)], log.is_clean) == (wanted, True), path.name
        for packet, (seconds, identifier, data) in zip(log.packets, theirs, strict=False):
            frame = find_can(227, packet[3])
            assert (frame.identifier, frame.data.hex()) == (identifier, data)
            assert abs(packet[1] - seconds * 1e9) < 2000


@pytest.mark.parametrize("swaps", [False, True])
def test_scapys_can_packets(monkeypatch, swaps):
    from scapy.config import conf
    from scapy.layers.can import CAN, CANFD

    from analyzer.capture.from_scapy import read_scapy

    monkeypatch.setitem(conf.contribs["CAN"], "swap-bytes", swaps)
    packets = [CAN(identifier=0x3C2, data=b"\1"), CANFD(identifier=5, flags="extended", data=b"\2")]
    assert [spelled(batch[0]) for batch in read_scapy(packets)] == ["3C2#01", "00000005##002"]
