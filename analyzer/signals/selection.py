"""What a user asked to read: addresses, ranges, tags, or nodes' whole parts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import NamedTuple

from analyzer.model import InputError, Text
from analyzer.model.spelling import fold
from analyzer.signals.addresses import Location, Notation, addresses_between, fold_address
from analyzer.signals.tags import Tags
from analyzer.signals.values import Item, item_for

MAX_ITEMS = 200_000
MAX_PICKED = 32_768
_WILDCARDS = re.compile(r"[*?]")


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


class Picked(NamedTuple):
    items: tuple[Item, ...]
    required: tuple[Item, ...]
    """All but the addresses that a wildcard stands for, of which most are not in use."""


def pick(names: list[str], tags: Tags | None, notation: Notation) -> Picked:
    """Signals by tag, address, range or wildcard. Without names, all the tags."""
    if not (names or tags):
        raise InputError(Text("name the signals to draw, such as CB0004-1, or give --tags FILE"))
    items: dict[str, Item] = {} if names else {tag.name: tag for tag in tags or ()}
    required = dict(items)
    for name in names:
        is_pattern = bool(_WILDCARDS.search(fold(name))) and not (tags and tags.find(name))
        found = _tags_like(name, tags) if is_pattern else _signals_named(name, tags, notation)
        required |= {item.name: item for item in found}
        items |= {item.name: item for item in found or _addresses_like(name, tags, notation)}
        if len(items) > MAX_PICKED:
            raise InputError(Text("more than {limit:,} addresses were asked for", limit=MAX_PICKED))
    return Picked(tuple(items.values()), tuple(required.values()))


def _tags_like(pattern: str, tags: Tags | None) -> list[Item]:
    """Brackets are no wildcards, since names have them."""
    pattern = fold(pattern).replace("[", "[[]")
    return [tag for tag in tags or () if fnmatchcase(fold(tag.name), pattern)]


def _addresses_like(pattern: str, tags: Tags | None, notation: Notation) -> list[Item]:
    """Bits if the pattern has a dash, and otherwise words."""
    words, _, bits = fold_address(pattern).replace(" ", "").partition("-")
    try:
        first, _ = notation(_WILDCARDS.sub("0", words))
    except InputError:
        if tags is None:
            reason = Text("'{name}' is no address; a tag's name needs --tags FILE", name=pattern)
            raise InputError(reason) from None
        raise InputError(Text("no tag matches '{name}'", name=pattern)) from None
    found = [first]
    if _WILDCARDS.search(words):
        every = addresses_between(replace(first, word=0), replace(first, word=first.area_words - 1))
        found = [each for each in every if fnmatchcase(fold(str(each)), words)]
    if bits:
        numbers = [bit for bit in range(8 * first.WORD_BYTES) if fnmatchcase(str(bit), bits)]
        found = [replace(each, bit=bit) for each in found[: MAX_PICKED + 1] for bit in numbers]
    if not found:
        raise InputError(Text("no address matches '{name}'", name=pattern))
    return list(map(item_for, found))


def one_item(name: str, tags: Tags | None, notation: Notation) -> Item:
    """Under its own name, however that was typed."""
    first, *more = _signals_named(name, tags, notation)
    if more:
        raise InputError(Text("'{name}' is a range; name one word or bit", name=name))
    return first


def _signals_named(name: str, tags: Tags | None, notation: Notation) -> list[Item]:
    if tags is not None and (tag := tags.find(name)):
        return [tag]
    try:
        return [item_for(item.address) for item in _items_named(name, tags, notation)]
    except InputError:
        if tags is None and not re.search("[0-9]", fold(name)):
            reason = Text("'{name}' is no address; a tag's name needs --tags FILE", name=name)
            raise InputError(reason) from None
        raise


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
