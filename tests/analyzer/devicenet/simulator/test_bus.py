from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

from analyzer.devicenet.simulator import Io, MasterSpec, Pattern, SlaveSpec, Start, usual_slaves
from analyzer.devicenet.simulator.bus import frame_bits
from tests.analyzer.devicenet.simulator.bus_tap import Run, gaps


def cold(slave, **master):
    return Run([slave], start=Start.COLD, duration=3.5, master=MasterSpec(**master))


def bits_one_by_one(can_id, data):
    bits = [int(bit) for bit in f"0{can_id:011b}000{len(data):04b}"]
    bits += [byte >> shift & 1 for byte in data for shift in range(7, -1, -1)]
    crc = 0
    for bit in bits:
        crc = (crc << 1 & 0x7FFF) ^ (0x4599 if bit != crc >> 14 else 0)
    sent = []
    for bit in bits + [int(bit) for bit in f"{crc:015b}"]:
        sent.append(bit)
        if sent[-5:] == [bit] * 5:
            sent.append(1 - bit)
    return len(sent) + 13


def test_a_frame_is_as_long_as_its_stuffed_bits():
    random = Random(1)
    for size in list(range(9)) * 30:
        can_id = random.randrange(0x7F0)
        data = bytes(random.choice((0, 0xFF, random.randrange(256))) for _ in range(size))
        assert 47 + 8 * size <= frame_bits(can_id, data) <= 55 + 10 * size
        assert frame_bits(can_id, data) == bits_one_by_one(can_id, data)


@pytest.mark.parametrize("bitrate", [125_000, 500_000])
def test_frames_never_overlap_and_answers_overtake_waiting_polls(bitrate):
    run = Run(usual_slaves(16), bitrate=bitrate)
    spare = [
        later.time_ns
        - earlier.time_ns
        - frame_bits(later.can_id, bytes.fromhex(later.data)) * 1000 / bitrate
        for earlier, later in pairwise(run.frames)
    ]
    assert min(spare) == pytest.approx(0, abs=0.0011)
    order = [frame.can_id for frame in run.frames]
    scan = order[order.index(0x400) :]
    assert scan[1:3] == [0x40D, 0x415] or bitrate == 125_000
    assert scan.index(0x3C1) < scan.index(0x47D)


def test_a_group_2_only_slave_starts_up():
    run = cold(SlaveSpec(1, output_size=0, name="SIM-IO16"), epr_ms=75)
    serial = run.truth.serial(1).to_bytes(4, "little").hex().upper()
    assert run.data(0x40F) == [f"002F00{serial}"] * 2
    assert 940 <= gaps(run.times(0x40F))[0] <= 1021
    assert run.lines(0x780, 0x741, 0x40B, 0x40C, 0x40E) == [
        *("780#414B0234", "780#014B0234", "40E#404B03010300", "40B#40CB00"),
        *("40C#000E010101", "40B#008E2F00", "40C#400E010102", "40B#408E0700"),
        *("40C#000E010103", "40B#008E6400", "40C#400E050207", "40B#408E0200"),
        *("40C#000E050208", "40B#008E0000", "40C#400E010107"),
        *("40B#C0008E0853494D2D", "40C#C0C000", "40B#C081494F3136", "40C#C0C100"),
        *("40C#00100501090000", "40B#00900000", "40C#40100502094B00", "40B#40904C00"),
    ]
    assert set(run.data(0x40D)) == {""}


@pytest.mark.parametrize(
    ("body_format", "read_vendor"),
    [
        (0, "0E010101"),
        (1, "0E01010001"),
        (2, "0E0100010001"),
        (3, "0E01000101"),
        (4, "000E0320012401"),
    ],
)
def test_a_ucmm_slave_is_asked_in_its_body_format(body_format, read_vendor):
    run = cold(SlaveSpec(5, ucmm=True, body_format=body_format), closes_ucmm=True)
    assert run.data(0x745)[0][2:6] == f"CB{body_format:02X}"
    assert read_vendor in [data[2:] for data in run.data(0x700)]
    assert (run.data(0x780)[-1][2:], run.data(0x745)[-1][2:]) == ("4C0A00", "CC")
    assert run.truth.connected == (5,)


def test_long_io_goes_in_fragments_both_ways():
    run = Run([SlaveSpec(1, Io.POLL, 20, 9, Pattern.CONSTANT)])
    inputs, outputs = run.truth.inputs(1).hex().upper(), run.truth.outputs(1).hex().upper()
    assert set(run.data(0x3C1)) == {f"00{inputs[:14]}", f"41{inputs[14:28]}", f"82{inputs[28:]}"}
    assert set(run.data(0x40D)) == {f"00{outputs[:14]}", f"81{outputs[14:]}"}


def test_plain_data_can_look_like_fragments():
    run = Run([SlaveSpec(1, Io.POLL, 8, 0, Pattern.LIKE_FRAGMENTS)])
    assert {(data[:2], len(data)) for data in run.data(0x3C1)} == {("00", 16), ("81", 16)}


@pytest.mark.parametrize("acks", [True, False])
def test_cyclic_data_comes_at_the_granted_rate(acks):
    run = Run([SlaveSpec(1, Io.CYCLIC, 2, 3, interval_ms=50, acks=acks)])
    assert gaps(run.times(0x341)) == pytest.approx([52] * (len(run.times(0x341)) - 1), abs=0.5)
    assert len(run.data(0x40D)) in (9, 10)
    assert run.data(0x40A) == [""] * len(run.data(0x341)) * acks
    assert run.data(0x3C1) == [""] * len(run.data(0x40D)) * acks


def test_cos_data_comes_early_only_when_it_has_changed():
    run = Run([SlaveSpec(1, Io.COS, 2, 0, interval_ms=40, heartbeat=1)], duration=3)
    changes = [a != b for a, b in pairwise(run.data(0x341))]
    steps = list(zip(gaps(run.times(0x341)), changes, strict=True))
    assert all(gap < 40.5 and (has_changed or gap > 39.5) for gap, has_changed in steps)
    assert set(changes) == {True, False}
    assert run.data(0x40B) == ["01CD010003000000"] * 3


def test_a_searching_master_asks_every_free_address():
    run = Run(master=MasterSpec(searches=True), duration=2.5)
    assert [n for n in range(64) if run.data(0x406 + 8 * n)] == list(range(4, 64))


def test_messages_go_on_beside_the_scan():
    slaves = [replace(slave, ucmm=False, body_format=0) for slave in usual_slaves(1)]
    run = Run(slaves, master=MasterSpec(messages=True), duration=1.5)
    assert {"0E010105", "00106401010001", "0E030102"} <= {data[2:] for data in run.data(0x40C)}
    assert max(gaps(run.times(0x40D))) < 12
