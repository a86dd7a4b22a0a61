"""How anyone hears what an engine sees. The type of an event is its channel."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, NamedTuple, Self, TypeVar

from analyzer.model.records import Column
from analyzer.model.units import SECOND

DEFAULT_RESPONSE_TIMEOUT = 3 * SECOND

Event = TypeVar("Event")

Sample = tuple[int, int, int, bytes]
"""A sender's whole data, as receivers took it: frame, time, count of rotations or scans, bytes."""
Tap = Callable[[Sample], None]
"""Takes one sender's samples. An event for each would cost more than all the analysis."""


class Samples(NamedTuple):
    """Those of many turns in a row. `data` is a matrix, with a row of bytes for each."""

    frames: Column
    times: Column
    cycles: Column
    data: Column

    def columns(self) -> list[list[Any]]:
        rows = self.data.view(f"V{self.data.shape[1]}")[:, 0]
        return [each.tolist() for each in (self.frames, self.times, self.cycles, rows)]

    def give_to(self, tap: Tap) -> None:
        if isinstance(tap, BulkTap):
            tap.many(self)
        else:
            for sample in zip(*self.columns(), strict=True):
                tap(sample)


class BulkTap(partial[None]):
    """A tap that has a quicker way to take many samples. A `partial` adds no cost to a call."""

    many: Callable[[Samples], None]

    @classmethod
    def of(cls, one: Tap, many: Callable[[Samples], None]) -> "BulkTap":
        tap = cls(one)
        tap.many = many
        return tap


def all_taps(taps: Iterable[Tap | None]) -> Tap | None:
    wanted = [tap for tap in taps if tap]

    def tap_all(sample: Sample) -> None:
        for tap in wanted:
            tap(sample)

    def tap_many(samples: Samples) -> None:
        for tap in wanted:
            samples.give_to(tap)

    return BulkTap.of(tap_all, tap_many) if len(wanted) > 1 else next(iter(wanted), None)


class Table(Generic[Event]):
    """Events of one network and a named tuple's kind, with a column for each field."""

    def __init__(self, kind: type[Event], *columns: Column) -> None:
        self._kind, self.columns = kind, columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, rows: slice) -> "Table[Event]":
        return Table(self._kind, *(column[rows] for column in self.columns))

    def __iter__(self) -> Iterator[Event]:
        return map(self._kind, *(column.tolist() for column in self.columns))


@dataclass(frozen=True)
class Listener(Generic[Event]):
    kind: type[Event]
    hear: Callable[[Event], None]
    hear_table: Callable[[Table[Event]], None] | None = None
    """A quicker way to hear many. They come later than one by one, but before any finding."""


def combined(
    kind: type[Event], listeners: Iterable[Listener[Any]]
) -> Callable[[Event], None] | None:
    """Tells all who listen for this kind. None if nobody does, so the event need not be made."""
    hearers = [each.hear for each in listeners if each.kind is kind]

    def tell_all(event: Event) -> None:
        for hear in hearers:
            hear(event)

    return tell_all if len(hearers) > 1 else next(iter(hearers), None)


@dataclass(frozen=True)
class EngineOptions:
    """What every protocol's options have."""

    response_timeout_ns: int = DEFAULT_RESPONSE_TIMEOUT
    listeners: tuple[Listener[Any], ...] = field(default=(), kw_only=True)
    lists_episodes: bool = field(default=True, kw_only=True)
    """Otherwise they are only added up, so that a watch of months stays small and quick."""

    def with_listeners(self, *listeners: Listener[Any]) -> Self:
        return replace(self, listeners=(*self.listeners, *listeners))

    def listener_for(self, kind: type[Event]) -> Callable[[Event], None] | None:
        return combined(kind, self.listeners)

    def table_listener_for(self, kind: type[Event]) -> Callable[[Table[Event]], None] | None:
        listeners = [each for each in self.listeners if each.kind is kind]

        def tell_all(table: Table[Event]) -> None:
            for each in listeners:
                if each.hear_table:
                    each.hear_table(table)
                else:
                    for event in table:
                        each.hear(event)

        return tell_all if listeners else None
