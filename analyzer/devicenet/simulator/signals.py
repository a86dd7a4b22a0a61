"""The data of a connection, in one direction."""

from random import Random

from analyzer.devicenet.simulator.scenario import Pattern
from analyzer.model import MILLISECOND

_FLIP_CHANCE = 0.05
_LEAST_CHANGE_TIME = 5 * MILLISECOND
_FRAGMENT_BYTES = (0x00, 0x81)  # a first fragment, and a last one that follows it


class Signal:
    def __init__(self, size: int, pattern: Pattern, random: Random) -> None:
        self._pattern = pattern
        self._random = random
        is_zero = pattern in (Pattern.ZEROS, Pattern.BITS)
        self._data = bytearray(bytes(size) if is_zero else random.randbytes(size))
        if size and pattern is Pattern.LIKE_FRAGMENTS:
            self._data[0] = _FRAGMENT_BYTES[0]

    @property
    def value(self) -> bytes:
        return bytes(self._data)

    def sample(self) -> bytes:
        """For a poll, a strobe or cyclic data."""
        if self._pattern is not Pattern.BITS or self._random.random() < _FLIP_CHANCE:
            self.change()
        return self.value

    def next_change(self, interval: int) -> int:
        """For COS data: how long until it changes. At `interval` it is sent unchanged."""
        if not self._data or self._pattern in (Pattern.CONSTANT, Pattern.ZEROS):
            return interval
        return min(interval, _LEAST_CHANGE_TIME + round(self._random.expovariate(1 / interval)))

    def change(self) -> None:
        data, pattern = self._data, self._pattern
        if not data:
            return
        if pattern is Pattern.BITS:
            data[self._random.randrange(len(data))] ^= 1 << self._random.randrange(8)
        elif pattern is Pattern.COUNTER:
            data[0] = data[0] + 1 & 0xFF
            if len(data) > 1 and not data[0]:
                data[1] = data[1] + 1 & 0xFF
        elif pattern is Pattern.LIKE_FRAGMENTS:
            data[0] = _FRAGMENT_BYTES[not data[0]]
