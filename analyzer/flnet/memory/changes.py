"""Turns a ring's memory updates into changes of the selected values."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from analyzer.flnet.memory.image import MemoryImage
from analyzer.flnet.memory.selection import RingSelection, absolute_address, absolute_word
from analyzer.flnet.model.memory import Area, MemoryUpdate
from analyzer.model import ByteOrder
from analyzer.model.networks import NetworkChoice
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection
from analyzer.signals.values import Item, Value

_WORDS_A_GROUP = 32
_CACHED_PLANS = 512


class _Group(NamedTuple):
    """Neighbouring items. One comparison of their bytes usually shows that none changed."""

    area: int
    first: int
    end: int
    items: list[tuple[Item, int]]


class _Watch:
    """The selected values of one network."""

    def __init__(self, byte_order: ByteOrder) -> None:
        self.image = MemoryImage(byte_order)
        self.values: dict[str, Value] = {}


class RingChanges:
    def __init__(
        self,
        selection: Selection,
        choice: NetworkChoice,
        byte_order: ByteOrder,
        tell: Callable[[Reading], None],
    ) -> None:
        self._selection = RingSelection(selection)
        self._choice = choice
        self._watches: defaultdict[str, _Watch] = defaultdict(lambda: _Watch(byte_order))
        self._plan = lru_cache(maxsize=_CACHED_PLANS)(self._make_plan)
        self._tell = tell

    def is_wanted(self, network: str, node: int, area1: Area, area2: Area) -> bool:
        return self._choice.matches(network) and bool(self._plan(node, area1, area2))

    def hear(self, update: MemoryUpdate) -> None:
        watch = self._watches[update.network]
        image, plan = watch.image, self._plan(update.node, update.area1, update.area2)
        before = [_contents(image, group) for group in plan]
        image.apply(update)
        for group, old in zip(plan, before, strict=True):
            if _contents(image, group) != old or group.items[0][0].name not in watch.values:
                self._compare(watch, group, update)

    def _compare(self, watch: _Watch, group: _Group, update: MemoryUpdate) -> None:
        for item, word in group.items:
            value, previous = watch.image.read(item, word), watch.values.setdefault(item.name, None)
            if value is not None and value != previous:
                watch.values[item.name] = value
                self._tell(Reading(item, absolute_address(item, word), value, update, previous))

    def _make_plan(self, node: int, area1: Area, area2: Area) -> list[_Group]:
        """The selected items that this node's turns can change."""
        areas = area1, area2
        items = {item.name: item for item in self._selection.whole_part(node, areas)}
        groups: defaultdict[tuple[int, int], list[tuple[Item, int]]] = defaultdict(list)
        items |= {item.name: item for item in self._selection.items_near(node, areas)}
        for item in items.values():
            address, own = item.address, areas[item.address.area - 1]
            word = address.word if address.node is None else None
            if address.node == node:
                word = absolute_word(item, own)
            if word is not None and own.shared_with(Area(word, item.words)):
                groups[address.area, word // _WORDS_A_GROUP].append((item, word))
        return [
            _Group(
                area,
                min(word for _, word in members),
                max(word + item.words for item, word in members),
                members,
            )
            for (area, _), members in sorted(groups.items(), key=lambda group: group[0])
        ]


def _contents(image: MemoryImage, group: _Group) -> bytearray:
    area, first, end, _ = group
    return image.bytes[area][2 * first : 2 * end] + image.known[area][first:end]
