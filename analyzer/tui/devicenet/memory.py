"""Each slave's input and output bytes at the selected frame."""

from collections import defaultdict
from typing import NamedTuple

from analyzer.devicenet.memory.addresses import IoAddress, parse_ends
from analyzer.devicenet.memory.image import Part, PartKey, key_of
from analyzer.devicenet.model.events import IoData
from analyzer.jobs.browse.io_data import IoAt, io_at
from analyzer.model import END_OF_TIME, Text
from analyzer.signals.values import Item, item_for
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.devicenet.shown import report_of, shown_bus
from analyzer.tui.lines import Line, joined, pad, wrap
from analyzer.tui.views.grid import Grid
from analyzer.tui.views.values import Reading, Values, Writer, fresh_for

_ADDRESS_WIDTH = 10


class IoValues(Values):
    kind = IoAddress
    notation = staticmethod(parse_ends)

    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self.parts: dict[PartKey, Part] = {}
        self._before: dict[PartKey, Part] = {}
        self._fetch: Fetch[IoAt] = Fetch(browser, io_at, self._receive)

    def ask(self, network: str) -> None:
        self._fetch.want(network, self.frame)

    def read(self, item: Item) -> Reading:
        key, order = key_of(item), self.browser.settings.byte_order
        now, before = self.parts.get(key, Part()), self._before.get(key, Part())
        if (value := now.read(item, order)) is None:
            return Reading()
        return Reading(value, before.read(item, order), now.writer(item.address.word))

    def fresh_ns(self, node: int | None) -> int:
        """Change-of-state data is sent only now and then, and holds until its EPR runs out."""
        bus, slave = shown_bus(self.browser), report_of(self.browser, node)
        if slave and "cos" in slave.connections:
            return fresh_for(slave.epr_ms) if slave.epr_ms else END_OF_TIME
        return fresh_for(bus.scan.mean_ms if bus else None)

    def source_of(self, writer: Writer) -> Text:
        return Text("frame {frame}", frame=writer.frame)

    def _receive(self, data: IoAt) -> None:
        self.position = data.position
        self.parts, self._before = _parts_of(data.latest), _parts_of(data.previous)
        if self.item is None and self.parts:
            self.item = item_for(IoAddress.of(*next(iter(self.parts)), 0))


def _parts_of(messages: list[IoData]) -> dict[PartKey, Part]:
    by_part = defaultdict(list)
    for each in messages:
        by_part[each.node, each.direction].append(each)
    return {key: Part(own) for key, own in sorted(by_part.items())}


class _Row(NamedTuple):
    area: PartKey
    words: range


class IoBytes(Grid[_Row]):
    label_width, cell_width = 24, 4
    values: IoValues

    def __init__(self, browser: Browser, values: IoValues) -> None:
        super().__init__(browser)
        self.values = values

    @property
    def place(self) -> tuple[PartKey, int] | None:
        item = self.values.item
        return (key_of(item), item.address.word) if item else None

    def rows(self) -> list[_Row]:
        fits = (self.width - self.label_width - 1) // self.cell_width
        across = 20 if fits >= 20 else 10 if fits >= 10 else 5  # the addresses are decimal
        return [
            _Row(key, range(start, min(start + across, len(part))))
            for key, part in self.values.parts.items()
            for start in range(0, len(part), across)
        ]

    def choose(self, row: _Row, word: int) -> None:
        self.values.item = item_for(IoAddress.of(*row.area, word))

    def title(self) -> Line:
        if (position := self.values.position) is None:
            return []
        form = Text("hex") if self.values.in_hex else Text("decimal")
        note = Text("{form}; * changed in its last message", form=form)
        title = Text("I/O at frame {frame}", frame=position.frame)
        return self.titled(title, Text("I/O at the end"), note)

    def draw(self) -> list[Line]:
        rows, names = self.rows(), self.browser.names(self.label_width - _ADDRESS_WIDTH - 1)
        if not rows:
            text = Text("No I/O data has been sent by this frame. Select a later one.")
            return wrap(str(text), self.width, "faint") if self.values.position else []
        return self.with_scrollbar([self._line(r, names) for r in self.in_sight(rows)], len(rows))

    def _line(self, row: _Row, names: dict[tuple[str | None, int], str]) -> Line:
        items = [item_for(IoAddress.of(*row.area, byte)) for byte in row.words]
        readings, place = list(map(self.values.read, items)), self.place
        caveats = (self.values.caveat(each.writer) for each in readings if each.writer)
        caveat, name = (
            next(filter(None, caveats), ""),
            names.get((self.browser.network_id, row.area[0]), ""),
        )
        line = [
            (pad(" " * (row.area[0] < 10) + items[0].name, _ADDRESS_WIDTH), "accent"),
            (
                pad(caveat or name, self.label_width - _ADDRESS_WIDTH),
                "warning" if caveat else "faint",
            ),
        ]
        for byte, reading in zip(row.words, readings, strict=True):
            line += self.cell(reading, 2, (row.area, byte) == place)
        return joined(line)
