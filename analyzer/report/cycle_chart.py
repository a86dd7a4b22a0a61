"""Rotation or scan times along the capture, as a small column chart."""

from analyzer.findings.results import Durations, RotationSpan
from analyzer.model import Text, time_of_day
from analyzer.report.page import Page

_ROWS = 5
_AXIS_WIDTH = 12
_FEWEST_ROTATIONS = 3


def describe_cycles(count: Text, times: Durations) -> Text:
    return Text(
        "{rotations}: min {low:.1f}, mean {mean:.1f}, 99% {p99:.1f}, max {high:.1f} ms.",
        rotations=count,
        low=times.min_ms,
        mean=times.mean_ms,
        p99=times.p99_ms,
        high=times.max_ms,
    )


def write_cycle_chart(page: Page, series: tuple[RotationSpan, ...]) -> None:
    if len(series) < _FEWEST_ROTATIONS:
        return
    columns = _columns(series, page.width - _AXIS_WIDTH - 2)
    top = max(longest for _, longest in columns)
    if not top:
        return
    page.blank()
    for row in range(_ROWS, 0, -1):
        # The lowest row is always drawn, so that short rotations show beside a very long one.
        floor = top * (row - 0.5) / _ROWS if row > 1 else 0
        label = f"{top * row / _ROWS:.1f} ms" if row in (1, _ROWS) else ""
        bars = "".join(
            "#" if mean >= floor else ":" if longest >= floor else " " for mean, longest in columns
        )
        page.line(f"{label:>{_AXIS_WIDTH - 2}} |", (bars, "cyan"))
    first, last = (time_of_day(span.time_ns, page.zone) for span in (series[0], series[-1]))
    page.line(" " * (_AXIS_WIDTH - 1), "+", "-" * len(columns))
    page.line(" " * _AXIS_WIDTH, first, " ", last.rjust(len(columns) - len(first) - 1))
    if any(mean != longest for mean, longest in columns):
        page.paragraph(Text("# mean, : longest"), indent=_AXIS_WIDTH)


def _columns(series: tuple[RotationSpan, ...], width: int) -> list[tuple[float, float]]:
    """The mean and the longest rotation of each column."""
    if len(series) <= width:
        return [(span.mean_ms, span.max_ms) for span in series for _ in range(width // len(series))]
    columns = []
    for column in range(width):
        spans = series[column * len(series) // width : (column + 1) * len(series) // width]
        mean = sum(span.mean_ms * span.count for span in spans) / sum(span.count for span in spans)
        columns.append((mean, max(span.max_ms for span in spans)))
    return columns
