"""Evidence as it is mailed: compressed, zipped, or a whole folder."""

import bz2
import gzip
import hashlib
import io
import json
import lzma
import subprocess
import sys
import zipfile

import pytest

import analyzer
from analyzer.capture import conversion, sources
from tests.ring_packets import frames, read, save, simulated

COMPRESSORS = [gzip, bz2, lzma]


@pytest.fixture(autouse=True)
def without_wireshark(monkeypatch):
    monkeypatch.setattr(conversion, "find_tool", lambda _: None)


@pytest.fixture
def halves(tmp_path_factory):
    folder, records = tmp_path_factory.mktemp("halves"), simulated()
    parts = records[:50], records[50:]
    return [save(folder / "half", part).read_bytes() for part in parts]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def written(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    return path


def data_of(*paths):
    return [packet[3] for packet in read(*paths)]


@pytest.mark.parametrize("module", COMPRESSORS)
def test_compression_is_known_by_content_and_may_come_in_pieces(tmp_path, halves, module):
    assert data_of(written(tmp_path / "x", b"".join(map(module.compress, halves)))) == frames()


@pytest.mark.parametrize(("module", "name"), [(bz2, "bzip2"), (lzma, "xz")])
def test_a_cut_file_is_read_up_to_the_cut(tmp_path, halves, module, name):
    first, second = map(module.compress, halves)
    analysis = analyzer.analyze(written(tmp_path / "x", first + second[:40]))
    assert analysis.capture.packets == 50
    assert f"the {name} data ends early" in analysis.findings[0].message


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA])
def test_a_zips_captures_are_one_series_in_the_order_of_time(tmp_path, halves, method):
    members = {
        "line/a.pcapng": halves[1],
        "line/b": lzma.compress(halves[0]),
        "line/readme.txt": b"stopped at ten",
        "line/tags.xlsx": zipped({"xl/workbook.xml": b""}),
        "__MACOSX/line/._a.pcapng": b"\0\5\x16\7",
    }
    path = written(tmp_path / "mail.zip", zipped(members, method))
    assert data_of(path) == frames()
    analysis = analyzer.analyze(path)
    assert analysis.capture.files == (f"{path}/line/b", f"{path}/line/a.pcapng")
    assert analysis.verdict == "healthy"


def test_a_zip_from_japanese_windows_keeps_its_names(tmp_path, halves):
    data = zipped({"XXXX.pcap": halves[0]}).replace(b"XXXX", "搬送".encode("cp932"))
    (name,) = analyzer.analyze(written(tmp_path / "a.zip", data)).capture.files
    assert name.endswith("a.zip/搬送.pcap")


def test_a_zip_may_be_piped(halves):
    command = [sys.executable, "-m", "analyzer", "analyze", "-", "--format", "json"]
    data = zipped({"a": halves[0], "b": halves[1]})
    done = subprocess.run(command, input=data, capture_output=True, check=True)
    assert json.loads(done.stdout)["capture"]["frames"] == len(frames())


def test_reports_and_copies_work_from_a_zip(flnet, tmp_path, halves):
    path = written(tmp_path / "a.zip", zipped({"a": halves[0], "b": halves[1], "c.pcap": b""}))
    run = flnet("analyze", path, "--format", "html", "--annotate", tmp_path / "out.pcapng")
    assert hashlib.sha256(halves[1]).hexdigest() in run.out
    assert data_of(tmp_path / "out.pcapng") == frames()


def test_a_zip_that_cannot_be_read_says_why(tmp_path, halves, monkeypatch):
    sound = zipped({"a.pcap": halves[0]})
    locked, packed = bytearray(sound), bytearray(sound)
    locked[sound.index(b"PK\1\2") + 8] |= 1
    packed[sound.index(b"PK\1\2") + 10] = 9  # Deflate64
    monkeypatch.setattr(sources, "MAX_ZIP_MEMBERS", 2)
    for data, cause in [
        (sound[:-30], "cut short or damaged"),
        (locked, "has a password"),
        (packed, "cannot be unpacked here"),
        (zipped({"a.txt": b"text"}), "holds no pcap or pcapng capture"),
        (zipped(dict.fromkeys("abc", b"")), "holds over 2 files"),
    ]:
        with pytest.raises(analyzer.InputError, match=cause):
            analyzer.analyze(written(tmp_path / "a.zip", data))


