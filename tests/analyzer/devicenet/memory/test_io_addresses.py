import json
import struct

import pytest

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.model import InputError
from analyzer.protocols.addresses import parse_ends, parse_ends_in_table
from analyzer.signals.addresses import addresses_between
from analyzer.signals.tags import load_tags


def listed(text, notation=parse_ends):
    return " ".join(map(str, addresses_between(*notation(text))))


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["2:IN0", "02:in00", "２：ＩＮ０", "node 2 input 0", "ノード2 入力0"], "2:IN0"),
        (["0:OUT10-7", "0:out10.7", "０：ＯＵＴ１０ー７"], "0:OUT10-7"),
        (["2:IN9..10", "2:IN9~IN10", "2:IN9-IN10", "2:IN9-2:IN10"], "2:IN9 2:IN10"),
        (["63:IN0-7..1-0", "63:IN0.7..IN1.0"], "63:IN0-7 63:IN1-0"),
    ],
)
def test_addresses_as_people_type_them(spellings, expected):
    assert {listed(spelling) for spelling in spellings} == {expected}


def test_plc_addresses_count_in_octal():
    for text in ("000007..000010", "7~10", "コ0007-コ0010", "000007-000010"):
        assert listed(text, parse_ends_in_table) == "000007 000010"
    assert listed("12-5", parse_ends_in_table) == "000012-5"
    with pytest.raises(InputError, match="in octal"):
        parse_ends_in_table("000008")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("IN0", "as 2:IN0"),
        ("2:IN1F", "decimal"),
        ("64:IN0", "0 to 63"),
        ("2:IN0-8", "0 to 7"),
        ("2:IN4096", "0 to 4095"),
        ("2:IN0..OUT1", "same area"),
        ("2:IN3..1", "ends before"),
        ("000012", "--io-table"),
    ],
)
def test_a_bad_address_gets_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_ends(text)


def tags_of(tmp_path, *rows):
    (tmp_path / "tags.csv").write_text("\n".join(("name,address,type,word order", *rows)))
    return load_tags(tmp_path / "tags.csv", parse_ends)


@pytest.mark.parametrize(
    ("cells", "wire", "printed"),
    [
        ("2:IN1,", b"\xfe\x01", "254"),
        ("2:IN1,sint", b"\xfe", "-2"),
        ("2:IN1,bcd8", b"\x42", "42"),
        ("2:IN1-1,", b"\x02", "1"),
        ("2:IN1..2,int", b"\xfe\xff", "-2"),
        ("2:IN1,dword,high", b"\x01\x00\x02\x00", "65538"),
        ("2:IN3,real", struct.pack("<f", 0.1), "0.1"),
        ("2:IN1..3,text", b"ABCD", '"ABC"'),
        ("2:IN1,word", b"\x01", "null"),
    ],
)
def test_a_tag_of_any_type_at_any_byte(tmp_path, cells, wire, printed):
    (tag,) = tags_of(tmp_path, f"x,{cells}")
    assert json.dumps(tag.read(wire)) == printed


def test_one_sheet_holds_both_protocols(tmp_path):
    tags = tags_of(tmp_path, "ring,CW0040,float", "bus,2:OUT1,float")
    assert [(tag.words, tag.size) for tag in tags] == [(2, 4), (4, 4)]
    assert [tag.name for tag in tags.only(IoAddress)] == ["bus"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("CW0040,byte", "is a word, but"),
        ("2:IN0..2,word", "has 3 bytes, but the type takes 2"),
        ("2:IN4095,word", "past the last address"),
    ],
)
def test_a_type_that_does_not_fit_its_address(tmp_path, cells, cause):
    with pytest.raises(InputError, match=cause):
        tags_of(tmp_path, f"x,{cells}")
