import pytest

from analyzer.findings.doubts import Doubts
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.rules.doubts import EXCUSES, Reason, doubt_of
from analyzer.model.units import SECOND


@pytest.mark.parametrize("reason", Reason)
def test_every_reason_excuses_rules_that_exist(reason):
    excuse = EXCUSES[reason]
    assert set() < {*excuse.rules, *excuse.hides} <= RULES.keys()


def test_a_doubt_reaches_only_its_rules_its_nodes_and_its_span():
    doubts = Doubts(EXCUSES)
    doubts.open(Reason.NEW_AREAS, [3], (100 * SECOND, 100 * SECOND), client=1, frame=9)
    assert doubts.decide("node.left", 3, 105 * SECOND).reason is Reason.NEW_AREAS
    assert doubts.decide("token.skip", 3, 105 * SECOND) is None
    assert doubts.decide("node.left", 4, 105 * SECOND) is None
    assert doubts.decide("node.left", 3, 111 * SECOND) is None


def test_a_tracker_cannot_excuse_what_the_table_does_not():
    assert Doubts(EXCUSES).decide("token.skip", 3, 0, doubt_of(Reason.CLOCK_JUMP)) is None


def test_a_returning_cable_excuses_others_only_once_it_has_confused_the_ring():
    doubts = Doubts(EXCUSES)
    doubts.open(Reason.CABLE_BACK, [3], node=3)
    assert doubts.decide("token.timeout", 5, 0) is None
    assert doubts.decide("token.skip", 3, 0).reason is Reason.CABLE_BACK
    assert doubts.decide("token.timeout", 5, 0).reason is Reason.RING_MERGE
    for _ in range(10):
        doubts.count_rotation()
    assert doubts.decide("token.timeout", 5, 0) is None
