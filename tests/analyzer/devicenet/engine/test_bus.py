import random

import pytest

from analyzer.jobs.analysis import narrow, run_engine
from analyzer.model import SECOND, Drops, FileStart, Interface, Margin
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options
from tests.can_script import OVERFLOW, START, Bus, found_in, running

BUS_ERROR = 0x20000088, "0000040a00000000"


def canopen():
    bus = Bus()
    for _ in range(300):
        bus.send(0x080).send(0x705, "05").send(0x185, "0102").send(0x405, "01").send(0x487, "0203")
        bus.send(0x605, "4000100000000000").send(0x585, "4300100091010000").wait(10)
    return bus


def j1939():
    bus = Bus()
    for _ in range(100):
        bus.send(0x8CF00400, bytes(8)).send(0x98FEF100, bytes(8)).wait(10)
    return bus


def vehicle(seed):
    rng, bus = random.Random(seed), Bus()
    sizes = {can_id: rng.randint(1, 8) for can_id in rng.sample(range(0x800), rng.randint(3, 80))}
    for _ in range(20):
        for can_id, size in sizes.items():
            bus.send(can_id, rng.randbytes(size))
    return bus


@pytest.mark.parametrize(("make", "name"), [(canopen, "CANopen"), (j1939, "J1939")])
def test_other_can_traffic_is_named_and_not_blamed(make, name):
    analysis = make().send(*BUS_ERROR).analyze()
    assert (analysis.verdict, analysis.buses) == ("no-flnet", ())
    assert found_in(analysis) == [f"capture.foreignx{analysis.capture.packets}"]
    assert name in str(analysis.diagnosis.summary)


def test_buses_with_arbitrary_identifiers_are_not_devicenet():
    assert [seed for seed in range(150) if vehicle(seed).analyze().buses] == []


def test_errors_alone_point_at_the_bit_rate():
    bus = Bus()
    for _ in range(600):
        bus.send(*BUS_ERROR)
    assert "bit rate" in str(bus.analyze().diagnosis.remarks[-1])
    assert "bus-errorsx600" in bus.start_up().scan(60).findings()


def test_an_overflow_is_the_captures_and_other_errors_are_the_buses():
    bus = running().send(*OVERFLOW).send(*BUS_ERROR).send(0x20000040, bytes(8)).scan()
    assert bus.findings() == ["bus-errorsx2", "capture.drops"]


def test_frames_that_cannot_be_devicenet_are_only_counted():
    bus = running().send(0x98FEF100, bytes(8)).send(0x40000415).send(0x7F5, "01").send(0x7EF, "00")
    assert bus.scan().findings() == ["capture.foreignx3"]


def test_the_load_needs_the_bit_rate_from_the_user_or_a_node():
    bus = Bus({2: (8, 8), 3: (8, 8)}).scan(700, period=4)
    assert bus.findings() == bus.findings(bitrate=250_000) == []
    assert bus.findings(bitrate=125_000) == ["load"]
    assert bus.analyze(bitrate=250_000).buses[0].load == pytest.approx(0.48, abs=0.01)
    assert bus.ask(2, "0e030102", "8e00").scan(300, period=4).findings() == ["load"]


def test_a_log_without_times_is_judged_by_its_order():
    bus = running().scan(7, silent=[2]).scan()
    bus.frames = [(0, *frame[1:]) for frame in bus.frames]
    analysis = bus.analyze()
    assert found_in(analysis) == ["timeout:2"]
    assert analysis.buses[0].scan.count == analysis.buses[0].nodes[0].response.count == 0


def test_too_little_traffic_is_not_called_healthy():
    assert Bus().start_up().analyze().verdict == "unsure"
    answers = running()
    answers.frames = [each for each in answers.frames if each[1] & 0x407 != 0x405]
    assert answers.analyze().verdict == "unsure"


def test_each_channel_is_a_bus_with_its_own_losses():
    first = running().scan(3, silent=[2]).scan()
    second = running(interface=Interface(1, 227, "can1")).send(*OVERFLOW).scan(4)
    packets = sorted([*first.packets(), *second.packets()], key=lambda packet: packet[1])
    analysis = run_engine([[(n, *each[1:]) for n, each in enumerate(packets, 1)]], Options())
    assert [(f.rule, f.network, f.doubtful) for f in analysis.findings] == [
        ("dnet.missed", "can0", False),
        ("capture.drops", "can1", False),
    ]
    assert narrow(analysis, NetworkChoice("CAN1")).verdict == "healthy"


@pytest.mark.parametrize("pause", [0.5, 3600])
def test_the_seam_between_two_files_is_no_finding(pause):
    first, second = running(), Bus()
    del first.frames[-3:]
    second.now = first.now + int(pause * SECOND)
    del second.scan(10).frames[:5]
    items = [FileStart("a", 1), first.packets(), FileStart("b", 200), second.packets(200)]
    analysis = run_engine(items, Options())
    assert (found_in(analysis), analysis.buses[0].scan.max_ms) == ([], 20)


def test_drop_counters_and_losses_beside_the_time_span_cast_doubt():
    bus = running().scan(3, silent=[2]).scan()
    assert bus.findings(Drops(0, 5)) == ["capture.drops", "missed:2x3?"]
    margin = Bus().scan(5).send(*OVERFLOW)
    assert bus.findings(Margin(margin.packets())) == ["missed:2x3?"]


def test_frames_that_await_a_judgement_are_not_settled():
    engine, bus = start_engine(Options()), running()
    engine.feed(bus.packets())
    assert engine.snapshot().capture.settled_frame == 120
    engine.feed(bus.scan(2, silent=[2]).packets()[120:])
    assert engine.snapshot().capture.settled_frame == 120
    engine.advance(START + SECOND // 4)
    engine.feed(bus.scan().packets()[136:])
    assert engine.snapshot().capture.settled_frame == 145


def test_a_flood_on_one_identifier_does_not_hide_the_scan():
    bus = Bus({2: (2, 2)})
    for _ in range(40):
        bus.scan(period=0)
        for _ in range(12):
            bus.send(0x6BE, "ffffffffffffffff")
    assert [each.scan.count for each in bus.analyze().buses] == [39]
