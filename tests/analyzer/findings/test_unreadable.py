import pytest

from analyzer.devicenet.rules.catalogue import RULES
from analyzer.devicenet.rules.doubts import EXCUSES
from analyzer.findings.finding import Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.findings.quality import Quality
from analyzer.findings.unreadable import UnreadableLines
from analyzer.model import SECOND, Text, Unreadable


def unreadable(first, lines=1, file="a.log", is_loss=True):
    numbers = tuple(range(first, first + lines))[:10]
    details = {"line_count": lines, "lines": numbers, "excerpt": "oops", "file": file}
    return Unreadable(0, is_loss, SECOND, SECOND, reason=Text("{why}", why=""), **details)


def test_all_are_counted_and_the_first_are_named():
    lines = UnreadableLines()
    for notice in (unreadable(3), unreadable(20, 500), unreadable(1, 2, "b.log")):
        lines.add(notice)
    assert (lines.count, str(lines.describe())) == (
        503,
        "501 lines of a.log cannot be read: 3, 20, 21, 22, 23, 24, 25, 26, 27, 28, and more. "
        'The first is "oops". Other files have 2 more.',
    )


@pytest.mark.parametrize(
    ("is_loss", "seconds", "is_doubtful"), [(True, 30, True), (True, 90, False), (False, 30, False)]
)
def test_a_line_that_may_have_been_a_frame_casts_doubt_on_any_channel(
    is_loss, seconds, is_doubtful
):
    ledger = Ledger(RULES, EXCUSES, None)
    ledger.add_network("can1", 1)
    Quality(ledger).add_drops(unreadable(3, is_loss=is_loss))
    ledger.record(Occurrence("dnet.missed", "can1", 5, 9, seconds * SECOND, Text("{why}", why="")))
    assert [finding.doubtful for finding in ledger.findings()] == [is_doubtful]
