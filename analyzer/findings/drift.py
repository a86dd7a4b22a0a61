"""Notices that cycles have become half as long again and stayed so: rotations, or scans.

Cycles are taken in windows, and each window by its middle, so that a timeout or a step of the clock
moves nothing. The baseline is the first level that a group of nodes shows, or a lower one that it
keeps later. It never rises, so a creep over hours ends where a step does.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_high
from typing import Generic, NamedTuple, TypeVar

from analyzer.findings.finding import Mark
from analyzer.model import MILLISECOND, SECOND, Moment, Text, milliseconds

MAX_BASELINES = 16
_SLOW, _RECOVERED, _FASTER = 1.5, 1.25, 0.9  # times the baseline
_STAYING = 10 * SECOND
_STAYING_TO_THE_END = SECOND
_WINDOWS_A_LEVEL = 3
_LEAST_CYCLES, _MOST_CYCLES = 8, 8192  # of a window
_LEAST_TIME = 100 * MILLISECOND
_LEAST_TICKS = 32
_MOST_OF_GROWTH = 0.9
_MOST_NAMED = 4

Part = TypeVar("Part", bound=Hashable)
Tally = tuple[int, int]
"""How many times have been measured so far, and their sum."""


@dataclass(frozen=True)
class Level(Generic[Part]):
    at: Mark
    cycle: float
    parts: dict[Part, float]
    """The mean of each time that the protocol follows within a cycle."""


@dataclass
class Growth(Generic[Part]):
    before: Level[Part]
    after: Level[Part]
    since: Mark
    ended: Mark | None = None

    @property
    def factor(self) -> float:
        return self.after.cycle / self.before.cycle


class Change(NamedTuple):
    """Of one node's time."""

    node: int
    before: float
    after: float

    @property
    def growth(self) -> float:
        return self.after - self.before

    def describe(self) -> Text:
        return Text(
            "node {node} from {before:.1f} to {after:.1f} ms",
            node=self.node,
            before=milliseconds(self.before),
            after=milliseconds(self.after),
        )


def mainly_grown(changes: list[Change], error: float) -> list[Change]:
    """The fewest that make up most of the growth, by more than a measurement may be off."""
    grown = [each for each in changes if each.growth > max(error, each.before / 4)]
    grown.sort(key=lambda each: -each.growth)
    rest, chosen = _MOST_OF_GROWTH * sum(each.growth for each in grown), []
    for each in grown:
        if rest > 0:
            chosen.append(each)
        rest -= each.growth
    return chosen


