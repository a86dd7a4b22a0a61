"""What the panes of the Memory view share: the chosen word, and how far data can be trusted."""

from dataclasses import dataclass

from analyzer.flnet.model.memory import AREA_WORDS, MemoryUpdate
from analyzer.model import MILLISECOND, SECOND, Text
from analyzer.signals.values import Item, Value
from analyzer.tui.browser import Browser
from analyzer.tui.flnet.memory_words import MemoryWords
from analyzer.tui.flnet.shown import shown_ring
from analyzer.tui.marks import rough_duration
from analyzer.tui.panes import Pane

_OLD_ROTATIONS, _OLD_AT_LEAST = 4, SECOND // 4


@dataclass
class MemoryState:
    words: MemoryWords | None = None
    item: Item | None = None
    """The chosen word or tag."""
    in_hex: bool = True

    @property
    def place(self) -> tuple[int, int] | None:
        """The item's area and absolute word."""
        word = self.words.read(self.item).address if self.words and self.item else None
        return (self.item.address.area, word) if self.item and word is not None else None


class MemoryPane(Pane):
    def __init__(self, browser: Browser, memory: MemoryState) -> None:
        super().__init__(browser)
        self.memory = memory

    @property
    def fresh_ns(self) -> int:
        """How long after its turn a word does not yet count as old."""
        network = shown_ring(self.browser)
        rotation_ms = (network and network.rotation.mean_ms) or SECOND / MILLISECOND
        return max(_OLD_AT_LEAST, round(_OLD_ROTATIONS * rotation_ms * MILLISECOND))

    def is_old(self, writer: MemoryUpdate) -> bool:
        return self._age(writer) > self.fresh_ns

    def _age(self, writer: MemoryUpdate) -> int:
        return self.memory.words.position.time_ns - writer.time_ns if self.memory.words else 0

    def caveat(self, writer: MemoryUpdate) -> str:
        if self.is_old(writer):
            return str(Text("{age} old", age=rough_duration(self._age(writer))))
        return "" if writer.valid else str(Text("not valid"))

    def shared(self) -> dict[tuple[int, int], tuple[int, int]]:
        """The two senders of each such area and word.

        Only where the engine found an overlap: one owner may simply have replaced another.
        """
        status, words = self.browser.status, self.memory.words
        if status is None or words is None:
            return {}
        named = {f.node for f in status.analysis.findings if f.rule == "memory.overlap"}
        return {
            (area, word): (own.node, other.node)
            for own in (each for node, each in words.owners.items() if node in named)
            for other in words.owners.values()
            for area in AREA_WORDS
            if other is not own and (both := own.area(area).shared_with(other.area(area)))
            if not self.caveat(own) and not self.caveat(other)
            for word in range(both.address, both.end)
        }


def value_text(value: Value) -> str:
    return "-" if value is None else str(value)
