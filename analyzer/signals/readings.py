"""A value as receivers hold it, and where it came from. Every protocol's memory gives these."""

from dataclasses import dataclass
from typing import Protocol

from analyzer.model import Text
from analyzer.signals.addresses import Location
from analyzer.signals.values import Item, Value


class Update(Protocol):
    """The turn or the message that wrote a value."""

    @property
    def network(self) -> str: ...

    @property
    def node(self) -> int | None:
        """Its sender, if the capture tells."""

    @property
    def frame(self) -> int: ...

    @property
    def time_ns(self) -> int: ...

    @property
    def valid(self) -> bool: ...


@dataclass(frozen=True, slots=True)
class Reading:
    item: Item
    address: Location
    """The item's, or where that turned out to lie."""
    value: Value
    update: Update | None
    previous: Value = None
    """In a change, the value before; None when it is first seen."""
    caution: Text | None = None
    """Why the value is missing, or may be old."""
    is_owner_online: bool = True
    is_given_up: bool = False
    """Its owner has moved to other words since, so nobody refreshes it."""
    plc_address: str | None = None
    """Where a master's I/O table has it, if one was laid out."""
    is_plc_address_certain: bool = True
