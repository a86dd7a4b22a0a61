"""Values that were read from common memory."""

from dataclasses import dataclass, replace

from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.signals.addresses import Location
from analyzer.signals.values import Item, Value


@dataclass(frozen=True, slots=True)
class Reading:
    item: Item
    word: int | None
    """Its absolute address; None for a relative one outside its node's part."""
    value: Value
    update: MemoryUpdate | None
    """The turn that last wrote it."""
    owner_in_ring: bool = True
    previous: Value = None
    """In a change, the value before; None when it is first seen."""
    is_given_up: bool = False
    """Its owner has moved to other words since, so nobody refreshes it."""

    @property
    def address(self) -> Location:
        own = self.item.address
        return own if self.word is None else replace(own, word=self.word, node=None)
