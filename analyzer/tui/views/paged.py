"""A list of any length, of which only the rows near the selected frame are fetched."""

from typing import Generic, TypeVar

from analyzer.findings.finding import Severity
from analyzer.jobs.browse.packets import Aim, Page, Row
from analyzer.jobs.browse.tasks import Job
from analyzer.model import Text, printable
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.lines import Line, fit, wrap
from analyzer.tui.marks import flag_mark
from analyzer.tui.panes import Pane, nearest
from analyzer.tui.state import TimeMode

_Content = TypeVar("_Content")
_TIME_HEADINGS = {
    TimeMode.ABSOLUTE: Text("Time"),
    TimeMode.RELATIVE: Text("Since start"),
    TimeMode.DELTA: Text("Delta"),
}


class PagedList(Pane, Generic[_Content]):
    has_ruled_title = False

    def __init__(self, browser: Browser, job: Job) -> None:
        super().__init__(browser)
        self._page: Fetch[Page[_Content]] = Fetch(browser, job, self.receive)
        self._pending = 0
        """Rows that the user has moved beyond the fetched ones."""
        self._cursor = 0

    def cells(self, row: Row[_Content]) -> Line:
        raise NotImplementedError

    def why_empty(self) -> Text:
        raise NotImplementedError

    def holds(self, row: Row[_Content], frame: int) -> bool:
        return row.position.frame == frame

    @property
    def time_heading(self) -> str:
        return str(_TIME_HEADINGS[self.browser.state.time_mode])

    @property
    def number_width(self) -> int:
        status = self.browser.status
        return max(5, len(str(status.last.frame))) if status and status.last else 5

    @property
    def row(self) -> Row[_Content] | None:
        """The one at the cursor. It is only the nearest if the list lacks the selected frame."""
        page = self._page.value
        if page is None or not page.rows:
            return None
        frame = self.browser.frame
        own = [at for at, row in enumerate(page.rows, page.first_row) if self.holds(row, frame)]
        if own or page.aim.frame == frame:
            self._cursor = own[0] if own else page.cursor
        return nearest(page.rows, self._cursor - page.first_row)

    @property
    def lacks_selection(self) -> bool:
        page, row, frame = self._page.value, self.row, self.browser.frame
        if page is None or page.aim.frame != frame or not page.is_settled:
            return False
        return row is None or not self.holds(row, frame)

    def ask(self) -> None:
        self._page.want(Aim(self.browser.frame, self._pending, 2 * self.height))

    def receive(self, page: Page[_Content]) -> None:
        if self._pending and page.aim[:2] == (self.browser.frame, self._pending):
            self._pending = 0
            self._select(page, page.cursor)

    def draw(self) -> list[Line]:
        page, chosen = self._page.value, self.row
        if page is None or chosen is None:
            is_known = page is not None or not self.browser.frame
            return wrap(self.browser.say(self.why_empty()), self.width, "faint") if is_known else []
        cursor_style = "resting" if self.lacks_selection else self.cursor_style
        rows = map(page.row_at, self.visible(page.total, self._cursor))
        lines = [self._line(r, cursor_style if r is chosen else "") if r else [] for r in rows]
        return self.with_scrollbar(lines, page.total)

    def move(self, rows: int) -> None:
        page, row = self._page.value, self.row
        if page and row and not self._pending and self.holds(row, self.browser.frame):
            target = max(0, self._cursor + rows)
            if self._select(page, target):
                return
        self._pending += rows
        self.browser.state.is_following = False

    def click(self, x: int, y: int) -> None:
        if page := self._page.value:
            if x == self.width - 1 and page.total > self.height:
                self.move((page.total - 1) * y // max(1, self.height - 1) - self._cursor)
            else:
                self._select(page, self.top + y)

    def _select(self, page: Page[_Content], at: int) -> bool:
        if row := page.row_at(at):
            self.browser.select(row.position, row.network)
        return row is not None

    def _line(self, row: Row[_Content], cursor_style: str) -> Line:
        line, flag = self.cells(row), next(iter(row.flags), None)
        if row.network and self.browser.has_many_networks and not self.browser.state.only_network:
            line.append((f"  [{printable(row.network)}]", "faint"))
        is_marked = flag and not flag.doubtful and flag.severity is not Severity.NOTE
        style = cursor_style or (f"{flag.severity}-row" if flag and is_marked else "")
        return [flag_mark(flag) if flag else (" ", style), *fit(line, self.width - 1, style)]
