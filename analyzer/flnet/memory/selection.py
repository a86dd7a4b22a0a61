"""What `flnet memory` was asked to read: addresses, ranges, tags, or nodes' whole parts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from analyzer.flnet.memory.addresses import Address, parse_range
from analyzer.flnet.model.memory import AREA_WORDS, Area
from analyzer.model import InputError, Text
from analyzer.signals.tags import Tags
from analyzer.signals.values import Item, item_for

MAX_ITEMS = 200_000
_WORDS_A_PAGE = 8


@dataclass(frozen=True)
class Selection:
    items: tuple[Item, ...] = ()
    nodes: frozenset[int] = frozenset()
    """Whose whole parts are wanted."""
    tags: tuple[Item, ...] = ()
    """Those that lie in a wanted part are listed ahead of its words."""

    @cached_property
    def _placed_items(self) -> "_Places":
        return _Places(self.items)

    @cached_property
    def _placed_tags(self) -> "_Places":
        return _Places(self.tags)

    def items_near(self, node: int, areas: Iterable[Area]) -> list[Item]:
        """Those that may lie in the node's part, in their order."""
        near = (self._placed_items.near(node, *each) for each in enumerate(areas, 1))
        return [item for each in near for item in each]

    def whole_part(self, node: int, areas: Iterable[Area]) -> Iterator[Item]:
        """With nothing selected, every node's part is."""
        if node in self.nodes or not (self.items or self.nodes):
            for number, area in enumerate(areas, 1):
                near = self._placed_tags.near(node, number, area)
                yield from (t for t in near if t.address.node or t.address.word >= area.address)
                words = range(area.address, min(area.end, AREA_WORDS[number]))
                yield from (item_for(Address(number, word)) for word in words)


class _Places:
    """Items by address, so that a node's own are found without a look at all the others."""

    def __init__(self, items: tuple[Item, ...]) -> None:
        self._items = items
        self._relative: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._by_page: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for place, item in enumerate(items):
            address = item.address
            if address.node is not None:
                self._relative[address.area, address.node].append(place)
                continue
            for page in _pages(Area(address.word, item.words)):
                self._by_page[address.area, page].append(place)

    def near(self, node: int, number: int, area: Area) -> list[Item]:
        """Those that name the node, or share a word with its area."""
        items = self._items
        paged = {place for page in _pages(area) for place in self._by_page.get((number, page), ())}
        places = [p for p in paged if area.shared_with(Area(items[p].address.word, items[p].words))]
        return [items[p] for p in sorted([*places, *self._relative.get((number, node), ())])]


def _pages(area: Area) -> range:
    return range(area.address // _WORDS_A_PAGE, (area.end - 1) // _WORDS_A_PAGE + 1)


def select(names: list[str], nodes: list[int], tags: Tags | None) -> Selection:
    items: dict[str, Item] = {}
    for name in names:
        items |= {item.name: item for item in _items_named(name, tags)}
        if len(items) > MAX_ITEMS:
            raise InputError(Text("more than {limit:,} addresses were asked for", limit=MAX_ITEMS))
    if tags is not None and not names and not nodes:
        return Selection(tuple(tags))
    return Selection(tuple(items.values()), frozenset(nodes), tuple(tags or ()))


def absolute_word(item: Item, own_area: Area) -> int | None:
    """Where a relative item starts, given its node's part; None if it does not fit in there."""
    fits = item.address.word + item.words <= own_area.size
    word = own_area.address + item.address.word
    return word if fits and word + item.words <= AREA_WORDS[item.address.area] else None


def _items_named(name: str, tags: Tags | None) -> list[Item]:
    """A single item keeps the spelling that was typed, so that a script finds it by that key."""
    if tags is not None and (tag := tags.find(name)):
        return [replace(tag, name=name)]
    try:
        items = [item_for(address) for address in parse_range(name)]
    except InputError as error:
        if tags is None:
            raise
        if nearest := tags.suggest(name):
            raise InputError(
                Text("no tag '{name}'; did you mean '{nearest}'?", name=name, nearest=nearest)
            ) from None
        raise InputError(Text("No tag has that name. {error}", error=error.text)) from None
    return [replace(items[0], name=name)] if len(items) == 1 else items
