"""What still works, but is about to fail: `token.margin`, `ring.drift` and `node.errors`."""

import struct

import pytest

from tests.script import Script

LOG_READ = 65013


def hold(script, node, ms, turns):
    for _ in range(turns):
        script.until(node).wait(ms)
        script.turn()
    return script


def read_log(script, seq, **counters):
    values = [counters.get(f"at{index}", 0) for index in range(128)]
    script.exchange(1, 3, LOG_READ, seq, answer=struct.pack("<128I", *values))
    return script.rotate(3)


@pytest.mark.parametrize(
    ("ms", "turns", "found"), [(44.5, 3, {"token.margin:2": 3}), (44.5, 2, {}), (36, 9, {})]
)
def test_three_holds_over_four_fifths_of_the_watchdog(ms, turns, found):
    assert hold(Script().rotate(5), 2, ms, turns).rotate(3).faults() == found


def test_an_overrun_says_more_than_a_near_one():
    script = hold(hold(Script().rotate(5), 2, 44.5, 4), 2, 49.5, 3)
    assert script.rotate(3).faults() == {"token.hold:2": 3}


def test_a_creep_names_whose_holds_grew():
    script = Script().rotate(80)
    for ms in range(30):
        hold(script, 3, ms, 5)
    (drift,) = (f for f in hold(script, 3, 30, 50).analyze().findings if f.severity != "note")
    assert (drift.rule, drift.node, drift.others) == ("ring.drift", None, (3,))
    assert "grew from 9.7 ms" in drift.message and "node 3 from 2.4 to 32.4 ms" in drift.message


def test_a_slow_second_that_passes_is_no_drift():
    assert hold(Script().rotate(80), 3, 20, 40).rotate(80).faults() == {}


def test_a_newcomer_is_no_drift():
    script = Script((1, 2)).rotate(150)
    for number in (3, 4):
        script[number].area1, script[number].area2 = (2 * number, 2), (8 * number, 8)
        script.request(number)
        script.set_ring([*script.ring, number])
    assert script.rotate(200).faults() == {}


def test_receive_errors_that_nothing_explains():
    script = read_log(Script().rotate(5), 1, at8=10)
    (finding,) = read_log(script, 2, at8=5010).analyze().findings
    assert (finding.rule, finding.node, finding.doubtful) == ("node.errors", 3, False)
    assert "+5,000" in finding.message


@pytest.mark.parametrize("later", [{"at8": 10}, {"at8": 0}, {"at8": 10, "at0": 900}])
def test_steady_cleared_and_harmless_counters_are_no_finding(later):
    assert read_log(read_log(Script().rotate(5), 1, at8=10), 2, **later).faults() == {}


def test_a_node_is_not_blamed_for_counting_anothers_timeout():
    script = read_log(Script().rotate(5), 1)
    script.time_out(2)
    assert read_log(script.rotate(3), 2, at62=1).faults() == {"token.timeout:2": 1}


def test_the_html_shows_the_counters_that_rose(flnet, tmp_path):
    path = read_log(read_log(Script().rotate(5), 1), 2, at8=5000).save(tmp_path / "log.pcap")
    page = flnet("analyze", path, "--format", "html").out
    assert "Log counters that rose" in page and ">+5,000<" in page
