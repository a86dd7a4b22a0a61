from fractions import Fraction

import pytest

from analyzer.model.errors import InputError
from analyzer.signals.tag_cells import TagType, is_high_word_first, parse_scale, parse_type
from analyzer.signals.values import Kind


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["BOOL", "ﾋﾞｯﾄ"], TagType(Kind.BIT, 1)),
        (["INT", "signed 16", "16-bit signed", "符号付16ビット整数"], TagType(Kind.SIGNED, 2)),
        (["ＤＷＯＲＤ", "Unsigned_32", "32ビット符号無し"], TagType(Kind.UNSIGNED, 4)),
        (["Real", "float 32", "実数"], TagType(Kind.FLOAT, 4)),
        (["BCD32"], TagType(Kind.BCD, 4)),
        (["text(5)", "STRING[5]", "text 5", "文字列（５）"], TagType(Kind.TEXT, 5)),
        (["BYTE", "8-bit unsigned", "符号なし8ビット"], TagType(Kind.UNSIGNED, 1)),
    ],
)
def test_types(spellings, expected):
    assert {parse_type(spelling) for spelling in spellings} == {expected}


def test_word_orders():
    assert all(map(is_high_word_first, ["HIGH", "high word first", "high-low", "上位ワードが先"]))
    assert not any(map(is_high_word_first, ["", "-", "low first", "low-high", "下位"]))


@pytest.mark.parametrize(
    ("cell", "separator", "scale"),
    [
        ("0,1", ";", Fraction(1, 10)),
        ("0,001", ",", Fraction(1, 1000)),
        ("０．５", ",", Fraction(1, 2)),
        ("1,00E-05", ";", Fraction(1, 100_000)),
        ("-1/3", ",", Fraction(-1, 3)),
        ("1\xa0000", ";", 1000),
        ("1'000", ";", 1000),
        ("2,500", ";", Fraction(5, 2)),
        ("2.500", ",", Fraction(5, 2)),
        ("1", ",", None),
        ("-", ",", None),
    ],
)
def test_scales(cell, separator, scale):
    assert parse_scale(cell, separator) == scale


@pytest.mark.parametrize(
    ("cell", "separator", "message"),
    [
        ("1,000", ",", r"two readings. Write 1000 or 1\."),
        ("1.000", ";", "two readings"),
        ("1.024", "\t", "Write 1024 or 1.0240"),
        ("0", ",", "hide every value"),
        *((cell, ",", "Bad scale") for cell in ["NaN", "inf", "#DIV/0!", "1/0", "1e999", "1 1/2"]),
    ],
)
def test_bad_scales(cell, separator, message):
    with pytest.raises(InputError, match=message):
        parse_scale(cell, separator)
