"""What a capture says of itself, kept for a copy of its packets."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from analyzer.model import Drops, Tick

_MOST_LOSSES = 1000
_Item = TypeVar("_Item")


class Notices:
    """Without its losses, a copy would blame nodes for frames that the capture dropped."""

    def __init__(self) -> None:
        self.losses: list[Drops] = []
        self._untimed: dict[int, int] = {}
        """By interface: the drops past the limit, which then count for the whole copy."""
        self._last_tick: Tick | None = None

    def add(self, item: object) -> None:
        if isinstance(item, Tick):
            self._last_tick = item
        elif isinstance(item, Drops) and len(self.losses) < _MOST_LOSSES:
            self.losses.append(item)
        elif isinstance(item, Drops):
            self._untimed[item.interface] = self._untimed.get(item.interface, 0) + item.count

    def watch(self, items: Iterable[_Item]) -> Iterator[_Item]:
        for item in items:
            self.add(item)
            yield item

    def for_copy(self, is_filtered: bool) -> list[Drops | Tick]:
        """A filter may have left out the last frames, and then the ring would seem to have died."""
        ticks = [self._last_tick] if self._last_tick and not is_filtered else []
        return [*self.losses, *(Drops(*each) for each in self._untimed.items()), *ticks]
