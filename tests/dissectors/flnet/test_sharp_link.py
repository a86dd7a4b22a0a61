import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dissectors.flnet.describe import describe_message
from dissectors.flnet.dialects import Maker
from dissectors.flnet.dialects.sharp_link import COMMANDS, decode_link
from dissectors.flnet.header import Header, encode_header
from dissectors.flnet.layers import FLnet, FLnetTransparent, SharpCommand, SharpResponse
from dissectors.grade import Grade

# The worked example of each command in Sharp's JW-50FL manual, 9-5:
# name, command, its summary, response, its summary.
EXAMPLES = [
    ("read write mode", "e9", "", "e9 00 02", "all memory writable"),
    ("set write mode", "f9 02", "all memory writable", "f9 00", "done"),
    ("read relay", "20 00 0301 03", "relay 04033", "20 00 00 0301 03 01", "relay 04033: on"),
    ("set relay", "30 00 c001 01 01", "relay 07001: on", "30 00 00 c001 01", "relay 07001"),
    ("set timer", "32 0200 01", "TMR/CNT 0002: on", "32 00 0200", "TMR/CNT 0002"),
    (
        "read timers",
        "23 0000 0200",
        "2 values at TMR/CNT 0000",
        "23 00 0000 0200 3492 78d6 08 0a",
        "2 values at TMR/CNT 0000: 9234 d678",
    ),
    (
        "read register",
        "24 00 0008 0400",
        "4 bytes at 09000",
        "24 00 00 0008 0400 004f3201",
        "4 bytes at 09000: 00 4f 32 01",
    ),
    (
        "write register",
        "34 00 0008 0400 004f3201",
        "4 bytes at 09000: 00 4f 32 01",
        "34 00 00 0008 0400",
        "4 bytes at 09000",
    ),
    (
        "fill register",
        "35 00 000a 0400 4f",
        "4 bytes at 19000: all 4f",
        "35 00 00 000a 0400",
        "4 bytes at 19000",
    ),
    (
        "read system memory",
        "44 08 8400 0400",
        "4 bytes at #204",
        "44 00 08 8400 0400 80010800",
        "4 bytes at #204: 80 01 08 00",
    ),
    (
        "write system memory",
        "54 08 8400 0400 81000004",
        "4 bytes at #204: 81 00 00 04",
        "54 00 08 8400 0400",
        "4 bytes at #204",
    ),
    (
        "read program",
        "04 08 0000 0300",
        "3 steps at program 000000",
        "04 00 08 0000 0300 0080 0091 08b8",
        "3 steps at program 000000: 8000 9100 b808",
    ),
    (
        "write program",
        "14 08 0000 0300 0080 0091 08b8",
        "3 steps at program 000000: 8000 9100 b808",
        "14 00 08 0000 0300",
        "3 steps at program 000000",
    ),
    ("read date", "a2", "", "a2 00 99 12 17 05", "'99-12-17, Friday"),
    ("set date", "b2 99 01 23 06", "'99-01-23, Saturday", "b2 00", "done"),
    ("read time", "a3", "", "a3 00 21 12 37", "21:12:37"),
    ("set time", "b3 18 10 20 00", "18:10:20, clock running", "b3 00", "done"),
    ("read run state", "e8", "", "e8 00 00", "running"),
    ("halt or resume", "f8 01", "halt", "f8 00 01", "halt"),
]


def command(text):
    return bytes(40) + bytes.fromhex("47 00" + text)


def response(text):
    return bytes(40) + bytes.fromhex("45 00" + text)


def described(tcd, data, maker=Maker.SHARP):
    return describe_message(Header(tcd=tcd), data, maker)


def dissected(tcd, data):
    sa, da = (1, 2) if tcd == 1000 else (2, 1)
    return FLnet(encode_header(Header(tcd=tcd, sa=sa, da=da)) + data)


def test_every_command_has_an_example():
    assert len(EXAMPLES) == 19
    assert {example[0] for example in EXAMPLES} == {entry.name for entry in COMMANDS.values()}


@pytest.mark.parametrize(("name", "asked", "asked_summary", "answered", "summary"), EXAMPLES)
def test_worked_example(name, asked, asked_summary, answered, summary):
    first, second = described(1000, command(asked)), described(1200, response(answered))
    assert first.service == second.service == f"computer link: {name}"
    assert (first.summary, second.summary) == (asked_summary, summary)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example[0])
