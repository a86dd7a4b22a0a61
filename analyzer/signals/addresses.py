"""What every protocol's addresses have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, TypeVar

from analyzer.model import InputError, Text
from analyzer.model.spelling import fold


@dataclass(frozen=True, slots=True)
class Location:
    """Each protocol has a subclass, whose `str` is its notation."""

    area: int
    word: int
    """Counts what one address holds: 16 bits in FL-net, but a byte in DeviceNet."""
    bit: int | None = None
    node: int | None = None
    """If set, `word` counts from the start of this node's own part."""

    WORD_BYTES: ClassVar[int] = 2

    @property
    def area_words(self) -> int:
        raise NotImplementedError

    @property
    def position(self) -> int:
        """In bits."""
        return self.word * 8 * self.WORD_BYTES + (self.bit or 0)


Place = TypeVar("Place", bound=Location)
Notation = Callable[[str], tuple[Location, Location]]
"""Reads the first and the last address of a range. One address is both."""


def fold_address(text: str) -> str:
    """The dash key types a long vowel mark while a Japanese input method is on."""
    return fold(text).replace("ー", "-").replace("ノ-ド", "ノード")


def checked_ends(first: Place, last: Place, typed: str) -> tuple[Place, Place]:
    if (last.area, last.node) != (first.area, first.node):
        raise bad_address(typed, Text("both ends of a range must have the same area and node"))
    if (first.bit is None) != (last.bit is None):
        raise bad_address(typed, Text("a range runs from word to word, or from bit to bit"))
    if last.position < first.position:
        raise bad_address(typed, Text("the range ends before it starts"))
    return first, last


def addresses_between(first: Place, last: Place) -> tuple[Place, ...]:
    """Every word, or every bit, with both ends."""
    if first.bit is None:
        return tuple(replace(first, word=word) for word in range(first.word, last.word + 1))
    bits = (divmod(at, 8 * first.WORD_BYTES) for at in range(first.position, last.position + 1))
    return tuple(type(first)(first.area, word, bit, first.node) for word, bit in bits)


def bad_address(typed: str, cause: Text) -> InputError:
    return InputError(Text("Bad address '{typed}': {cause}.", typed=typed.strip(), cause=cause))
