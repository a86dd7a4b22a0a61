"""A tree that keeps its open rows and its cursor from one frame to the next."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, squeezed
from analyzer.tui.panes import Pane, nearest
from analyzer.tui.state import ViewName

_Path = tuple[tuple[str, int], ...]
"""Each name on the way down, and how many earlier siblings have it too."""


@dataclass(frozen=True)
class Branch:
    name: str
    """The same in every frame that has this row, so that it stays open and selected."""
    line: Line
    children: tuple["Branch", ...] = ()
    octets: range = range(0)
    link: int | None = None


class _Row(NamedTuple):
    path: _Path
    branch: Branch


class Tree(Pane):
    links_to: ViewName | None = None

    def __init__(self, browser: Browser, open_at_first: Container[str] | None = None) -> None:
        """Without names, every row is open at first."""
        super().__init__(browser)
        self._open_at_first = open_at_first
        self._is_open: dict[_Path, bool] = {}
        self._path: _Path = ()

    def branches(self) -> Sequence[Branch]:
        raise NotImplementedError

    @property
    def chosen(self) -> Branch | None:
        return next((row.branch for row in self._rows() if row.path == self._path), None)

    def draw(self) -> list[Line]:
        rows, glyphs = self._rows(), self.browser.glyphs
        lines = []
        for path, branch in rows:
            handle = glyphs.opened if self._shows(path) else glyphs.closed
            indent = "  " * (len(path) - 1)
            lead = f"{indent}{handle if branch.children else ' '} "
            lines.append(squeezed([(lead, "faint"), *branch.line], self.width - 1))
        has_cursor = self.is_active or any(row.path == self._path for row in rows)
        return self.listed(lines, self._cursor(rows) if has_cursor else None)

    def move(self, rows: int) -> None:
        if shown := self._rows():
            self._path = nearest(shown, self._cursor(shown) + rows).path

    def click(self, x: int, y: int) -> None:
        rows = self._rows()
        if self.top + y < len(rows):
            self._path = rows[self.top + y].path
            if x < 2 * len(self._path):
                self._is_open[self._path] = not self._shows(self._path)

    def choose_byte(self, offset: int) -> None:
        """Open the tree down to the smallest field that holds the byte."""
        rows = [row for row in self._walk(self.branches(), (), True) if offset in row.branch.octets]
        if rows:
            self._path = min(reversed(rows), key=lambda row: len(row.branch.octets)).path
            self._is_open |= {self._path[:depth]: True for depth in range(1, len(self._path))}

    def do_open(self) -> None:
        self.move(0)
        branch = self.chosen
        if branch and branch.link is not None:
            self.browser.jump(branch.link, self.links_to)
        elif branch:
            self._is_open[self._path] = not self._shows(self._path)

    def do_right(self) -> None:
        self.move(0)
        if self._path:
            self._is_open[self._path] = True

    def do_left(self) -> None:
        self.move(0)
        branch = self.chosen
        if branch and branch.children and self._shows(self._path):
            self._is_open[self._path] = False
        elif len(self._path) > 1:
            self._path = self._path[:-1]

    def _shows(self, path: _Path) -> bool:
        names = self._open_at_first
        return self._is_open.get(path, names is None or path[-1][0] in names)

    def _rows(self) -> list[_Row]:
        return list(self._walk(self.branches(), (), False))

    def _walk(self, branches: Sequence[Branch], above: _Path, whole: bool) -> Iterator[_Row]:
        seen: Counter[str] = Counter()
        for branch in branches:
            path = (*above, (branch.name, seen[branch.name]))
            seen[branch.name] += 1
            yield _Row(path, branch)
            if whole or self._shows(path):
                yield from self._walk(branch.children, path, whole)

    def _cursor(self, rows: list[_Row]) -> int:
        """The chosen row, or else its nearest ancestor in this frame."""
        at = [n for n, row in enumerate(rows) if row.path == self._path[: len(row.path)]]
        return at[-1] if at else 0
