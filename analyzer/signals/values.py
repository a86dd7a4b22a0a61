"""What the words at a place in a protocol's memory mean: a bit, a number or a text."""

import math
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Literal

from analyzer.model import printable
from analyzer.signals.addresses import Location

_FLOAT32 = struct.Struct("<f")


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
    """Something to read from memory."""

    name: str
    address: Location
    words: int = 1
    """How many addresses it takes."""
    unit: str = ""
    comment: str = ""
    kind: Kind = Kind.UNSIGNED
    high_word_first: bool = False
    scale: Fraction | None = None
    text_bytes: int | None = None
    """Where a text ends, if that is before the end of its last word."""

    @property
    def size(self) -> int:
        """In bytes."""
        return self.words * self.address.WORD_BYTES

    def read(self, wire: bytes | bytearray, byte_order: str = "little") -> Value:
        """The value of the bytes from the item's address on; None if some are missing."""
        return None if len(wire) < self.size else self.value_of(self.code_in(wire, byte_order))

    def code_in(self, wire: bytes | bytearray, byte_order: str) -> int:
        """Its bits as one number, which is quicker to keep and to compare than the value."""
        size = self.size
        if self.kind is Kind.TEXT:
            text = wire[: self.text_bytes or size].partition(b"\0")[0]
            return int.from_bytes(text.rstrip(b" "))
        order: Literal["big", "little"] = "big" if byte_order == "big" else "little"
        raw = int.from_bytes(wire[: min(size, 2)], order)
        if self.address.bit is not None:
            return raw >> self.address.bit & 1
        if size > 2:
            second = int.from_bytes(wire[2:4], order)
            raw = raw << 16 | second if self.high_word_first else second << 16 | raw
        return raw

    def byte_places(self, byte_order: str) -> tuple[int, ...]:
        """Where a number's bytes stand on the wire, from the lowest to the highest."""
        low, high = ((1, 0), (3, 2)) if byte_order == "big" else ((0, 1), (2, 3))
        if self.size <= 2:
            return low if self.size == 2 else (0,)
        return high + low if self.high_word_first else low + high

    def value_of(self, code: int) -> int | float | str:
        if self.kind is Kind.TEXT:
            text = code.to_bytes(-(-code.bit_length() // 8))
            return printable(text.decode("cp932", "backslashreplace"))
        read = _READERS.get(self.kind)
        number = read(code, self.size) if read else code
        if self.scale is None or isinstance(number, str):
            return number
        return _scaled(number, self.scale)

    def decode(self, words: Sequence[int], byte_order: str = "little") -> Value:
        """As `read`, from 16-bit words that were taken off the wire in `byte_order`."""
        layout = f"{'>' if byte_order == 'big' else '<'}{len(words)}H"
        return self.read(struct.pack(layout, *words), byte_order)


def item_for(address: Location) -> Item:
    """The plain reading of an address: an unsigned word, or a bit."""
    return Item(str(address), address, kind=Kind.UNSIGNED if address.bit is None else Kind.BIT)


def _signed(raw: int, size: int) -> int:
    sign = 1 << 8 * size - 1
    return (raw ^ sign) - sign


def _bcd(raw: int, size: int) -> int | str:
    digits = f"{raw:0{2 * size}X}"
    return int(digits) if digits.isdigit() else f"bad BCD 0x{digits}"


def _float(raw: int, _size: int) -> float | str:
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
