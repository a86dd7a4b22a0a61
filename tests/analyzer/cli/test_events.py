import csv
import io
import json

import pytest

from tests.japanese import english_in
from tests.paths import ROOT
from tests.script import MS, START, Script


def blips_and_an_outage(start=START):
    """Node 3 misses two turns, is out for 4 s, and misses one more. Node 2 stops twice."""
    ring = Script()
    ring.now = start
    for _ in range(2):
        ring.rotate(50).time_out(3)
    ring.rotate(50).die(3)
    ring.rotate(520).request(3)
    ring.set_ring([1, 2, 3, 4])
    ring.rotate(50).time_out(3)
    for _ in range(2):
        ring.rotate(20)[2].uls = 0
        ring.rotate(100)[2].uls = 0x8000
    return ring.rotate(5)


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return blips_and_an_outage().save(tmp_path_factory.mktemp("events") / "night.pcap")


def words(run):
    return " ".join(run.out.split())


def test_each_episode_has_its_own_start_and_end(flnet, night):
    report = json.loads(flnet("events", night, "--format", "json").out)
    found = [(it["kind"], it["node"], round(it["duration_ms"], -2)) for it in report["events"]]
    blip, stop = ("missed-turn", 3, 100), ("stop", 2, 1000)
    assert found == [blip, blip, ("out", 3, 4000), blip, stop, stop]
    down = [(it["node"], round(it["down_ms"], -2), it["counts"]) for it in report["downtime"]]
    assert down == [(3, 4100, {"out": 1, "missed-turn": 3}), (2, 0, {"stop": 2})]


def test_the_report_is_told_from_the_episodes(flnet, night):
    text = words(flnet("analyze", night, "--tz", "UTC"))
    assert "cost the ring 3 timeouts, and was dropped. It came back at 00:00:05" in text
    assert "after 4.0 s. Apart from that, it missed 3 turns, the first at 00:00:00.4" in text
    assert "That lasted 1.9 s in all, and last ended at" in text
    assert text.count(", in STOP, 969 ms") == 2


def test_a_plan_names_the_node(flnet, night, tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text(
        "node,name,area1\n1,,CB0000-0001\n2,,CB0002-0003\n3,=Weld B,CB0004-0005\n4,,CB0006-0007\n"
    )
    assert words(flnet("analyze", night, "--plan", plan)).startswith("FAULT: Node 3 (=Weld B) fell")
    assert "longest: node 3 (=Weld B), 4.1 s" in words(flnet("events", night, "--plan", plan))
    table = flnet("events", night, "--plan", plan, "--kind", "out", "--format", "csv").out
    (row,) = csv.DictReader(io.StringIO(table.lstrip("\ufeff")))
    assert row["name"] == "'=Weld B"


@pytest.mark.parametrize("command", ["analyze", "events"])
@pytest.mark.parametrize("form", ["text", "html"])
def test_times_carry_their_date_past_midnight(flnet, tmp_path, command, form):
    path = blips_and_an_outage(START - 3000 * MS).save(tmp_path / "midnight.pcap")
    text = words(flnet(command, path, "--tz", "UTC", "--format", form))
    assert "12-31 23:59:58.5" in text and "01-01 00:00:02.5" in text
    assert "12-31 12-31" not in text
    assert "01-01 09:00:02" not in words(flnet(command, path, "--tz", "+09:00", "--format", form))


@pytest.mark.parametrize("command", ["analyze", "events"])
def test_the_page_has_a_lane_for_each_node(flnet, night, command):
    page = flnet(command, night, "--format", "html").out
    lanes = page[page.index('<table class="timing">') : page.index("remark legend")]
    assert (lanes.count('class="down"'), lanes.count('class="state"')) == (4, 2)


def test_a_bus_has_events_too_and_a_healthy_capture_none(flnet):
    dies = ROOT / "captures/devicenet-slave-dies.log"
    (event,) = json.loads(flnet("events", dies, "--format", "json").out)["events"]
    assert (event["kind"], event["name"], event["end_time"]) == ("out", "SIM-DRIVE", None)
    assert flnet("events", ROOT / "captures/healthy-version-2.pcapng").out == "No events found.\n"


def test_japanese(flnet, night):
    assert english_in(flnet("events", night, "--lang", "ja").out) == set()
