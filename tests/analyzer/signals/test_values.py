import json
import struct
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzer.flnet.memory.addresses import Address
from analyzer.signals.values import Item, Kind, item_for


def item(kind, words, **settings):
    return Item("x", Address(2, 0), words, kind=kind, **settings)


def test_plain_word_and_bit():
    word, bit = item_for(Address(2, 0x40)), item_for(Address(1, 0, 3))
    assert (word.name, word.words, word.decode([0xFFFF], "little")) == ("CW0040", 1, 65535)
    assert (bit.name, bit.decode([8], "little"), bit.decode([0xFFF7], "big")) == ("CB0000-3", 1, 0)


@pytest.mark.parametrize(
    ("kind", "words", "printed"),
    [
        (Kind.SIGNED, [0x7FFF], "32767"),
        (Kind.SIGNED, [0x8000], "-32768"),
        (Kind.SIGNED, [0xFFFE, 0xFFFF], "-2"),
        (Kind.UNSIGNED, [0x0002, 0x0001], "65538"),
        (Kind.BCD, [0x0042], "42"),
        (Kind.BCD, [0x5678, 0x1234], "12345678"),
        (Kind.BCD, [0x00A1], '"bad BCD 0x00A1"'),
        (Kind.FLOAT, [0xCCCD, 0x3DCC], "0.1"),
        (Kind.FLOAT, [0xFFFF, 0x7F7F], "3.4028235e+38"),
        (Kind.FLOAT, [0, 0x7FC0], '"NaN"'),
        (Kind.FLOAT, [0, 0xFF80], '"-Infinity"'),
    ],
)
def test_numbers_in_both_word_orders(kind, words, printed):
    assert json.dumps(item(kind, len(words)).decode(words, "little")) == printed
    swapped = item(kind, len(words), high_word_first=True)
    assert json.dumps(swapped.decode(words[::-1], "big")) == printed


@pytest.mark.parametrize(
    ("kind", "words", "scale", "printed"),
    [
        (Kind.UNSIGNED, [3], "0.1", "0.3"),
        (Kind.UNSIGNED, [3], "10", "30"),
        (Kind.SIGNED, [0xFFF9], "0.01", "-0.07"),
        (Kind.FLOAT, [0xCCCD, 0x3DCC], "3", "0.3"),
        (Kind.BCD, [0xF000], "0.1", "bad BCD 0xF000"),
    ],
)
def test_scaled_values_print_cleanly(kind, words, scale, printed):
    assert str(item(kind, len(words), scale=Fraction(scale)).decode(words, "little")) == printed


@given(st.floats(width=32, allow_nan=False, allow_infinity=False))
def test_shortening_a_float_loses_no_bit(number):
    wire = struct.pack("<f", number)
    value = item(Kind.FLOAT, 2).decode(struct.unpack("<2H", wire), "little")
    assert struct.pack("<f", value) == wire


def test_text_is_in_wire_order():
    assert item(Kind.TEXT, 2).decode([0x4241, 0x2043], "little") == "ABC"
    assert item(Kind.TEXT, 2).decode([0x4142, 0x4320], "big") == "ABC"


@pytest.mark.parametrize(
    ("words", "length", "text"),
    [
        ([0x4142, 0x4344], 3, "ABC"),
        ([0x4100, 0x4344], None, "A"),
        ([0x895E, 0x935D], None, "運転"),
        ([0x895E, 0x935D], 3, r"運\x93"),
        ([0x1B5B, 0x324A], None, r"\x1b[2J"),
    ],
)
def test_texts(words, length, text):
    assert item(Kind.TEXT, 2, text_bytes=length).decode(words, "big") == text


def test_missing_words_give_no_value():
    assert item(Kind.SIGNED, 2).decode([1], "little") is None
