"""The first lines of a bus's report."""

from datetime import UTC

import pytest

from tests.can_script import MASTER, OVERFLOW, Bus, running


def answer(bus):
    analysis = bus.analyze()
    return analysis.verdict, analysis.diagnosis.summary.render(UTC)


def outage(bus, *slaves):
    return bus.scan(20, silent=slaves)


def power_up(bus):
    return bus.check_address(2).scan(50, unpolled=(2,)).check_address(2)


def test_a_healthy_bus_says_how_much_was_seen():
    assert answer(running()) == ("healthy", "No fault in 9 scans of 3 slaves.")


@pytest.mark.parametrize(
    ("bus", "words"),
    [
        (Bus().start_up(), "but no I/O runs in the capture"),
        (Bus().start_up().scan(1), "but the capture holds no whole scan"),
    ],
)
def test_too_little_is_not_called_healthy(bus, words):
    verdict, summary = answer(bus)
    assert verdict == "unsure" and words in summary


@pytest.mark.parametrize(
    ("then", "ending"),
    [
        (lambda bus: bus, "and has not come back."),
        (lambda bus: bus.connect(2).scan(10), "and came back. It was out for 403 ms."),
        (lambda bus: power_up(bus).connect(2).scan(10), "and restarted. It was out for 1.4 s."),
        (
            lambda bus: outage(bus.connect(2).scan(10), 2),
            "is still out. It was out for 785 ms or more.",
        ),
    ],
)
def test_an_outage_is_one_story_that_says_how_it_ended(then, ending):
    bus = then(outage(running(), 2))
    verdict, summary = answer(bus)
    assert verdict == "fault" and len(bus.analyze().diagnosis.stories) == 1
    assert summary.startswith("Slave 2 (Omron Corporation) stopped answering")
    assert summary.endswith(ending)


@pytest.mark.parametrize(
    ("slaves", "words"),
    [((2, 5), "Slaves 2, 5 stopped answering together"), ((2, 5, 7), "All slaves (2, 5, 7)")],
)
def test_slaves_that_fail_together_share_a_cause(slaves, words):
    assert answer(outage(running(), *slaves))[1].startswith(words)


def test_an_outage_comes_before_an_earlier_refusal():
    bus = outage(running().ask(5, "0e010163", "9414ff").scan(5), 2)
    causes = [story.cause.rule for story in bus.analyze().diagnosis.stories]
    assert causes == ["dnet.timeout", "dnet.refused"]


def test_losses_of_the_capture_put_no_node_in_the_answer():
    bus = running().scan(silent=(2,)).scan(5).send(*OVERFLOW).scan(silent=(7,)).scan(5)
    verdict, summary = answer(bus)
    assert verdict == "unsure" and summary.startswith("No fault is certain.")


def test_a_master_that_stops_does_not_blame_its_slaves():
    bus = running().wait(2000).check_address(MASTER).wait(1000).start_up().scan(10)
    causes = [(s.cause.rule, s.cause.node) for s in bus.analyze().diagnosis.stories]
    assert causes == [("dnet.master-silent", MASTER)]
