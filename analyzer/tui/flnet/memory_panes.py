"""The words at the selected frame, in rows."""

from collections.abc import Collection

from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.model.memory import word_label
from analyzer.model import Text
from analyzer.signals.values import item_for
from analyzer.tui.browser import Browser
from analyzer.tui.flnet.memory_state import CommonMemory
from analyzer.tui.flnet.memory_words import Run
from analyzer.tui.lines import Line, joined, pad, wrap
from analyzer.tui.views.grid import Grid


class Words(Grid[Run]):
    label_width, cell_width = 23, 6
    values: CommonMemory

    def __init__(self, browser: Browser, memory: CommonMemory) -> None:
        super().__init__(browser)
        self.values = memory

    @property
    def place(self) -> tuple[int, int] | None:
        return self.values.place

    def rows(self) -> list[Run]:
        fits = (self.width - self.label_width - 1) // self.cell_width
        across = 16 if fits >= 18 else 8 if fits >= 8 else 4
        return self.values.words.rows(across) if self.values.words else []

    def choose(self, row: Run, word: int) -> None:
        self.values.item = item_for(Address(row.area, word))

    def title(self) -> Line:
        if (words := self.values.words) is None:
            return []
        title = Text("Words at frame {frame}", frame=words.position.frame)
        form = Text("hex") if self.values.in_hex else Text("decimal")
        note = Text("{form}; * changed in its owner's last turn", form=form)
        return self.titled(title, Text("Words at the end"), note)

    def draw(self) -> list[Line]:
        rows, names = self.rows(), self.browser.names(self.label_width - 12)
        if not rows:
            text = Text("No cyclic data has been received by this frame. Select a later one.")
            return wrap(str(text), self.width, "faint") if self.values.words else []
        shared = self.values.shared()
        lines = [self._line(row, names, shared) for row in self.in_sight(rows)]
        return self.with_scrollbar(lines, len(rows))

    def _line(
        self,
        row: Run,
        names: dict[tuple[str | None, int], str],
        shared: Collection[tuple[int, int]],
    ) -> Line:
        assert self.values.words is not None
        writer, caveat, place = row.writer, self.values.caveat(row.writer), self.values.place
        # A caveat matters more than the name, and has no room at the end of a full row.
        owner = f"{writer.node:>3} {caveat or names.get((writer.network, writer.node), '')}"
        line = [
            (word_label(row.area, row.words.start) + " ", "accent"),
            (pad(owner, self.label_width - 8) + " ", "warning" if caveat else "faint"),
        ]
        for address in row.words:
            word = self.values.words.plain(row.area, address)
            line += self.cell(word, 4, (row.area, address) == place)
        if any((row.area, address) in shared for address in row.words):
            return [*joined(line), ("X", "error-fill")]
        return joined(line)
