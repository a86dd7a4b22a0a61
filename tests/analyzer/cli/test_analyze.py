import gzip
import json
import os
import signal
import subprocess
import sys

import pytest
from rich.cells import cell_len

from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.protocols import Engine
from dissectors.flnet.names import Names
from tests.paths import ROOT
from tests.script import Script, pcap_bytes, udp_packet

FLNET = [sys.executable, "-m", "analyzer"]


@pytest.fixture
def dead_node(tmp_path):
    script = Script((1, 7, 9)).rotate(20)
    script.die(7)
    return script.rotate(20).save(tmp_path / "dead.pcap")


def report(flnet, *arguments):
    run = flnet("analyze", *arguments, "--format", "json")
    assert (run.status, run.err) == (0, "")
    return json.loads(run.out)


def test_the_first_lines_tell_the_story(flnet, dead_node):
    run = flnet("analyze", dead_node, "--tz", "Asia/Tokyo")
    first = " ".join(run.out.split("\n\n")[0].split())
    assert (
        first
        == "FAULT: Node 7 fell silent at 09:00:00.147, cost the ring 3 timeouts, and was dropped."
    )
    for part in (
        "frames 123, 127, 131",
        "What to do:",
        "dropped",
        "Rotation time",
        "Common memory",
    ):
        assert part in " ".join(run.out.split())
    assert run.out.isascii()


def test_the_json_has_the_promised_shape(flnet, dead_node):
    document = report(flnet, dead_node)
    (network,), finding = document["networks"], document["findings"][0]
    assert (document["schema"], document["capture"]["packets"], document["verdict"]) == (
        1,
        210,
        "fault",
    )
    assert {"id": "192.168.250.0/24", "vlan": None, "interface": None}.items() <= network.items()
    assert set(network["rotation"]) == {"count", "min_ms", "mean_ms", "p99_ms", "max_ms"}
    assert {
        "node": 7,
        "in_ring": False,
        "tokens": 20,
        "name": None,
        "area2": {"address": 8, "size": 8},
    }.items() <= network["nodes"][1].items()
    assert {
        "rule": "token.timeout",
        "severity": "error",
        "network": "192.168.250.0/24",
        "node": 7,
        "count": 3,
        "first_frame": 123,
        "last_frame": 131,
        "doubtful": False,
    }.items() <= finding.items()


def test_names_from_the_wire_stay_text_and_fit_80_columns(flnet, tmp_path):
    script = Script((1, 100, 254), words=2700).rotate(3)
    script.request(100, Names("\x1b[31m[red]", "搬送ライン", "[/b]\n\x07"))
    out = flnet("analyze", script.rotate(3).save(tmp_path / "a.pcap")).out
    assert r"\x1b[31m[red]" in out
    assert r"[/b]\n\x07" in out
    assert "\x1b" not in out
    assert max(cell_len(line) for line in out.splitlines() if str(tmp_path) not in line) <= 80


@pytest.mark.parametrize(("level", "status"), [("error", 0), ("warning", 1), ("note", 1)])
def test_fail_on(flnet, tmp_path, level, status):
    script = Script()
    script[2].uls = 0
    assert (
        flnet("analyze", script.rotate(3).save(tmp_path / "a"), "--fail-on", level).status == status
    )


def test_a_doubtful_finding_fails_nothing(flnet, tmp_path):
    script = Script(ids="constant").rotate(3)
    script.turn(unseen=[0])
    run = flnet("analyze", script.rotate().save(tmp_path / "a"), "--fail-on", "error")
    assert (run.status, run.out.split(":")[0]) == (0, "CANNOT TELL")


@pytest.mark.parametrize(
    ("span", "packets"),
    [
        (["--to", "0.1"], 83),
        (["--from", "0.1"], 127),
        (["--to", "00:00:00.1", "--tz", "UTC"], 82),
        (["--to", "9:00:00.1", "--tz", "JST"], 82),
        (["--to", "2026/1/1 09:00:00.1", "--tz", "+09:00"], 82),
        (["--to", "2025-12-31T19:00:00.1-05:00"], 82),
        (["--to", "1767225600.1"], 82),
        (["--to", "０９：００：００．１", "--tz", "Asia/Tokyo"], 82),
    ],
)
def test_time_spans(flnet, dead_node, span, packets):
    assert report(flnet, dead_node, *span)["capture"]["packets"] == packets


def test_a_time_of_day_may_lie_after_midnight(flnet, tmp_path):
    script = Script()
    script.wait(-50)
    path = script.rotate(10).save(tmp_path / "a")
    assert report(flnet, path, "--from", "00:00", "--tz", "UTC")["capture"]["packets"] == 39


def test_a_span_keeps_the_frame_numbers(flnet, dead_node):
    assert report(flnet, dead_node, "--from", "0.1")["findings"][0]["first_frame"] == 123


