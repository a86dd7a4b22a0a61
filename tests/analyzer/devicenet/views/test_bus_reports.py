"""`analyze` and `messages` on DeviceNet, in each form and language."""

import json
import re
from xml.etree import ElementTree

import pytest

import analyzer
from tests.can_script import MASTER, Bus, running
from tests.japanese import english_in
from tests.paths import ROOT

DIES = ROOT / "captures/devicenet-slave-dies.log"
HEALTHY = ROOT / "captures/devicenet-healthy.log"
RING = ROOT / "captures/healthy-version-2.pcapng"
SAMPLES = sorted(ROOT.glob("captures/devicenet-*.log"))
VENDOR_WORDS = {"omron", "corporation", "manufacturing", "systems", "corp"}


@pytest.fixture
def saved(tmp_path):
    def save(bus):
        (tmp_path / "bus.log").write_text(bus.log())
        return tmp_path / "bus.log"

    return save


def named(name):
    """A bus whose slave 2 answers a read of its name, of up to five bytes."""
    return running().ask(2, "0e010107", f"8e{len(name):02x}{name.hex()}").scan(5)


def test_the_text_leads_with_the_cause_and_the_remedy(flnet):
    text = " ".join(flnet("analyze", DIES, "--tz", "UTC", "--bitrate", "500k").out.split())
    assert text.startswith(
        "FAULT: Slave 3 (SIM-DRIVE) stopped answering at 09:00:03.004, and has not come back. "
        "First check its power and its drop cable."
    )
    assert "D9/72/78 (Sharp JW-50DN)" in text
    assert "3 no answer poll 20 12 1,000 69 6" in text
    assert "3 SIM-DRIVE Omron Corporation 103" in text
    assert "Bus load: about 6% of 500 kbit/s" in text
    assert "cannot show voltage" in text


def test_json_gives_what_the_start_up_told(flnet, saved):
    report = json.loads(flnet("analyze", saved(running()), "--format", "json").out)
    (bus,) = report["buses"]
    assert (report["networks"], bus["id"], bus["master"]) == ([], "can0", MASTER)
    assert (bus["scan"]["count"], bus["scan"]["mean_ms"]) == (9, 20)
    keys = ("node", "vendor_id", "input_size", "output_size", "epr_ms", "polls", "missed")
    assert [tuple(node[key] for key in keys) for node in bus["nodes"]] == [
        (2, 47, 2, 2, 75, 10, 0),
        (5, 47, 20, 12, 75, 10, 0),
        (7, 47, 1, 0, 75, 10, 0),
        (MASTER, None, None, None, None, 0, 0),
    ]
    assert report["capture"]["devicenet_frames"] == report["capture"]["packets"] == bus["frames"]


def test_jsonl_and_junit_hold_the_finding(flnet):
    lines = flnet("analyze", DIES, "--format", "jsonl").out.splitlines()
    assert [json.loads(line)["type"] for line in lines] == ["finding", "bus", "summary"]
    junit = ElementTree.fromstring(flnet("analyze", DIES, "--format", "junit").out)
    (failed,) = junit.findall(".//testcase[failure]")
    assert "dnet.timeout" in failed.get("name")


def test_html_has_the_nodes_and_a_chart(flnet):
    page = flnet("analyze", DIES, "--format", "html").out
    assert all(part in page for part in ("DeviceNet bus sim0", "SIM-DRIVE", "no answer", "<svg"))


def test_a_name_from_the_wire_stays_text(flnet, saved):
    assert "<b>" not in flnet("analyze", saved(named(b"<b>x")), "--format", "html").out
    for command in ("analyze", "messages", "show"):
        assert "\x1b" not in flnet(command, saved(named(b"\x1b[2J"))).out


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
@pytest.mark.parametrize("command", [("analyze",), ("messages", "-V"), ("check",)], ids=str)
def test_japanese_leaves_no_english(flnet, monkeypatch, sample, command):
    monkeypatch.chdir(sample.parent)
    assert english_in(flnet(*command, sample.name, "--lang", "ja").out) <= VENDOR_WORDS


def test_a_capture_may_hold_both_protocols(flnet, tmp_path):
    def read(*captures):
        return json.loads(flnet("analyze", *captures, "--format", "json").out)

    flnet("show", RING, DIES, "--all", "-w", tmp_path / "both.pcapng")
    for report in (read(RING, DIES), read(tmp_path / "both.pcapng")):
        assert [(f["rule"], f["node"]) for f in report["findings"]] == [("dnet.timeout", 3)]
        assert report["networks"][0]["rotation"] == read(RING)["networks"][0]["rotation"]
        assert report["buses"][0]["scan"] == read(DIES)["buses"][0]["scan"]
    assert re.fullmatch(r"FL-net: .* DeviceNet: No fault .*", read(RING, HEALTHY)["summary"])


def test_python_gives_the_buses():
    result = analyzer.analyze(DIES, bitrate=500_000)
    (bus,) = result.buses
    assert isinstance(bus, analyzer.BusReport) and 0.05 < bus.load < 0.07
    assert [node.node for node in bus.nodes if node.state == "out"] == [3]


def test_messages_pair_requests_with_responses(flnet, saved):
    bus = Bus({2: (2, 2)}).send(0x780 + MASTER, "024b0234").wait(250).allocate(2)
    bus.ask(2, "0e010101", "8e2f00").ask(2, "0e010163", "9414ff").ask(2, "0e010103")
    rows = json.loads(flnet("messages", saved(bus), "--format", "json").out)["transactions"]
    assert [(row["service"], row["attribute"], row["result"]) for row in rows] == [
        ("open", None, "no UCMM"),
        ("allocate", None, "ok"),
        ("get", 1, "ok"),
        ("get", 99, "refused"),
        ("get", 3, "not seen"),
    ]
    assert "Omron" in rows[2]["response"] and "attribute not supported" in rows[3]["response"]


def test_the_guides_scan_list_is_read(flnet, tmp_path):
    guide = (ROOT / "docs/devicenet.md").read_text("utf-8")
    (tmp_path / "list.csv").write_text(re.search(r"```csv\n(.*?)```", guide, re.S)[1])
    run = flnet("analyze", DIES, "--plan", tmp_path / "list.csv", "--format", "json")
    report = json.loads(run.out)
    assert report["summary"].startswith("Slave 3 (Conveyor drive) stopped answering")
    differences = {(f["rule"], f["node"]) for f in report["findings"] if "scanlist" in f["rule"]}
    assert differences == {
        ("scanlist.missing", 3),
        *(("scanlist.unexpected", n) for n in (2, 4, 5)),
    }


def test_one_identifier_of_the_master_serves_slaves_of_two_formats(flnet, saved):
    bus = running()
    for slave, form, path in ((20, "02", "0100010001"), (21, "00", "010101")):
        bus.send(0x780 + MASTER, f"{slave:02x}4b0234").send(0x740 + slave, f"0acb{form}010a00")
        bus.send(0x700 + MASTER, f"{slave:02x}0e{path}").send(0x640 + slave, "0a8e2f00")
    rows = flnet("show", saved(bus), "-Y", f"can.id == {0x700 + MASTER}").out.splitlines()[1:]
    assert [row.partition("70A ")[2] for row in rows] == ["get request, identity 1, vendor"] * 2
