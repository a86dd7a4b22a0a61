"""Turns a bus's I/O messages into changes of the selected values."""

from collections import defaultdict
from collections.abc import Callable

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.memory.image import Part, PartKey, key_of, span_of, update_of, whole_part
from analyzer.devicenet.model.events import Direction, IoData
from analyzer.model import ByteOrder
from analyzer.model.networks import NetworkChoice
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection
from analyzer.signals.values import Item, Value


class _Watch:
    """The selected values of one slave in one direction."""

    def __init__(self) -> None:
        self.part = Part()
        self.items: list[tuple[Item, slice]] = []
        self.values: dict[str, Value] = {}
        self.last: tuple[int, bytes] | None = None


class BusChanges:
    def __init__(
        self,
        selection: Selection,
        choice: NetworkChoice,
        byte_order: ByteOrder,
        tell: Callable[[Reading], None],
    ) -> None:
        self._selection = selection.only(IoAddress)
        self._choice, self._byte_order, self._tell = choice, byte_order, tell
        self._named: defaultdict[PartKey, list[Item]] = defaultdict(list)
        for item in self._selection.items:
            self._named[key_of(item)].append(item)
        self._watches: dict[tuple[str, int, Direction], _Watch | None] = {}

    def hear(self, message: IoData) -> None:
        place = message.bus, message.node, message.direction
        if place not in self._watches:
            self._watches[place] = _Watch() if self._is_wanted(*place) else None
        watch, content = self._watches[place], (message.offset, message.data)
        if watch is None or watch.last == content:
            return
        watch.last, before = content, bytes(watch.part)
        watch.part.apply(message)
        after, update = bytes(watch.part), update_of(message)
        if len(after) != len(before):
            watch.items = self._items_in((message.node, message.direction), len(after))
        for item, span in watch.items:
            previous = watch.values.get(item.name)
            if previous is not None and before[span] == after[span]:
                continue
            value = watch.part.read(item, self._byte_order)
            if value is not None and value != previous:
                watch.values[item.name] = value
                self._tell(Reading(item, item.address, value, update, previous))

    def _is_wanted(self, bus: str, node: int, direction: Direction) -> bool:
        is_selected = self._selection.has_whole(node) or (node, direction) in self._named
        return is_selected and self._choice.matches(bus)

    def _items_in(self, key: PartKey, size: int) -> list[tuple[Item, slice]]:
        items = (*whole_part(self._selection, key, size), *self._named.get(key, ()))
        inside = {item.name: item for item in items if item.address.word < size}
        return [(item, span_of(item)) for item in inside.values()]
