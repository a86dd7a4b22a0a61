"""Places in a protocol's memory, and what the words there mean: a bit, a number or a text."""

import math
import struct
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from analyzer.model import printable

_FLOAT32 = struct.Struct("<f")


@dataclass(frozen=True, slots=True)
class Location:
    area: int
    word: int
    bit: int | None = None
    node: int | None = None
    """If set, `word` counts from the start of this node's own part."""


class Notation(NamedTuple):
    parse_ends: Callable[[str], tuple[Location, Location]]
    """The first and the last of a range. Their `str` is the notation again."""
    area_words: Mapping[int, int]


Value = int | float | str | None


class Kind(Enum):
    """How to read an item's words. How many there are is the item's own matter."""

    BIT = "bit"
    UNSIGNED = "unsigned"
    SIGNED = "signed"
    FLOAT = "float"
    BCD = "bcd"
    TEXT = "text"


@dataclass(frozen=True, slots=True)
class Item:
    """Something to read from common memory."""

    name: str
    address: Location
    words: int = 1
    unit: str = ""
    comment: str = ""
    kind: Kind = Kind.UNSIGNED
    high_word_first: bool = False
    scale: Fraction | None = None
    text_bytes: int | None = None
    """Where a text ends, if that is before the end of its last word."""

    def decode(self, words: Sequence[int], byte_order: str = "little") -> Value:
        """The value of the 16-bit `words` from the item's address on; None if some are missing.

        `byte_order` is how the words were read from the wire, which only a text has to undo.
        """
        if len(words) < self.words:
            return None
        if self.address.bit is not None:
            return words[0] >> self.address.bit & 1
        if self.kind is Kind.TEXT:
            return self._text(words, byte_order)
        if self.words == 1:
            raw = words[0]
        elif self.high_word_first:
            raw = words[0] << 16 | words[1]
        else:
            raw = words[1] << 16 | words[0]
        number = raw if self.kind is Kind.UNSIGNED else _READERS[self.kind](raw, self.words)
        if self.scale is None or isinstance(number, str):
            return number
        return _scaled(number, self.scale)

    def _text(self, words: Sequence[int], byte_order: str) -> str:
        layout = f"{'>' if byte_order == 'big' else '<'}{self.words}H"
        wire = struct.pack(layout, *words[: self.words])[: self.text_bytes]
        text = wire.partition(b"\0")[0].decode("cp932", "backslashreplace")
        return printable(text.rstrip(" "))


def item_for(address: Location) -> Item:
    """The plain reading of an address: an unsigned word, or a bit."""
    return Item(str(address), address, kind=Kind.UNSIGNED if address.bit is None else Kind.BIT)


def _signed(raw: int, words: int) -> int:
    sign = 1 << 16 * words - 1
    return (raw ^ sign) - sign


def _bcd(raw: int, words: int) -> int | str:
    digits = f"{raw:0{4 * words}X}"
    return int(digits) if digits.isdigit() else f"bad BCD 0x{digits}"


def _float(raw: int, _words: int) -> float | str:
    exact: float = _FLOAT32.unpack(raw.to_bytes(4, "little"))[0]
    if math.isnan(exact):
        return "NaN"
    if math.isinf(exact):
        return "Infinity" if exact > 0 else "-Infinity"
    # The PLC's 0.1 widens to 0.10000000149...: take the fewest digits that mean the same 32 bits.
    for form in (".6g", ".7g", ".8g"):
        short = float(format(exact, form))
        if _narrowed(short) == exact:
            return short
    return float(format(exact, ".9g"))


def _narrowed(number: float) -> float:
    try:
        narrowed: float = _FLOAT32.unpack(_FLOAT32.pack(number))[0]
    except OverflowError:
        return math.inf
    return narrowed


def _scaled(number: float, scale: Fraction) -> float:
    times, divisor = scale.as_integer_ratio()
    if isinstance(number, float):
        return float(format(number * times / divisor, ".15g"))
    # Dividing two integers rounds once, so 3 / 10 is 0.3, which 3 * 0.1 is not.
    return number * times if divisor == 1 else number * times / divisor


_READERS: dict[Kind, Callable[[int, int], int | float | str]] = {
    Kind.SIGNED: _signed,
    Kind.BCD: _bcd,
    Kind.FLOAT: _float,
}
