"""What is usual for a time or a number, from samples. The fewer they are, the more is allowed."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from analyzer.signals.first_out.results import Oddity

_MOST_CLUSTERS = 4
_MOST_CODES = 64
_MANY_VALUES = 12


def _doubt(samples: int) -> float:
    """By how many times their own spread the next sample may lie outside so many."""
    return float(0.15 + 30 / samples**1.8) if samples > 2 else 20


class Timing:
    """How long something takes."""

    def __init__(self, samples: Sequence[int], blur: int) -> None:
        """`blur` is by how much one sample can be off."""
        ordered = sorted(samples)
        self.count, self.least, self.most = len(ordered), ordered[0], ordered[-1]
        self._blur = blur
        cuts = [at for at, (a, b) in enumerate(pairwise(ordered), 1) if b > 1.5 * a + 2 * blur]
        groups = [ordered[start:end] for start, end in pairwise([0, *cuts, len(ordered)])]
        self.is_regular = len(groups) <= _MOST_CLUSTERS and all(
            len(group) >= (3 if cuts else 2) and group[-1] <= 1.3 * group[0] + 2 * blur
            for group in groups
        )
        """It has one steady length, or a few in turn."""
        self._groups = [(g[0], g[-1], len(g)) for g in (groups if self.is_regular else [ordered])]

    def _allowance(self, least: int, most: int, samples: int) -> float:
        return max(0, most - least - self._blur) * _doubt(samples) + self._blur / 2

    def fits(self, time: int, blur: int, may_be_late: bool = True) -> bool:
        """`blur` is by how much this time can be off."""
        if may_be_late and time >= self.most:
            return True
        return any(
            0.85 * least - margin <= time <= 1.15 * most + margin
            for least, most, samples in self._groups
            for margin in [self._allowance(least, most, samples) + blur]
        )

    @property
    def overdue(self) -> int:
        least, most, samples = self._groups[-1]
        return round(1.5 * most + 3 * self._allowance(least, most, samples) + self._blur)


class Departure(NamedTuple):
    oddity: Oddity
    at: int
    """The index of the value."""


class NumberHabit:
    """A counter, a set of codes or flags, or a measurement."""

    __slots__ = (
        *("_codes", "_direction", "_flags", "_reversible", "changes", "has_many_values"),
        *("highest", "is_counter", "is_lively", "largest_step", "lowest"),
    )

    def __init__(self, stretches: Iterable[Sequence[float]]) -> None:
        values: set[float] = set()
        moves: list[tuple[float, float]] = []
        for stretch in stretches:
            values.update(stretch)
            moves += [move for move in pairwise(stretch) if move[0] != move[1]]
        steps = sorted(new - old for old, new in moves)
        self.changes = len(steps)
        self.lowest, self.highest = min(values, default=0), max(values, default=0)
        self.largest_step = max(-steps[0], steps[-1]) if steps else 0
        self.has_many_values = len(values) >= _MANY_VALUES
        middle = steps[len(steps) // 2] if steps else 0
        onward = [step for step in steps if 0 < step / middle <= 4]
        backward = [step for step in steps if step / middle < 0]
        self.is_counter = (
            len(steps) >= 2
            and len(onward) >= 0.75 * len(steps)
            and (len(steps) >= 6 or min(onward) == max(onward))
            and all(abs(step) > (self.highest - self.lowest) / 2 for step in backward)
        )
        self._direction = middle
        self._codes: frozenset[float] | None = None
        self._reversible: frozenset[float] = frozenset()
        self._flags: int | None = None
        self.is_lively = self.is_counter
        """Most changes are of several bits, as a number's are and those of flags are not."""
        if len(values) <= _MOST_CODES:
            self._learn_codes(values, set(moves))
        if moves and isinstance(middle, int):
            flips = [int(old) ^ int(new) for old, new in moves[:200]]
            self.is_lively |= sum(flip.bit_count() > 1 for flip in flips) >= 0.45 * len(flips)
            if self.changes >= 8 and len(values) <= _MOST_CODES and not self.is_counter:
                self._flags = 0
                for value in values:
                    self._flags |= int(value) ^ int(self.lowest)

    def _learn_codes(self, values: set[float], moves: set[tuple[float, float]]) -> None:
        if self.changes + 1 >= 1.5 * len(values) and len(moves) <= 2 * len(values):
            self._codes = frozenset(values)
            self._reversible = frozenset(abs(b - a) for a, b in moves if (b, a) in moves)

    def departure(self, values: Sequence[float], stretch: float = 1) -> Departure | None:
        """The first unusual one after `values[0]`. Steps may be `stretch` times as large."""
        span = self.highest - self.lowest
        is_noise = self.largest_step >= span / 2 and self.changes >= 30
        margin = 3 + span * (0.5 + 20 / max(1, self.changes) + (0 if is_noise else 1.5))
        jump = 2 + stretch * self.largest_step * (3 + 40 / max(1, self.changes))
        if self._codes is None:  # the usual cases, at the speed of C
            low, high = min(values), max(values)
            is_near = self._is_near(low, margin) and self._is_near(high, margin)
            if (
                high - low <= jump
                if self.is_counter
                else is_noise and is_near and self._flags is None
            ):
                return None
        return self._first_departure(values, margin, jump)

    def _first_departure(
        self, values: Sequence[float], margin: float, jump: float
    ) -> Departure | None:
        for at, (old, new) in enumerate(pairwise(values), 1):
            if new == old:
                continue
            if self._is_new_code(old, new) or self._is_new_flag(old, new):
                return Departure(Oddity.NEW_VALUE, at)
            if self.is_counter:  # going back is a wrap or a reset
                if (new - old) * self._direction > 0 and abs(new - old) > 3 * jump:
                    return Departure(Oddity.JUMP, at)
            elif self.changes < 4:
                continue
            elif not self.lowest - margin <= new <= self.highest + margin:
                while at > 1 and not self._is_near(values[at - 1], margin / 4):
                    at -= 1
                return Departure(Oddity.OUT_OF_RANGE, at)
            elif abs(new - old) > jump:
                return Departure(Oddity.JUMP, at)
        return None

    def repeats_step(self, old: float, new: float) -> bool:
        return new - old == self._direction

    def _is_near(self, value: float, margin: float) -> bool:
        return self.lowest - margin <= value <= self.highest + margin

    def _is_new_code(self, old: float, new: float) -> bool:
        if self._codes is None or new in self._codes:
            return False
        if self.is_counter and self.has_many_values and self._is_near(new, self.largest_step / 4):
            return False
        dither = min(self._reversible, default=0)
        is_dither = dither and (abs(new - old) in self._reversible or abs(new - old) <= 3 >= dither)
        return not is_dither

    def _is_new_flag(self, old: float, new: float) -> bool:
        if self._flags is None:
            return False
        fresh = (int(old) ^ int(new)) & ~self._flags
        is_number = self.is_lively or abs(new - old) < 1 << (int(old) ^ int(new)).bit_length() - 1
        return fresh.bit_count() == 1 and not is_number
