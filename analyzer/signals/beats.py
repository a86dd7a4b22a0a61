"""When a signal was on the wire, and which of its pauses were longer than usual."""

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import islice
from operator import sub
from statistics import median_low
from typing import NamedTuple

from analyzer.model import END_OF_TIME, MILLISECOND

JITTER = 5 * MILLISECOND
_RECENT_STEPS, _STEPS_A_GROUP = 31, 8
_KEPT_STEPS, _THINNING = 512, 3  # steps often alternate


class Beat(NamedTuple):
    frame: int
    time: int
    cycle: int


class Beats:
    """When some data was on the wire."""

    def __init__(
        self,
        node: int,
        is_cyclic: bool,
        frames: Sequence[int],
        times: Sequence[int],
        cycles: Sequence[int],
    ) -> None:
        self.node, self.is_cyclic = node, is_cyclic
        self.frames, self.times, self.cycles = frames, times, cycles
        self._courses: dict[tuple[Rhythm, Beat | None], _Course] = {}

    def __getitem__(self, at: int) -> Beat:
        return Beat(self.frames[at], self.times[at], self.cycles[at])

    @cached_property
    def steps(self) -> list[int]:
        return list(map(sub, islice(self.times, 1, None), self.times))

    def follow_on(self, rhythm: "Rhythm", before: Beat | None) -> "_Course":
        """All signals of one sender ask the same."""
        if (rhythm, before) not in self._courses:
            self._courses[rhythm, before] = _follow_on(rhythm, before, self)
        return self._courses[rhythm, before]


class Rhythm(NamedTuple):
    """A signal's last steps, in time and in cycles, and how many it has had."""

    heard: int = 0
    times: tuple[int, ...] = ()
    cycles: tuple[int, ...] = ()

    def usual_at(self, step: int) -> tuple[int, int]:
        """Its period and its cycles, by the steps before that one's group.

        So they are the same however many are heard at a time. The first group judges itself.
        """
        end = max(_STEPS_A_GROUP, step - step % _STEPS_A_GROUP) - self.heard + len(self.times)
        span = slice(max(0, end - _RECENT_STEPS), end)
        times, cycles = self.times[span] or (0,), self.cycles[span] or (0,)
        return max(0, median_low(times)), median_low(cycles)


class _Course(NamedTuple):
    rhythm: Rhythm
    usual: tuple[int, int]
    """The period and the cycles, at the end."""
    odd: dict[int, tuple[int, int]]
    """The same at each odd step and at the first, by the beat that follows it."""


def _follow_on(rhythm: Rhythm, before: Beat | None, beats: Beats) -> _Course:
    steps = [beats.times[0] - before.time, *beats.steps] if before else beats.steps
    cycles = [before.cycle, *beats.cycles] if before else beats.cycles
    times, first, lead = (*rhythm.times, *steps), rhythm.heard, len(beats.frames) - len(steps)
    whole = Rhythm(first + len(steps), times, (*rhythm.cycles, *map(sub, cycles[1:], cycles)))
    odd = {0: whole.usual_at(first)} if before else {}
    shortest = min(times, default=0)
    least = max(0, shortest) * 3 // 2 if beats.is_cyclic else END_OF_TIME
    if shortest < -JITTER or max(steps, default=0) > least:
        usual_at = cache(whole.usual_at)
        for at in [at for at, step in enumerate(steps) if not -JITTER <= step <= least]:
            usual = usual_at(first + at - (first + at) % _STEPS_A_GROUP)
            if is_odd(steps[at], usual[0], beats.is_cyclic):
                odd[at + lead] = usual
    kept = slice(-_RECENT_STEPS - _STEPS_A_GROUP, None)
    rhythm = Rhythm(whole.heard, whole.times[kept], whole.cycles[kept])
    return _Course(rhythm, whole.usual_at(whole.heard), odd)


def is_odd(step: int, period: int, is_cyclic: bool) -> bool:
    return step < -JITTER or (is_cyclic and step > period * 3 // 2)


class Thinned:
    """Every so many of a series, the same ones however it is cut up."""

    def __init__(self) -> None:
        self._kept: list[int] = []
        self._every, self._count = 1, 0

    def extend(self, values: list[int]) -> None:
        self._kept += values[-self._count % self._every :: self._every]
        self._count += len(values)
        while len(self._kept) > _KEPT_STEPS:
            self._kept, self._every = self._kept[::_THINNING], self._every * _THINNING

    @property
    def median(self) -> int:
        return max(0, median_low(self._kept or [0]))
