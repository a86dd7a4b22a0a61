import _thread
import asyncio
import os
import re
import subprocess
import sys

import pytest

import analyzer
from analyzer.capture.tools import epoch_ns
from analyzer.flnet.simulator import Fault
from analyzer.flnet.wireshark import tshark
from analyzer.flnet.wireshark.installation import installed_path
from analyzer.flnet.wireshark.verification import verify
from tests import mirroring
from tests.namespaces import need
from tests.paths import ROOT
from tests.ring_packets import save, simulated, tagged
from tests.sample_packets import ethernet, frame, ip, saved, udp
from tests.wireshark_tools import SAMPLES, hide_tools, watch_processes

PUBLISHED = ROOT / "captures/published-frame.pcap"
RING = ROOT / "captures/healthy-version-2.pcapng"


@pytest.fixture
def pyshark():
    need("tshark")
    import pyshark

    return pyshark


@pytest.fixture
def loop():
    loop = asyncio.new_event_loop()
    yield loop
    loop.close()


def test_the_samples_read_alike(flnet, pyshark):
    """pyshark is slow, so only CI reads all of every sample."""
    quick = ("-c", 40, PUBLISHED, RING, ROOT / "captures/healthy-cold-start.pcapng")
    done = flnet("wireshark", "verify", *(SAMPLES if os.getenv("FLNET_TEST_EVERYTHING") else quick))
    assert done.status == 0, done.out
    assert "no difference in 1 packet (1 FL-net frame, 52 values)" in done.out
    assert "one field table" in done.out


def test_tunnels_fragments_names_and_runts_read_alike(pyshark, tmp_path):
    records = simulated()[:2]
    names = "表示<&>".encode("cp932").ljust(10) + b"\x81\x40a\x07\xff\x81    " + bytes(12)
    odd = [frame(tcd=65012, body=names), ethernet(ip(udp(b"FACN"))), tagged(frame(), 10)]
    packets = [
        *(each for wrap in mirroring.TUNNELS for each in mirroring.wrapped(records, wrap)),
        *mirroring.fragmented(records, 80),
        *((records[-1][0], data, len(data)) for data in odd),
        *mirroring.fragmented(simulated()[2:4], 80, lambda pieces: pieces[:1]),
    ]
    result = verify(save(tmp_path / "odd.pcapng", packets), "odd")
    assert result.differences == []
    assert (result.packets, result.frames, result.incomplete) == (len(packets), 18, 1)


def test_a_plugin_that_reads_otherwise_is_caught(flnet, pyshark):
    flnet("wireshark", "install")
    source = installed_path().read_bytes()
    installed_path().write_bytes(source.replace(b'"tw", offset = 61', b'"tw", offset = 60'))
    done = flnet("wireshark", "verify", PUBLISHED)
    assert done.status == 1
    assert "1 difference in 1 packet" in done.out
    assert "frame 1, flnet.tw: flnet 50, Wireshark 97" in done.out
    assert "'flnet wireshark install' renews it" in done.err


def test_a_cut_file_inside_a_running_loop_beside_a_config_file(pyshark, tmp_path, monkeypatch):
    path = saved(tmp_path / "cut.pcap", frame(), frame())
    path.write_bytes(path.read_bytes()[:-5])
    (tmp_path / "config.ini").write_text("[plc]\n")
    monkeypatch.setattr("pyshark.config.fp_config_path", tmp_path / "config.ini")

    async def inside():
        return verify(path, "cut.pcap")

    result = asyncio.run(inside())
    assert (result.packets, result.differences) == (1, [])
    ours, theirs = map(str, result.remarks)
    assert "read up to frame 1" in ours and "cut short" in theirs


@pytest.mark.parametrize("error", [KeyboardInterrupt, ValueError])
def test_no_tshark_is_left_behind(pyshark, monkeypatch, error):
    started, seen = watch_processes(monkeypatch), []

    def on_packet(packet):
        seen.append(packet.number)
        if error is ValueError:
            raise error
        if len(seen) == 1:
            _thread.interrupt_main()

    with pytest.raises(error):
        tshark.read_with_plugin(RING, on_packet, None)
    assert len(started) == 2 and all(process.returncode is not None for process in started)


def test_missing_tools_get_their_remedy(flnet, monkeypatch):
    with monkeypatch.context() as patch:
        hide_tools(patch)
        done = flnet("wireshark", "verify", PUBLISHED)
    assert done.status == 2 and "install Wireshark" in done.err
    monkeypatch.setattr(tshark, "find_tool", lambda name: name)
    monkeypatch.setattr(tshark, "find_spec", lambda name: None)
    done = flnet("wireshark", "verify", PUBLISHED)
    assert done.status == 2 and "pip install pyshark" in done.err


def test_a_tshark_that_runs_no_script_is_named(flnet, pyshark, monkeypatch):
    monkeypatch.setattr(tshark, "plugin_source", lambda: "")
    done = flnet("wireshark", "verify", PUBLISHED)
    assert done.status == 2 and "did not load the plug-in" in done.err


def test_both_forms_of_time():
    assert epoch_ns("1767225600.000000123") == 1767225600_000000123
    assert epoch_ns("2026-01-01T09:00:00.5+0900") == 1767225600_500000000
    assert epoch_ns("") is None


@pytest.fixture
def faulty(tmp_path):
    return save(tmp_path / "ring.pcapng", simulated(0.08, Fault("token-skip", 2, 0.05)))


def test_analyze_takes_a_file_capture(pyshark, loop, faulty):
    analysis = analyzer.analyze(pyshark.FileCapture(faulty, eventloop=loop))
    assert analysis.findings and analysis == analyzer.analyze(faulty)


def test_a_display_filter_picks_a_span_but_may_cut_no_holes(pyshark, loop, faulty):
    def filtered(text):
        return analyzer.analyze(pyshark.FileCapture(faulty, display_filter=text, eventloop=loop))

    early = filtered("frame.number in {5..40}")
    assert (early.capture.frames, early.findings) == (36, ())
    with pytest.raises(analyzer.InputError, match="leaves out frame 3 "):
        filtered("frame.number != 3")
    with pytest.raises(analyzer.InputError, match="tshark says"):
        filtered("no.such.field")


def test_analyze_takes_packets_that_kept_their_bytes(pyshark, loop, faulty):
    capture = pyshark.FileCapture(faulty, eventloop=loop, use_json=True, include_raw=True)
    packets = list(capture)
    capture._running_processes.clear()  # pyshark may take the tshark that it ended for a crash
    expected = analyzer.analyze(faulty)
    for source in (packets, holding(pyshark.InMemCapture(eventloop=loop), packets)):
        analysis = analyzer.analyze(source)
        assert analysis.networks[0].rotation == expected.networks[0].rotation
        assert [each.frames for each in analysis.findings] == [f.frames for f in expected.findings]
    packets[0].layers.clear()
    with pytest.raises(analyzer.InputError, match="include_raw=True"):
        analyzer.analyze(packets)
    with pytest.raises(analyzer.InputError, match="no packets yet"):
        analyzer.analyze(pyshark.InMemCapture(eventloop=loop))


def holding(capture, packets):
    capture._packets = packets
    return capture


def test_the_script_in_the_manual_runs(pyshark):
    manual = (ROOT / "docs/wireshark.md").read_text(encoding="utf-8")
    script = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == re.search(r"```python\n.*?```\s*```text\n(.*?)```", manual, re.DOTALL)[1]
