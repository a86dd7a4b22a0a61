"""The long watch as a user runs it, on a pipe."""

import io
import json
import shlex
import subprocess
import sys

import pytest
from prometheus_client.parser import text_string_to_metric_families

import analyzer
from analyzer.flnet.simulator import Fault, Simulation, random_pair
from tests.japanese import english_in
from tests.namespaces import need
from tests.paths import ROOT
from tests.plant import Plant, pulse, square
from tests.ring_packets import ARP, save, simulated
from tests.script import Script

SAMPLES = ROOT / "captures"
DEATH = SAMPLES / "node-loses-power.pcapng"
TAGS = "name,address\nHeartbeat,CB0000-1\nSafety gate,CB0002-0\nLine ready,CB0004-0\n"


@pytest.fixture
def piped(flnet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(capture, command, *options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(capture.read_bytes())))
        target = ["-w", "line.pcapng"] if command == "capture" else []
        return flnet(command, "-i", "-", *target, *options)

    return run


def reports(folder):
    paths = sorted(folder.glob("line-incidents/*.txt"))
    return [" ".join(path.read_text("utf-8-sig").split()) for path in paths]


def metrics(path):
    families = text_string_to_metric_families(path.read_text("utf-8"))
    return {
        (it.name, *(v for k, v in sorted(it.labels.items()) if k != "network")): it.value
        for family in families
        for it in family.samples
    }


def test_a_process_stop_is_an_incident_with_its_first_out(piped, flnet, tmp_path):
    gate, ready = pulse((12, 12.06)), pulse((12.1, 14))
    signals = {"CB0000-1": square(0.5), "CB0002-0": gate, "CB0004-0": ready}
    capture = Plant(signals).run_to(16).save(tmp_path / "plant.pcap")
    (tmp_path / "tags.csv").write_text(TAGS)
    run = piped(capture, "capture", "--tags", "tags.csv", "--trigger", 'falls("Line ready")')
    assert 'Came true: falls("Line ready")' in run.out
    assert "Safety gate" in run.err
    (report,) = reports(tmp_path)
    assert "HEALTHY" in report
    assert "Safety gate" in report.partition("First out before")[2]
    path, *options = shlex.split(report.partition("All suspects: flnet signals")[2])
    assert "Safety gate" in flnet("signals", f"line-incidents/{path}", *options).out


@pytest.mark.parametrize(("stops_at", "count"), [(5, 1), (99, 0)])
def test_a_heartbeat_sets_it_off_only_if_it_stalls(piped, tmp_path, stops_at, count):
    heartbeat = {"CB0000-1": lambda time: square(0.5)(min(time, stops_at))}
    (tmp_path / "tags.csv").write_text(TAGS)
    options = "--tags", "tags.csv", "--trigger", 'stalls("Heartbeat", 2)'
    run = piped(Plant(heartbeat).run_to(12).save(tmp_path / "plant.pcap"), "capture", *options)
    assert run.out.count("Came true") == len(reports(tmp_path)) == count


def test_a_difference_from_the_plan_is_told_and_kept(piped, flnet, tmp_path):
    flnet(
        "check",
        Script(numbers=[1, 2, 3, 4, 5]).rotate(20).save(tmp_path / "a.pcap"),
        "--write-plan",
        "plan.csv",
    )
    capture = Script().rotate(1500).save(tmp_path / "b.pcap")
    options = "--plan", "plan.csv", "--trigger", "plan", "--metrics-file", "m.prom"
    run = piped(capture, "capture", *options)
    assert metrics(tmp_path / "m.prom")["flnet_plan_differences", "false", "5", "plan.missing"] == 1
    assert run.out.count("plan.missing") == 1
    assert "Node 5" in run.out
    assert "Node 5" in reports(tmp_path)[0]
    run = piped(capture, "capture", *options, "--overwrite", "--ignore", "plan.missing:5")
    assert (run.out, "Ignored on request: plan.missing:5" in run.err) == ("", True)


