"""Each fault on the wire. Slave 1 has 2 bytes each way, and slave 3 has 20 in and 12 out."""

import pytest

from analyzer.devicenet.simulator import MasterSpec, Start, usual_slaves
from analyzer.devicenet.simulator.bus import frame_bits
from tests.analyzer.devicenet.simulator.bus_tap import Run, gaps

SLOW = MasterSpec(pause_ms=30)


def run_with(*fault, duration=1.0, **settings):
    return Run(None, fault, duration=duration, **{"master": SLOW} | settings)


def test_the_master_waits_its_isd_six_times_and_then_tries_to_connect():
    run = run_with("power-loss", 1, 0.1, duration=2.6)
    unanswered = run.times(0x40D, since=run.times(0x3C1)[-1])
    assert gaps(unanswered) == pytest.approx([30 + 40] * 5, abs=1.5)
    assert len(run.data(0x40E)) == 2
    assert (run.truth.connected, run.truth.timeouts(1), run.truth.timeouts(2)) == ((2, 3), 6, 0)


@pytest.mark.parametrize(("name", "keeps_serial"), [("power-cycle", True), ("unit-swap", False)])
def test_a_slave_that_returns_checks_its_address_and_is_connected(name, keeps_serial):
    run = run_with(name, 1, 3, 0.1, duration=7, start=Start.COLD)
    before, _, after, _ = run.data(0x40F)
    assert (before == after, run.truth.connected) == (keeps_serial, (1, 2, 3))


def test_a_pulled_cable_needs_no_address_check():
    run = run_with("pulled-cable", 1, 0.1, 0.6, duration=2.5)
    assert max(gaps(run.times(0x3C1))) > 600
    assert (run.data(0x40F), run.truth.connected) == ([], (1, 2, 3))


@pytest.mark.parametrize(
    "fault", [("missed-polls", 1, 0.1), ("lossy-link", 1, 0.1, 0.7, None, 0.4)]
)
def test_polls_go_unanswered(fault):
    run = run_with(*fault)
    missed = len(run.data(0x40D)) - len(run.data(0x3C1))
    assert missed == run.truth.outcomes[0].strikes == run.truth.timeouts(1) > 1


def test_noise_costs_no_frame():
    run = run_with("noise", None, 0.1, 0.5, None, 0.2)
    assert len(run.data(0x2000_0088)) == run.truth.outcomes[0].strikes > 10
    assert len(run.data(0x40D)) == len(run.data(0x3C1))


def test_an_overloaded_bus_still_scans():
    run = run_with("overload", None, 0, bitrate=125_000)
    assert sum(frame_bits(f.can_id, bytes.fromhex(f.data)) for f in run.frames) > 0.9 * 125_000
    assert [run.truth.timeouts(slave) for slave in (1, 2, 3)] == [0, 0, 0]


def test_an_absent_slave_is_asked_and_never_heard():
    run = run_with("absent", 1, duration=4)
    assert (len(run.data(0x40E)), run.lines(0x40B, 0x40F, 0x3C1, 0x40D)) == (3, [])


@pytest.mark.parametrize(
    ("name", "last_read"), [("wrong-device", "0E010103"), ("wrong-scan-list", "0E050207")]
)
def test_a_slave_that_differs_is_read_and_released_again_and_again(name, last_read):
    run = run_with(name, 1, duration=3.5)
    requests = [data[2:] for data in run.data(0x40C)]
    assert requests[-2:] == [last_read, "4C030103"]
    assert (requests.count(last_read), run.data(0x40D)) == (3, [])


def test_a_twin_is_answered_and_stays_off():
    run = run_with("duplicate-address", 1, 0.1, duration=1.5)
    request, response = run.data(0x40F)
    assert (request[:2], response[:2], run.truth.timeouts(1)) == ("00", "80", 0)
    assert request[6:] != response[6:]


@pytest.mark.parametrize(
    ("name", "checks"), [("master-stall", 0), ("master-cable", 0), ("master-restart", 2)]
)
def test_a_master_falls_silent_and_returns(name, checks):
    run = run_with(name, 0, 0.1, 4.5, duration=8)
    assert max(gaps(run.times(0x40D))) > 4500
    assert (len(run.data(0x407)), run.truth.connected) == (checks, (1, 2, 3))


def test_a_release_comes_before_the_pause():
    run = run_with("release", 0, 0.1, 0.5, duration=1.5)
    assert run.data(0x40C)[0][2:] == "4C030103"
    assert max(gaps(run.times(0x40D))) > 500
    assert (run.truth.timeouts(1), run.truth.connected) == (0, (1, 2, 3))


@pytest.mark.parametrize(
    ("name", "node", "can_id", "sent"),
    [
        ("idle", 0, 0x41D, {""}),
        ("idle", 3, 0x3C3, {""}),
        ("zero-outputs", 0, 0x41D, {"00" * 8, "81" + "00" * 5}),
    ],
)
def test_a_stopped_node_sends_idle_data_or_zeros(name, node, can_id, sent):
    assert set(run_with(name, node, 0.1).data(can_id, since=110)) == sent


@pytest.mark.parametrize(("node", "can_id"), [(1, 0x3C1), (0, 0x40D)])
def test_a_wrong_size(node, can_id):
    sizes = [len(data) // 2 for data in run_with("wrong-size", node, 0.1).data(can_id)]
    assert (sizes.count(1), set(sizes)) == (3, {1, 2})


@pytest.mark.parametrize("name", ["missing-fragment", "swapped-fragments"])
def test_three_broken_messages_make_the_master_connect_again(name):
    run = run_with(name, 3, 0.1)
    kinds = "".join(data[:2] for data in run.data(0x3C3)).replace("004182", " ").split()
    assert [len(kind) // 2 for kind in kinds] == [2 if name == "missing-fragment" else 3] * 3
    assert [data[2:4] for data in run.data(0x780)] == ["4B"]


def test_a_slave_does_not_answer_a_broken_poll():
    assert run_with("missing-fragment", 0, 0.1).truth.timeouts(3) == 3


@pytest.mark.parametrize(
    ("name", "node", "lines"),
    [
        ("short-frame", 1, ["40B#"]),
        ("short-frame", 0, ["40C#"]),
        ("error-response", 1, ["40C#0E640101", "40B#9414FF"]),
        ("no-response", 1, ["40C#0E010105", "40B#8E0100", "40C#0E640101"]),
        ("major-fault", 1, ["40C#0E010105", "40B#8E0104"]),
        ("heartbeat-fault", 1, ["40B#CD010004010000"]),
        ("shutdown", 1, ["40B#CE010001000500"]),
    ],
)
def test_explicit_faults_after_their_headers(name, node, lines):
    run = Run(usual_slaves(1), (name, node, 0.1))
    assert [line[:4] + line[6:] for line in run.lines(0x40B, 0x40C)] == lines