def test_worked_example_in_scapy(example):
    asked, answered = command(example[1]), response(example[3])
    for tcd, data, layer in (1000, asked, SharpCommand), (1200, answered, SharpResponse):
        found = dissected(tcd, data)[layer]
        for name, field in decode_link(tcd, data).fields.items():
            assert getattr(found, name) in (field.number, field.raw)
        without_length = {name: value for name, value in found.fields.items() if name != "length"}
        assert bytes(layer(**found.fields)) == data
        if "data" in found.fields:
            assert bytes(layer(**without_length)) == data
    assert dissected(1200, answered).answers(dissected(1000, asked))
    assert dissected(1200, answered).hashret() == dissected(1000, asked).hashret()


def test_building_a_command():
    packet = FLnet(sa=1, da=2) / SharpCommand(com=0x24, address=0x800, length=4)
    assert bytes(packet)[64:] == command("24 00 0008 0400")
    assert packet.tcd == 1000
    assert packet.summary() == "FL-net 1 > 2 computer link: read register: 4 bytes at 09000"
    assert not dissected(1200, response("e8 00 00")).answers(packet)


def test_field_tree():
    details = described(1200, response("23 00 0800 0200 3492 78d6 08 0a")).details
    assert [(row.label, row.value, row.offset, row.size) for row in details] == [
        ("link header", "all zero", 0, 40),
        ("ID", "0x45 (response)", 40, 1),
        ("ATTR", "0x00", 41, 1),
        ("command", "0x23 (read timers)", 42, 1),
        ("result", "0x00 (normal end)", 43, 1),
        ("timer", "0x0008 (TMR/CNT 0010)", 44, 2),
        ("length", "2", 46, 2),
        ("data", "9234 d678", 48, 4),
        ("attributes", "DTMR (BCD), UTMR (BCD)", 52, 2),
    ]


@pytest.mark.parametrize(
    ("text", "name", "summary"),
    [
        ("34 10", "write register", "error 0x10 (the write mode forbids it)"),
        ("14 06", "write program", "error 0x06 (the controller is not stopped)"),
        ("99 01", "command 0x99", "error 0x01 (format error)"),
        ("24 77", "read register", "error 0x77 (unknown)"),
    ],
)
def test_a_refusal_has_no_text(text, name, summary):
    description = described(1200, response(text))
    assert (description.service, description.summary) == (f"computer link: {name}", summary)
    assert SharpResponse in dissected(1200, response(text))


def test_a_route_from_ethernet_is_unconfirmed():
    header = bytes.fromhex("00000000 05 03 60 03 10 40").ljust(40, b"\0")
    row = described(1000, header + b"\x47\x00\xe8").details[0]
    assert row.value == "from Ethernet station 3 through station 5, slot 3, to node 16"
    assert row.grade is Grade.UNCONFIRMED


def test_one_byte_of_padding():
    assert described(1000, command("e8 00")).service == "computer link: read run state"
    assert bytes(dissected(1000, command("e8 00"))[SharpCommand].payload) == b"\0"


@pytest.mark.parametrize(
    ("tcd", "data"),
    [
        (1000, b"hello"),
        (1000, command("")),
        (1000, command("99")),
        (1000, command("24 00 0008")),
        (1000, command("34 00 0008 0400 004f")),
        (1000, command("e8 00 00")),
        (1000, response("e8 00 00")),
        (1200, response("24 00 00 0008 ffff 00")),
        (1002, command("e8")),
    ],
)
def test_other_data_stays_transparent(tcd, data):
    assert described(tcd, data).service == "transparent message"
    assert dissected(tcd, data)[FLnetTransparent].data == data


def test_the_dialect_needs_its_maker():
    assert described(1000, command("e8"), maker=None).service == "transparent message"
    assert described(1000, command("e8"), Maker.HITACHI).service == "transparent message"


@pytest.mark.parametrize("tcd", [1001, 1201])
def test_remote_programming_is_named_and_opaque(tcd):
    description = described(tcd, b"\x01\x02")
    assert (description.service, description.summary) == ("remote programming", "2 bytes: 01 02")


@settings(deadline=None, max_examples=300)
@given(st.sampled_from(EXAMPLES), st.booleans(), st.integers(0, 55), st.binary(max_size=2))
def test_damage_never_raises(example, is_command, at, noise):
    tcd, data = (1000, command(example[1])) if is_command else (1200, response(example[3]))
    data = data[:at] + noise + data[at + len(noise) :]
    assert all(row.offset + row.size <= len(data) for row in described(tcd, data).details)
    packet = dissected(tcd, data)
    assert packet.summary()
    assert packet.show(dump=True)
    packet.clear_cache()
    assert bytes(packet)[64:] == data
