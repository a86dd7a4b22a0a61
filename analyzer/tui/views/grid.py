"""Rows of words or bytes, of which one is chosen."""

from collections.abc import Sequence
from typing import Any, Generic, Protocol, TypeVar

from analyzer.model import Text
from analyzer.tui.lines import Line
from analyzer.tui.panes import Pane, nearest
from analyzer.tui.views.values import Reading, Values


class GridRow(Protocol):
    @property
    def area(self) -> Any:
        """The rows are in its order."""

    @property
    def words(self) -> range: ...


_Row = TypeVar("_Row", bound=GridRow)


class Grid(Pane, Generic[_Row]):
    label_width: int
    cell_width: int
    values: Values

    def rows(self) -> Sequence[_Row]:
        raise NotImplementedError

    @property
    def place(self) -> tuple[Any, int] | None:
        """The area and the word of the chosen item."""
        raise NotImplementedError

    def choose(self, row: _Row, word: int) -> None:
        raise NotImplementedError

    def titled(self, at_frame: Text, at_end: Text, note: Text) -> Line:
        status, frame = self.browser.status, self.values.frame
        is_at_end = frame != self.browser.frame and status and not status.is_loading
        return [(str(at_end if is_at_end else at_frame), ""), (f"  {note}", "faint")]

    def in_sight(self, rows: Sequence[_Row]) -> list[_Row]:
        return [rows[at] for at in self.visible(len(rows), self._cursor(rows)[0])]

    def cell(self, reading: Reading, hex_digits: int, is_chosen: bool) -> Line:
        values, (value, _, writer) = self.values, reading
        text = "-" if value is None else format(value, f"0{hex_digits}X" if values.in_hex else "")
        is_new = writer is not None and reading.has_changed and not values.is_old(writer)
        is_plain = value and not (writer and values.caveat(writer))
        style = (
            self.cursor_style if is_chosen else "changed" if is_new else "" if is_plain else "faint"
        )
        return [(text.rjust(self.cell_width - 1), style), ("*", "warning") if is_new else (" ", "")]

    def move(self, rows: int) -> None:
        row, column = self._cursor(self.rows())
        self._choose(row + rows, column)

    def do_left(self) -> None:
        row, column = self._cursor(self.rows())
        self._choose(*((row, column - 1) if column or not row else (row - 1, self.width)))

    def do_right(self) -> None:
        rows = self.rows()
        row, column = self._cursor(rows)
        wraps = row + 1 < len(rows) and column + 1 >= len(rows[row].words)
        self._choose(*((row + 1, 0) if wraps else (row, column + 1)))

    def click(self, x: int, y: int) -> None:
        self._choose(self.top + y, (x - self.label_width) // self.cell_width)

    def _cursor(self, rows: Sequence[_Row]) -> tuple[int, int]:
        if (place := self.place) is None:
            return 0, 0
        for at, row in enumerate(rows):
            if (row.area, row.words[-1]) >= place:
                return at, max(0, place[1] - row.words.start) if row.area == place[0] else 0
        return max(0, len(rows) - 1), 0

    def _choose(self, row: int, column: int) -> None:
        if rows := self.rows():
            chosen = nearest(rows, row)
            self.choose(chosen, nearest(chosen.words, column))
