"""Finds the selected items that lie in a node's part of common memory."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from analyzer.flnet.memory.addresses import NOTATION, Address
from analyzer.flnet.model.memory import AREA_WORDS, Area
from analyzer.signals import selection
from analyzer.signals.addresses import Location
from analyzer.signals.selection import Selection
from analyzer.signals.tags import Tags
from analyzer.signals.values import Item, item_for

_WORDS_A_PAGE = 8


class RingSelection:
    def __init__(self, selection: Selection) -> None:
        self._selection = selection = selection.only(Address)
        self.items = selection.items
        self._placed_items, self._placed_tags = _Places(selection.items), _Places(selection.tags)

    def items_near(self, node: int, areas: Iterable[Area]) -> list[Item]:
        """Those that may lie in the node's part, in their order."""
        near = (self._placed_items.near(node, *each) for each in enumerate(areas, 1))
        return [item for each in near for item in each]

    def whole_part(self, node: int, areas: Iterable[Area]) -> Iterator[Item]:
        if self._selection.has_whole(node):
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
    return selection.select(names, nodes, tags and tags.only(Address), NOTATION)


def absolute_word(item: Item, own_area: Area) -> int | None:
    """Where a relative item starts, given its node's part; None if it does not fit in there."""
    fits = item.address.word + item.words <= own_area.size
    word = own_area.address + item.address.word
    return word if fits and word + item.words <= AREA_WORDS[item.address.area] else None


def absolute_address(item: Item, word: int) -> Location:
    own = item.address
    return own if own.node is None else replace(own, word=word, node=None)
