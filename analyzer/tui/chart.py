"""A column chart along time, with its scale on the left."""

from collections.abc import Sequence

from analyzer.jobs.browse.lanes import Window
from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, joined, pad, right, spread

SCALE_WIDTH = 10


def column_chart(
    browser: Browser,
    shares: Sequence[float | None],
    height: int,
    labels: tuple[str, str],
    cursor: int | None,
) -> list[Line]:
    """A share runs from 0 to 1. Even 0 is drawn, to tell it from a column without data."""
    bars, steps = browser.glyphs.bars, len(browser.glyphs.bars) - 1
    levels = [0 if s is None else 1 + round(s * (height * steps - 1)) for s in shares]
    lines = []
    for row in range(height - 1, -1, -1):
        label = labels[1] if row == height - 1 else labels[0] if row == 0 else ""
        cells = (
            (
                bars[max(0, min(steps, level - row * steps))],
                "accent resting" if column == cursor else "accent",
            )
            for column, level in enumerate(levels)
        )
        scale = pad(right(label, SCALE_WIDTH - 1), SCALE_WIDTH - 1) + browser.glyphs.divider
        lines.append([(scale, "faint"), *joined(cells)])
    return lines


def time_axis(browser: Browser, window: Window, indent: int = SCALE_WIDTH) -> Line:
    first, last = (browser.dated_text(time) for time in (window.start_ns, window.end_ns))
    return spread([(" " * indent + first, "faint")], [(last, "faint")], indent + window.columns)
