"""The difference between two reads of a node's communication log."""

from dataclasses import dataclass

from analyzer.model import Text, translatable
from dissectors.flnet.services import LOG_COUNTERS, Log
from dissectors.grade import Grade

ERROR_COUNTERS = (1, 2, 7, 8, *range(24, 29), 36, 37, 42, 48, 60, 61, 62, 66, 67)
"""The documented ones."""
_GAPS = (3, 4, 5, 9, 10, 11)  # a log that lists its counters without gaps has its traffic here


@dataclass(frozen=True)
class CounterRise:
    index: int
    rise: int

    @property
    def name(self) -> str:
        counter = LOG_COUNTERS.get(self.index)
        if counter is None:
            return translatable("counter {index}", index=self.index)
        if counter.grade is Grade.UNCONFIRMED:
            return translatable("{counter} (unconfirmed)", counter=counter.name)
        return counter.name

    def describe(self) -> Text:
        return Text("{counter} +{rise:,}", counter=self.name, rise=self.rise)


def _change(old: int, new: int) -> int:
    wrapped = new + 2**32 - old
    return wrapped if wrapped < 2**28 else new - old


def rises_between(before: Log, after: Log) -> tuple[CounterRise, ...] | None:
    """None if the log was cleared or the node restarted in between."""
    changes = [_change(old, new) for old, new in zip(before.values, after.values, strict=True)]
    # One value may not be a counter at all. Several falling together are a reset.
    if changes[0] < 0 or sum(change < 0 for change in changes) > 1:
        return None
    return tuple(CounterRise(index, rise) for index, rise in enumerate(changes) if rise > 0)


def error_rises(before: Log, after: Log) -> dict[int, int]:
    """By index. Empty if the log seems to have another layout or byte order than we know."""
    changes = [_change(old, new) for old, new in zip(before.values, after.values, strict=True)]
    if rises_between(before, after) is None:  # what is higher after a reset rose at least so much
        changes = [new - old for old, new in zip(before.values, after.values, strict=True)]
    rises = {index: changes[index] for index in ERROR_COUNTERS if changes[index] > 0}
    is_swapped = any(rise >= 2**24 - 2**16 or not rise % 2**16 for rise in rises.values())
    return {} if is_swapped or any(changes[index] for index in _GAPS) else rises
