from collections import Counter

import pytest

from analyzer.capture.files import CaptureFiles
from analyzer.devicenet import simulator as buses
from analyzer.findings.episodes import INSTANTS
from analyzer.findings.ignoring import Ignoring, parse_ignoring
from analyzer.flnet import simulator as rings
from analyzer.flnet.simulator import Fault
from analyzer.jobs.recording.announcer import BURST, Announcer
from analyzer.jobs.recording.lookout import Lookout
from analyzer.model import SECOND, Gap, Text, Tick
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from tests.ring_packets import batches, read, simulated
from tests.script import Script


def watch(items, ignoring=None, tells_all=False):
    """What is told, each with the capture's time at which it was."""
    told, ignoring = [], ignoring or Ignoring()
    lookout = Lookout(
        Options(ignoring=ignoring),
        Announcer(ignoring, tells_all),
        lambda each: told.append((each, lookout.now)),
    )
    for item in items:
        lookout.feed(item)
    return told, lookout.finish()[0]


def in_pieces(path, size=23):
    for item in CaptureFiles([path]):
        if isinstance(item, list):
            yield from (item[at : at + size] for at in range(0, len(item), size))
        else:
            yield item


def simulate(simulator, scenario, path):
    with path.open("wb") as stream:
        simulator.Simulation(scenario).write(stream)
    return path


def test_a_death_and_a_return_are_told_as_they_happen():
    told, _ = watch(batches(simulated(7, Fault("power-cycle", 3, at=0.5)), 8))
    own = [(each, now) for each, now in told if each.kind in ("finding", "out")]
    assert [(each.kind, each.phase, each.node) for each, _ in own] == [
        ("finding", "begin", 3),
        ("out", "begin", 3),
        ("out", "end", 3),
    ]
    assert all(0 <= now - each.time_ns < SECOND // 4 for each, now in own)


def test_a_silence_is_told_while_it_lasts():
    records = simulated(0.2)
    ticks = [Tick(records[-1][0] + n * SECOND // 20) for n in range(200)]
    told, _ = watch([*batches(records), *ticks])
    ((silence, now),) = told
    assert (silence.kind, silence.phase) == ("silence", "begin")
    assert now < ticks[-1].time_ns


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("simulator", [rings, buses])
def test_what_was_told_adds_up_to_the_list_of_events(tmp_path, simulator, seed):
    scenario = simulator.random_pair(seed, imperfect_observer=seed % 2 == 1)
    told, analysis = watch(in_pieces(simulate(simulator, scenario, tmp_path / "a")), tells_all=True)
    state = {}
    for each, _ in told:
        key = each.kind, each.node, each.episode.first_frame
        assert key in state or each.phase == "begin"
        state[key] = each.episode.end_ns if each.kind not in INSTANTS else None
        if each.phase == "withdrawn":
            del state[key]
    assert state == {
        (it.kind, it.node, it.first_frame): None if it.kind in INSTANTS else it.end_ns
        for it in analysis.episodes
    }


def test_a_storm_is_cut_short_and_counted_and_hides_no_other_node(tmp_path):
    ring = Script()
    for _ in range(3 * BURST):
        ring.rotate(3).time_out(3)
    ring.rotate(3).die(2)
    told, _ = watch(in_pieces(ring.rotate(5).save(tmp_path / "a.pcap")))
    phases = Counter(each.phase for each, _ in told if each.kind == "missed-turn")
    skipped = sum(each.more["count"] for each, _ in told if each.kind == "skipped")
    assert phases["begin"] == phases["end"] < 2 * BURST
    assert phases["begin"] + skipped == 3 * BURST
    assert [each.node for each, _ in told if each.kind == "out"] == [2]


def test_what_is_ignored_is_not_told(tmp_path):
    ring = Script()
    ring.rotate(9).time_out(3)
    ring.rotate(9).time_out(2)
    packets = read(ring.rotate(9).save(tmp_path / "a.pcap"))
    told, analysis = watch([packets], parse_ignoring(["token:3"], RULES))
    assert {each.node for each, _ in told} == {2}
    assert [(each.rule, each.node) for each in analysis.ignored] == [("token.timeout", 3)]


def test_a_slave_that_is_slow_to_start_is_not_called_absent(tmp_path):
    scenario = buses.random_healthy(507, imperfect_observer=True)
    told, _ = watch(in_pieces(simulate(buses, scenario, tmp_path / "a")))
    assert "absent" not in [each.kind for each, _ in told]
    scenario = buses.random_faulty(1, "absent")
    told, _ = watch(in_pieces(simulate(buses, scenario, tmp_path / "a")))
    assert [each.phase for each, _ in told if each.kind == "absent"] == ["begin"]


def test_a_loss_that_shows_later_takes_back_a_firm_word(tmp_path):
    scenario = buses.random_healthy(595, imperfect_observer=True)
    told, _ = watch(in_pieces(simulate(buses, scenario, tmp_path / "a")))
    own = [(it.phase, it.doubt is not None) for it, _ in told if it.rule == "dnet.no-response"]
    assert own == [("begin", False), ("update", True)]


def test_an_end_that_shows_as_the_link_returns_has_no_certain_length():
    records = simulated(12, Fault("power-loss", 3, at=0.5, duration=2))
    start, end = records[0][0] + 2 * SECOND, records[0][0] + 10 * SECOND
    heard = batches([each for each in records if not start < each[0] < end], 1)
    count = sum(item[0][1] <= start for item in heard)
    gap = Gap(0, 1, start, end, reason=Text("The link was down."))
    told, analysis = watch([*heard[:count], gap, *heard[count:]])
    (ended,) = (it.episode for it, _ in told if (it.kind, it.phase) == ("out", "end"))
    (listed,) = (it for it in analysis.episodes if it.kind == "out")
    assert (
        (ended.end_ns, ended.ended_unseen) == (listed.end_ns, listed.ended_unseen) == (start, True)
    )
    assert listed.duration_ns / SECOND == pytest.approx(1.5, abs=0.1)
