"""Addresses and ranges in common memory, as typed."""

from analyzer.flnet.memory.addresses import parse_ends, parse_range
from analyzer.flnet.model.memory import AREA_WORDS
from analyzer.model.errors import InputError
from fuzz.checks import refused
from fuzz.mutation import text_mutator, text_of
from fuzz.target import Target

_SEEDS = (
    *("CB0028", "CW01FF", "CB0028-15", "7:MB0000", "局番7 MW0003", "ｃｗ００４０ー００４ｆ"),
    *("CW0040..CW004F", "CW0040..004F", "CW0040-004F", "CB0000-8..CB0001-7", "7:MW0003~MW0004"),
)
_WORDS = ("CB", "CW", "MB", "MW", "node", "ノード", ":", "..", "~", "1FFF", "2000", "01FF", "-15")
_LONGEST_LISTED = 8


def run(data: bytes) -> bool:
    text = text_of(data)
    try:
        first, last = parse_ends(text)
    except InputError as error:
        return refused(error)
    assert 0 <= first.word <= last.word < AREA_WORDS[first.area]
    assert (*parse_range(str(first)), *parse_range(str(last))) == (first, last)
    if last.word - first.word < _LONGEST_LISTED:
        listed = parse_range(text)
        assert (listed[0], listed[-1]) == (first, last)
    return True


TARGET = Target(run, lambda: map(str.encode, _SEEDS), text_mutator(_WORDS), max_bytes=5000)
