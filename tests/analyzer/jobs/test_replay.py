import io
import json
import pickle
import time
from itertools import islice

import pytest

import analyzer
from analyzer.flnet.bench.screening import Screen
from analyzer.flnet.simulator import EPOCH_NS, Fault
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.replay import Replay, Schedule, write_as_it_comes
from analyzer.jobs.sending import BenchReplay
from analyzer.model import InputError
from analyzer.model.networks import NetworkChoice
from analyzer.model.packets import Drops, Tick
from analyzer.model.units import MILLISECOND, SECOND
from analyzer.protocols.options import Options
from tests.can_adapters import candump, scans, start_up
from tests.ring_packets import batches, packets_in, read, save, simulated, unprovable

POWER_LOSS = Fault("power-loss", 3, at=0.2)


@pytest.fixture
def clock(monkeypatch):
    """Time passes only in sleeps."""
    now = [SECOND]

    def sleep(seconds):
        now[0] += round(seconds * SECOND)

    monkeypatch.setattr(time, "perf_counter_ns", lambda: now[0])
    monkeypatch.setattr(time, "sleep", sleep)
    return lambda: now[0] - SECOND


@pytest.mark.parametrize("speed", [0.5, 1, 10])
def test_each_packet_comes_when_it_is_due_and_no_tick_is_early(tmp_path, clock, speed):
    path = save(tmp_path / "ring.pcapng", simulated(0.6, POWER_LOSS))
    first, settled, played = read(path)[0][1], 0, []
    for item in pickle.loads(pickle.dumps(Replay([str(path)], speed=speed))):
        if isinstance(item, Tick):
            settled = item.time_ns
        for packet in packets_in([item]):
            assert -1 <= clock() - (packet[1] - first) / speed <= 10 * MILLISECOND
            assert packet[1] > settled
            played.append(packet)
    assert played == read(path)


def test_the_seam_of_a_loop_is_no_fault(tmp_path, clock):
    path = save(tmp_path / "ring.pcapng", simulated())
    items = list(islice(Replay([str(path)], speed=0.01, loop=True), 4000))
    numbers = [packet[0] for packet in packets_in(items)]
    assert len(numbers) > 2 * len(simulated())
    assert numbers == list(range(1, len(numbers) + 1))
    assert run_engine(items, Options()).findings == ()


@pytest.mark.parametrize(
    ("seconds", "due_ms"),
    [
        pytest.param([100, 101, 40, 42], [0, 1000, 1001, 3001], id="set back"),
        pytest.param([100, 101, 9000, 102, 103], [0, 1000, 1001, 1002, 2002], id="stray ahead"),
        pytest.param([100, 101, 7, 102, 103], [0, 1000, 1001, 1002, 2002], id="stray behind"),
        pytest.param([7, 100, 101], [0, 1, 1001], id="stray first"),
        pytest.param([100, 101, 9000], [0, 1000, 1001], id="stray last"),
        pytest.param([100, 101, 200, 201], [0, 1000, 100_000, 101_000], id="a real silence"),
    ],
)
@pytest.mark.parametrize("size", [1, 3])
def test_a_wrong_clock_is_not_waited_for(seconds, due_ms, size):
    items = batches([(each * SECOND, b"", 0) for each in seconds], size)
    offsets = [each for _, offsets in Schedule(1).timed(items) for each in offsets]
    assert [each // MILLISECOND for each in offsets] == due_ms


def test_the_command_streams_and_ends_with_the_files_result(tmp_path, flnet):
    path = save(tmp_path / "ring.pcapng", simulated(0.6, POWER_LOSS))
    run = flnet("replay", path, "--format", "jsonl", "--speed", "2", "--from", "0.1")
    lines = [json.loads(line) for line in run.out.splitlines()]
    final = {line["key"]: line["count"] for line in lines if line["type"] == "finding"}
    assert final["token.timeout|192.168.250.0/24|3"] == 3
    assert final.keys() == {finding.key for finding in analyzer.analyze(path).findings}


def test_standard_output_carries_the_drop_counts(tmp_path):
    records = unprovable(0.6, 0.2)
    out = io.BytesIO()
    write_as_it_comes([Drops(0, 3, EPOCH_NS, EPOCH_NS), *batches(records)], out, print)
    path = tmp_path / "played.pcapng"
    path.write_bytes(out.getvalue())
    assert [(packet[1], packet[3], packet[4]) for packet in read(path)] == records
    assert analyzer.analyze(path).verdict == "unsure"


def test_a_can_log_plays_into_findings_and_is_never_sent(flnet, tmp_path):
    log = tmp_path / "bus.log"
    log.write_bytes(candump([*start_up(), *scans(20), *scans(20, dead=[3])], 1e9))
    assert "dnet.timeout" in flnet("replay", log, "--speed", 100, "--bitrate", "125k").out
    run = flnet("replay", log, "--send", "-i", "slcan:COM3")
    assert (run.status, "never sends on CAN" in run.err) == (2, True)
    with pytest.raises(InputError, match="CAN frames, which are never sent"):
        BenchReplay(Replay([str(log)]), Screen(), NetworkChoice(None)).require_something_to_send()
