"""What `flnet memory` was asked to read: addresses, ranges, tags, or nodes' whole parts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from analyzer.model.errors import InputError
from analyzer.model.memory import Area
from analyzer.model.text import Text
from analyzer.query.addresses import AREA_WORDS, Address, parse_range
from analyzer.query.tags import Tags
from analyzer.query.values import Item, item_for

MAX_ITEMS = 200_000


@dataclass(frozen=True)
class Selection:
    items: tuple[Item, ...] = ()
    nodes: frozenset[int] = frozenset()
    """Whose whole parts are wanted."""
    tags: tuple[Item, ...] = ()
    """Those that lie in a wanted part are listed ahead of its words."""

    def whole_part(self, node: int, areas: Iterable[Area]) -> Iterator[Item]:
        """With nothing selected, every node's part is."""
        if node in self.nodes or not (self.items or self.nodes):
            for number, area in enumerate(areas, 1):
                yield from (tag for tag in self.tags if _lies_in(tag.address, node, number, area))
                words = range(area.address, min(area.end, AREA_WORDS[number]))
                yield from (item_for(Address(number, word)) for word in words)


def _lies_in(address: Address, node: int, number: int, area: Area) -> bool:
    is_inside = address.node is None and area.address <= address.word < area.end
    return address.area == number and (address.node == node or is_inside)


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
