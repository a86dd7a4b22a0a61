"""Where signals lie in the data of a slave's connection."""

from collections.abc import Callable
from functools import lru_cache

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.memory.image import key_of
from analyzer.devicenet.model.events import Direction
from analyzer.model.listeners import Tap
from analyzer.model.networks import NetworkChoice
from analyzer.signals.sampling import Piece, Sampler, piece_within
from analyzer.signals.values import Item

_CACHED_TAPS = 1024


def bus_taps(
    sampler: Sampler, choice: NetworkChoice
) -> Callable[[str, int, Direction, int, int, bool], Tap | None]:
    @lru_cache(maxsize=_CACHED_TAPS)
    def tap(
        bus: str, slave: int, direction: Direction, offset: int, size: int, is_scanned: bool
    ) -> Tap | None:
        def locate(item: Item) -> Piece | None:
            if isinstance(item.address, IoAddress) and key_of(item) == (slave, direction):
                return piece_within(item.address.word, item.size, offset, size, 0)
            return None

        return sampler.tap(bus, slave, locate, is_scanned) if choice.matches(bus) else None

    return tap