def test_a_folder_means_its_captures_but_not_drafts_kept_files_or_other_folders(tmp_path, halves):
    written(tmp_path / "b.zip", zipped({"b": halves[0]}))
    for name in ("a", "a.bak", ".flnet-1-0.part", "incidents/a.pcapng"):
        written(tmp_path / name, halves[1])
    written(tmp_path / "tags.csv", b"name,address\n")
    assert data_of(tmp_path) == data_of(tmp_path, tmp_path / "a") == frames()


def test_a_broken_file_in_a_folder_is_named_and_hides_no_other(tmp_path, halves):
    written(tmp_path / "a.pcapng", halves[0])
    written(tmp_path / "b.pcapng", b"")
    analysis = analyzer.analyze(tmp_path)
    (finding,) = analysis.findings
    assert (analysis.capture.packets, finding.rule) == (50, "capture.truncated")
    assert "b.pcapng is empty" in finding.message


def test_a_capture_in_a_folder_that_is_read_is_not_written_over(flnet, tmp_path, halves):
    path = written(tmp_path / "a.pcapng", halves[0])
    assert (flnet("show", tmp_path, "-w", path).status, path.read_bytes()) == (2, halves[0])


def test_brackets_in_a_pattern_are_letters_first(tmp_path):
    plain, classed = (written(tmp_path / name / "a.pcapng", b"") for name in ("[line1]", "l"))
    assert sources.expand_wildcards([f"{tmp_path}/[line1]/*.pcapng"]) == [str(plain)]
    assert sources.expand_wildcards([f"{tmp_path}/[kl]/*.pcapng"]) == [str(classed)]


@pytest.mark.parametrize(
    ("name", "data", "advice"),
    [
        ("PktMon.etl", bytes(range(256)), "pktmon etl2pcap"),
        ("trace", b"\0\0\1\0" + bytes(68) + b"\2\0\2\xc0" + bytes(200), "pktmon etl2pcap"),
        ("a.csv", b'"No.","Time","Source","Destination"\n"1","0.0"', "File > Save As"),
        ("a.csv", "No.;Time;Source\r\n".encode("utf-16"), "File > Save As"),
        ("a.json", b'[\n  {\n    "_index": "packets-2026-01-01",', "File > Save As"),
        ("a.json", b'{"index":{"_index":"packets-2026-01-01"}}\n', "File > Save As"),
        ("a.xml", b'<?xml version="1.0"?>\n<pdml version="0">', "File > Save As"),
    ],
)
def test_what_is_no_capture_gets_the_way_to_one(tmp_path, name, data, advice):
    with pytest.raises(analyzer.InputError, match=advice):
        analyzer.analyze(written(tmp_path / name, data))


def test_a_folder_or_zip_with_nothing_readable_is_refused(flnet, tmp_path):
    trace = bytes(range(256))
    folder = written(tmp_path / "traces/a.etl", trace).parent
    for path in (folder, written(tmp_path / "a.zip", zipped({"a.etl": trace, "b.pcap": b""}))):
        run = flnet("analyze", path)
        assert (run.status, "pktmon etl2pcap" in run.err) == (2, True)


def test_a_large_zip_may_be_compressed_again(tmp_path, halves):
    members = {"a": halves[0], "photo": bytes(2_000_000), "b": halves[1]}
    data = gzip.compress(zipped(members, zipfile.ZIP_STORED), 0)
    assert data_of(written(tmp_path / "a.zip.gz", data)) == frames()


def test_a_wildcard_takes_kept_files_only_when_it_names_them(tmp_path):
    new, kept = (str(written(tmp_path / name, b"")) for name in ("a.pcap", "a.pcap.bak"))
    assert sources.expand_wildcards([f"{tmp_path}/*", f"{tmp_path}/*.bak"]) == [new, kept]