def test_one_conditions_stop_can_be_the_first_out_of_another(piped, tmp_path):
    conditions = "--trigger", "falls('Line ready')", "--trigger", "falls('Safety gate')"
    tags = "--tags", SAMPLES / "press-line-tags.csv"
    run = piped(SAMPLES / "press-line.pcapng", "capture", *tags, *conditions)
    assert "set off by falls('Safety gate')" in run.err
    assert "First out: Safety gate" in run.err


def test_a_trigger_on_a_signal_that_nobody_sends_is_pointed_out(piped):
    run = piped(SAMPLES / "press-line.pcapng", "capture", "--trigger", "falls('CB01F0-0')")
    assert run.err.count("The capture has no data for CB01F0-0") == 1


@pytest.mark.parametrize("seed", range(6))
def test_an_incidents_note_agrees_with_the_analysis_of_its_file(piped, tmp_path, seed):
    with (capture := tmp_path / "ring.pcapng").open("wb") as stream:
        Simulation(random_pair(seed, imperfect_observer=seed % 2 == 1)).write(stream)
    run = piped(capture, "capture", "--trigger", "warning", "--before", "1", "--after", "1")
    paths = sorted(tmp_path.glob("line-incidents/*.pcapng"))
    assert paths
    for path, report in zip(paths, reports(tmp_path), strict=True):
        diagnosis = analyzer.analyze(path).diagnosis
        note = next(line for line in run.err.splitlines() if path.name in line)
        assert str(diagnosis.summary) in note
        assert (f"holds {len(diagnosis.stories) - 1} more" in note) is (len(diagnosis.stories) > 1)
        assert all(str(story.headline) in report for story in diagnosis.stories[:3])


def test_what_is_ignored_sets_off_nothing_and_is_named_at_the_end(piped, tmp_path):
    ignored = "--ignore", "token.timeout:3", "--ignore", "node.left"
    run = piped(DEATH, "capture", "--trigger", "warning", *ignored)
    assert (run.out, reports(tmp_path)) == ("", [])
    assert "Ignored on request: token.timeout:3 (3 times), node.left:3 (once)." in run.err


def test_the_hook_hears_the_event_and_where_its_incident_is(piped, tmp_path):
    code = "import sys; open('log', 'a').write(sys.stdin.read())"
    run = piped(
        DEATH, "capture", "--trigger", "error", "--on-event", f'"{sys.executable}" -c "{code}"'
    )
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    assert [(it["phase"], it["node"]) for it in lines if it["kind"] == "out"] == [("begin", 3)]
    assert analyzer.analyze(lines[-1]["file"]).verdict == "fault"
    assert f"{len(lines)} delivered, 0 failed" in run.err


@pytest.mark.parametrize(
    ("sample", "nodes"), [(DEATH.name, ("ring", 4)), ("devicenet-slave-dies.log", ("bus", 5))]
)
def test_the_metrics_name_the_dead_node_and_pass_promtool(piped, tmp_path, sample, nodes):
    options = "--trigger", "warning", "--budget", "9MB", "--on-event", f'"{sys.executable}" -V'
    piped(SAMPLES / sample, "capture", "--metrics-file", "m.prom", *options)
    values = metrics(tmp_path / "m.prom")
    assert values[f"flnet_{nodes[0]}_nodes",] == nodes[1]
    assert [key[1] for key, up in values.items() if key[0] == "flnet_node_up" and not up] == ["3"]
    timeouts = {key[1:] for key, n in values.items() if key[0] == "flnet_timeouts_total" and n}
    assert timeouts == {("false", "3")}
    assert values["flnet_lasting_events", "false", "out", "3"] == 1
    sizes = sum(path.stat().st_size for path in tmp_path.glob("line-incidents/*"))
    assert values["flnet_disk_used_bytes", "incidents"] == sizes > 0
    assert values["flnet_hook_waiting_events",] == 0
    need("promtool")
    with (tmp_path / "m.prom").open() as stream:
        assert subprocess.run(["promtool", "check", "metrics"], stdin=stream).returncode == 0


def test_a_silent_ring_has_no_nodes_whatever_else_is_heard(piped, tmp_path):
    ring = simulated(0.3)
    arp = [(ring[-1][0] + n * 10**9, ARP, 60) for n in range(1, 9)]
    piped(save(tmp_path / "a.pcapng", ring + arp), "capture", "--metrics-file", "m.prom")
    values = metrics(tmp_path / "m.prom")
    assert values["flnet_ring_nodes",] == 0
    assert values["flnet_last_frame_timestamp_seconds",] == ring[-1][0] / 10**9
    assert 0 < values["flnet_hold_watchdog_ratio", "2"] < 0.1


