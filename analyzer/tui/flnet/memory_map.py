"""Both areas of common memory as bars, by owner."""

from itertools import groupby

from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.model.memory import AREA_WORDS, word_label
from analyzer.model import Text
from analyzer.signals.values import item_for
from analyzer.tui.browser import Browser
from analyzer.tui.flnet.memory_state import CommonMemory
from analyzer.tui.lines import Line
from analyzer.tui.panes import Pane

_MAP_MARGIN = 7


class Map(Pane):
    takes_keys = False

    def __init__(self, browser: Browser, memory: CommonMemory) -> None:
        super().__init__(browser)
        self.memory = memory

    def title(self) -> Line:
        line = [(str(Text("Map by owner")), "")]
        if senders := tuple(
            sorted({node for pair in self.memory.shared().values() for node in pair})
        ):
            line.append((f"  {Text('X sent by two of the nodes {nodes}', nodes=senders)}", "error"))
        return line

    def draw(self) -> list[Line]:
        return [self._bar(area) for area in AREA_WORDS] if self.memory.words else []

    def click(self, x: int, y: int) -> None:
        area, column = y + 1, x - _MAP_MARGIN
        if self.memory.words and 0 <= column < self._columns:
            word = column * self._extent(area) // self._columns
            self.memory.item = item_for(Address(area, word))

    @property
    def _columns(self) -> int:
        return max(1, self.width - 2 * _MAP_MARGIN)

    def _extent(self, area: int) -> int:
        runs = self.memory.words.runs if self.memory.words else []
        return max((run.words.stop for run in runs if run.area == area), default=AREA_WORDS[area])

    def _bar(self, area: int) -> Line:
        assert self.memory.words is not None
        words, extent, columns = self.memory.words, self._extent(area), self._columns
        both = self.memory.shared()
        shared = {word * columns // extent for each, word in both if each == area}
        shared |= {at for at in range(columns) if (area, at * extent // columns) in both}
        chosen = words.writer_of(*self.memory.place) if self.memory.place else None
        writers = [words.writer_of(area, at * extent // columns) for at in range(columns)]
        owners = [w.node if w and at not in shared else None for at, w in enumerate(writers)]
        line, numbers = [(word_label(area, 0) + " ", "faint")], _numbered(owners)
        runs = groupby(range(columns), lambda at: (writers[at], at in shared))
        for count, ((writer, is_shared), cells) in enumerate(runs):
            text = "".join(numbers[at] for at in cells)
            width = len(text)
            if is_shared:
                line.append(("X" * width, "error-fill"))
            elif writer is None:
                line.append((self.browser.glyphs.dot * width, "rule"))
            else:
                style = "selected" if writer is chosen else ("owner-a", "owner-b")[count % 2]
                line.append((text, style))
        return [*line, (" " + word_label(area, extent - 1), "faint")]


def _numbered(owners: list[int | None]) -> str:
    """A character for each cell. Where areas are too narrow, every few cells name their owner."""
    text, start = "", 0
    for node, cells in groupby(owners):
        width, label = len(list(cells)), str(node)
        if node is not None and len(text) <= start:
            if len(label) < width:
                text = text.ljust(start) + label.center(width)
            elif None not in [*owners, None][start : start + len(label)]:
                text = text.ljust(start) + label + "  "
        elif node is not None and len(label) < (rest := start + width - len(text)):
            text += label.center(rest)
        start += width
    return text.ljust(len(owners))
