"""Places in a protocol's memory. How they are written is the protocol's own matter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple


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
