import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzer.flnet.memory.addresses import Address, parse_range
from analyzer.flnet.model.memory import Area
from analyzer.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "address", "canonical"),
    [
        ("CW1FFF", Address(2, 0x1FFF), "CW1FFF"),
        (" cw40 ", Address(2, 0x40), "CW0040"),
        ("CB0028-15", Address(1, 0x28, 15), "CB0028-15"),
        ("CW0040-03", Address(2, 0x40, 3), "CW0040-3"),
        ("ＣＢ００２８－１０", Address(1, 0x28, 10), "CB0028-10"),
        ("ｃｂ００２８ー０", Address(1, 0x28, 0), "CB0028-0"),
        ("CB0028\N{MINUS SIGN}1", Address(1, 0x28, 1), "CB0028-1"),
        ("7:MW0003", Address(2, 3, node=7), "7:MW0003"),
        ("局番2　MB0000-3", Address(1, 0, 3, node=2), "2:MB0000-3"),
        ("Node 254 mw10", Address(2, 16, node=254), "254:MW0010"),
    ],
)
def test_one_address(text, address, canonical):
    assert parse_range(text) == (address,)
    assert parse_range(text) == (address,)
    assert str(address) == canonical


@pytest.mark.parametrize(
    "text",
    [
        "CW0040..CW004F",
        "CW0040..004F",
        "cw40 .. 4f",
        "CW0040-CW004F",
        "CW0040～CW004F",
        "CW0040\N{WAVE DASH}004F",
        Area(0x40, 16).label(2),
    ],
)
def test_range_of_words(text):
    assert parse_range(text) == tuple(Address(2, word) for word in range(0x40, 0x50))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("CB0010-0011", ["CB0010", "CB0011"]),
        ("CB0010-11", ["CB0010-11"]),
        ("CB0000..CB0001", ["CB0000", "CB0001"]),
        ("CB0000-15..CB0001-1", ["CB0000-15", "CB0001-0", "CB0001-1"]),
        ("7:MW0000-0001", ["7:MW0000", "7:MW0001"]),
        ("7:MW0000..MW0001", ["7:MW0000", "7:MW0001"]),
        ("7:MW0000-7:MW0001", ["7:MW0000", "7:MW0001"]),
    ],
)
def test_other_ranges(text, expected):
    assert [str(address) for address in parse_range(text)] == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "write a word as CW0040"),
        ("D100", "write a word as CW0040"),
        ("CW0040-4F", "a range as CW0040..004F"),
        ("CW0040..", "a range as CW0040..004F"),
        ("CB0200", "area 1 ends at CB01FF"),
        ("CW1FFF..2000", "area 2 ends at CW1FFF"),
        ("CB0000-16", "bits are numbered 0 to 15"),
        ("MW0003", "Sharp's MB and MW count from a node's own start"),
        ("7:CW0003", "take no node"),
        ("255:MW0000", "1 to 254"),
        ("CW0041..0040", "ends before it starts"),
        ("CW0000..CB0001", "same area and node"),
        ("7:MW0000..8:MW0001", "same area and node"),
        ("CB0000-1..7", "from bit to bit"),
        ("\x1b[2J\nCW", r"'\x1b[2J\nCW'"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError) as refusal:
        parse_range(text)
    assert cause in str(refusal.value.text)


@given(st.lists(st.sampled_from(["CW", "CB", "MW", "7:", "0", "1", "F", "00", "-", "..", " "])))
def test_whatever_is_accepted_prints_as_itself(pieces):
    try:
        address = parse_range("".join(pieces))[-1]
    except InputError:
        return
    assert parse_range(str(address)) == (address,)
