import random

import pytest

from analyzer.capture.live.canbus.clock import AdapterClock
from analyzer.model import MILLISECOND, SECOND

NOW = 1_800_000_000 * SECOND


def stamps(clock, times, arrived, is_all=True):
    return [time for time, _ in clock.stamp([(each, b"") for each in times], arrived, is_all)]


def test_frames_that_arrive_together_keep_their_intervals():
    assert stamps(AdapterClock(), [None, 100, 400, None, 900], NOW) == [
        NOW - each for each in (800, 800, 500, 500, 0)
    ]


@pytest.mark.parametrize("wrap", [None, 60 * SECOND])
@pytest.mark.parametrize("drift", [-1e-4, 1e-4])
def test_an_hour_of_drift_and_late_delivery_stays_near_the_true_time(drift, wrap):
    clock, chance = AdapterClock(wrap), random.Random(1)
    for second in range(3600):
        true = [second * SECOND, second * SECOND + MILLISECOND]
        theirs = [round(each * (1 + drift)) % (wrap or 2**64) for each in true]
        first, last = stamps(clock, theirs, NOW + true[1] + chance.randrange(16 * MILLISECOND))
        assert last - first == pytest.approx(MILLISECOND, abs=200)
        assert abs(last - NOW - true[1]) < 16 * MILLISECOND


def test_a_backlog_keeps_the_times_at_which_it_was_received():
    clock = AdapterClock()
    stamps(clock, [0], NOW)
    (first,) = stamps(clock, [SECOND], NOW + 9 * SECOND, is_all=False)
    (second,) = stamps(clock, [2 * SECOND], NOW + 9 * SECOND)
    assert [(each - NOW) // (10 * MILLISECOND) for each in (first, second)] == [100, 200]


@pytest.mark.parametrize(("theirs", "ours"), [(0, 2), (502, 3600), (502, -3600)])
def test_it_follows_an_adapter_that_restarts_and_a_clock_that_is_set(theirs, ours):
    clock = AdapterClock()
    stamps(clock, [500 * SECOND], NOW)
    stamps(clock, [], NOW + ours * SECOND - MILLISECOND)
    assert stamps(clock, [theirs * SECOND], NOW + ours * SECOND) == [NOW + ours * SECOND]