def are_few(grown: list[Change], nodes: int) -> bool:
    """Otherwise the cause is something that they share."""
    return len(grown) <= min(_MOST_NAMED, max(1, nodes // 2))


@dataclass
class _Baseline(Generic[Part]):
    level: Level[Part]
    growth: Growth[Part] | None = None
    """While it lasts."""


@dataclass(slots=True)
class _Run:
    """Windows in a row on one side of the baseline."""

    trend: int
    since: Mark
    windows: int = 0
    time: int = 0
    highest: float = 0


@dataclass(slots=True)
class _Window(Generic[Part]):
    end: Mark
    cycle: float
    tallies: Callable[[], Mapping[Part, Tally]]


class Drift(ABC, Generic[Part]):
    def __init__(self) -> None:
        self.worst: Growth[Part] | None = None
        self._group: Hashable = None
        self._baselines: dict[Hashable, _Baseline[Part]] = {}
        self._windows: deque[_Window[Part]] = deque(maxlen=_WINDOWS_A_LEVEL + 1)
        self._durations: list[int] = []
        self._due = 1
        self._run: _Run | None = None

    @abstractmethod
    def _here(self) -> Mark: ...

    @abstractmethod
    def _resolution(self) -> int:
        """Of the capture's clock."""

    @abstractmethod
    def _tallies(self) -> Callable[[], Mapping[Part, Tally]]:
        """Gives them as they are now. Most are never asked for."""

    @abstractmethod
    def _is_load(self, growth: Growth[Part]) -> bool:
        """Whether the cycles are long only because they carry more."""

    @abstractmethod
    def _tell(self, growth: Growth[Part]) -> None: ...

    @property
    def oldest_frame(self) -> int | None:
        """On which a judgement is still to come."""
        baseline, run = self._baselines.get(self._group), self._run
        return (
            run.since.frame if baseline and run and run.trend > 0 and not baseline.growth else None
        )

    def regroup(self, group: Hashable) -> None:
        """Cycles are compared only with those of the same group."""
        if group != self._group:
            self._group = group
            self.start_over()

    def add(self, duration: int) -> None:
        """A cycle that no finding explains."""
        durations = self._durations
        durations.append(duration)
        if len(durations) >= self._due:
            self._end_window(durations)

    @property
    def room(self) -> int:
        """How many more cycles `extend` may be given."""
        return self._due - len(self._durations) - 1

    def extend(self, durations: list[int]) -> None:
        self._durations += durations

    def finish(self) -> None:
        if (baseline := self._baselines.get(self._group)) and (run := self._run):
            self._judge(baseline, run, _STAYING_TO_THE_END)
        self.start_over()

    def start_over(self) -> None:
        self._windows.clear()
        self._durations.clear()
        self._due, self._run = 1, None

    def _end_window(self, durations: list[int]) -> None:
        resolution, total = self._resolution(), sum(durations)
        is_long_enough = total >= max(_LEAST_TIME, _LEAST_TICKS * resolution)
        if self._windows and not is_long_enough and len(durations) < _MOST_CYCLES:
            self._due += max(1, self._due // 4)
            return
        # A coarse clock gives the same cycle as one of two lengths, and only their mean is true.
        durations.sort()
        middle = durations[len(durations) // 2]
        low, high = middle - 1.5 * resolution, middle + 1.5 * resolution
        usual = durations[bisect_left(durations, low) : bisect_right(durations, high)]
        window = _Window(self._here(), sum(usual) / len(usual), self._tallies())
        self._due = max(_LEAST_CYCLES, len(durations) * _LEAST_TIME // max(total, _LEAST_TIME) + 1)
        durations.clear()
        if not (is_long_enough and window.cycle):
            self._windows.clear()
            self._run = None
        self._windows.append(window)
        if len(self._windows) > 1:
            self._compare(window, total)

    def _compare(self, window: _Window[Part], time: int) -> None:
        baseline = self._baselines.get(self._group)
        if baseline is None:
            if len(self._windows) > _WINDOWS_A_LEVEL:
                self._keep_baseline()
            return
        factor = window.cycle / baseline.level.cycle
        if baseline.growth:
            trend = 1 if factor > _RECOVERED else -1
        else:
            trend = 1 if factor >= _SLOW else -1 if factor < _FASTER else 0
        if self._run is None or self._run.trend != trend:
            self._run = _Run(trend, self._windows[-2].end)
        run = self._run
        run.windows, run.time = run.windows + 1, run.time + time
        run.highest = max(run.highest, window.cycle)
        if trend:
            self._judge(baseline, run, _STAYING)

    def _keep_baseline(self) -> None:
        if len(self._baselines) >= MAX_BASELINES:  # the first group is most likely the usual one
            self._baselines.popitem()
        self._baselines[self._group] = _Baseline(self._level())

    def _judge(self, baseline: _Baseline[Part], run: _Run, staying: int) -> None:
        growth = baseline.growth
        if run.windows < _WINDOWS_A_LEVEL:
            return
        if growth and run.trend > 0:
            if self._cycle() > 1.02 * growth.after.cycle:
                self._follow(growth, self._level())
        elif run.time < staying or not run.trend:
            return
        elif growth:
            growth.ended, baseline.growth, self._run = run.since, None, None
        elif run.trend < 0:
            level = self._level()
            baseline.level, self._run = Level(level.at, run.highest, level.parts), None
        elif self._is_load(growth := Growth(baseline.level, self._level(), run.since)):
            self._run = None
        else:
            baseline.growth = growth
            self._follow(growth, growth.after)
            self._tell(growth)

    def _follow(self, growth: Growth[Part], level: Level[Part]) -> None:
        growth.after = level
        if self.worst is None or growth.factor > self.worst.factor:
            self.worst = growth

    def _cycle(self) -> float:
        return median_high(window.cycle for window in list(self._windows)[1:])

    def _level(self) -> Level[Part]:
        means: dict[Part, list[float]] = {}
        for earlier, later in pairwise(window.tallies() for window in self._windows):
            for part, (count, total) in later.items():
                count_before, total_before = earlier.get(part, (count, total))
                if count > count_before:
                    mean = (total - total_before) / (count - count_before)
                    means.setdefault(part, []).append(mean)
        parts = {part: median_high(values) for part, values in means.items()}
        return Level(self._windows[-1].end, self._cycle(), parts)


def with_end(evidence: Text, growth: Growth[Part]) -> Text:
    if growth.ended is None:
        return evidence
    return Text("{before} That ended at {at}.", before=evidence, at=Moment(growth.ended.time))
