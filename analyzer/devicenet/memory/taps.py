"""A slave's connection in one direction, as a sender of signals."""

from collections.abc import Callable
from functools import lru_cache

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.model.events import Direction
from analyzer.model.listeners import Tap
from analyzer.signals.senders import CACHED_TAPS, Sender, Stretch, TapFor


def bus_taps(tap_for: TapFor) -> Callable[[str, int, Direction, int, int, bool], Tap | None]:
    @lru_cache(maxsize=CACHED_TAPS)
    def tap(
        bus: str, slave: int, direction: Direction, offset: int, size: int, is_scanned: bool
    ) -> Tap | None:
        stretch = Stretch(IoAddress.of(slave, direction, offset), size, is_bits=True)
        return tap_for(Sender(bus, slave, (stretch,), is_scanned))

    return tap
