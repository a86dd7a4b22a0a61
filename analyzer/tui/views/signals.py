"""A timing chart of some signals, with two cursors."""

from analyzer.jobs.browse.session import Position
from analyzer.jobs.browse.signals import Row, Waves, change_beside, waves_of
from analyzer.jobs.browse.traces import Charted
from analyzer.model import Text, printable
from analyzer.report import waveforms
from analyzer.report.columns import widest
from analyzer.signals.values import Item, Value
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import time_axis
from analyzer.tui.lines import Line, cut_names, joined, pad, right, shorten, wrap
from analyzer.tui.marks import duration
from analyzer.tui.panes import nearest
from analyzer.tui.views.along_time import TimePane

_VALUE_WIDTH = 8
_FOOTER_ROWS = 2
_STYLES = {waveforms.UNKNOWN: "faint", waveforms.OFF: "faint", waveforms.BUSY: "warning"}
_EMPTY = Text("Press a, and name the signals to draw: tags or addresses, with * as a wildcard.")
_LEGEND = Text("# on  _ off  | a change, or several  ? not known")


class Signals(TimePane):
    """Cursor A is the selected frame, which all views share. B stays where it was put."""

    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self._waves: Fetch[Waves] = Fetch(browser, waves_of)
        self._row = 0
        self._mark: int | None = None

    @property
    def _items(self) -> tuple[Item, ...]:
        return self.browser.state.signals

    @property
    def _charted(self) -> Charted | None:
        network, order = self.browser.network_id, self.browser.settings.byte_order
        return Charted(self._items, network, order) if network and self._items else None

    @property
    def _label_width(self) -> int:
        names = ["", *(printable(item.name) for item in self._items)]
        return 1 + max(8, min(widest(names), self.width // 5))

    @property
    def columns(self) -> int:
        return self.width - self._label_width - 2 * _VALUE_WIDTH - 1

    def frame_in(self, column: int) -> int | None:
        return None

    def ask(self) -> None:
        if charted := self._charted:
            cursors = (self.time,) if self._mark is None else (self.time, self._mark)
            self._waves.want(charted, self.window, cursors)

    def title(self) -> Line:
        line, waves = [self.span_words(), self.step_words()], self._waves.value
        if self._mark is not None:
            apart = Text("A is {time} after B", time=duration(self.time - self._mark))
            if self.time < self._mark:
                apart = Text("A is {time} before B", time=duration(self._mark - self.time))
            line.append((f"  {apart}", "accent"))
        if self._items and (waves is None or waves.is_behind):
            line.append((f"  {Text('reading')}", "warning"))
        elif waves and any(row.is_thinned for row in waves.rows.values()):
            line.append((f"  {Text('busy signals are thinned')}", "warning"))
        return line

    def draw(self) -> list[Line]:
        items, waves, width = self._items, self._waves.value, self._label_width
        if not items:
            return wrap(str(_EMPTY), self.width, "faint")
        if waves is None:
            return []
        self._row = max(0, min(self._row, len(items) - 1))
        room = self.height - 1 - _FOOTER_ROWS
        labels = cut_names({item.name: printable(item.name) for item in items}, width - 1)
        rows = [
            [
                (pad(labels[items[at].name], width - 1), self.cursor_style * (at == self._row)),
                (" ", ""),
                *self._wave(items[at], waves.rows.get(items[at].name), waves),
            ]
            for at in self.visible(len(items), self._row, room)
        ]
        heads = right("A", _VALUE_WIDTH) + right("B" * (self._mark is not None), _VALUE_WIDTH)
        return [
            [*time_axis(self.browser, waves.window, width), (heads, "key")],
            *self.with_scrollbar(rows, len(items)),
            self._cursor_line(waves),
            *[[]] * (room - len(rows)),
            [(str(_LEGEND), "faint")],
        ]

    def move(self, rows: int) -> None:
        self._row += rows

    def wheel(self, steps: int) -> None:
        self.zoom_to(self.window.span_ns * 2**steps)

    def click(self, x: int, y: int) -> None:
        if 0 <= self.top + y - 1 < len(self._items):
            self._row = self.top + y - 1
        if 0 <= x - self._label_width < self.window.columns:
            self.point_at(x - self._label_width)

    def do_mark(self) -> None:
        self._mark = None if self._mark == self.time else self.time

    def do_remove(self) -> None:
        self.browser.state.signals = self._items[: self._row] + self._items[self._row + 1 :]

    def do_next_change(self, forward: bool = True) -> None:
        browser, charted = self.browser, self._charted

        def arrive(position: Position | None) -> None:
            if position:
                self._pointed = None
                browser.select(position)
            else:
                browser.tell(Text("It does not change again that way."))

        if charted and browser.frame:
            name = nearest(self._items, self._row).name
            browser.client.ask(change_beside, charted, name, browser.frame, forward, then=arrive)

    def do_previous_change(self) -> None:
        self.do_next_change(forward=False)

    def _cursor_columns(self, waves: Waves) -> dict[int, str]:
        times = {"B": self._mark, "A": self.time}
        return {waves.window.column_of(at): name for name, at in times.items() if at is not None}

    def _cursor_line(self, waves: Waves) -> Line:
        marks = self._cursor_columns(waves)
        letters = "".join(marks.get(at, " ") for at in range(waves.window.columns))
        return [(" " * self._label_width + letters, "key")]

    def _wave(self, item: Item, row: Row | None, waves: Waves) -> Line:
        if row is None:
            return [("" if waves.is_behind else str(Text("never received")), "faint")]
        (drawn,) = waveforms.draw(item, row.cells, is_ascii=self.browser.glyphs.bars.isascii())
        marks = self._cursor_columns(waves)
        cells = (
            (mark, _STYLES.get(mark, "accent") + " resting" * (at in marks))
            for at, mark in enumerate(printable(drawn))
        )
        return [*joined(cells), *((_value_cell(value), "strong") for value in row.values)]


def _value_cell(value: Value) -> str:
    text = waveforms.UNKNOWN if value is None else printable(str(value))
    return right(shorten(text, _VALUE_WIDTH - 1), _VALUE_WIDTH)
