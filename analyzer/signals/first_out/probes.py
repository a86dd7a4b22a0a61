"""Which signals lie in a sender's data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from analyzer.model import ByteOrder
from analyzer.signals.addresses import Location
from analyzer.signals.senders import Sender, Stretch
from analyzer.signals.values import Item, item_for


@dataclass(frozen=True, slots=True, eq=False)
class Probe:
    """One signal."""

    item: Item
    """With its absolute address."""
    start: int
    """Of the item's bytes in the data."""
    bits: int
    """Its bits, where the data is read as one little-endian number, shifted down by `start`."""
    is_tag: bool = False

    @property
    def is_bit(self) -> bool:
        return self.item.address.bit is not None

    @property
    def mask(self) -> int:
        return self.bits << 8 * self.start


class Interest(NamedTuple):
    """What the user has named."""

    byte_order: ByteOrder
    tags: Sequence[Item]
    condition: Sequence[Item]
    only: Sequence[Item] | None
    """The signals that may be suspects; None for all."""


class Probes:
    """Tags, and around them plain bits and words, which are made when they first change."""

    def __init__(self, sender: Sender, interest: Interest) -> None:
        self.byte_order, tags, condition, only = interest
        self._sender, self._stretches = sender, sender.stretches
        self._tags: defaultdict[int, list[Probe]] = defaultdict(list)
        self._covered = 0
        for tag in self._placed(tags, is_tag=True):
            self._covered |= tag.mask
            for byte in range(tag.start, tag.start + tag.item.size):
                self._tags[byte].append(tag)
        self.condition = list(self._placed(condition))
        self.wanted = -1 if only is None else _union(self._placed(only))
        """The bits that may be suspects."""
        self.wanted &= ~_union(self.condition)
        self._plain: dict[tuple[int, int | None], Probe] = {}

    def touching(self, mask: int) -> list[Probe]:
        """The signals that have one of these bits."""
        found: dict[Probe, None] = {}
        for byte, bits in enumerate(mask.to_bytes((mask.bit_length() + 7) // 8, "little")):
            if not bits:
                continue
            for tag in self._tags.get(byte, ()):
                if tag.bits >> 8 * (byte - tag.start) & bits:
                    found[tag] = None
            stretch, start, _ = self._word_at(byte)
            covered = self._covered >> 8 * start & 0xFFFF if self._covered else 0
            if not stretch.is_bits and not covered:
                found[self._plain_probe(start, None)] = None
                continue
            bits = bits << 8 * (byte - start) & ~covered
            found |= {self._plain_probe(start, bit): None for bit in range(16) if bits >> bit & 1}
        return list(found)

    def numbers_around(self, bit: Probe) -> Iterator[Probe]:
        """The words that an untagged bit may in truth be a part of."""
        if bit.is_tag:
            return
        stretch, _, word = self._word_at(bit.start)
        if stretch.first.WORD_BYTES == 2:
            yield self._plain_probe(bit.start, None)
            return
        for start in (bit.start - 1, bit.start):
            if 0 <= word + start - bit.start < stretch.words - 1:
                yield self._plain_probe(start, None)
        yield self._plain_probe(bit.start, -1)

    def neighbours(self, word: Probe) -> Iterator[Probe]:
        stretch, _, place = self._word_at(word.start)
        for step in (-1, 1) if not word.is_tag and stretch.first.WORD_BYTES == 2 else ():
            if 0 <= place + step < stretch.words:
                yield self._plain_probe(word.start + 2 * step, None)

    def _plain_probe(self, start: int, bit: int | None) -> Probe:
        """`bit` counts in the data's order. None is two bytes, and -1 is one."""
        if (start, bit) not in self._plain:
            stretch, _, word = self._word_at(start)
            address = replace(stretch.first, word=stretch.first.word + word)
            if bit is not None and bit >= 0:
                item = item_for(replace(address, bit=bit ^ self._swap(address)))
            else:
                item = replace(item_for(address), words=1 if bit else 2 // address.WORD_BYTES)
            self._plain[start, bit] = self._probe(item, start, False)
        return self._plain[start, bit]

    def _word_at(self, byte: int) -> tuple[Stretch, int, int]:
        """Its stretch, its word's first byte, and that word's place in the stretch."""
        ahead = 0
        for stretch in self._stretches:
            word, within = divmod(byte - ahead, stretch.first.WORD_BYTES)
            if word < stretch.words:
                return stretch, byte - within, word
            ahead += stretch.words * stretch.first.WORD_BYTES
        raise IndexError(byte)

    def _placed(self, items: Iterable[Item], is_tag: bool = False) -> Iterator[Probe]:
        for item in items:
            piece, placed = self._sender.piece_of(item), self._sender.absolute(item)
            if piece and placed and piece.size == item.size:
                yield self._probe(placed, piece.offset, is_tag)

    def _probe(self, item: Item, start: int, is_tag: bool) -> Probe:
        bit = item.address.bit
        bits = (1 << 8 * item.size) - 1 if bit is None else 1 << (bit ^ self._swap(item.address))
        return Probe(item, start, bits, is_tag)

    def _swap(self, address: Location) -> int:
        return 8 if self.byte_order is ByteOrder.BIG and address.WORD_BYTES == 2 else 0


def _union(probes: Iterable[Probe]) -> int:
    mask = 0
    for probe in probes:
        mask |= probe.mask
    return mask
