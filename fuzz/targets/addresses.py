"""Addresses and ranges in common memory, in I/O data and in a PLC, as typed."""

from analyzer.model.errors import InputError
from analyzer.protocols.addresses import parse_ends_in_table as parse_ends
from analyzer.signals.addresses import addresses_between
from fuzz.checks import refused
from fuzz.mutation import text_mutator, text_of
from fuzz.target import Target

_SEEDS = (
    *("CB0028", "CW01FF", "CB0028-15", "7:MB0000", "局番7 MW0003", "ｃｗ００４０ー００４ｆ"),
    *("CW0040..CW004F", "CW0040..004F", "CW0040-004F", "CB0000-8..CB0001-7", "7:MW0003~MW0004"),
    *("2:IN0", "63:OUT3-7", "ノード2 入力0..7", "2:IN0-5..IN1-2", "000012-5", "コ0000..0017"),
)
_WORDS = (
    *("CB", "CW", "MB", "MW", "node", "ノード", ":", "..", "~", "1FFF", "2000", "01FF", "-15"),
    *("IN", "OUT", "4095", "177777"),
)
_LONGEST_LISTED = 8


def run(data: bytes) -> bool:
    text = text_of(data)
    try:
        first, last = parse_ends(text)
    except InputError as error:
        return refused(error)
    assert 0 <= first.word <= last.word < first.area_words
    assert (parse_ends(str(first))[0], parse_ends(str(last))[1]) == (first, last)
    if last.word - first.word < _LONGEST_LISTED:
        listed = addresses_between(first, last)
        assert (listed[0], listed[-1]) == (first, last)
    return True


TARGET = Target(run, lambda: map(str.encode, _SEEDS), text_mutator(_WORDS), max_bytes=5000)
