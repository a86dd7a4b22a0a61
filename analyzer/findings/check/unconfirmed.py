"""What a device's frames say about the facts that no manual confirms. It judges nobody."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from analyzer.model import Text


class Agreement(StrEnum):
    """The most telling first."""

    DIFFERS = "differs"
    AGREES = "agrees"
    UNDECIDED = "undecided"
    """Something was seen, but frames alone cannot settle it."""
    NOT_SHOWN = "not-shown"


class Sighting(NamedTuple):
    agreement: Agreement
    seen: Text
    frame: int


@dataclass(frozen=True)
class Fact:
    id: str
    assumed: Text
    sightings: tuple[Sighting, ...]
    """The most telling first."""

    @property
    def agreement(self) -> Agreement:
        return self.sightings[0].agreement if self.sightings else Agreement.NOT_SHOWN


@dataclass(frozen=True)
class NodeFacts:
    ring: int
    """Counted from 1, since a network's id holds an address."""
    node: int
    vendor: str | None
    model: str | None
    facts: tuple[Fact, ...]
