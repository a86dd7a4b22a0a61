"""A view is some panes side by side. Both are plain objects that turn state into lines.

A method `do_NAME` of a pane or a view carries out the action NAME of the table in `keys`.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, fit, length

FAR = 10**12
WIDE = 140
"""From this many columns on, views put panes side by side."""
_WHEEL_ROWS = 3
_Row = TypeVar("_Row")


class Box(NamedTuple):
    """A pane's place, its title line included."""

    x: int
    y: int
    width: int
    height: int


class Pane:
    takes_keys = True
    has_ruled_title = True

    def __init__(self, browser: Browser) -> None:
        self.browser = browser
        self.width = self.height = 1
        self.is_active = False
        self.top = 0
        """The first visible row."""

    @property
    def cursor_style(self) -> str:
        return "selected" if self.is_active else "resting"

    def ask(self) -> None:
        """Have the worker fetch what the pane now needs."""

    def title(self) -> Line:
        return []

    def draw(self) -> list[Line]:
        raise NotImplementedError

    def click(self, x: int, y: int) -> None:
        pass

    def move(self, rows: int) -> None:
        self.top = max(0, self.top + rows)

    def wheel(self, steps: int) -> None:
        self.move(steps * _WHEEL_ROWS)

    def do_up(self) -> None:
        self.move(-1)

    def do_down(self) -> None:
        self.move(1)

    def do_page_up(self) -> None:
        self.top = max(0, self.top - self.height)
        self.move(-self.height)

    def do_page_down(self) -> None:
        self.top += self.height
        self.move(self.height)

    def do_first(self) -> None:
        self.move(-FAR)

    def do_last(self) -> None:
        self.move(FAR)

    def visible(self, total: int, cursor: int | None = None, height: int | None = None) -> range:
        """Scrolls to the cursor: by a little if it is near, else to put it in the middle."""
        height = max(1, self.height if height is None else height)
        if cursor is not None:
            if not self.top - 2 <= cursor <= self.top + height + 1:
                self.top = cursor - height // 2
            self.top = max(cursor - height + 1, min(self.top, cursor))
        self.top = max(0, min(self.top, total - height))
        return range(self.top, min(total, self.top + height))

    def with_scrollbar(self, lines: list[Line], total: int) -> list[Line]:
        height, glyphs = len(lines), self.browser.glyphs
        if total <= height or not lines:
            return lines
        size = max(1, height * height // total)
        start = round(self.top * (height - size) / (total - height))
        thumb, track = (glyphs.thumb, "faint"), (glyphs.divider, "rule")
        return [
            [*fit(line, self.width - 1), thumb if start <= y < start + size else track]
            for y, line in enumerate(lines)
        ]

    def listed(
        self, rows: Sequence[Any], cursor: int | None = None, line_of: Callable[[Any], Line] = list
    ) -> list[Line]:
        """The rows are lines, unless `line_of` draws those that are in sight."""
        lines = []
        for at in self.visible(len(rows), cursor):
            line = line_of(rows[at])
            lines.append(fit(line, self.width, self.cursor_style) if at == cursor else line)
        return self.with_scrollbar(lines, len(rows))


class TextPane(Pane):
    """It scrolls, and has no cursor."""

    def do_page_up(self) -> None:
        self.move(1 - self.height)

    def do_page_down(self) -> None:
        self.move(self.height - 1)


class View:
    def __init__(self, browser: Browser, first: Pane) -> None:
        self.browser = browser
        self.active = first
        self._is_enlarged = False
        self._size = 0, 0
        self._places: dict[Pane, Box] = {}

    @property
    def has_many_panes(self) -> bool:
        return self._is_enlarged or sum(pane.takes_keys for pane in self._places) > 1

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        return {self.active: Box(0, 0, width, height)}

    def enter(self) -> None:
        """The user has switched to this view."""

    def prepare(self, width: int, height: int) -> None:
        self._size = width, height
        whole = {self.active: Box(0, 0, width, height)}
        places = whole if self._is_enlarged else self.arrange(width, height)
        self._places = {pane: box for pane, box in places.items() if box.height > 1}
        for pane, box in self._places.items():
            pane.width, pane.height, pane.is_active = box.width, box.height - 1, pane is self.active
        if self.browser.frame:
            self.ask()

    def ask(self) -> None:
        for pane in self._places:
            pane.ask()

    def draw(self) -> list[Line]:
        height = self._size[1]
        screen: list[Line] = [[] for _ in range(height)]
        for pane, box in sorted(self._places.items(), key=lambda place: place[1].x):
            body = pane.draw()  # first, since a title may tell what is in sight
            lines = [self._title(pane), *body, *[[]] * pane.height]
            for y, line in zip(range(box.y, min(box.y + box.height, height)), lines, strict=False):
                if box.x:
                    screen[y].append((self.browser.glyphs.divider, "rule"))
                screen[y] += fit(line, box.width)
        return screen

    def pane_at(self, x: int, y: int) -> tuple[Pane, int, int] | None:
        """With the place inside it; the title is row -1."""
        for pane, box in self._places.items():
            if 0 <= x - box.x < box.width and 0 <= y - box.y < box.height:
                return pane, x - box.x, y - box.y - 1
        return None

    def do_next_pane(self, step: int = 1) -> None:
        places = self.arrange(*self._size)
        panes = [pane for pane, box in places.items() if pane.takes_keys and box.height > 1]
        if panes:
            at = panes.index(self.active) if self.active in panes else -step
            self.active = panes[(at + step) % len(panes)]

    def do_previous_pane(self) -> None:
        self.do_next_pane(-1)

    def do_enlarge(self) -> None:
        self._is_enlarged = not self._is_enlarged

    def _title(self, pane: Pane) -> Line:
        title, rule = pane.title(), self.browser.glyphs.rule
        if not pane.has_ruled_title:
            return fit(title, pane.width, under="bar key" if pane.is_active else "bar faint")
        if not title:
            return [(rule * pane.width, "rule")]
        words = fit(title, length(title), under="key" if pane.is_active else "strong")
        lead = ("> ", "key") if pane.is_active else (rule + " ", "rule")
        return [lead, *words, (" " + rule * pane.width, "rule")]


def stacked(width: int, y: int, *parts: tuple[Pane, int]) -> dict[Pane, Box]:
    """One below the other, each with its height."""
    places = {}
    for pane, height in parts:
        places[pane] = Box(0, y, width, height)
        y += height
    return places


def nearest(rows: Sequence[_Row], at: int) -> _Row:
    return rows[max(0, min(at, len(rows) - 1))]
