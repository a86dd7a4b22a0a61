"""Whether something that also happens without a stop is a suspect all the same."""

import math
from functools import lru_cache
from typing import NamedTuple

from analyzer.model import Text
from analyzer.signals.first_out import wording
from analyzer.signals.first_out.results import Oddity

HABIT = 3
"""After so many harmless times, the capture has shown that something stops nothing."""
STOPS_COMPARED = 20
"""On either side of a stop."""
_UNLIKELY = 0.01
_INFREQUENT = 0.3
_FREQUENT = 0.9


class Odds(NamedTuple):
    before: int
    learned: int
    stops: int

    def _chance(self, harmless: int) -> float:
        """That it falls into the time before a stop by accident."""
        return -math.expm1(-harmless * self.before / max(1, self.learned))

    def is_frequent(self, harmless: int) -> bool:
        return harmless >= HABIT and self._chance(harmless) > _FREQUENT

    def is_infrequent(self, harmless: int) -> bool:
        return harmless == 1 or self._chance(harmless) <= _INFREQUENT

    def oddity(self, harmless: int, stops: int) -> tuple[Oddity, Text] | None:
        """For what came so often without a stop, and before so many."""
        if not harmless:
            return Oddity.NEVER, wording.NEVER
        if stops >= 2:
            limit = _UNLIKELY * (2 if harmless < HABIT else 0.1)
            if _at_least(stops, self.stops, self._chance(harmless + 1)) < limit:
                return Oddity.WITH_STOPS, wording.with_stops(stops, self.stops, harmless)
        elif harmless < HABIT and _at_least(1, self.stops, self._chance(harmless)) < _UNLIKELY:
            return Oddity.RARE, wording.rare(harmless)
        return None


@lru_cache(maxsize=1024)
def _at_least(hits: int, tries: int, chance: float) -> float:
    return sum(
        math.comb(tries, count) * chance**count * (1 - chance) ** (tries - count)
        for count in range(hits, tries + 1)
    )
