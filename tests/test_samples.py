import re
import shlex

import pytest

import analyzer
from tests.paths import ROOT

CAPTURES = ROOT / "captures"
COMMANDS = re.findall(
    r"^    flnet (simulate .*) -o (\S+)$", (CAPTURES / "README.md").read_text("utf-8"), re.M
)
RECORDED = "linux-stack-node-killed.pcapng.gz"
BESIDE = ("README.md", "press-line.toml", "press-line-tags.csv")
LOSSY_BUS = "devicenet-healthy-poor-capture.log"
CAUSES = {
    "node-loses-power.pcapng": ("token.timeout", 3),
    "unit-swapped.pcapng": ("token.timeout", 4),
    "bad-cable.pcapng": ("token.timeout", 2),
    "areas-overlap.pcapng": ("memory.overlap", 5),
    "node-number-twice.pcapng": ("node.duplicate", 3),
    "device-skips-neighbour.pcapng": ("token.skip", 2),
    "remote-stop.pcapng": ("node.stop", 4),
    "devicenet-slave-dies.log": ("dnet.timeout", 3),
    "devicenet-loose-connector.log": ("dnet.missed", 2),
    "devicenet-wrong-scan-list.log": ("dnet.rejected", 2),
    "devicenet-plc-stops.log": ("dnet.idle", 0),
}


def test_every_sample_is_described():
    described = {name for _, name in COMMANDS} | {"published-frame.pcap", RECORDED}
    assert {path.name for path in CAPTURES.iterdir()} == {*described, *BESIDE}


@pytest.mark.parametrize(("command", "name"), COMMANDS, ids=[name for _, name in COMMANDS])
def test_a_sample_is_what_its_command_makes_and_tells_its_story(
    flnet, monkeypatch, tmp_path, command, name
):
    monkeypatch.chdir(CAPTURES)
    flnet(*shlex.split(command), "-o", tmp_path / name)
    assert (tmp_path / name).read_bytes() == (CAPTURES / name).read_bytes()
    stories = analyzer.analyze(CAPTURES / name).diagnosis.stories
    if name == LOSSY_BUS:  # CAN has nothing like IP ids, by which a loss could be proved
        stories = [story for story in stories if not story.doubtful]
    causes = [(story.cause.rule, story.cause.node) for story in stories]
    assert causes == ([] if name.startswith("press") or "healthy" in name else [CAUSES[name]])


def test_on_linuxs_own_ip_stack_only_the_killed_node_is_named():
    analysis = analyzer.analyze(CAPTURES / RECORDED)
    problems = [f for f in analysis.findings if f.severity != "note"]
    assert [(f.rule, f.node, f.count, f.doubtful) for f in problems] == [
        ("token.timeout", 3, 3, False),
        ("node.left", 3, 1, False),
    ]
    assert str(analysis.diagnosis.summary).startswith("Node 3 fell silent")


def test_the_demo_needs_no_file(flnet):
    run = flnet("demo")
    assert run.out.startswith("FAULT: Node 7 fell silent")
    assert "This ring is simulated" in run.out
