import io
import json
import threading
import time

import pytest

from analyzer.flnet.simulator import EPOCH_NS, Fault
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.live import watch
from analyzer.jobs.live.watch import PipeWatch, Watch, describe_watch
from analyzer.model.networks import NetworkChoice
from analyzer.model.packets import Drops, Tick
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from analyzer.report.finding_stream import JsonStream, TextStream
from tests.can_adapters import as_packets, scans, start_up
from tests.ring_packets import batches, simulated, unprovable

POWER_LOSS = Fault("power-loss", 3, at=0.2)
LOSS = Drops(0, 1, EPOCH_NS, EPOCH_NS)


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    for name in ("_WORK_PER_SHOW", "_WAITED_IF_SLOW"):
        monkeypatch.setattr(watch, name, 0)
    monkeypatch.setattr(watch, "_SECONDS_BETWEEN_SHOWS", 1e-6)
    monkeypatch.setattr(watch, "_PIPE_DELAY", 10**8)


def streamed(kind, items):
    out = io.StringIO()
    stream = kind(out, None, RULES)
    Watch(Options(), lambda analysis: stream.update(analysis.findings)).run(items)
    return out.getvalue()


def doubts(text):
    lines = map(json.loads, text.splitlines())
    return [line["doubtful"] for line in lines if line["rule"] == "token.timeout"]


def test_after_a_loss_no_line_is_firm():
    assert set(doubts(streamed(JsonStream, [LOSS, *batches(unprovable(0.6, 0.2))]))) == {True}


def test_a_later_loss_replaces_the_firm_line_at_once():
    items = [*batches(unprovable(0.6, 0.2)), LOSS]
    assert doubts(streamed(JsonStream, items))[-2:] == [False, True]
    assert "error token.timeout: Now in doubt: Node 3 " in streamed(TextStream, items)


@pytest.mark.parametrize("fault", ["power-loss", "late-token", "duplicate-token", "lossy-link"])
def test_ticks_between_packets_change_no_finding(fault):
    items = batches(simulated(0.6, Fault(fault, 3, at=0.2)), 1)
    ticked = [each for item in items for each in (item, Tick(item[0][1] - 250_000_000))]
    assert run_engine(ticked, Options()).findings == run_engine(items, Options()).findings


def test_a_stalled_pipe_is_only_a_guess_and_is_withdrawn():
    shift = time.time_ns() - EPOCH_NS
    items = batches([(stamp + shift, data, size) for stamp, data, size in simulated()])
    out, guessed = io.StringIO(), threading.Event()
    stream = JsonStream(out, None, RULES)

    def show(analysis):
        stream.update(analysis.findings)
        if analysis.findings:
            guessed.set()

    def pipe():
        yield from items[:-1]
        assert guessed.wait(30)
        yield items[-1]

    assert PipeWatch(Options(), show).run(pipe()).findings == ()
    lines = [json.loads(line) for line in out.getvalue().splitlines()]
    assert [
        (line["rule"], line["doubtful"], line["count"], "withdrawn" in line) for line in lines
    ] == [
        ("ring.silence", True, 1, False),
        ("ring.silence", True, 0, True),
    ]


def test_an_old_capture_in_a_stalled_pipe_shows_its_findings_and_no_silence():
    items, shown = batches(simulated(0.6, POWER_LOSS)), []

    def pipe():
        yield from items
        time.sleep(0.4)

    analysis = PipeWatch(Options(), shown.append).run(pipe())
    assert analysis == run_engine(items, Options())
    assert shown[-1].findings == analysis.findings


RELEASE = [
    (0x416, b"\0\x4c\3\1\3"),
    (0x413, b"\0\xcc"),
    (0x41E, b"\0\x4c\3\1\3"),
    (0x41B, b"\0\xcc"),
]


@pytest.mark.parametrize(
    ("frames", "is_guessed"),
    [
        ([*start_up(20), *scans(9)], True),
        ([*start_up(20), *scans(9), *RELEASE], False),
        ([*start_up(0), *scans(9)], False),
        ([*start_up(30_000), *scans(9)], False),
    ],
)
def test_a_quiet_pipe_is_a_doubtful_silent_master_once_its_slaves_time_out(frames, is_guessed):
    def pipe():
        yield as_packets(frames, time.time_ns())
        time.sleep(0.2)

    analysis = PipeWatch(Options(), lambda _: None).run(pipe())
    guesses = [(f.rule, f.network, f.node, f.doubtful) for f in analysis.findings]
    assert guesses == [("dnet.master-silent", "can0", 0, True)] * is_guessed
    assert analysis.diagnosis.verdict.name == ("UNSURE" if is_guessed else "HEALTHY")


def test_the_status_line_counts_each_protocols_nodes():
    bus = [as_packets([*start_up(), *scans(9), *scans(9, dead=[3])], EPOCH_NS)]
    ring = batches(simulated())
    lines = [
        str(describe_watch(run_engine(items, Options()), NetworkChoice(None)))
        for items in (bus, ring, bus + ring, [])
    ]
    assert lines[0].startswith("71 frames, 2 nodes on the bus.")
    assert "4 nodes in the ring." in lines[1]
    assert "4 nodes in the ring and 2 on the bus." in lines[2]
    assert lines[3].startswith("0 packets, none of FL-net or DeviceNet")
