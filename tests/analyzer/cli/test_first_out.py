import json
from random import Random

import pytest

from analyzer.signals.first_out import recorder
from benchmarks.machines import run_line
from tests.plant import Plant, plant_bus, pulse, square

READY, GATE, SERVO = "CB0000-0", "CB0004-5", "CB0002-3"


def machine(stops=(10,), **more):
    """Its own cycle, a heartbeat, counters and noise. It stands from 0.2 s after each stop."""
    noise = Random(1)
    return {
        READY: pulse(*((at + 0.2, at + 3) for at in stops)),
        SERVO: pulse(*((at + 0.1, at + 3) for at in stops)),
        "CB0000-1": square(0.5),
        "CB0002-0": square(1.3, 0.4),
        "CB0006-2": square(1.3, 0.2, 0.5),
        "CB0007": lambda time: time * 50,
        "CW0000": lambda time: time // 1.3,
        "CW0008": lambda _: noise.gauss(2000, 6),
        "CW0010": lambda time: 10 * (time // 0.325 % 4),
        "CW0018": lambda time: 65_400 + time * 20,
        **more,
    }


@pytest.fixture
def stops_in(flnet, tmp_path):
    def find(ring, *arguments):
        path = ring.save(tmp_path / "line.pcap")
        run = flnet(
            "signals", path, "--first-out", f"falls('{READY}')", *arguments, "--format", "json"
        )
        return json.loads(run.out)["stops"]

    return find


def named(stop):
    return [each["address"] or each["event"] for each in stop["suspects"]]


def test_only_the_cause_and_its_consequence_are_suspects(stops_in):
    (stop,) = stops_in(Plant(machine(**{GATE: pulse((10, 10.06))})).run_to(14))
    assert named(stop) == [GATE, SERVO]
    gate = stop["suspects"][0]
    assert (gate["node"], gate["previous"], gate["value"]) == (3, 1, 0)
    assert gate["duration_ms"] == pytest.approx(60, abs=21)
    assert stop["duration_ms"] == pytest.approx(2800, abs=21)


@pytest.mark.parametrize("lead_in", [3, 4, 6])
def test_a_few_seconds_of_running_are_enough(stops_in, lead_in):
    signals = machine((lead_in,), **{GATE: pulse((lead_in, lead_in + 0.06))})
    signals = {
        key: it for key, it in signals.items() if key not in ("CB0002-0", "CB0006-2", "CW0000")
    }
    assert named(stops_in(Plant(signals).run_to(lead_in + 0.5))[0])[0] == GATE


@pytest.mark.parametrize(
    ("address", "signal", "reason"),
    [
        (
            "CW0008",
            lambda time: 500 if time > 10 else 2000 + Random(time).gauss(0, 6),
            "out_of_range",
        ),
        ("CW0011", lambda time: 12 * (time > 10), "never"),
        ("CB0000-1", lambda time: square(0.5)(min(time, 9.1)), "stall"),
        ("CB0002-0", lambda time: square(1.3, 0.4)(time) or 10 < time < 10.05, "out_of_cycle"),
    ],
)
def test_other_kinds_of_cause(stops_in, address, signal, reason):
    (stop,) = stops_in(Plant(machine(**{address: signal})).run_to(11))
    assert (stop["suspects"][0]["address"], stop["suspects"][0]["reason"]) == (address, reason)


def test_each_stop_has_its_own_cause_and_an_outage_stands_in_the_list(stops_in):
    ring = Plant(machine((10, 20, 30), **{GATE: pulse((10, 10.06), (30, 30.06))})).run_to(19.9)
    ring.die(4)
    ring.run_to(22).request(4)
    ring.set_ring([1, 2, 3, 4])
    assert [named(stop)[0] for stop in stops_in(ring.run_to(34))] == [GATE, "out", GATE]


def test_two_changes_within_a_rotation_are_not_ordered(stops_in):
    both = {GATE: pulse((10.001, 10.1)), "CB0006-7": pulse((10.001, 10.1))}
    (stop,) = stops_in(Plant(machine(**both)).run_to(11))
    assert [each["may_be_first"] for each in stop["suspects"]] == [False, True, False]
    assert "too coarse" in stop["cautions"][0]


def test_a_loss_before_the_stop_is_told(stops_in):
    ring = Plant(machine(**{GATE: pulse((9.7, 9.76))})).run_to(9.6)
    ring.recording = False
    ring.run_to(9.9).recording = True
    (stop,) = stops_in(ring.run_to(11))
    assert GATE not in named(stop) and "could be hidden" in stop["cautions"][-1]


def test_the_span_and_the_names_limit_the_search(stops_in):
    ring = Plant(machine(**{GATE: pulse((7, 7.06))})).run_to(11)
    assert named(stops_in(ring)[0]) == [SERVO]
    assert named(stops_in(ring, "--before", "4")[0]) == [GATE, SERVO]
    assert named(stops_in(ring, "CB0004-*", "--before", "4")[0]) == [GATE]


def test_stops_are_judged_before_their_data_is_forgotten(stops_in, monkeypatch):
    monkeypatch.setattr(recorder, "MAX_KEPT_BYTES", 200_000)
    monkeypatch.setattr("analyzer.jobs.signal_watch._PACKETS_A_STEP", 1000)
    times = (15, 45, 75, 105)
    gate = pulse(*((at, at + 0.06) for at in times))
    stops = stops_in(Plant(machine(times, **{GATE: gate})).run_to(110))
    assert [named(stop) for stop in stops] == [[GATE, SERVO]] * 4


def test_on_a_bus(flnet, tmp_path):
    signals = {
        2: {(0, 0): pulse((8.2, 12)), (0, 1): square(0.5), (2, None): lambda time: time * 50},
        3: {(1, 6): pulse((8, 8.06)), (0, 0): square(1.3)},
    }
    (tmp_path / "bus.log").write_text(plant_bus(signals, 9).log())
    run = flnet("signals", tmp_path / "bus.log", "--first-out", "falls('2:IN0-0')")
    assert run.out.startswith("1 stop. First out: 3:IN1-6 of node 3 went from 1 to 0 for 60 ms")


@pytest.mark.parametrize("seed", range(4))
def test_against_the_simulated_machine(seed):
    marks, stops = run_line(seed)
    assert [each.rank for each in marks] == [0] * len(stops) != []


def test_a_condition_that_holds_in_every_cycle_is_called_so(flnet, tmp_path):
    path = Plant(machine()).run_to(9).save(tmp_path / "line.pcap")
    assert "no normal running" in flnet("signals", path, "--first-out", "falls('CB0002-0')").out
