import pytest

from analyzer.devicenet.simulator import Observer
from tests.analyzer.devicenet.simulator.bus_tap import Run, gaps

OVERFLOW = 0x2000_0004


@pytest.fixture(scope="module")
def wire():
    return Run().frames


def seen(**flaws):
    return Run(observer=Observer(**flaws))


def contents(frames):
    return [frame[1:] for frame in frames]


@pytest.mark.parametrize("flaws", [{"loss": 0.1}, {"burst_loss": 0.02, "burst_length": 5}])
def test_a_loss_changes_only_the_capture_and_is_reported_on_demand(wire, flaws):
    silent, told = seen(**flaws), seen(**flaws, report_drops=True)
    assert set(silent.frames) < set(wire)
    assert len(wire) - len(silent.frames) == silent.truth.adapter.lost
    assert [frame for frame in told.frames if frame.can_id != OVERFLOW] == silent.frames
    assert set(told.data(OVERFLOW)) == {"0001000000000000"}


def test_a_coarse_clock(wire):
    frames = seen(clock_tick=0.01).frames
    assert [frame.time_ns for frame in frames] == [frame.time_ns // 10 * 10 for frame in wire]


def test_bunched_stamps_are_late_and_close_together(wire):
    frames = seen(bunch=0.004).frames
    assert contents(frames) == contents(wire)
    assert all(0 <= a.time_ns - b.time_ns < 4.1 for a, b in zip(frames, wire, strict=True))
    assert all(gap < 0.003 or gap > 3.9 for gap in gaps([frame.time_ns for frame in frames]))


def test_a_clock_step(wire):
    frames = seen(clock_step=-2, clock_step_at=0.2).frames
    shifts = [round(a.time_ns - b.time_ns) for a, b in zip(frames, wire, strict=True)]
    assert shifts == [-2000 * (frame.time_ns >= 200) for frame in wire]


def test_a_late_start(wire):
    assert seen(start=0.2).frames == [frame for frame in wire if frame.time_ns >= 200]


def test_other_traffic_is_on_another_channel(wire):
    frames = seen(other_traffic=200).frames
    assert [frame for frame in frames if not frame.channel] == wire
    assert 90 < len(frames) - len(wire) < 110
