"""What a user asked to read: addresses, ranges, tags, or nodes' whole parts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from analyzer.model import InputError, Text
from analyzer.signals.addresses import Location, Notation, addresses_between
from analyzer.signals.tags import Tags
from analyzer.signals.values import Item, item_for

MAX_ITEMS = 200_000


@dataclass(frozen=True)
class Selection:
    items: tuple[Item, ...] = ()
    nodes: frozenset[int] = frozenset()
    """Whose whole parts are wanted."""
    tags: tuple[Item, ...] = ()
    """Those that lie in a wanted part are listed ahead of its words."""
    is_everything: bool = False

    def __bool__(self) -> bool:
        return bool(self.items or self.nodes or self.is_everything)

    def has_whole(self, node: int) -> bool:
        return self.is_everything or node in self.nodes

    def only(self, kind: type[Location]) -> "Selection":
        """One protocol's share."""
        items, tags = (
            tuple(item for item in each if isinstance(item.address, kind))
            for each in (self.items, self.tags)
        )
        return replace(self, items=items, tags=tags)


def select(
    names: list[str], nodes: Iterable[int], tags: Tags | None, notation: Notation
) -> Selection:
    """With neither names nor nodes it is all the tags, or without those everything."""
    items: dict[str, Item] = {}
    for name in names:
        items |= {item.name: item for item in _items_named(name, tags, notation)}
        if len(items) > MAX_ITEMS:
            raise InputError(Text("more than {limit:,} addresses were asked for", limit=MAX_ITEMS))
    if chosen := Selection(tuple(items.values()), frozenset(nodes), tuple(tags or ())):
        return chosen
    return Selection(is_everything=True) if tags is None else Selection(tuple(tags))


def _items_named(name: str, tags: Tags | None, notation: Notation) -> list[Item]:
    """A single item keeps the spelling that was typed, so that a script finds it by that key."""
    if tags is not None and (tag := tags.find(name)):
        return [replace(tag, name=name)]
    try:
        items = [item_for(address) for address in addresses_between(*notation(name))]
    except InputError as error:
        if tags is None:
            raise
        if nearest := tags.suggest(name):
            raise InputError(
                Text("no tag '{name}'; did you mean '{nearest}'?", name=name, nearest=nearest)
            ) from None
        raise InputError(Text("No tag has that name. {error}", error=error.text)) from None
    return [replace(items[0], name=name)] if len(items) == 1 else items
