"""What one node sends on one connection, and where signals lie in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from analyzer.model.listeners import Tap
from analyzer.signals.addresses import Location
from analyzer.signals.values import Item

CACHED_TAPS = 1024


class Stretch(NamedTuple):
    """Neighbouring addresses. A sender's data is one or two of these."""

    first: Location
    words: int
    is_bits: bool
    """How to read what no tag covers."""


class Piece(NamedTuple):
    """Some bytes of a signal. It has several if it lies across two senders or connections."""

    offset: int
    """In the sender's data."""
    start: int
    """In the signal."""
    size: int


@dataclass(frozen=True)
class Sender:
    network: str
    node: int
    stretches: tuple[Stretch, ...]
    is_cyclic: bool = True
    """Otherwise it may send as soon as its data changes."""
    absolute: Callable[[Item], Item | None] = field(default=lambda item: item, compare=False)
    """Resolves an address that counts from a node's own part. None if it is another node's."""

    @property
    def size(self) -> int:
        return sum(each.words * each.first.WORD_BYTES for each in self.stretches)

    def piece_of(self, item: Item) -> Piece | None:
        ahead, placed = 0, self.absolute(item)
        for first, words, _ in self.stretches if placed else ():
            assert placed is not None
            address, unit = placed.address, first.WORD_BYTES
            if (type(address), address.area, address.node) == (type(first), first.area, first.node):
                start = max(address.word, first.word) * unit
                end = min(address.word * unit + item.size, (first.word + words) * unit)
                offset = ahead + start - first.word * unit
                return (
                    Piece(offset, start - address.word * unit, end - start) if start < end else None
                )
            ahead += words * unit
        return None


TapFor = Callable[[Sender], Tap | None]
"""Gives None if the sender's data is not needed."""
