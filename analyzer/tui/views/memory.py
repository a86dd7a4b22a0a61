"""A protocol's data as it was at the selected frame: in rows, as tags, and along time."""

from analyzer.jobs.browse.session import Position
from analyzer.jobs.browse.trends import next_change
from analyzer.model import Text, printable
from analyzer.report.columns import widest
from analyzer.report.names import shortened_apart
from analyzer.signals.values import Item
from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, pad, right
from analyzer.tui.panes import WIDE, Box, Pane, View, nearest, stacked
from analyzer.tui.state import ViewName
from analyzer.tui.views.trend import TrendChart
from analyzer.tui.views.values import Values, value_text

_MAP_HEIGHT = 3
_BESIDE_NAME = 42  # cells for the address, the value, its unit and its age


class _TagList(Pane):
    def __init__(self, browser: Browser, values: Values) -> None:
        super().__init__(browser)
        self._values = values
        self.items = list(values.tags)
        self._rows = {item.name: at for at, item in enumerate(self.items)}
        self._longest = widest(["", *self._rows])
        self._room = 0
        self._names: dict[str, str] = {}

    @property
    def _cursor(self) -> int | None:
        return self._rows.get(self._values.item.name) if self._values.item else None

    def title(self) -> Line:
        return [(str(Text("Tags")), "")]

    def draw(self) -> list[Line]:
        room = min(self._longest, max(20, self.width - _BESIDE_NAME))
        if room != self._room:
            self._room, self._names = room, shortened_apart(self._rows, room)
        return self.listed(self.items, self._cursor, self._line)

    def move(self, rows: int) -> None:
        at = self.top if self._cursor is None else self._cursor + rows
        self._values.item = nearest(self.items, at)

    def click(self, x: int, y: int) -> None:
        self._values.item = nearest(self.items, self.top + y)

    def _line(self, item: Item) -> Line:
        values = self._values
        reading, has_changed, caveat = values.read(item), False, ""
        if reading.writer:
            has_changed = reading.has_changed and not values.is_old(reading.writer)
            caveat = values.caveat(reading.writer)
        return [
            (f"{pad(self._names[item.name], self._room)} ", ""),
            (f"{item.address!s:<11}", "accent"),
            (right(value_text(reading.value), 11), "changed" if has_changed else "strong"),
            ("*" if has_changed else " ", "warning"),
            (pad(printable(item.unit), 6), ""),
            (caveat and f"{caveat} ", "warning"),
            (printable(item.comment), "faint"),
        ]


class Memory(View):
    def __init__(
        self, browser: Browser, values: Values, rows: Pane, map_: Pane | None = None
    ) -> None:
        self.values, self._rows, self._map = values, rows, map_
        self._tags, self._trend = _TagList(browser, values), TrendChart(browser, values)
        self._end: Position | None = None
        """It stays while a file loads, which following it would slow down."""
        super().__init__(browser, self._tags if self._tags.items else rows)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        y, trend = _MAP_HEIGHT if self._map else 0, max(4, height // 4)
        middle, tags = height - y - trend, len(self._tags.items)
        places = {self._map: Box(0, 0, width, y)} if self._map else {}
        places |= stacked(width, y, (self._rows, middle), (self._trend, trend))
        if tags and width >= WIDE:
            left = width * 2 // 5
            places[self._tags] = Box(0, y, left, middle)
            places[self._rows] = Box(left + 1, y, width - left - 1, middle)
        elif tags:
            top = min(tags + 1, middle // 2)
            places |= stacked(width, y, (self._tags, top), (self._rows, middle - top))
        return places

    def enter(self) -> None:
        self._end = None

    def ask(self) -> None:
        """Until the user selects a frame, the last is shown: the first has received nothing."""
        browser, status = self.browser, self.browser.status
        if status and (self._end is None or not status.is_loading):
            self._end = status.last
        is_selected = browser.state.has_chosen or browser.settings.follows
        self.values.frame = browser.frame if is_selected or not self._end else self._end.frame
        if network := browser.network_id:
            self.values.ask(network)
        super().ask()

    def do_number_form(self) -> None:
        self.values.in_hex = not self.values.in_hex

    def do_earlier(self) -> None:
        self._go_to_change(forward=False)

    def do_later(self) -> None:
        self._go_to_change(forward=True)

    def do_open(self) -> None:
        if self.values.item and (writer := self.values.read(self.values.item).writer):
            self.browser.jump(writer.frame, ViewName.PACKETS)

    def _go_to_change(self, forward: bool) -> None:
        browser, item = self.browser, self.values.item
        if item is None or browser.network_id is None:
            return

        def arrive(position: Position | None) -> None:
            browser.notice = None
            if position:
                browser.select(position)
            elif forward:
                browser.tell(Text("{name} does not change after this frame.", name=item.name))
            else:
                browser.tell(Text("{name} does not change before this frame.", name=item.name))

        browser.tell(Text("Looking for a change of {name}. Esc stops.", name=item.name))
        where = browser.network_id, self.values.frame, item, browser.settings.byte_order
        browser.client.ask(next_change, *where, forward, then=arrive)
