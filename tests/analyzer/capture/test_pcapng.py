import io
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzer.capture.formats import open_reader
from analyzer.capture.stream import DamageError
from analyzer.capture.writer import PcapngWriter
from analyzer.jobs.analysis import run_engine
from analyzer.model.errors import InputError
from analyzer.model.packets import Drops, Gap
from analyzer.model.text import Text
from analyzer.protocols.options import Options
from tests.pcapng import block, interface, option, packet, section, statistics

START = section() + interface()


def read(data):
    items = list(open_reader(io.BytesIO(data), "test", 1))
    packets = [each for item in items if isinstance(item, list) for each in item]
    return packets, [item for item in items if not isinstance(item, list)]


def test_sections_may_differ_in_byte_order_and_link_type():
    second = section(">") + interface(101, order=">") + packet(2, b"second", order=">")
    packets, _ = read(START + packet(1, b"first") + second)
    assert [(p[0], p[1], p[2].index, p[2].link_type, p[3]) for p in packets] == [
        (1, 1000, 0, 1, b"first"),
        (2, 2000, 0, 101, b"second"),
    ]


@pytest.mark.parametrize(
    ("options", "time"),
    [
        (option(9, b"\x09"), 1536),
        (option(9, b"\x03"), 1_536_000_000),
        (option(9, b"\x0c"), 1),
        (option(9, b"\x8a"), 1_500_000_000),
        (option(14, struct.pack("<q", 100)), 100_001_536_000),
    ],
)
def test_time_resolution_and_offset(options, time):
    (only,), _ = read(section() + interface(options=options) + packet(1536, b"x"))
    assert only[1] == time


def test_a_windows_adapter_is_named_by_its_description():
    names = option(2, b"\\Device\\NPF_{1234}") + option(3, "イーサネット".encode())
    (only,), _ = read(START + interface(options=names) + packet(1, b"x", index=1))
    assert (only[2].index, only[2].name) == (1, "イーサネット")


def test_custom_blocks_take_a_frame_number_and_other_blocks_do_not():
    data = START + packet(1, b"a") + block(0xBAD, bytes(8)) + block(4, bytes(4)) + packet(2, b"b")
    assert [each[0] for each in read(data)[0]] == [1, 3]


def test_simple_and_obsolete_packet_blocks():
    simple = block(3, struct.pack("<I", 60) + b"abcdef")
    obsolete = block(2, struct.pack("<HH4I", 0, 4, 0, 9, 2, 2) + b"gh")
    packets, notices = read(section() + interface(snap_length=6) + simple + obsolete)
    assert [each[3:5] for each in packets] == [(b"abcdef", 60), (b"gh", 2)]
    assert notices == [Drops(0, 4, 9000, 9000)]


def test_the_first_drop_counter_covers_the_file_and_later_ones_their_span():
    assert read(START + statistics(5, 3))[1] == [Drops(0, 3)]
    later = statistics(5, 0) + statistics(7, 0) + statistics(9, 2) + statistics(11, 2)
    assert read(START + later)[1] == [Drops(0, 2, 7000, 9000)]


def test_drops_at_a_packet_are_not_counted_again_by_the_statistics():
    data = START + packet(4, b"x", options=option(4, struct.pack("<Q", 6))) + statistics(9, 6)
    assert read(data)[1] == [Drops(0, 6, 4000, 4000)]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (packet(1, b"x", index=5), "is corrupt"),
        (packet(1, b"x")[:-4] + b"\x99\0\0\0", "is corrupt"),
        (struct.pack("<II", 6, 0xFFFF_FF00) + bytes(40), "impossible length"),
        (block(6, struct.pack("<5I", 0, 0, 0, 4000, 4000)), "impossible length"),
        (packet(1, b"x")[:-1], "ends in the middle"),
    ],
)
def test_damage_is_named_after_the_good_packets(bad, cause):
    items = iter(open_reader(io.BytesIO(START + packet(1, b"good") + bad), "test", 1))
    assert next(items)[0][3] == b"good"
    with pytest.raises(DamageError, match=cause):
        next(items)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 400), st.integers(0, 255)), max_size=6))
def test_any_changed_bytes_give_packets_or_a_named_cause(changes):
    options = option(9, b"\x09") + option(14, bytes(8)) + option(2, b"eth0")
    data = bytearray(
        section() + interface(options=options) + packet(1, b"x") * 2 + statistics(5, 3)
    )
    for offset, value in changes:
        data[offset % len(data)] = value
    try:
        packets, _ = read(bytes(data))
    except (DamageError, InputError) as error:
        assert "\n" not in str(error)
    else:
        assert all(0 <= each[1] < 2**63 for each in packets)


def test_a_gap_in_listening_keeps_its_reason_through_a_file():
    file = io.BytesIO()
    PcapngWriter(file).write_notice(Gap(0, 1, 5000, 9000, reason=Text("The link was down.")))
    (finding,) = run_engine(read(file.getvalue())[1], Options()).findings
    assert (finding.rule, finding.message) == ("capture.drops", "The link was down. (UTC)")
