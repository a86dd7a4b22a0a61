"""Where a Sharp JW-50DN puts each slave's bytes in its PLC's memory (manual, 7-1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.memory.table_entries import Entry
from analyzer.devicenet.model.events import Direction
from analyzer.model import Text

TABLE_BYTES = 512
_MOST_BYTES_EACH_WAY = 127


class Method(StrEnum):
    """In the order of their numbers in system memory #1620."""

    ORDER = "order"
    """Each slave gets the bytes that it needs, and nothing else gets any."""
    EVEN = "even"
    """Every address gets a multiple of the bytes a node."""
    VACANT = "vacant"
    """As `ORDER`, but each vacant address gets the bytes a node."""


class TableSettings(NamedTuple):
    method: Method
    top: int = 0
    """The file address of the first byte."""
    node_bytes: int = 0


class Span(NamedTuple):
    node: int
    direction: Direction
    start: int
    """A file address."""
    size: int | None
    """None if it is unknown. It then takes no bytes."""
    is_certain: bool

    @property
    def addresses(self) -> range:
        return range(self.start, self.start + (self.size or 0))


@dataclass(frozen=True)
class IoTable:
    settings: TableSettings
    spans: tuple[Span, ...]
    """The input and then the output of each slave."""
    names: Mapping[int, str | None]
    remarks: tuple[Text, ...]
    uncertain_from: int | None

    def span_at(self, address: int) -> Span | None:
        return next((span for span in self.spans if address in span.addresses), None)

    def span_of(self, address: IoAddress) -> Span | None:
        key = address.node, address.direction
        span = next((span for span in self.spans if (span.node, span.direction) == key), None)
        return span if span and address.word < len(span.addresses) else None


def lay_out(entries: Mapping[int, Entry], master: int | None, settings: TableSettings) -> IoTable:
    layout = _Layout(settings)
    if master is None and settings.method is not Method.ORDER:
        layout.doubt(Text("the master's address, which takes no bytes, is unknown"))
    for node in range(max(entries, default=-1) + 1):
        if node != master:
            layout.add(node, entries.get(node))
    return layout.finish({node: entry.name for node, entry in entries.items()})


class _Layout:
    def __init__(self, settings: TableSettings) -> None:
        self._settings = settings
        self._next = settings.top
        self._spans: list[Span] = []
        self._doubt: tuple[int, Text] | None = None
        self._moved: list[int] = []
        self._left_out: list[int] = []

    def doubt(self, reason: Text, address: int | None = None) -> None:
        """The first is the one that counts: all that follows it may have moved."""
        self._doubt = self._doubt or (self._next if address is None else address, reason)

    def add(self, node: int, entry: Entry | None) -> None:
        method, top, unit = self._settings
        if entry is None:
            self._next += 0 if method is Method.ORDER else unit
        elif not entry.has_io:
            if entry.doubt and method is Method.VACANT:  # the others treat it as a vacant address
                self.doubt(entry.doubt)
            self._next += unit if method is Method.EVEN else 0
        else:
            sizes = entry.input_size or 0, entry.output_size or 0
            starts = self._next, self._next + sizes[0]
            if entry.offsets is not None:
                stated = top + entry.offsets[0], top + entry.offsets[1]
                self._moved += [node] * (stated != starts)
                starts = stated
            if starts[0] + sum(sizes) > top + TABLE_BYTES or max(sizes) > _MOST_BYTES_EACH_WAY:
                self._left_out.append(node)
                self.doubt(Text("node {node} does not fit in the table", node=node))
                return
            self._place(node, entry, starts)
            taken = max(1, -(-sum(sizes) // unit)) * unit if method is Method.EVEN else sum(sizes)
            self._next = starts[0] + taken

    def _place(self, node: int, entry: Entry, starts: tuple[int, int]) -> None:
        """An input starts where it does, whatever the slave's own sizes are."""
        (first, second), sizes = starts, (entry.input_size, entry.output_size)
        reason = entry.doubt or Text("the sizes of node {node} are not all known", node=node)
        self._spans.append(Span(node, Direction.INPUT, first, sizes[0], self._doubt is None))
        if entry.doubt or sizes[0] is None:
            self.doubt(reason, second)
        self._spans.append(Span(node, Direction.OUTPUT, second, sizes[1], self._doubt is None))
        if sizes[1] is None:
            self.doubt(reason, second)

    def finish(self, names: Mapping[int, str | None]) -> IoTable:
        remarks = []
        if self._moved:
            remarks.append(
                Text(
                    "The dump puts node {node} elsewhere than this method does, and its addresses "
                    "are shown. Check #1620 and #1621.",
                    node=self._moved[0],
                )
            )
        if self._left_out:
            remarks.append(
                Text(
                    "The module takes 127 bytes each way for a slave and 512 in all, so it leaves "
                    "out node {nodes}.",
                    nodes=tuple(self._left_out),
                )
            )
        first, reason = self._doubt or (None, None)
        if any(not span.is_certain or span.size is None for span in self._spans):
            remarks.append(
                Text(
                    "Addresses from {address:06o} on are uncertain: {reason}. Give --plan a fresh "
                    "dump of the module's scan list.",
                    address=first,
                    reason=reason,
                )
            )
        return IoTable(self._settings, tuple(self._spans), names, tuple(remarks), first)