@pytest.mark.parametrize("choice", ["192.168.250.0/24 vlan 20", "VLAN 20", "20"])
def test_one_network_of_two(flnet, tmp_path, choice):
    faulty, healthy = Script(vlan=10).rotate(4), Script(vlan=20).rotate(9)
    faulty.time_out(2)
    faulty.records = sorted(faulty.rotate().records + healthy.records)
    document = report(flnet, faulty.save(tmp_path / "a"), "--network", choice)
    assert ([each["vlan"] for each in document["networks"]], document["verdict"]) == (
        [20],
        "healthy",
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--tz", "Mars/Base"], "unknown time zone 'Mars/Base'"),
        (["--from", "25:00"], "cannot read the time '25:00'"),
        (["--from", "5", "--to", "1"], "--from is later than --to"),
        (["--from", "500"], "and lasts 0.403 s"),
        (["--network", "vlan 3"], "the capture has '192.168.250.0/24'"),
        (["--vendor", "7=acme"], "sharp, hitachi, m-system"),
        (["--response-timeout", "nan"], "--response-timeout"),
        (["--format", "xml"], "--format must be one of text, json"),
        (["missing.pcap"], "missing.pcap: no such file"),
        (["."], "is a folder"),
        (["-o", "no/such/folder/out.txt"], "cannot write"),
    ],
)
def test_unusable_arguments_get_one_line_and_status_2(flnet, dead_node, arguments, cause):
    run = flnet("analyze", dead_node, *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_a_capture_without_flnet_says_what_it_holds(flnet, tmp_path):
    (tmp_path / "a").write_bytes(pcap_bytes([(10**9, udp_packet(b"x", port=137))] * 3))
    run = flnet("analyze", tmp_path / "a")
    assert run.status == 0
    assert run.out.startswith("NO FL-NET: The capture holds only NetBIOS (3).")
    assert "another adapter" in " ".join(run.out.split())


def test_output_never_replaces_a_capture_or_loses_an_earlier_report(flnet, dead_node, tmp_path):
    other, earlier = Script().rotate().save(tmp_path / "other"), tmp_path / "report.txt"
    earlier.write_text("earlier")
    assert flnet("analyze", dead_node, "-o", other).status == 2
    assert flnet("analyze", "missing.pcap", "-o", earlier).status == 2
    assert earlier.read_text() == "earlier"
    assert flnet("analyze", dead_node, "-o", earlier).status == 0
    assert earlier.read_text().startswith("FAULT")
    assert (tmp_path / "report.txt.bak").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 4


def test_wildcards_are_expanded_for_shells_that_do_not(flnet, dead_node):
    assert report(flnet, dead_node.parent / "*.pcap")["capture"]["files"] == [str(dead_node)]


def test_gzip_on_standard_input_and_a_console_without_japanese(tmp_path):
    script = Script().rotate(3)
    script.request(2, Names("搬送"))
    done = subprocess.run(
        [*FLNET, "analyze", "-"],
        input=gzip.compress(pcap_bytes(script.rotate().records)),
        env={**os.environ, "PYTHONIOENCODING": "cp437"},
        capture_output=True,
    )
    assert done.returncode == 0
    assert b"HEALTHY" in done.stdout


@pytest.mark.parametrize("command", ["analyze", "show", "rules"])
def test_a_closed_pipe_ends_quietly(dead_node, command):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [] if command == "rules" else [dead_node]
    done = subprocess.run([*FLNET, command, *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_lets_the_current_batch_finish():
    items, done = UntilInterrupted(range(9)), []
    for item in items:
        if item == 2:
            signal.raise_signal(signal.SIGINT)
        done.append(item)
    assert (done, items.interrupted) == ([0, 1, 2], True)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_prints_the_report_so_far(flnet, dead_node, monkeypatch):
    def interrupt(engine, item):
        feed(engine, item[:60] if isinstance(item, list) else item)
        if isinstance(item, list):
            signal.raise_signal(signal.SIGINT)

    feed = Engine.feed
    monkeypatch.setattr(Engine, "feed", interrupt)
    run = flnet("analyze", dead_node)
    assert run.status == 130
    assert "Interrupted" in run.out
    assert run.out.startswith("HEALTHY")  # the fault comes later


def test_analyze_imports_no_heavy_library(dead_node):
    code = (
        "import sys; from analyzer.cli.main import main; main(['analyze', sys.argv[1]]);"
        "heavy = {'scapy', 'textual', 'pyshark', 'jinja2', 'lark', 'numpy'};"
        "sys.exit(sorted(heavy & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code, dead_node], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("span", [("--from", "0.1"), ("--to", "0.3")])
def test_a_loss_just_outside_the_span_still_casts_its_doubt(flnet, tmp_path, span):
    script = Script(ids="constant")
    for is_fault in (False, True, False):
        script.rotate(4)
        if is_fault:
            script.time_out(2)
        elif ("--from" in span) == (len(script.records) < 50):
            script.turn(unseen=[-1])
        script.rotate(12)
    run = flnet("analyze", script.save(tmp_path / "a"), *span, "--fail-on", "error")
    assert (run.status, run.out[:11]) == (0, "CANNOT TELL")


def test_what_is_ignored_leaves_the_verdict_and_is_named(flnet):
    path = ROOT / "captures/node-loses-power.pcapng"
    ignored = "--ignore", "token.timeout:3", "--ignore", "NODE.*"
    run = flnet("analyze", path, "--fail-on", "warning", *ignored)
    assert run.status == 0
    assert "Apart from what was ignored" in run.out
    assert "token.timeout:3 (3 times)" in " ".join(run.out.split())
    report = json.loads(flnet("analyze", path, "--format", "json", *ignored).out)
    assert report["findings"] == []
    assert [it["rule"] for it in report["ignored"]] == ["token.timeout", "node.left"]
    for form in ("html", "junit"):
        assert "Ignored on request" in flnet("analyze", path, "--format", form, *ignored).out


def test_ignoring_another_node_hides_nothing(flnet):
    path = ROOT / "captures/node-loses-power.pcapng"
    run = flnet("analyze", path, "--fail-on", "error", "--ignore", "token.timeout:4")
    assert run.status == 1
    assert "Nothing matched --ignore (token.timeout:4)" in run.out
