import pytest

import analyzer
from analyzer.flnet.simulator import EPOCH_NS, Fault
from analyzer.jobs.recording.recorder import IncidentPlan, Recorder
from analyzer.jobs.recording.triggers import Triggers
from analyzer.model.errors import InputError
from analyzer.model.packets import Drops, FileStart, Gap, Interface, Tick
from analyzer.model.text import Text
from analyzer.model.units import SECOND
from analyzer.protocols.options import Options
from tests.ring_packets import ARP, OTHER, batches, read, simulated, unprovable

POWER_LOSS = Fault("power-loss", 3, at=2.0)
ETH0 = [Interface(0, 1, "eth0")]


def record(folder, items, trigger, before=1, after=1, **more):
    told = []
    plan = IncidentPlan(folder, Triggers([trigger]), before * SECOND, after * SECOND, **more)
    recorder = Recorder(plan, ETH0, Options(), told.append)
    for item in [FileStart("eth0", 1), *items]:
        recorder.feed(item)
    recorder.close()
    return sorted(folder.glob("*.pcapng")), "\n".join(map(str, told))


def marks(seconds, *marked):
    """Ten big packets a second, with ARP at the marked tenths."""
    packets = ((ARP if tenth in marked else OTHER).ljust(1400) for tenth in range(10 * seconds))
    return batches([(EPOCH_NS + n * SECOND // 10, data, 1400) for n, data in enumerate(packets)], 3)


def tenths(path):
    times = [(packet[1] - EPOCH_NS) * 10 // SECOND for packet in read(path)]
    assert times == list(range(times[0], times[-1] + 1))
    return times[0], times[-1]


def report(path):
    return " ".join(path.with_suffix(".txt").read_text("utf-8-sig").split())


@pytest.mark.parametrize("trigger", ["error", "WARNING", "token.timeout", "token"])
def test_a_fault_and_its_after_effects_are_one_incident(tmp_path, trigger):
    (path,), told = record(tmp_path, batches(simulated(4, POWER_LOSS)), trigger)
    timeout = analyzer.analyze(path).findings[0]
    assert (timeout.rule, timeout.node, timeout.count) == ("token.timeout", 3, 3)
    assert (timeout.first_time_ns - read(path)[0][1]) / SECOND == pytest.approx(1, abs=0.01)
    assert "FAULT: Node 3 fell silent" in report(path)
    assert f"frames {timeout.first_frame}, " in report(path)
    assert "Node 3 fell silent" in told


def test_a_healthy_ring_leaves_nothing(tmp_path):
    assert record(tmp_path / "new", batches(simulated(1)), "warning") == ([], "")
    assert not (tmp_path / "new").exists()


def test_near_triggers_join_and_far_ones_do_not(tmp_path):
    paths, _ = record(tmp_path, marks(40, 50, 80, 110, 300), "arp", before=2)
    assert [tenths(path) for path in paths] == [(30, 120), (280, 310)]
    assert "arp: 3 times" in report(paths[0])


def test_an_incident_ends_on_a_silent_wire(tmp_path):
    told = []
    plan = IncidentPlan(tmp_path, Triggers(["ring.silence"]), SECOND, SECOND)
    recorder = Recorder(plan, ETH0, Options(), told.append)
    for item in [*batches(simulated()), *(Tick(EPOCH_NS + n * SECOND) for n in range(1, 7))]:
        recorder.feed(item)
    assert "The whole ring went silent" in str(told[-1])
    (path,) = tmp_path.glob("*.pcapng")
    assert [finding.rule for finding in analyzer.analyze(path).findings] == ["ring.silence"]


def test_a_silence_that_outlasts_the_incident_shows_in_it(tmp_path):
    later = [(stamp + 3 * SECOND, *rest) for stamp, *rest in simulated(0.2)[len(simulated()) :]]
    items = [*batches(simulated() + later), Tick(later[-1][0])]
    (path,), _ = record(tmp_path, items, "ring.silence")
    assert "The whole ring went silent" in report(path)


def test_an_earlier_loss_casts_its_doubt_on_the_incident(tmp_path):
    items = batches(unprovable(4, 2))
    items.insert(1, Drops(0, 5, EPOCH_NS, EPOCH_NS + 1))
    (path,), _ = record(tmp_path, items, "token.timeout")
    assert "CANNOT TELL" in report(path)
    assert analyzer.analyze(path).verdict == "unsure"
    loss = next(f for f in analyzer.analyze(path).findings if f.rule == "capture.drops")
    assert (loss.first_frame, loss.first_time_ns) == (1, EPOCH_NS)


def test_a_new_cause_in_a_storm_that_is_no_longer_saved_gets_its_own_incident(tmp_path):
    triggers = Triggers(["arp", "frame.number == 1000"])
    plan = IncidentPlan(tmp_path, triggers, SECOND, SECOND, budget_bytes=500_000)
    recorder = Recorder(plan, ETH0, Options(), lambda _: None)
    for item in marks(120, *range(10, 1200)):
        recorder.feed(item)
    recorder.close()
    _, second = sorted(tmp_path.glob("*.pcapng"))
    assert tenths(second)[0] == 989


def test_an_incident_that_cannot_be_written_stops_nothing(tmp_path):
    folder = tmp_path / "incidents"
    folder.touch()

    def items():
        for item in marks(40, 50, 300):
            if item[0][0] == 100:
                folder.unlink()
            yield item

    told = []
    recorder = Recorder(
        IncidentPlan(folder, Triggers(["arp"]), SECOND, SECOND), ETH0, Options(), told.append
    )
    for item in items():
        recorder.feed(item)
    assert "Incident 1 is not saved whole" in str(told[0])
    assert [tenths(path) for path in folder.glob("*.pcapng")] == [(290, 310)]


def test_an_endless_storm_leaves_room_for_the_next_incident(tmp_path):
    items = marks(200, *range(10, 1500), 1900)
    paths, _ = record(tmp_path, items, "arp", budget_bytes=500_000)
    assert tenths(paths[1]) == (1890, 1910)
    assert "The triggers went on" in report(paths[0])
    assert "arp: 1,490 times" in report(paths[0])


@pytest.mark.parametrize("may_delete", [False, True])
def test_incidents_stay_in_the_budget_and_are_deleted_only_when_asked(tmp_path, may_delete):
    items = marks(200, *range(50, 2000, 100))
    paths, told = record(tmp_path, items, "arp", budget_bytes=300_000, may_delete=may_delete)
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 300_000
    assert (tenths(paths[0]) == (40, 60)) is not may_delete
    assert (tenths(paths[-1]) == (1940, 1960)) is may_delete
    assert ("NOT saved" in told) is not may_delete


@pytest.mark.parametrize(
    ("trigger", "words"),
    [
        ("token.timout", "did you mean token.timeout"),
        ("eror", "is not error, warning, note, a rule or a filter"),
        (" ", "takes a severity"),
        ("capture.foreign", "has no moment"),
        ("flnet.finding", "name its rule"),
    ],
)
def test_a_trigger_that_could_never_fire_is_refused(trigger, words):
    with pytest.raises(InputError, match=words):
        Triggers([trigger])


def set_back(items, at_frame, seconds=3600):
    step = seconds * SECOND
    return [[(p[0], p[1] - step * (p[0] >= at_frame), *p[2:]) for p in item] for item in items]


@pytest.mark.parametrize("at_frame", [20, 47, 56, 200, 299])
def test_a_clock_that_is_set_back_changes_no_incident(tmp_path, at_frame):
    paths, _ = record(tmp_path, set_back(marks(40, 50, 300), at_frame), "arp")
    assert [21 <= len(read(path)) <= 22 for path in paths] == [True, True]
    assert all("arp: once" in report(path) for path in paths)


def test_a_stall_is_found_across_a_step_of_the_clock(tmp_path):
    records = simulated(8, POWER_LOSS)
    at_frame = sum(stamp < EPOCH_NS + 2.5 * SECOND for stamp, *_ in records)
    paths, _ = record(tmp_path, set_back(batches(records), at_frame), "stalls('CW0080', 2)", 3)
    assert "Node 3 fell silent" in report(paths[-1])


@pytest.mark.parametrize("has_link", [True, False])
def test_a_signal_stalls_when_the_whole_ring_stops_but_not_when_we_are_deaf(tmp_path, has_link):
    records = simulated(2)
    end = records[-1][0]
    gap = [] if has_link else [Gap(0, 1, end, end, reason=Text("The link went down."))]
    ticks = [Tick(end + n * SECOND // 10) for n in range(120)]
    paths, _ = record(tmp_path, [*batches(records), *gap, *ticks], "stalls('CW0080', 3)", 9)
    assert ["The whole ring went silent" in report(path) for path in paths] == [True] * has_link


@pytest.mark.parametrize("trigger", ["ring.silence", "stalls('CW0080', 3)"])
def test_a_silence_that_a_pipe_shows_only_at_its_end_is_kept_from_its_start(tmp_path, trigger):
    later = [(stamp + 99 * SECOND, *rest) for stamp, *rest in simulated(0.2)[len(simulated()) :]]
    paths, _ = record(tmp_path, batches(simulated() + later), trigger, 5, 5)
    assert "The whole ring went silent" in report(paths[0])


def test_a_storm_that_found_no_room_does_not_swallow_a_new_cause(tmp_path):
    plan = IncidentPlan(
        tmp_path, Triggers(["arp", "frame.number == 500"]), SECOND, SECOND, 300_000, resumes=True
    )
    (full := tmp_path / "incident_00001_20250101-000000.pcapng").write_bytes(bytes(300_000))
    recorder = Recorder(plan, ETH0, Options(), lambda _: None)
    for item in marks(60, *range(10, 600, 20)):
        if item[0][0] == 301:
            full.unlink()
        recorder.feed(item)
    recorder.close()
    assert (recorder.incidents.count, recorder.incidents.unsaved) == (2, 1)
    assert [tenths(path)[0] for path in tmp_path.glob("*.pcapng")] == [489]


def test_a_batch_that_is_larger_than_the_room_is_cut_round_the_trigger(tmp_path):
    items = [[packet for item in marks(60, 300) for packet in item]]
    (path,), _ = record(tmp_path, items, "arp", 30, 30, budget_bytes=100_000)
    first, last = tenths(path)
    assert first < 290 < 310 < last
    assert sum(each.stat().st_size for each in tmp_path.iterdir()) <= 100_000
