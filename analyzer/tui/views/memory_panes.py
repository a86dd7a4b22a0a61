"""The panes of the Memory view: the map by owner, the words, the tags and the trend."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby

from analyzer.jobs.browse.memory import Trend, trend_of
from analyzer.jobs.browse.packets import frame_at_time
from analyzer.model.memory import MemoryUpdate, word_label
from analyzer.model.text import Text, printable
from analyzer.model.units import MILLISECOND, SECOND
from analyzer.query.addresses import AREA_WORDS, Address
from analyzer.query.values import Item, Kind, Value, item_for
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import SCALE_WIDTH, column_chart, time_axis
from analyzer.tui.lines import Line, joined, pad, right, shorten, wrap
from analyzer.tui.marks import duration
from analyzer.tui.panes import Pane
from analyzer.tui.views.memory_words import MemoryWords, Run

_MAP_MARGIN = 7
_LABEL_WIDTH, _CELL_WIDTH = 23, 6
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


class _MemoryPane(Pane):
    def __init__(self, browser: Browser, memory: MemoryState) -> None:
        super().__init__(browser)
        self.memory = memory

    @property
    def fresh_ns(self) -> int:
        """How long after its turn a word does not yet count as old."""
        network = self.browser.network
        rotation_ms = (network and network.rotation.mean_ms) or SECOND / MILLISECOND
        return max(_OLD_AT_LEAST, round(_OLD_ROTATIONS * rotation_ms * MILLISECOND))

    def caveat(self, writer: MemoryUpdate) -> str:
        words = self.memory.words
        age = words.position.time_ns - writer.time_ns if words else 0
        if age > self.fresh_ns:
            return str(Text("{age} old", age=duration(age)))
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


class Map(_MemoryPane):
    takes_keys = False

    def title(self) -> Line:
        line = [(str(Text("Map by owner")), "")]
        if senders := tuple(sorted({node for pair in self.shared().values() for node in pair})):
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
        both = self.shared()
        shared = {word * columns // extent for each, word in both if each == area}
        shared |= {at for at in range(columns) if (area, at * extent // columns) in both}
        chosen = words.writer_of(*self.memory.place) if self.memory.place else None
        writers = [words.writer_of(area, at * extent // columns) for at in range(columns)]
        line = [(word_label(area, 0) + " ", "faint")]
        runs = groupby(range(columns), lambda at: (writers[at], at in shared))
        for count, ((writer, is_shared), cells) in enumerate(runs):
            width = len(list(cells))
            if is_shared:
                line.append(("X" * width, "error-fill"))
            elif writer is None:
                line.append((self.browser.glyphs.dot * width, "rule"))
            else:
                label = str(writer.node) if len(str(writer.node)) < width else ""
                style = "selected" if writer is chosen else ("owner-a", "owner-b")[count % 2]
                line.append((label.center(width), style))
        return [*line, (" " + word_label(area, extent - 1), "faint")]


class Words(_MemoryPane):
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
            run = rows[max(0, min(row, len(rows) - 1))]
            word = run.words[max(0, min(column, len(run.words) - 1))]
            self.memory.item = item_for(Address(run.area, word))

    def _line(
        self,
        row: Run,
        names: dict[tuple[str | None, int], str],
        shared: Collection[tuple[int, int]],
    ) -> Line:
        assert self.memory.words is not None
        writer, caveat, place = row.writer, self.caveat(row.writer), self.memory.place
        owner = f"{writer.node:>3} {names.get((writer.network, writer.node), '')}"
        line = [
            (word_label(row.area, row.words.start) + " ", "accent"),
            (pad(owner, _LABEL_WIDTH - 8) + " ", "faint"),
        ]
        for address in row.words:
            word = self.memory.words.plain(row.area, address)
            text = (
                "-"
                if word.value is None
                else format(word.value, "04X" if self.memory.in_hex else "")
            )
            style = "changed" if word.has_changed else "" if word.value and not caveat else "faint"
            if (row.area, address) == place:
                style = self.cursor_style
            line += [(f"{text:>5}", style), ("*", "warning") if word.has_changed else (" ", "")]
        if any((row.area, address) in shared for address in row.words):
            return [*joined(line), ("X", "error-fill")]
        return [*joined(line), (caveat, "warning")]


class TagList(_MemoryPane):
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
        rows: list[Line] = [[]] * len(self._items)
        for at in self.visible(len(rows), self._cursor):
            rows[at] = self._line(self._items[at])
        return self.listed(rows, self._cursor)

    def move(self, rows: int) -> None:
        at = self.top if self._cursor is None else self._cursor + rows
        self.memory.item = self._items[max(0, min(at, len(self._items) - 1))]

    def click(self, x: int, y: int) -> None:
        self.memory.item = self._items[min(self.top + y, len(self._items) - 1)]

    def _line(self, item: Item) -> Line:
        word = self.memory.words.read(item) if self.memory.words else None
        room = max(20, self.width - 50)
        has_changed = word is not None and word.has_changed
        caveat = self.caveat(word.writer) if word and word.writer else ""
        return [
            (f"{pad(shorten(printable(item.name), room), room)} ", ""),
            (f"{item.address!s:<11}", "accent"),
            (right(_shown(word and word.value), 11), "changed" if has_changed else "strong"),
            ("*" if has_changed else " ", "warning"),
            (pad(printable(item.unit), 6), ""),
            (caveat and f"{caveat} ", "warning"),
            (printable(item.comment), "faint"),
        ]


class TrendChart(_MemoryPane):
    takes_keys = False

    def __init__(self, browser: Browser, memory: MemoryState) -> None:
        super().__init__(browser, memory)
        self._trend: Fetch[Trend] = Fetch(browser, trend_of)

    def ask(self) -> None:
        browser, columns = self.browser, max(1, self.width - SCALE_WIDTH)
        if (network := browser.network) and (item := self.memory.item):
            self._trend.want(network.id, browser.frame, item, browser.settings.byte_order, columns)

    def title(self) -> Line:
        words, item = self.memory.words, self.memory.item
        if words is None or item is None:
            return []
        word, name = words.read(item), printable(item.name)
        if word.writer is None:
            return [(str(Text("{name}: never received by this frame", name=name)), "")]
        value = f"{name} = {_shown(word.value)} {printable(item.unit)}".rstrip()
        if item.kind is Kind.UNSIGNED and item.words == 1 and item.scale is None and word.value:
            value += f" = 0b{word.value:019_b}"
        source = Text("node {node}, frame {frame}", node=word.writer.node, frame=word.writer.frame)
        if word.has_changed:
            source = Text("was {old}; {source}", old=_shown(word.before), source=source)
        return [(value, ""), (f"  {source}", "faint")]

    def draw(self) -> list[Line]:
        trend = self._trend.value
        if trend is None or not trend.columns:
            return []
        low = min(least for least, _ in trend.columns.values())
        high = max(most for _, most in trend.columns.values())
        shares: list[float | None] = [None] * trend.window.columns
        shown = low
        reach = self.fresh_ns * trend.window.columns // trend.window.span_ns
        for at, (least, most) in sorted(trend.columns.items()):
            # The further end of its range, so that a short pulse shows, up or down.
            shown = least if shown - least > most - shown else most
            # A receiver holds the value until the next turn.
            for held in range(at, min(at + reach + 1, len(shares))):
                shares[held] = (shown - low) / (high - low or 1)
        cursor = trend.window.column_of(self.browser.state.selected.time_ns)
        labels = f"{low:.8g}", f"{high:.8g}" if high > low else ""
        chart = column_chart(self.browser, shares, self.height - 1, labels, cursor)
        return [*chart, time_axis(self.browser, trend.window)]

    def click(self, x: int, y: int) -> None:
        if (trend := self._trend.value) and x >= SCALE_WIDTH:
            time = trend.window.time_of(x - SCALE_WIDTH)
            self.browser.client.ask(frame_at_time, time, then=self.browser.select)


def _shown(value: Value) -> str:
    return "-" if value is None else str(value)
