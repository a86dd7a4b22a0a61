import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzer.flnet.engine.engine import Engine
from analyzer.flnet.engine.networks import MAX_NETWORKS
from tests.script import MS, Script, udp_packet


@pytest.mark.parametrize(
    ("frame", "rule"),
    [
        ({"cut": 36}, "frame.malformed"),
        ({"cut": 4}, "frame.malformed"),
        ({"bsize": 200}, "frame.malformed"),
        ({"port": 55000}, "frame.port"),
        ({"p_type": 0}, "frame.range"),
        ({"tw": 0}, "frame.range"),
        ({"mft": 51}, "frame.range"),
        ({"data": bytes(1025)}, "frame.range"),
        ({"tcd": 62000}, "frame.tcd"),
    ],
)
def test_a_bad_message_gets_one_finding(ring, frame, rule):
    ring.until(20).send(20, **{"tcd": 20000, "seq": 1, **frame})
    assert ring.rotate(2).faults() == {f"{rule}:20": 1}


def test_a_garbled_header_blames_its_address_and_not_the_node_that_it_names(ring):
    ring.until(20).send(20, 65000, sa=0x9C3F_1E5A, bsize=40_000, p_type=7, v_seq=1, tw=0)
    assert ring.rotate(2).faults() == {"frame.malformed:20": 1}  # 0x5A is node 90


def test_a_fault_of_each_frame_counts_each_time(ring):
    for _ in range(5):
        ring.until(20).turn(port=55001)
    assert ring.rotate(2).faults() == {"frame.port:20": 10 if ring.mode == "separate" else 5}


@pytest.mark.parametrize("frame", [{"bsize": 999}, {"port": 55001}])
def test_bad_cyclic_frames_have_no_after_effects(ring, frame):
    ring.until(20).turn(**frame)
    assert {key.partition(":")[2] for key in ring.rotate(2).faults()} == {"20"}
    assert len(ring.faults()) == 1


def test_a_wrong_setting_counts_once_however_long_it_lasts(ring):
    ring[20].mft = 60
    assert ring.rotate(30).faults() == {"frame.range:20": 1}


@pytest.mark.parametrize("number", [0, 255])
def test_an_impossible_source_stays_out_of_the_ring(ring, number):
    ring.send(number, 65000, 20)
    assert ring.rotate(2).faults() == {f"frame.range:{number}": 1}


@pytest.mark.parametrize("tcd", [0, 1000, 59999, 65017, 65228])
def test_transparent_and_version_3_codes_are_no_finding(ring, tcd):
    ring.message(20, 90, tcd, 1)
    assert ring.rotate(2).faults() == {}


def test_other_traffic_on_our_ports_is_only_counted(ring):
    frames = len(ring.records)
    for payload, port in [(b"", 55000), (b"hello" * 20, 55001), (b"FACN????", 55004)]:
        ring.raw(udp_packet(payload, 20, port, ip_id=9999), gap=0.1)
    analysis = ring.analyze()
    assert (analysis.capture.packets, analysis.capture.frames) == (frames + 3, frames)
    assert (ring.faults(), ring.notes()) == ({}, {"capture.foreign": 3})


@pytest.mark.parametrize(("tick", "lag"), [(1, 12_000), (MS, 12_000), (1, 500_000)])
def test_mirror_port_copies_are_left_out(ring, tick, lag):
    frames = len(ring.rotate(20).records)
    ring.records = [
        ((time + delay) // tick * tick, data) for time, data in ring.records for delay in (0, lag)
    ]
    assert (ring.faults(), ring.notes()) == ({}, {"capture.duplicate": frames})
    assert ring.analyze().capture.frames == frames


def test_identical_frames_of_a_fast_ring_are_no_copies():
    script = Script((1, 2), "attached", "constant")
    for device in script.devices.values():
        device.area1, device.area2, device.mft = (0, 0), (0, 0), 0
    for _ in range(100):
        script.turn(gap=0.06)
    assert (script.analyze().capture.frames, script.analyze().findings) == (100, ())


def test_rings_on_two_vlans_are_two_networks():
    first, second = Script(vlan=10).rotate(4), Script((1, 2), vlan=20).rotate(8)
    first.records = sorted(first.records + second.records)
    analysis = first.analyze()
    assert analysis.findings == ()
    assert [(each.id, each.vlan, len(each.nodes)) for each in analysis.networks] == [
        ("192.168.250.0/24 vlan 10", 10, 4),
        ("192.168.250.0/24 vlan 20", 20, 2),
    ]


def test_other_traffic_shows_that_a_ring_stopped_before_the_capture_did():
    script = Script().rotate(4)
    script.raw(udp_packet(b"ping"), gap=5000)
    assert script.faults() == {"ring.silence": 1}


def test_networks_past_the_limit_are_counted_and_named():
    script = Script((1,))
    for subnet in range(MAX_NETWORKS + 6):
        script[1].subnet = subnet
        script.send(1, 65000, 1)
    assert script.faults()["capture.limit"] == 6


_CHANGES = st.lists(st.tuples(st.integers(0, 59), st.integers(12, 125), st.integers(0, 255)))
_STEPS = st.lists(st.tuples(st.integers(0, 59), st.sampled_from([-9000, -3, 0, 60, 400, 70_000])))


@settings(max_examples=80, deadline=None, derandomize=True)
@given(_CHANGES, _STEPS, st.permutations(range(60)), st.booleans())
def test_the_engine_finds_its_feet_after_any_nonsense(changes, steps, order, shuffled):
    script = Script().cold_start().rotate(2)
    script.exchange(1, 3, 65015, 1, b"ab", b"ab")
    records = [[time, bytearray(data)] for time, data in script.rotate(5).records[:60]]
    for frame, offset, value in changes:
        records[frame][1][offset % len(records[frame][1])] = value
    for frame, step in steps:
        records[frame][0] += step * MS
    script.records = [
        (records[at][0], bytes(records[order[at] if shuffled else at][1])) for at in range(60)
    ]
    script.wait(100_000)
    settled = len(script.rotate(15).records)
    script.rotate(5)
    engine = Engine()
    engine.feed(script.packets())
    assert all(finding.last_frame <= settled for finding in engine.finish().findings)


def test_a_token_that_is_cut_short_blames_only_its_sender(ring):
    ring.until(20).send(20, 65000, 21, cut=40)
    ring.position += 1
    assert ring.rotate(2).faults() == {"frame.malformed:20": 1}


@pytest.mark.parametrize(
    "limit",
    ["analyzer.findings.ledger.MAX_FINDINGS", "analyzer.flnet.engine.messages.messages.MAX_PAIRS"],
)
def test_a_full_table_says_what_was_left_out(monkeypatch, limit):
    monkeypatch.setattr(limit, 2)
    script = Script().rotate(2)
    for number in script.ring:
        script[number].uls = 0
        script.message(number, 255, 20000, 1)
    analysis = script.analyze()
    assert "capture.limit" in {finding.rule for finding in analysis.findings}
    assert "passed a limit" in str(analysis.diagnosis.remarks)
