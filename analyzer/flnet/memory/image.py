"""Both areas of common memory, as a receiver holds them."""

from analyzer.flnet.model.memory import AREA_WORDS, MemoryUpdate
from analyzer.model import ByteOrder
from analyzer.signals.values import Item, Value


class MemoryImage:
    def __init__(self, byte_order: ByteOrder) -> None:
        self._byte_order = byte_order
        self.bytes = {area: bytearray(2 * words) for area, words in AREA_WORDS.items()}
        self.known = {area: bytearray(words) for area, words in AREA_WORDS.items()}
        """1 for each word whose value we have."""

    def apply(self, update: MemoryUpdate) -> None:
        offset = 0
        for number, area in ((1, update.area1), (2, update.area2)):
            size = max(0, min(area.size, AREA_WORDS[number] - area.address))
            # Receivers got the words that the capture cut off, so their old values are gone.
            captured = min(size, max(0, len(update.data) - offset) // 2)
            start = 2 * area.address
            self.bytes[number][start : start + 2 * captured] = update.data[
                offset : offset + 2 * captured
            ]
            self.known[number][area.address : area.address + size] = (b"\1" * captured).ljust(
                size, b"\0"
            )
            offset += 2 * area.size

    def read(self, item: Item, word: int) -> Value:
        """The item's value, with `word` as its absolute address; None if we lack any of it."""
        area = item.address.area
        if 0 in self.known[area][word : word + item.words]:
            return None
        return item.read(self.bytes[area][2 * word : 2 * (word + item.words)], self._byte_order)
