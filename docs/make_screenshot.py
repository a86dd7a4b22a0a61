"""Makes docs/images/tui.svg, the README's picture of the TUI, from a simulated capture.

Run: python docs/make_screenshot.py [FILE]
"""

import asyncio
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from html import escape
from pathlib import Path

from rich.cells import cell_len

from analyzer.capture.files import CaptureFiles
from analyzer.capture.span import TimeSpan
from analyzer.flnet.simulator import Fault, Scenario, Simulation, uniform_nodes
from analyzer.jobs.browse.client import Client
from analyzer.jobs.browse.session import Source
from analyzer.tui.app import Tui
from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, fit
from analyzer.tui.look import BACKGROUND, UNICODE, Look
from analyzer.tui.screen import Screen
from analyzer.tui.state import Settings

COLUMNS, ROWS = 100, 30
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 20, 10
NAMES = "PRESS1 PRESS2 WELDER ROBOT1 ROBOT2 OVEN CONVEYOR LIFTER PAINT TESTER PACKER PANEL"
FAULTS = (
    Fault("power-cycle", 7, at=2.0),
    Fault("late-token", 3, at=6.0, count=2),
    Fault("stop", 10, at=8.0),
)


def as_svg(lines: list[Line], columns: int, look: Look) -> str:
    """Textual's own export loads a font from the web, and is out of line without it."""
    width, height = columns * CELL_WIDTH + 2 * MARGIN, len(lines) * CELL_HEIGHT + 2 * MARGIN
    shapes = [
        shape for row, line in enumerate(lines) for shape in _row(fit(line, columns), row, look)
    ]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            'font-family="DejaVu Sans Mono, Consolas, Menlo, monospace" font-size="15">',
            "<title>flnet tui, on a simulated capture</title>",
            f'<rect width="{width}" height="{height}" rx="6" fill="{BACKGROUND}"/>',
            *shapes,
            "</svg>\n",
        ]
    )


def _row(line: Line, row: int, look: Look) -> Iterator[str]:
    x, y = MARGIN, MARGIN + row * CELL_HEIGHT
    for text, names in line:
        style, width = look.style(names), cell_len(text) * CELL_WIDTH
        assert style.color and style.bgcolor
        ink, paper = style.color.name, style.bgcolor.name
        if paper != BACKGROUND and width:
            yield _rectangle(x, y, width, CELL_HEIGHT, paper)
        if text.strip() and set(text) <= set(UNICODE.bars):
            for at, bar in enumerate(text):
                if size := UNICODE.bars.index(bar) * CELL_HEIGHT / 8:
                    left = x + at * CELL_WIDTH
                    yield _rectangle(left, y + CELL_HEIGHT - size, CELL_WIDTH, size, ink)
        elif text.strip():
            weight = ' font-weight="bold"' if style.bold else ""
            words = escape(text).replace(" ", "&#160;")
            yield (
                f'<text x="{x}" y="{y + 15}" textLength="{width}" fill="{ink}"{weight}>'
                f"{words}</text>"
            )
        x += width


def _rectangle(x: float, y: float, width: float, height: float, colour: str) -> str:
    return (
        f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{colour}" '
        'shape-rendering="crispEdges"/>'
    )


async def _opening_screen(client: Client) -> list[Line]:
    browser = Browser(client, Settings("simulated", UTC), Look())
    app = Tui(Screen(browser))
    async with app.run_test(size=(COLUMNS, ROWS)) as pilot:
        while browser.status is None or browser.status.is_loading or not client.is_idle:
            await pilot.pause(0.05)
        return app.canvas.lines


def main() -> None:
    target = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "images" / "tui.svg"
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder) / "simulated.pcapng"
        named = zip(uniform_nodes(12), NAMES.split(), strict=True)
        nodes = tuple(replace(node, name=name) for node, name in named)
        with capture.open("wb") as stream:
            Simulation(Scenario(nodes, faults=FAULTS)).write(stream)
        with Client(Source(CaptureFiles([capture]), TimeSpan(zone=UTC))) as client:
            lines = asyncio.run(_opening_screen(client))
    target.parent.mkdir(exist_ok=True)
    target.write_text(as_svg(lines, COLUMNS, Look()), encoding="utf-8")


if __name__ == "__main__":
    main()
