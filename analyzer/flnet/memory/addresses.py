"""Addresses in common memory, in the notation of Sharp's ZM panels."""

import re
from dataclasses import dataclass

from analyzer.flnet.model.memory import AREA_WORDS, word_label
from analyzer.model import Text
from analyzer.signals.addresses import (
    Location,
    Notation,
    addresses_between,
    bad_address,
    checked_ends,
    fold_address,
)
from dissectors.flnet.header import NODE_NUMBERS

WORD_BITS = 16

_RELATIVE_PREFIXES = {1: "MB", 2: "MW"}
_AREAS = {"cb": 1, "cw": 2, "mb": 1, "mw": 2}

_NODE = r"(?:局番|ノード|node)? ?(?P<node>[0-9]{1,9}) ?:? ?"
_WORD_AND_BIT = r"(?P<word>[0-9a-f]{1,8})(?: ?- ?(?P<bit>[0-9]{1,2}))?"
_ADDRESS = re.compile(rf"(?:{_NODE})?(?P<prefix>[cm][bw]) ?{_WORD_AND_BIT}")
_BARE_END = re.compile(_WORD_AND_BIT)
# A dash starts a range's end only where that cannot be a bit number.
_RANGE_MARK = re.compile(r"\.\.\.?|~|-(?= ?(?:[0-9a-f]{4}$|[cm][bw]|[0-9]+:))")


@dataclass(frozen=True, slots=True)
class Address(Location):
    @property
    def area_words(self) -> int:
        return AREA_WORDS[self.area]

    def __str__(self) -> str:
        if self.node is None:
            word = word_label(self.area, self.word)
        else:
            word = f"{self.node}:{_RELATIVE_PREFIXES[self.area]}{self.word:04X}"
        return word if self.bit is None else f"{word}-{self.bit}"


def parse_range(text: str) -> tuple[Address, ...]:
    """Every word, or every bit, of a range with both its ends; or one address."""
    return addresses_between(*parse_ends(text))


def parse_ends(text: str) -> tuple[Address, Address]:
    """The first and the last address of a range. One address is both."""
    start, *ends = _RANGE_MARK.split(fold_address(text), maxsplit=1)
    first = _parse_one(start.strip(), text)
    if not ends:
        return first, first
    return checked_ends(first, _parse_end(ends[0].strip(), first, text), text)


NOTATION: Notation = parse_ends


def _parse_one(folded: str, typed: str) -> Address:
    match = _ADDRESS.fullmatch(folded)
    if match is None:
        forms = Text(
            "write a word as CW0040 or CB0028 (hex), a bit as CB0028-15 (decimal), "
            "and a range as CW0040..004F"
        )
        raise bad_address(typed, forms)
    node = None if match["node"] is None else int(match["node"])
    relative = match["prefix"].startswith("m")
    if relative and node is None:
        cause = Text("Sharp's MB and MW count from a node's own start; name it, as in 7:MW0003")
        raise bad_address(typed, cause)
    if node is not None and not relative:
        cause = Text("CB and CW take no node; to count from a node's own start, write 7:MW0003")
        raise bad_address(typed, cause)
    if node is not None and node not in NODE_NUMBERS:
        raise bad_address(typed, Text("nodes are numbered 1 to 254"))
    return _locate(match, _AREAS[match["prefix"]], node, typed)


def _parse_end(folded: str, first: Address, typed: str) -> Address:
    """The end may leave out the node, or both node and prefix."""
    if folded.startswith("m") and first.node is not None:
        return _parse_one(f"{first.node}:{folded}", typed)
    bare = _BARE_END.fullmatch(folded)
    if bare is None or _ADDRESS.fullmatch(folded):  # CB0028 is all hex digits too
        return _parse_one(folded, typed)
    return _locate(bare, first.area, first.node, typed)


def _locate(match: re.Match[str], area: int, node: int | None, typed: str) -> Address:
    word = int(match["word"], 16)
    bit = None if match["bit"] is None else int(match["bit"])
    if word >= AREA_WORDS[area]:
        last = Address(area, AREA_WORDS[area] - 1, node=node)
        raise bad_address(
            typed, Text("area {area} ends at {last} (hex)", area=area, last=str(last))
        )
    if bit is not None and bit >= WORD_BITS:
        cause = Text("bits are numbered 0 to 15; after a dash, a range's end needs four digits")
        raise bad_address(typed, cause)
    return Address(area, word, bit, node)
