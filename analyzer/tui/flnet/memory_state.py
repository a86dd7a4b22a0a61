"""Common memory at the selected frame, for the panes of the Memory view."""

from analyzer.flnet.memory.addresses import Address, parse_ends
from analyzer.flnet.model.memory import AREA_WORDS, MemoryUpdate
from analyzer.jobs.browse.memory import MemoryAt, memory_at
from analyzer.model import Text
from analyzer.signals.values import Item, item_for
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.flnet.memory_words import MemoryWords
from analyzer.tui.flnet.shown import shown_ring
from analyzer.tui.views.values import Reading, Values, Writer, fresh_for


class CommonMemory(Values):
    kind = Address
    notation = staticmethod(parse_ends)

    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self.words: MemoryWords | None = None
        self._fetch: Fetch[MemoryAt] = Fetch(browser, memory_at, self._receive)

    @property
    def place(self) -> tuple[int, int] | None:
        """The item's area and absolute word."""
        word = self.words.word_of(self.item) if self.words and self.item else None
        return (self.item.address.area, word) if self.item and word is not None else None

    def ask(self, network: str) -> None:
        self._fetch.want(network, self.frame)

    def read(self, item: Item) -> Reading:
        return self.words.read(item) if self.words else Reading()

    def fresh_ns(self, node: int | None) -> int:
        ring = shown_ring(self.browser)
        return fresh_for(ring.rotation.mean_ms if ring else None)

    def caveat(self, writer: Writer) -> str:
        is_valid = not isinstance(writer, MemoryUpdate) or writer.valid
        return super().caveat(writer) or ("" if is_valid else str(Text("not valid")))

    def shared(self) -> dict[tuple[int, int], tuple[int, int]]:
        """The two senders of each such area and word.

        Only where the engine found an overlap: one owner may simply have replaced another.
        """
        status, words = self.browser.status, self.words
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

    def _receive(self, memory: MemoryAt) -> None:
        words = self.words = MemoryWords(memory, self.browser.settings.byte_order)
        self.position = memory.position
        if self.item is None and words.runs:
            self.item = item_for(Address(words.runs[0].area, words.runs[0].words.start))
