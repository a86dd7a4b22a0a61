import gzip
import io
import pickle
import struct
import sys
from contextlib import closing

import pytest

import analyzer
from analyzer.capture.files import CaptureFiles
from analyzer.capture.formats import looks_like_capture
from analyzer.model.errors import InputError
from tests.namespaces import need
from tests.paths import ROOT
from tests.ring_packets import packets_in, read
from tests.wireshark_tools import each_sample, hide_tools, run, watch_processes

SAMPLE = ROOT / "captures/device-skips-neighbour.pcapng"


def convert(source, folder, form, *more):
    path = folder / f"capture.{form}"
    assert run("editcap", "-F", form, *more, source, path).returncode == 0
    return path


def findings(path):
    """Only pcapng has a drop counter."""
    found = analyzer.analyze(path).findings
    return [
        (f.rule, f.node, f.count, f.frames, f.doubtful) for f in found if f.rule != "capture.drops"
    ]


def pipe_in(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))


def erf(packets):
    def record(time, data, extensions):
        seconds, rest = divmod(time, 10**9)
        stamp = struct.pack("<II", (rest << 32) // 10**9, seconds)
        kind, body = 0x82 if extensions else 2, extensions + bytes(2) + data + bytes(4)
        return stamp + struct.pack(">BBHHH", kind, 4, 16 + len(body), 0, len(data) + 4) + body

    flow_id = bytes([16, 0, 0, 0, 0, 0, 0, 7])
    return b"".join(record(time, data, flow_id * (n % 2)) for n, time, _, data, _, _ in packets)


@each_sample
@pytest.mark.parametrize("form", ["snoop", "netmon2", "5views"])
def test_each_sample_gives_the_same_findings_in_other_formats(sample, form, tmp_path):
    assert findings(convert(sample, tmp_path, form)) == findings(sample)


@pytest.mark.parametrize("form", ["k12text", "commview-ncf", "nettl"])
def test_formats_that_need_more_than_a_plain_conversion(form, tmp_path):
    packets = read(convert(SAMPLE, tmp_path, form))
    assert [packet[3] for packet in packets] == [packet[3] for packet in read(SAMPLE)]


@pytest.mark.parametrize("form", ["nokiapcap", "rh6_1pcap", "suse6_3pcap", "modpcap"])
def test_old_variants_of_pcap_need_no_wireshark(form, tmp_path, monkeypatch):
    """Wireshark 4.6 takes Nokia's for plain pcap, and makes nonsense of it."""
    path = convert(SAMPLE, tmp_path, form)
    hide_tools(monkeypatch)
    assert [packet[3] for packet in read(path)] == [packet[3] for packet in read(SAMPLE)]
    assert findings(path) == findings(SAMPLE)


def test_erf_from_a_file_and_a_pipe(tmp_path, monkeypatch):
    need("editcap")
    path = tmp_path / "capture"
    path.write_bytes(erf(read(SAMPLE)))
    pipe_in(monkeypatch, path.read_bytes())
    assert findings(path) == findings("-") == findings(SAMPLE)


def zstandard(data):
    """One frame with one raw block."""
    return b"\x28\xb5\x2f\xfd\x00\x58" + (len(data) << 3 | 1).to_bytes(3, "little") + data


def test_compressed_files_and_a_name_like_an_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-h").write_bytes(gzip.compress(convert(SAMPLE, tmp_path, "snoop").read_bytes()))
    (tmp_path / "ring.zst").write_bytes(zstandard(SAMPLE.read_bytes()))
    assert findings("-h") == findings("ring.zst") == findings(SAMPLE)


def test_a_cut_file_is_read_up_to_the_cut(tmp_path):
    path = convert(SAMPLE, tmp_path, "snoop")
    path.write_bytes(path.read_bytes()[:-10])
    analysis = analyzer.analyze(path)
    assert analysis.capture.packets == len(read(SAMPLE)) - 1
    assert "cut short" in next(
        f.message for f in analysis.findings if f.rule == "capture.truncated"
    )


def test_a_reader_that_stops_early_ends_editcap(tmp_path, monkeypatch):
    path = convert(SAMPLE, tmp_path, "snoop")
    path.write_bytes(path.read_bytes() + 20 * path.read_bytes()[16:])
    started = watch_processes(monkeypatch)
    with closing(iter(CaptureFiles([path]))) as items:
        next(items)
        assert started[0].poll() is None
    assert started[0].returncode is not None


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"snoop\0\0\0" + bytes(40), "a snoop capture; install Wireshark"),
        (b"GMBU" + bytes(40), "Network Monitor"),
        (zstandard(b"x"), "Zstandard; unpack it first, or install Wireshark"),
        (erf(read(SAMPLE)), "Endace ERF"),
    ],
    ids=range(4),
)
def test_without_the_tools_the_format_is_named(tmp_path, monkeypatch, data, words):
    hide_tools(monkeypatch)
    (tmp_path / "capture").write_bytes(data)
    with pytest.raises(InputError, match=words) as refusal:
        read(tmp_path / "capture")
    assert pickle.loads(pickle.dumps(refusal.value)).text == refusal.value.text


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"snoop\0\0\0" + bytes(40), "a snoop capture; Wireshark's editcap cannot convert it: "),
        (b'{"json": "is a format that Wireshark opens"}', "it is text"),
        (bytes(500), "Wireshark cannot read it either"),
    ],
    ids=range(3),
)
def test_what_editcap_refuses_too(monkeypatch, data, words):
    need("editcap")
    pipe_in(monkeypatch, data)
    with pytest.raises(InputError, match=words):
        read("-")


def test_other_formats_are_not_overwritten_by_a_report():
    assert looks_like_capture(b"snoo") and looks_like_capture(b"GMBU\0\2")
    assert not any(map(looks_like_capture, (b"", b"TR", b"+---", b"FAUL", b"%PDF")))


def test_offsets_point_into_the_spooled_copy(tmp_path):
    snoop = convert(SAMPLE, tmp_path, "snoop")
    (spool := tmp_path / "spool").mkdir()
    files = CaptureFiles([snoop], spool)
    assert packets_in(files) == read(*files.plain_paths)
    plain = CaptureFiles([SAMPLE], spool)
    list(plain)
    assert (plain.plain_paths, list(spool.iterdir())) == ([SAMPLE], files.plain_paths)
