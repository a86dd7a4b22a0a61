"""Conditions on values, handshakes and timing charts."""

import io
import json

import pytest
from vcd.reader import TokenKind, tokenize

from analyzer.signals import chart
from tests.japanese import english_in
from tests.plant import Plant, plant_bus, pulse, square

SIGNALS = {
    "CB0000-1": square(1, 0.6),
    "CB0002-1": lambda time: (
        square(1, 0.3, 0.4 if 2 < time < 3 else 0.2)(time) and not 4 < time < 5
    ),
    "CB0004-9": pulse((2.5, 2.53)),
    "CW0008": lambda time: min(time, 3) * 10,
    "CW0010": lambda time: -5 if time < 4.5 else 300,
}
TAGS = """name,address,type,scale
要求,CB0000-1,,
Done <b>,CB0002-1,,
Gate,CB0004-9,,
Temp,CW0010,i16,0.1
"""
HANDSHAKE = ("--delay", "rises('CB0000-1')", "rises('CB0002-1')")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signals")
    Plant(SIGNALS).run_to(6.9).save(folder / "line.pcap")
    (folder / "tags.csv").write_text(TAGS, "utf-8")
    return folder


@pytest.fixture
def run(flnet, folder):
    def run(command, *arguments):
        return flnet(command, folder / "line.pcap", *arguments, "--tags", folder / "tags.csv")

    return run


def seconds(run, condition):
    rows = json.loads(run("show", "-Y", condition, "--format", "json").out)["packets"]
    return [round(float(row["frame.time_epoch"]) % 100, 1) for row in rows]


@pytest.mark.parametrize(
    ("condition", "times"),
    [
        ("rises('要求')", [1, 2, 3, 4, 5, 6]),
        ('falls("Gate")', [2.5]),
        ("changes('CB0004-9')", [2.5, 2.5]),
        ("rises('3:MB0000-9')", [2.5]),
        ("rises('Temp')", [4.5]),
        ("rises('CW0010')", []),
        ("rises('要求') and value('Temp') < -0.4 and flnet.src == 1", [1, 2, 3, 4]),
    ],
)
def test_a_condition_picks_frames(run, condition, times):
    assert seconds(run, condition) == times


def test_an_edge_is_at_the_frame_that_memory_names(run):
    changes = json.loads(run("memory", "Gate", "--changes", "--format", "json").out)["changes"]
    shown = run("show", "-Y", "changes('Gate')", "-e", "frame.number").out.split()
    assert list(map(int, shown)) == [it["frame"] for it in changes if it["old"] is not None]


def test_a_stall_holds_from_its_time_on(run):
    times = seconds(run, "stalls('CW0008', 2)")
    assert (times[0], times[-1]) == (5, 6.9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("show", "-Y", "rises('Gaet')"), "did you mean 'Gate'"),
        (("show", "-Y", "stalls('Gate')"), "takes a signal and seconds"),
        (("show", "-Y", "value('CW0000..0003') > 1"), "is a range"),
        (("signals", "Nothing*"), "no tag matches"),
        (("signals", "--first-out", "Gate"), "write a condition"),
        (("signals", "--first-out", "falls('Gate')", "--before", "0"), "--before must be"),
        (("signals", "--first-out", "falls('Gate')", *HANDSHAKE), "not both"),
        (("signals", "--first-out", "flnet.finding"), "cannot ask for findings"),
        (("signals", *HANDSHAKE, "--format", "vcd"), "VCD is for a chart"),
        (("signals", "CW0000..0200"), "256 signals at most"),
    ],
)
def test_a_mistake_is_named_in_one_line(run, arguments, cause):
    result = run(*arguments)
    assert (result.status, result.err.count("\n")) == (2, 1) and cause in result.err


def test_a_handshake_has_its_worst_case_and_those_never_answered(run):
    delay = json.loads(run("signals", *HANDSHAKE, "--format", "json").out)["delay"]
    assert (delay["count"], delay["unanswered"]) == (5, 1)
    assert delay["min_ms"] == pytest.approx(200, abs=21)
    assert delay["max_ms"] == delay["worst_cases"][0]["ms"] == pytest.approx(400, abs=21)
    assert round(float(delay["unanswered_cases"][0]["start_time"]) % 100) == 4


def test_a_handshake_across_a_loss_is_left_out(flnet, tmp_path):
    ring = Plant(SIGNALS).run_to(1.1)
    ring.recording = False
    ring.run_to(1.35).recording = True
    path = ring.run_to(3.9).save(tmp_path / "lossy.pcap")
    delay = json.loads(flnet("signals", path, *HANDSHAKE, "--format", "json").out)["delay"]
    assert (delay["count"], delay["left_out"], delay["unanswered"]) == (2, 1, 0)


def test_a_chart_shows_a_pulse_that_is_narrower_than_a_column(run):
    lines = run("signals", "G*", "要求").out.splitlines()
    gate = next(line for line in lines if line.startswith("Gate ")).split()[1]
    assert len(gate.replace("#", "")) == 1 and gate.startswith("#" * 20)


def test_a_thinned_chart_keeps_that_pulse_and_the_count(flnet, tmp_path, monkeypatch):
    monkeypatch.setattr(chart, "MAX_CHANGES", 64)
    noisy = {"CW0000": lambda time: 9000 if 5 <= time < 5.02 else 100 + time * 50 % 7}
    path = Plant(noisy).run_to(10).save(tmp_path / "noisy.pcap")
    (signal,) = json.loads(flnet("signals", path, "CW0000", "--format", "json").out)["signals"]
    values = [each["value"] for each in signal["values"]]
    assert signal["changes"] > 400 > 64 >= len(values) and 9000 in values


def test_vcd_has_every_change(run):
    tokens = list(
        tokenize(io.BytesIO(run("signals", "Gate", "Temp", "--format", "vcd").out.encode()))
    )
    names = {it.data.reference: it.data.id_code for it in tokens if it.kind is TokenKind.VAR}
    bits = [it.data.value for it in tokens if it.kind is TokenKind.CHANGE_SCALAR]
    reals = [it.data.value for it in tokens if it.kind is TokenKind.CHANGE_REAL]
    assert set(names) == {"Gate", "Temp"}
    assert (bits[-3:], reals[-2:]) == (["1", "0", "1"], [-0.5, 30])


@pytest.mark.parametrize("job", [(), HANDSHAKE, ("--first-out", "rises('Done <b>')")], ids=str)
def test_each_job_in_html_and_in_japanese(run, job):
    page = run("signals", *job, "--format", "html").out
    assert "<b>" not in page and "</table>" in page
    own = {"gate", "done", "temp", "rises"}
    assert english_in(run("signals", *job, "--lang", "ja").out) <= own


def test_a_bus_has_signals_too(flnet, tmp_path):
    signals = {2: {(0, 1): square(1, 0.6)}, 3: {(1, 4): square(1, 0.3, 0.2)}}
    (tmp_path / "bus.log").write_text(plant_bus(signals, 3.9).log())
    timed = ("--delay", "rises('2:IN0-1')", "rises('3:IN1-4')", "--format", "json")
    delay = json.loads(flnet("signals", tmp_path / "bus.log", *timed).out)["delay"]
    assert (delay["count"], delay["mean_ms"]) == (3, pytest.approx(200, abs=21))
    assert len(flnet("show", tmp_path / "bus.log", "-Y", "falls('2:IN0-1')").out.splitlines()) == 5
