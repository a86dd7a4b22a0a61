"""Rotation or scan times along the capture, as a chart on a page."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import tzinfo
from math import floor, log10

from analyzer.findings.results import Durations, RotationSpan
from analyzer.model import Text, time_of_day, to_datetime
from analyzer.report.html.blocks import Chart, Label

_LEFT, _TOP, _RIGHT, _BOTTOM = 62.0, 14.0, 756.0, 150.0


def cycle_chart(
    series: Sequence[RotationSpan],
    times: Durations,
    count: Text,
    frames: list[int],
    zone: tzinfo | None,
    top_ms: float = 0,
) -> Chart:
    """Cycles stand side by side, so the days between two captures take no room."""
    width = (_RIGHT - _LEFT) / len(series)
    longest = [span.max_ms for span in series]
    top = max(top_ms, *longest)
    step = _round_step(top / 4)
    levels = int(top / step) + 1

    def height(time: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * time / (levels * step)

    def points(values: list[float]) -> str:
        return " ".join(
            f"{_LEFT + (index + side) * width:.1f},{height(time):.1f}"
            for index, time in enumerate(values)
            for side in (0, 1)
        )

    starts = [span.frame for span in series]
    marked = sorted({max(0, bisect_right(starts, frame) - 1) for frame in frames})
    caption = Text(
        "{rotations}: min {low:.1f}, mean {mean:.1f}, 99% {p99:.1f}, max {high:.1f} ms. The line "
        "is the mean, and the shading the longest.",
        rotations=count,
        low=times.min_ms,
        mean=times.mean_ms,
        p99=times.p99_ms,
        high=times.max_ms,
    )
    if marked:
        caption = Text("{caption} Triangles mark the frames listed above.", caption=caption)
    return Chart(
        caption,
        (_LEFT, _TOP, _RIGHT, _BOTTOM),
        points([span.mean_ms for span in series]),
        points(longest),
        [Label(height(n * step), Text("{time:g} ms", time=n * step)) for n in range(levels + 1)],
        _time_labels(series, zone),
        [_LEFT + (index + 0.5) * width for index in marked],
    )


def _round_step(least: float) -> float:
    power = 10.0 ** floor(log10(max(least, 0.001)))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _time_labels(series: Sequence[RotationSpan], zone: tzinfo | None) -> list[Label]:
    days = {to_datetime(span.time_ns, zone).date() for span in (series[0], series[-1])}

    def label(span: RotationSpan) -> str:
        day = f"{to_datetime(span.time_ns, zone):%m-%d} " if len(days) > 1 else ""
        return day + time_of_day(span.time_ns, zone)

    return [
        Label(_LEFT, label(series[0]), "start"),
        Label((_LEFT + _RIGHT) / 2, label(series[len(series) // 2]), "middle"),
        Label(_RIGHT, label(series[-1]), "end"),
    ]
