import json

import pytest

from analyzer.capture.export import write_packets
from analyzer.devicenet.fields.dissection import MAX_JOINED_BYTES, BusReader
from analyzer.filters.errors import FilterError
from analyzer.filters.field import Context
from analyzer.model import Interface
from analyzer.protocols import compile_filter, filter_fields
from analyzer.protocols.packet_list import PacketRows
from dissectors.can import SOCKETCAN, pack_can
from dissectors.devicenet.identifiers import Usage
from tests.dissectors.devicenet.frames import parse
from tests.wireshark_tools import run

BUS = Interface(0, SOCKETCAN, "can0")
USAGE = {0x3C5: Usage(is_fragmented=True, peer=1), 0x42D: Usage(peer=1)}


def packets_of(frames, interface=BUS):
    raws = [pack_can(*parse(text)) for text in frames.split()]
    return [(number, number, interface, raw, len(raw), 0) for number, raw in enumerate(raws, 1)]


def read(packets):
    reader = BusReader()
    reader.take_for_devicenet("can0", USAGE)
    return [(packet, Context(dissection=reader.read(packet))) for packet in packets]


def column(name, frames):
    rows = PacketRows(filter_fields().named([name]), None, None, False, lambda _: None)
    return [rows.row(*each).get(name) for each in read(packets_of(frames))]


@pytest.mark.parametrize(
    ("frames", "whole"),
    [
        ("3C5#0001 3C5#4102 3C5#8203", [None, None, "010203"]),
        ("3C5#0001 3C5#4102 3C5#4102 3C5#8203 3C5#8203", [None, None, None, "010203", None]),
        ("3C5#0001 3C5#8203", [None, None]),
        ("3C5#4102 3C5#8203", [None, None]),
        ("3C5#0001 3C5#4102 3C5#8103", [None, None, None]),
        ("3C5#0001 3C5#0007 42D#09 3C5#8108", [None, None, "09", "0708"]),
        ("3C5#3F01 3C5#", ["01", ""]),
    ],
)
def test_only_a_message_with_nothing_missing_is_whole(frames, whole):
    assert column("devicenet.io", frames) == whole


def test_counts_wrap_and_a_message_is_bounded():
    def last(count):
        middles = [f"3C5#{0x40 + n % 64:02X}{'00' * 7}" for n in range(1, count)]
        return column("devicenet.io", f"3C5#00 {' '.join(middles)} 3C5#{0x80 + count % 64:02X}")[-1]

    assert len(last(70)) == 2 * 7 * 69
    assert last(MAX_JOINED_BYTES // 7 + 3) is None


def test_a_response_is_read_by_its_request():
    name = "42C#010E010107 42B#81008E0541424344 42C#81C000 42B#05CD010003000000 42B#818145"
    assert column("devicenet.product_name", name)[-1] == "ABCDE"
    assert column("devicenet.attribute", name) == [7, None, None, None, 7]
    # Another transaction id, another client, the answer, and one too many.
    answers = "42C#010E010101 42B#418E6800 42B#028E6800 42B#018E6800 42B#018E6800"
    assert column("devicenet.vendor", answers) == [None, None, None, 104, None]


FRAMES = (
    "42F#00680078563412 781#054B0132 745#01CB01010700 42C#010E050209 42B#018E5000 42D#AA 3C5#00BB "
    "408#2000000000000000 42B#019414FF 42C#01 20000004#0001000000000000 98FEF100#01 4000042D#"
)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("can and not devicenet", [11, 12, 13]),
        ("flnet or ip or eth", []),
        ("devicenet.src == 1", [2, 4, 6, 8, 10]),
        ("devicenet.dst == 1", [3, 5, 7, 9]),
        ("devicenet.node != 5", [8]),
        ("devicenet.kind in {address_check, strobe_command}", [1, 8]),
        ("devicenet.class == connection and devicenet.epr == 80", [5]),
        ("devicenet.service == error and devicenet.general_status == attribute_not_supported", [9]),
        ("devicenet.io[0] & 02", [6]),
        ("devicenet.strobed == 5", [8]),
        ("can.id == 0x42d", [6, 13]),
        ("can.err.ctrl.rx_overflow == 1", [11]),
        ("_ws.malformed", [10]),
        ('frame.protocols == "can:devicenet" and data.len == 1', [6, 10]),
    ],
)
def test_filters(text, numbers):
    wanted = compile_filter(text)
    assert [each[0][0] for each in read(packets_of(FRAMES)) if wanted.matches_in(*each)] == numbers


def test_another_bus_is_plain_can_unless_nothing_is_known():
    (each,) = read(packets_of("42D#AA", Interface(1, SOCKETCAN, "can1")))
    assert compile_filter('can.bus == "can1" and not devicenet').matches_in(*each)
    assert compile_filter("devicenet.dst == 5").matches(each[0])


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("devicenet.src_mac_id == 1", "did you mean devicenet.src?"),
        ("devicenet.kind == poll", "poll_command"),
        ("epr == 1", "did you mean devicenet.epr?"),
        ("src == 1", "did you mean flnet.src?"),
    ],
)
def test_hints(text, hint):
    with pytest.raises(FilterError) as error:
        compile_filter(text)
    assert hint in str(error.value.text)


def test_fields_of_wiresharks_names_have_its_values(tmp_path):
    """It leaves group 2's explicit messages raw, so there we may have more."""
    more = " 42F#80680078563412 781#054C0700 7EF#01 200000E8#0000040000000000"
    packets = packets_of(FRAMES + more)
    write_packets(packets, tmp_path / "bus.pcap")
    listed = run("tshark", "-G", "fields").stdout
    theirs = {line.split("\t")[2] for line in listed.splitlines()}
    ours = [name for name in filter_fields() if name.startswith(("can.", "devicenet."))]
    names = [name for name in ours if name in theirs and name != "devicenet.data"]
    command = ["tshark", "-r", tmp_path / "bus.pcap", "-d", "can.subdissector,devicenet", "-Tjson"]
    printed = run(*command, *(f"-e{name}" for name in names))
    rows = PacketRows(filter_fields().named(names), None, None, False, lambda _: None)
    compared = set()
    for each, found in zip(read(packets), json.loads(printed.stdout), strict=True):
        row, layers = rows.row(*each), found["_source"]["layers"]
        expected = {
            name: int({"True": "1", "False": "0"}.get(values[0], values[0]), 0)
            for name, values in layers.items()
            if each[1].dissection.clues or name.startswith("can.")
        }
        assert {name: row.get(name) for name in expected} == expected
        compared |= expected.keys()
    assert len(compared) >= 35
