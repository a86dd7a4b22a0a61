"""The values at the selected frame: as rows of words, and as tags."""

from collections.abc import Collection

from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.model.memory import word_label
from analyzer.model import Text, printable
from analyzer.signals.values import Item, item_for
from analyzer.tui.browser import Browser
from analyzer.tui.flnet.memory_state import MemoryPane, MemoryState, value_text
from analyzer.tui.flnet.memory_words import Run
from analyzer.tui.lines import Line, joined, pad, right, shorten, wrap
from analyzer.tui.panes import nearest

_LABEL_WIDTH, _CELL_WIDTH = 23, 6


class Words(MemoryPane):
    @property
    def _across(self) -> int:
        fits = (self.width - _LABEL_WIDTH - 1) // _CELL_WIDTH
        return 16 if fits >= 18 else 8 if fits >= 8 else 4

    def title(self) -> Line:
        if (words := self.memory.words) is None:
            return []
        title = Text("Words at frame {frame}", frame=words.position.frame)
        form = Text("hex") if self.memory.in_hex else Text("decimal")
        note = Text("{form}; * changed in its owner's last turn", form=form)
        return [(str(title), ""), (f"  {note}", "faint")]

    def draw(self) -> list[Line]:
        rows, names = self._rows(), self.browser.names()
        if not rows:
            text = Text("No cyclic data has been received by this frame. Select a later one.")
            return wrap(str(text), self.width, "faint") if self.memory.words else []
        shown = self.visible(len(rows), self._cursor(rows)[0])
        shared = self.shared()
        return self.with_scrollbar([self._line(rows[at], names, shared) for at in shown], len(rows))

    def move(self, rows: int) -> None:
        row, column = self._cursor(self._rows())
        self._choose(row + rows, column)

    def do_left(self) -> None:
        row, column = self._cursor(self._rows())
        self._choose(*((row, column - 1) if column or not row else (row - 1, self._across)))

    def do_right(self) -> None:
        rows = self._rows()
        row, column = self._cursor(rows)
        wraps = row + 1 < len(rows) and column + 1 >= len(rows[row].words)
        self._choose(*((row + 1, 0) if wraps else (row, column + 1)))

    def click(self, x: int, y: int) -> None:
        self._choose(self.top + y, (x - _LABEL_WIDTH) // _CELL_WIDTH)

    def _rows(self) -> list[Run]:
        return self.memory.words.rows(self._across) if self.memory.words else []

    def _cursor(self, rows: list[Run]) -> tuple[int, int]:
        place = self.memory.place or (0, 0)
        for at, row in enumerate(rows):
            if (row.area, row.words[-1]) >= place:
                return at, max(0, place[1] - row.words.start) if row.area == place[0] else 0
        return max(0, len(rows) - 1), 0

    def _choose(self, row: int, column: int) -> None:
        if rows := self._rows():
            run = nearest(rows, row)
            self.memory.item = item_for(Address(run.area, nearest(run.words, column)))

    def _line(
        self,
        row: Run,
        names: dict[tuple[str | None, int], str],
        shared: Collection[tuple[int, int]],
    ) -> Line:
        assert self.memory.words is not None
        writer, caveat, place = row.writer, self.caveat(row.writer), self.memory.place
        # A caveat matters more than the name, and has no room at the end of a full row.
        owner = f"{writer.node:>3} {caveat or names.get((writer.network, writer.node), '')}"
        line = [
            (word_label(row.area, row.words.start) + " ", "accent"),
            (pad(owner, _LABEL_WIDTH - 8) + " ", "warning" if caveat else "faint"),
        ]
        for address in row.words:
            word = self.memory.words.plain(row.area, address)
            text = (
                "-"
                if word.value is None
                else format(word.value, "04X" if self.memory.in_hex else "")
            )
            is_new = word.has_changed and not self.is_old(writer)
            style = "changed" if is_new else "" if word.value and not caveat else "faint"
            if (row.area, address) == place:
                style = self.cursor_style
            line += [(f"{text:>5}", style), ("*", "warning") if is_new else (" ", "")]
        if any((row.area, address) in shared for address in row.words):
            return [*joined(line), ("X", "error-fill")]
        return joined(line)


class TagList(MemoryPane):
    def __init__(self, browser: Browser, memory: MemoryState) -> None:
        super().__init__(browser, memory)
        self._items = list(browser.settings.tags or ())
        self._rows = {item.name: at for at, item in enumerate(self._items)}

    @property
    def _cursor(self) -> int | None:
        return self._rows.get(self.memory.item.name) if self.memory.item else None

    def title(self) -> Line:
        return [(str(Text("Tags")), "")]

    def draw(self) -> list[Line]:
        return self.listed(self._items, self._cursor, self._line)

    def move(self, rows: int) -> None:
        at = self.top if self._cursor is None else self._cursor + rows
        self.memory.item = nearest(self._items, at)

    def click(self, x: int, y: int) -> None:
        self.memory.item = self._items[min(self.top + y, len(self._items) - 1)]

    def _line(self, item: Item) -> Line:
        word = self.memory.words.read(item) if self.memory.words else None
        room = max(20, self.width - 50)
        has_changed, caveat = False, ""
        if word and word.writer:
            has_changed = word.has_changed and not self.is_old(word.writer)
            caveat = self.caveat(word.writer)
        return [
            (f"{pad(shorten(printable(item.name), room), room)} ", ""),
            (f"{item.address!s:<11}", "accent"),
            (right(value_text(word and word.value), 11), "changed" if has_changed else "strong"),
            ("*" if has_changed else " ", "warning"),
            (pad(printable(item.unit), 6), ""),
            (caveat and f"{caveat} ", "warning"),
            (printable(item.comment), "faint"),
        ]
