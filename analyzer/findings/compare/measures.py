"""The usual value of a time, how far chance moves it, and whether two such values differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import hypot, log, sqrt
from statistics import median

from analyzer.findings.results import RotationSpan

FEWEST_SAMPLES = 8
_GROUPS = 32
_STANDARD_ERRORS = 4
_FEW_OUTLIERS = 6
_LEAST_RATE_RATIO = 1.3


@dataclass(frozen=True)
class Measure:
    count: int
    mean_ms: float
    error_ms: float
    """The mean's standard error."""
    max_ms: float


def since(spans: Sequence[RotationSpan], frame: int) -> Sequence[RotationSpan]:
    return [span for span in spans if span.frame >= frame]


def count_of(spans: Sequence[RotationSpan]) -> int:
    return sum(span.count for span in spans)


def measure(spans: Sequence[RotationSpan], tick_ms: float) -> Measure | None:
    if not spans:
        return None
    usual = _without_outliers(spans, tick_ms)
    count, mean = count_of(usual), _mean(usual)
    groups = min(_GROUPS, len(usual))
    cuts = (len(usual) * index // groups for index in range(groups + 1))
    means = [_mean(usual[start:end]) for start, end in pairwise(cuts)]
    # From each group to the next: a change in mid-capture would inflate the plain variance.
    steps = [(later - earlier) ** 2 for earlier, later in pairwise(means)]
    error = sqrt(sum(steps) / (2 * len(steps) * groups)) if steps else mean
    error *= 1 + 4 / groups  # few groups can agree by chance
    return Measure(count, mean, max(error, tick_ms / count), max(span.max_ms for span in spans))


def _mean(spans: Sequence[RotationSpan]) -> float:
    return sum(span.mean_ms * span.count for span in spans) / count_of(spans)


def _without_outliers(spans: Sequence[RotationSpan], tick_ms: float) -> Sequence[RotationSpan]:
    """A few long ones are an incident or the laptop's doing. Many are how the network runs."""
    middle = median(span.mean_ms for span in spans)
    spread = median(abs(span.mean_ms - middle) for span in spans)
    fence = 1.5 * middle + 6 * spread + tick_ms
    usual = [span for span in spans if span.mean_ms <= fence]
    few = max(min(_FEW_OUTLIERS, len(spans) // 4), len(spans) // 25)
    return usual if len(spans) - len(usual) <= few else spans


def noise(before: Measure, after: Measure) -> float:
    """The largest difference of the means that chance may give."""
    return _STANDARD_ERRORS * hypot(before.error_ms, after.error_ms)


def rates_differ(before: int, seconds_before: float, after: int, seconds_after: float) -> bool:
    """By a likelihood-ratio test of two Poisson counts."""
    low, high = sorted((before / seconds_before, after / seconds_after))
    if high <= _LEAST_RATE_RATIO * low:
        return False
    common = (before + after) / (seconds_before + seconds_after)
    sides = (before, seconds_before), (after, seconds_after)
    ratio = sum(2 * count * log(count / (common * seconds)) for count, seconds in sides if count)
    return ratio > _STANDARD_ERRORS**2
