"""A rule passes, and a behaviour is exercised, only where it was put to the test."""

from dataclasses import replace

import pytest

from analyzer.flnet.simulator import (
    Fault,
    IpIdStyle,
    Service,
    Traffic,
    random_faulty,
    uniform_nodes,
)
from tests.analyzer.flnet.conformance.bench import check, flagged, result_of, ring

REACTIONS = (
    *("token.kept-member", "token.early-drop", "join.overlap"),
    *("message.order", "message.retries", "message.no-response"),
)


def shown_by_node_2(*faults, **more):
    (device,) = check(ring(*faults, duration=2.5, **more), nodes=[2]).devices
    passed = {each.rule for each in device.results if each.status == "pass"}
    return passed.intersection(REACTIONS) | {it.id for it, n in device.behaviours.items() if n}


@pytest.mark.parametrize(
    ("fault", "shown"),
    [
        (Fault("power-loss", 3, 0.3), {"token.kept-member", "token.early-drop", "drop-member"}),
        (Fault("stalled-node", 3, 0.3), {"token.early-drop"}),
        (Fault("power-loss", 1, 0.3), {"reissue"}),
        (Fault("power-loss", 4, 0.3), set()),
        (Fault("late-join", 2, 0.3), set()),
        (Fault("overlap", 2, 0.3, peer=1), {"join.overlap", "overlap"}),
        (Fault("missed-ack", 2, 0.3, peer=1), {"message.order"}),
        (Fault("buffer-full", 1, 0.3, peer=2), {"message.order", "ack"}),
        (
            Fault("buffer-full", 1, 0.3, peer=2, count=4),
            {"message.order", "message.retries", "resend"},
        ),
        (Fault("unsupported", 2, 0.3, peer=1), {"message.order", "message.no-response", "ack"}),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_an_event_shows_only_what_was_judged(fault, shown):
    assert shown_by_node_2(fault) == shown


def test_resends_that_end_because_the_peer_is_dropped_do_not_test_the_limit():
    first, second, *rest = uniform_nodes(4, mft=20)
    talker = replace(second, traffic=(Traffic(4, Service.TRANSPARENT, 0.3),))
    scenario = ring(Fault("power-loss", 4, 0.3), nodes=(first, talker, *rest), duration=2.5)
    report = check(scenario)
    assert "message.retransmit" in {finding.rule for finding in report.analysis.findings}
    assert result_of(report, "message.retries", 2).status == "not-exercised"


@pytest.mark.parametrize(("count", "status"), [(1, "not-exercised"), (3, "inconclusive")])
def test_messages_that_the_capture_may_have_moved_are_no_pass(count, status):
    nodes = uniform_nodes(3, ip_id=IpIdStyle.CONSTANT)
    report = check(ring(Fault("message-last", 2, 0.3, count=count), nodes=nodes))
    assert result_of(report, "message.order", 2).status == status


def test_the_takeovers_that_a_kept_member_forces_fail_no_other_node():
    report = check(random_faulty(1, "kept-member"))
    found = {finding.rule: finding.count for finding in report.analysis.findings}
    assert found["token.timeout"] > 3
    assert "token.duplicate" not in found
    assert {each for each in flagged(report) if each[2] == "fail"} == {
        ("token.kept-member", 1, "fail")
    }
