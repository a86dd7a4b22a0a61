from random import Random

import pytest

from analyzer.findings.finding import Occurrence
from analyzer.model import MILLISECOND, SECOND, Text
from analyzer.signals.beats import Beats
from analyzer.signals.blanks import Blanks


def heard(size):
    """A signal every 6 ms, and every 10 ms for a while. Three of its sendings are lost."""
    random, blanks, rows, time = Random(0), Blanks(), [], SECOND
    for cycle in range(3000):
        time += (10 if 500 < cycle < 2500 else 6) * MILLISECOND + random.randrange(100_000)
        if cycle in (300, 1500, 2800):
            blanks.note(Occurrence("capture.gap", "ring", None, cycle, time, Text("lost")))
        else:
            rows.append((cycle, time, cycle))
    found = []
    for at in range(0, len(rows), size):
        blanks.hear("signal", "ring", Beats(1, True, *zip(*rows[at : at + size], strict=True)))
        found += blanks.take(rows[at : at + size][-1][1])
    found += blanks.take(time, is_end=True)
    return [
        (each.first_frame, each.last_frame, each.period_ns) for each in found
    ], blanks.refreshes()


@pytest.mark.parametrize("size", [9, 50, 3000])
def test_blanks_and_periods_do_not_depend_on_how_much_is_heard_at_a_time(size):
    blanks, refreshes = heard(size)
    assert [blank[:2] for blank in blanks] == [(299, 301), (1499, 1501), (2799, 2801)]
    assert (blanks, refreshes) == heard(1)
    assert 10 * MILLISECOND < refreshes["signal", "ring"].period_ns < 11 * MILLISECOND
