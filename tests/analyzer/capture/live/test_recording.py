import os
import time

import pytest

import analyzer
from analyzer.capture.files import CaptureFiles
from analyzer.capture.live.recording import Recording, RecordingPlan, earlier_files
from analyzer.model.packets import Drops, Interface
from analyzer.model.units import SECOND
from tests.ring_packets import read, simulated

ETH0 = Interface(0, 1, "eth0")


def losses(path):
    return [item for item in CaptureFiles([path]) if isinstance(item, Drops)]


def test_rotation_keeps_the_newest_packets_within_the_budget_and_spares_other_files(tmp_path):
    earlier = tmp_path / "line_00001_20250101-000000.pcapng"
    earlier.touch()
    plan = RecordingPlan(tmp_path / "line.pcapng", file_bytes=10_000, budget_bytes=45_000)
    recording, records = Recording(plan, ETH0), simulated(1)
    for at in range(0, len(records), 130):
        recording.add([], records[at : at + 130])
        sizes = [path.stat().st_size for path in tmp_path.iterdir()]
        assert max(sizes) <= 10_000
        assert sum(sizes) <= 45_000
    recording.close()
    earlier.unlink()
    kept = [(packet[1], packet[3], packet[4]) for packet in read(*tmp_path.iterdir())]
    assert len(kept) > 140
    assert kept == records[-len(kept) :]


def test_rotation_by_time_makes_no_empty_files_in_silence(tmp_path, monkeypatch):
    now = [0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    recording = Recording(RecordingPlan(tmp_path / "line", file_seconds=60), ETH0)
    for now[0], count in ((0, 1), (59, 2), (60, 0), (200, 0), (300, 4)):
        recording.add([], simulated()[:count])
    recording.close()
    assert [len(read(path)) for path in sorted(tmp_path.glob("line_*.pcapng"))] == [3, 4]


def test_a_loss_is_in_every_file_that_may_hold_its_hole(tmp_path):
    records = simulated()
    loss = Drops(0, 9, records[60][0], records[70][0])
    recording = Recording(RecordingPlan(tmp_path / "line", file_bytes=10_000), ETH0)
    recording.add([loss], records)
    recording.close()
    assert [losses(path) for path in sorted(tmp_path.iterdir())] == [[loss], [loss], []]


def test_a_loss_that_is_counted_at_the_end_reaches_the_earlier_files(tmp_path):
    records = simulated()
    loss = Drops(0, 9, records[60][0], records[-1][0])
    recording = Recording(RecordingPlan(tmp_path / "line", file_bytes=10_000), ETH0)
    recording.add([], records)
    recording.add([loss], [])
    recording.close()
    paths = sorted(tmp_path.iterdir())
    assert [losses(path) for path in paths] == [[], [loss], [loss]]
    assert [(f.rule, f.count) for f in analyzer.analyze(paths).findings] == [("capture.drops", 1)]


def rules(*paths):
    return [finding.rule for finding in analyzer.analyze(paths).findings]


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_ring_that_stays_dead_shows_in_the_file_at_little_cost(tmp_path, is_killed):
    path, records = tmp_path / "line.pcapng", simulated()
    recording = Recording(RecordingPlan(path), ETH0)
    recording.add([], records, records[-1][0])
    size = path.stat().st_size
    assert rules(path) == []
    for second in range(1, 10_000):
        recording.add([], [], records[-1][0] + second * SECOND)
    if not is_killed:
        recording.close()
    assert rules(path) == ["ring.silence"]
    assert path.stat().st_size - size < 2000
    recording.close()


def test_a_silence_across_a_rotation_is_found_but_a_missing_file_is_not(tmp_path, monkeypatch):
    now = [0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    recording = Recording(RecordingPlan(tmp_path / "line", file_seconds=5), ETH0)
    for now[0] in (0, 6, 12):
        records = [(stamp + now[0] * SECOND, *rest) for stamp, *rest in simulated()]
        recording.add([], records, records[-1][0])
    recording.close()
    first, second, third = sorted(tmp_path.iterdir())
    assert "ring.silence" in rules(first, second)
    assert "ring.silence" not in rules(first, third)


@pytest.mark.parametrize(
    "names",
    [
        ["00001_20250101-090000", "00002_20250101-000100", "00003_19700101-000000"],
        ["00001_20250101-000000", "00002_20250101-000100", "00001_20250102-000000"],
    ],
    ids=["another zone or clock", "a run that did not resume"],
)
def test_earlier_files_are_in_the_order_of_their_making(tmp_path, names):
    paths = [tmp_path / f"line_{name}.pcapng" for name in names]
    for age, path in enumerate(paths):
        path.touch()
        os.utime(path, (0, 0 if "1970" in path.name else 1000 + age))
    assert [each.path for each in earlier_files(tmp_path / "line.pcapng")] == paths