def test_restarts_stay_within_one_budget_and_spare_the_users_files(piped, tmp_path):
    capture = save(tmp_path / "a.pcapng", simulated(2.5, Fault("power-loss", 3, 2)))
    (mine := tmp_path / "line_00001_20200101-000000.pcapng").write_text("mine")
    options = "--budget", "1MB", "--trigger", "error", "--before", "0.5", "--delete-old-incidents"
    for _ in range(5):
        assert piped(capture, "capture", "--resume", *options).status == 0
        files = [*tmp_path.glob("line_*"), *tmp_path.glob("line-incidents/*")]
        assert 400_000 < sum(path.stat().st_size for path in files) <= 1_000_000
    assert mine.read_text() == "mine"
    numbers = [path.name[9:14] for path in sorted(tmp_path.glob("line-incidents/*.pcapng"))]
    assert (numbers[-1], "00001" in numbers) == ("00005", False)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--resume", "needs --budget"),
        ("--trigger plan", "needs --plan"),
        ("--trigger falls('Gate')", "Gate"),
        ("--ignore token.timout", "did you mean token.timeout"),
        ("--ignore warning", "takes a rule and perhaps a node"),
        ("--ignore token:x", "takes a rule and perhaps a node"),
        ("--metrics-file notes.txt", "not a file of flnet's metrics"),
        ("--metrics-file .", "not a file of flnet's metrics"),
        ("--metrics-file line.pcapng", "different names"),
        ("--metrics-file nowhere/m.prom", "cannot write"),
        ("--metrics-port office-pc:9550", "takes a port"),
        ("--metrics-port 70000", "takes a port"),
    ],
)
def test_a_watch_that_could_not_work_does_not_start(piped, tmp_path, options, words):
    (tmp_path / "notes.txt").write_text("mine")
    run = piped(DEATH, "capture", *options.split())
    assert (run.status, words in run.err) == (2, True), run.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_it_speaks_japanese(piped, tmp_path):
    options = "--trigger", "warning", "--ignore", "message", "--lang", "ja"
    run = piped(SAMPLES / "unit-swapped.pcapng", "capture", *options)
    text = run.out + run.err + "".join(reports(tmp_path))
    assert english_in(text) <= {"standard", "input"}


def test_events_are_told_and_then_listed_as_from_a_file(piped, flnet):
    sample = SAMPLES / "bad-cable.pcapng"
    run = piped(sample, "events")
    assert run.out.count("Began: node 2") == run.out.count("Ended: node 2") == 7
    assert run.out.endswith(flnet("events", sample).out)
    assert (
        piped(sample, "events", "--format", "csv").out
        == flnet("events", sample, "--format", "csv").out
    )
    lines = [json.loads(it) for it in piped(sample, "events", "--format", "jsonl").out.splitlines()]
    assert [it["phase"] for it in lines] == ["begin", "end"] * 7
    assert piped(sample, "events", "--format", "jsonl", "--kind", "stop").out == ""


def test_events_that_were_streamed_to_a_file_stay_in_it(piped, tmp_path):
    arguments = SAMPLES / "bad-cable.pcapng", "events", "--format", "jsonl"
    assert piped(*arguments, "-o", "events.jsonl").out == ""
    assert [path.name for path in tmp_path.iterdir()] == ["events.jsonl"]
    assert (tmp_path / "events.jsonl").read_text() == piped(*arguments).out != ""


@pytest.mark.parametrize("options", [(), ("--changes",)])
@pytest.mark.parametrize(
    ("sample", "address"), [("press-line.pcapng", "CW0001"), ("devicenet-healthy.log", "2:IN0")]
)
def test_memory_gives_what_it_gives_of_a_file(piped, flnet, sample, address, options):
    run = piped(SAMPLES / sample, "memory", address, *options)
    assert address in run.out
    assert run.out == flnet("memory", SAMPLES / sample, address, *options).out
