"""What the panes of a Memory view share: the chosen item, and how far its value can be trusted."""

from typing import NamedTuple, Protocol

from analyzer.jobs.browse.session import Position
from analyzer.model import MILLISECOND, SECOND, Text
from analyzer.signals.addresses import Location, Notation
from analyzer.signals.selection import select
from analyzer.signals.tags import Tags
from analyzer.signals.values import Item, Value, item_for
from analyzer.tui.browser import Browser
from analyzer.tui.marks import rough_duration

_OLD_ROUNDS, _OLD_AT_LEAST = 4, SECOND // 4


class Writer(Protocol):
    """The turn, or the I/O message, that carried a value."""

    @property
    def node(self) -> int: ...
    @property
    def frame(self) -> int: ...
    @property
    def time_ns(self) -> int: ...


class Reading(NamedTuple):
    value: Value = None
    before: Value = None
    """When it was sent the time before."""
    writer: Writer | None = None

    @property
    def has_changed(self) -> bool:
        return None not in (self.value, self.before) and self.value != self.before


class Values:
    kind: type[Location]
    notation: Notation

    def __init__(self, browser: Browser) -> None:
        self.browser = browser
        self.tags = (browser.settings.tags or Tags(())).only(self.kind)
        self.item: Item | None = next(iter(self.tags), None)
        """The chosen address or tag."""
        self.in_hex = True
        self.frame = 0
        """The one whose values are wanted."""
        self.position: Position | None = None
        """Of the values. None until they are fetched."""

    def ask(self, network: str) -> None:
        """Have those at the frame fetched."""
        raise NotImplementedError

    def read(self, item: Item) -> Reading:
        raise NotImplementedError

    def find(self, name: str) -> Item:
        """An address or a tag, as typed. Raises `InputError`."""
        item = select([name], [], self.tags or None, self.notation).items[0]
        return self.tags.find(name) or item_for(item.address)

    def source_of(self, writer: Writer) -> Text:
        return Text("node {node}, frame {frame}", node=writer.node, frame=writer.frame)

    def fresh_ns(self, node: int | None) -> int:
        """How long after it was sent a value does not yet count as old."""
        raise NotImplementedError

    def is_old(self, writer: Writer) -> bool:
        return self._age(writer) > self.fresh_ns(writer.node)

    def caveat(self, writer: Writer) -> str:
        if not self.is_old(writer):
            return ""
        return str(Text("{age} old", age=rough_duration(self._age(writer))))

    def _age(self, writer: Writer) -> int:
        return self.position.time_ns - writer.time_ns if self.position else 0


def fresh_for(round_ms: float | None) -> int:
    """For data that is sent in every rotation or scan."""
    return max(_OLD_AT_LEAST, round(_OLD_ROUNDS * (round_ms * MILLISECOND if round_ms else SECOND)))


def value_text(value: Value) -> str:
    return "-" if value is None else str(value)
