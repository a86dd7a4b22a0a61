"""Addresses in a slave's I/O data, such as `2:IN0` and `2:OUT3-5`. All numbers are decimal."""

import re
from dataclasses import dataclass
from typing import ClassVar

from analyzer.devicenet.model.events import Direction
from analyzer.devicenet.scan_list.entries import MAC_IDS
from analyzer.model import Text
from analyzer.signals.addresses import Location, bad_address, checked_ends, fold_address

MAX_BYTES = 4096

_DIRECTIONS = tuple(Direction)
_NODE = r"(?:局番|ノード|node)? ?(?P<node>[0-9]{1,9}) ?:? ?"
_DIRECTION = r"(?:(?P<input>in(?:put)?|入力)|(?P<output>out(?:put)?|出力)) ?"
_BYTE_AND_BIT = r"(?P<byte>[0-9]{1,9})(?: ?[-.] ?(?P<bit>[0-9]{1,9}))?"
_ADDRESS = re.compile(rf"(?:(?:{_NODE})?{_DIRECTION})?{_BYTE_AND_BIT}")
_START = re.compile(rf"(?:{_NODE})?{_DIRECTION}(?:[0-9]|$)")
# A dash before a plain number starts a bit.
_RANGE_MARK = re.compile(r"\.\.\.?|~|-(?= ?(?:[0-9]+ ?:? ?)?(?:in|out|入力|出力))")


@dataclass(frozen=True, slots=True)
class IoAddress(Location):
    """`word` is the byte."""

    node: int = 0

    WORD_BYTES: ClassVar[int] = 1

    @classmethod
    def of(cls, node: int, direction: Direction, byte: int, bit: int | None = None) -> "IoAddress":
        return cls(_DIRECTIONS.index(direction), byte, bit, node)

    @property
    def direction(self) -> Direction:
        return _DIRECTIONS[self.area]

    @property
    def area_words(self) -> int:
        return MAX_BYTES

    def __str__(self) -> str:
        byte = f"{self.node}:{self.direction}{self.word}"
        return byte if self.bit is None else f"{byte}-{self.bit}"


def is_io_address(text: str) -> bool:
    """Whether it is meant as one, right or wrong."""
    return _START.match(fold_address(text)) is not None


def parse_ends(text: str) -> tuple[IoAddress, IoAddress]:
    """The first and the last address of a range. One address is both."""
    start, *ends = _RANGE_MARK.split(fold_address(text), maxsplit=1)
    first = _parse_one(start.strip(), None, text)
    return checked_ends(first, _parse_one(ends[0].strip(), first, text) if ends else first, text)


def _parse_one(folded: str, first: IoAddress | None, typed: str) -> IoAddress:
    """A range's end may leave out the node, or both node and direction."""
    match = _ADDRESS.fullmatch(folded)
    if match is None or not (match["node"] or first):
        forms = Text(
            "write a slave's byte as 2:IN0 or 2:OUT3 (decimal), a bit as 2:IN0-5, and a range as "
            "2:IN0..7"
        )
        raise bad_address(typed, forms)
    node = first.node if first and not match["node"] else int(match["node"])
    direction = Direction.INPUT if match["input"] else Direction.OUTPUT
    if first and not (match["input"] or match["output"]):
        direction = first.direction
    byte, bit = int(match["byte"]), int(match["bit"]) if match["bit"] else None
    if node not in MAC_IDS:
        raise bad_address(typed, Text("DeviceNet's nodes are numbered 0 to 63"))
    if byte >= MAX_BYTES:
        raise bad_address(typed, Text("bytes are numbered 0 to {last}", last=MAX_BYTES - 1))
    if bit is not None and bit > 7:
        raise bad_address(typed, Text("a byte's bits are numbered 0 to 7; write a range with .."))
    return IoAddress.of(node, direction, byte, bit)
