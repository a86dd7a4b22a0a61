"""The difference between two reads of a node's communication log."""

from dataclasses import dataclass

from analyzer.model import translatable
from dissectors.flnet.services import LOG_COUNTERS, Log
from dissectors.grade import Grade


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
