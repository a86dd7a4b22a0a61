"""What happened when and for how long, and each node's downtime."""

from rich.cells import cell_len

from analyzer.findings.episode_words import (
    KIND_WORDS,
    describe_episode,
    describe_tally,
    describe_time,
)
from analyzer.findings.episodes import DOWNTIME, INSTANTS, Downtime, Episode
from analyzer.jobs.browse.events import (
    EpisodeAim,
    EpisodePage,
    Happening,
    Subject,
    episode_lanes,
    episode_page,
    happening_of,
    has_frame,
)
from analyzer.jobs.browse.lanes import Window
from analyzer.jobs.browse.session import Position
from analyzer.model import Text, printable
from analyzer.report.columns import padded, widest
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import time_axis
from analyzer.tui.lines import Line, Span, cut_names, fit, joined, right, squeezed, wrap
from analyzer.tui.panes import Box, Pane, TextPane, View, nearest, stacked
from analyzer.tui.state import ViewName
from dissectors.language import in_context

_LENGTH_WIDTH = 13
_STORY_HEIGHT = 4
_ROUND_LANES = 3  # the time axis, the chosen node's sums, and the legend
_STYLES = {
    Happening.DOWN: "error",
    Happening.STATE: "warning",
    Happening.INSTANT: "note",
    Happening.DOUBTFUL: "faint",
}


class _Subjects:
    """The nodes that have an event, with their labels. It is made anew with each status."""

    def __init__(self, browser: Browser, width: int) -> None:
        status = browser.status
        self.rows = status.analysis.downtime if status else ()
        known = status.analysis.names if status else {}
        names = {it: printable(known.get(it, "")) for it in map(_subject, self.rows)}
        self.labels = {
            (network, node): browser.network_mark(network)
            + (str(Text("whole network")) if node is None else f"{node:>3} {name}".rstrip())
            for (network, node), name in cut_names(names, max(12, width // 7)).items()
        }
        self.width = widest([str(Text("Node")), *self.labels.values()])


def _subject(each: Downtime | Episode) -> Subject:
    return each.network, each.node


def _sum_text(length_ns: int, is_whole: bool) -> str:
    return str(describe_time(length_ns)) + " +"[not is_whole]


class _List(Pane):
    has_ruled_title = False
    subjects: _Subjects

    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self.only: Subject | None = None
        self.page: Fetch[EpisodePage] = Fetch(browser, episode_page, self._receive)
        self._cursor = 0
        self._pending: int | None = None
        """Rows that the user has moved beyond the fetched ones."""

    @property
    def chosen(self) -> Episode | None:
        return self.page.value.at(self._cursor) if self.page.value else None

    def ask(self) -> None:
        frame, move = self.browser.frame, self._pending or 0
        self.page.want(EpisodeAim(frame, self._cursor, move, 2 * self.height, self.only))

    def list_only(self, subject: Subject | None) -> None:
        self.only, self._pending = subject, None if subject is None else 0

    def title(self) -> Line:
        words = (Text("Start"), Text("End"), Text("Duration"), Text("Node"), Text("Event"))
        return [
            (
                self._columns(f" {words[0]}", f" {words[1]}", f"{words[2]} ", str(words[3]))
                + str(words[4]),
                "",
            )
        ]

    def draw(self) -> list[Line]:
        page, status = self.page.value, self.browser.status
        if page is None or not page.total:
            text = Text("No events found.")
            if status is None or status.is_loading:
                text = Text("No events so far.")
            elif not status.analysis.capture.has_frames:
                text = status.analysis.diagnosis.summary
            return (
                wrap(self.browser.say(text), self.width, "faint")
                if page or not self.browser.frame
                else []
            )
        lines = []
        for row in self.visible(page.total, self._cursor):
            line = self._line(episode) if (episode := page.at(row)) else []
            lines.append(fit(line, self.width, self.cursor_style * (row == self._cursor)))
        return self.with_scrollbar(lines, page.total)

    def move(self, rows: int) -> None:
        if self._pending is not None or not self._choose(max(0, self._cursor + rows)):
            self._pending = (self._pending or 0) + rows
            self.browser.state.is_following = False

    def click(self, x: int, y: int) -> None:
        self._choose(self.top + y)

    def _receive(self, page: EpisodePage) -> None:
        aim = page.aim
        if (aim.frame, aim.row, aim.only) != (self.browser.frame, self._cursor, self.only):
            return
        if aim.move == self._pending:
            self._pending = None
            self._choose(page.cursor)
        elif not aim.move and self._pending is None:
            self._cursor = page.cursor

    def _choose(self, row: int) -> bool:
        episode = self.page.value.at(row) if self.page.value else None
        if episode:
            self._cursor, self.browser.state.node = row, episode.node
            self.browser.select(Position(episode.first_frame, episode.start_ns), episode.network)
        return episode is not None

    def _columns(self, start: str, end: str, length: str, node: str) -> str:
        dated = cell_len(self.browser.day_text(self.browser.state.selected.time_ns))
        times = f"{padded(start, 13 + dated)} {padded(end, 13)}"
        return f"{times}{right(length, _LENGTH_WIDTH)} {padded(node, self.subjects.width)} "

    def _line(self, episode: Episode) -> Line:
        browser = self.browser
        start = browser.dated_text(episode.start_ns)
        end = length = ""
        if episode.kind not in INSTANTS:
            length = _sum_text(episode.seen_ns, episode.is_whole)
            end = f" {Text('still lasts')}"
            if episode.end_ns is not None:
                end = " >"[episode.ended_unseen] + browser.time_text(episode.end_ns, 3)
        words = KIND_WORDS[episode.kind]
        if episode.doubtful:
            words = Text("{what} (doubtful)", what=words)
        label = self.subjects.labels.get(_subject(episode), "")
        return [
            (self._columns(" <"[episode.began_unseen] + start, end, length, label), ""),
            (browser.say(words), _STYLES[happening_of(episode)]),
        ]


class _Story(TextPane):
    takes_keys = False

    def __init__(self, browser: Browser, episodes: _List) -> None:
        super().__init__(browser)
        self._list = episodes

    def title(self) -> Line:
        page, episode, status = self._list.page.value, self._list.chosen, self.browser.status
        if not (page and episode and status):
            return []
        place = Text("Event {number:,} of {count:,}", number=page.cursor + 1, count=page.total)
        line = [(str(place), ""), (f"  {episode.rule}", "faint")]
        if mark := self.browser.network_mark(episode.network):
            line.append((f"  {mark} {printable(episode.network)}", "faint"))
        rows = (
            each for each in self._list.subjects.rows if self._list.only in (None, _subject(each))
        )
        if (unlisted := sum(it.count for each in rows for it in each.tallies) - page.total) > 0:
            line.append((f"  {Text('{count:,} more are only counted', count=unlisted)}", "warning"))
        return line

    def draw(self) -> list[Line]:
        episode, status, say = self._list.chosen, self.browser.status, self.browser.say
        if episode is None or status is None:
            return []
        lines = wrap(say(describe_episode(episode, status.analysis.names)), self.width - 1)
        for text, style in ((episode.doubt, "warning"), (episode.evidence, "faint")):
            lines += wrap(say(text), self.width - 1, style) if text else []
        return self.listed(lines)


class _Downtime(Pane):
    def __init__(self, browser: Browser, episodes: _List) -> None:
        super().__init__(browser)
        self._list = episodes
        self._lanes: Fetch[dict[Subject, bytearray]] = Fetch(browser, episode_lanes)
        self._own: Subject | None = None
        self._marks: dict[int, tuple[Span, Text]] = {
            what: ((mark, _STYLES[what]), words)
            for what, mark, words in (
                (Happening.DOWN, browser.glyphs.sending, Text(in_context("events", "down"))),
                (Happening.STATE, "=", Text("another state")),
                (Happening.INSTANT, "!", Text("an instant")),
                (Happening.DOUBTFUL, "?", Text("doubtful")),
            )
        }

    @property
    def _rows(self) -> tuple[Downtime, ...]:
        return self._list.subjects.rows

    @property
    def _cursor(self) -> int:
        """It goes with the list's, until this pane has the keys."""
        if not self.is_active and (episode := self._list.chosen):
            self._own = _subject(episode)
        return next((at for at, each in enumerate(self._rows) if _subject(each) == self._own), 0)

    @property
    def _indent(self) -> int:
        return self._list.subjects.width + _LENGTH_WIDTH + 1

    @property
    def _window(self) -> Window:
        return self.browser.whole_capture(self.width - self._indent - 1)

    def ask(self) -> None:
        self._lanes.want(self._window)

    def title(self) -> Line:
        line = [(str(Text("Downtime")), "")]
        if only := self._list.only:
            label = self._list.subjects.labels[only].strip()
            note = Text("the list shows only {node}; Enter on it shows all", node=label)
            return [*line, (f"  {note}", "warning")]
        return (
            [*line, (f"  {Text('Enter lists only that node')}", "faint")]
            if self.is_active
            else line
        )

    def draw(self) -> list[Line]:
        rows, cursor, say = self._rows, self._cursor, self.browser.say
        if not rows:
            return []
        room = max(1, self.height - _ROUND_LANES)
        lines = [self._line(rows[at], at == cursor) for at in self.visible(len(rows), cursor, room)]
        sums = Text("{parts}", parts=tuple(map(describe_tally, rows[cursor].tallies)))
        legend = [
            s for mark, words in self._marks.values() for s in (mark, (f" {words}  ", "faint"))
        ]
        return [
            *self.with_scrollbar(lines, len(rows)),
            time_axis(self.browser, self._window, self._indent),
            squeezed([(say(sums), "")], self.width),
            [*legend, (str(Text("+ at least")), "faint")],
        ]

    def move(self, rows: int) -> None:
        if self._rows:
            self._own = _subject(nearest(self._rows, self._cursor + rows))

    def click(self, x: int, y: int) -> None:
        if self.top + y < len(self._rows) and y < self.height - _ROUND_LANES:
            self._own = _subject(self._rows[self.top + y])
        if 0 <= x - self._indent < self._window.columns:
            self.browser.select_time(self._window.time_of(x - self._indent + 1) - 1)

    def do_open(self) -> None:
        if self._rows:
            subject = _subject(self._rows[self._cursor])
            self._list.list_only(None if subject == self._list.only else subject)

    def _line(self, row: Downtime, is_chosen: bool) -> Line:
        window, subjects = self._window, self._list.subjects
        lane = (self._lanes.value or {}).get(_subject(row), b"")[: window.columns]
        cells = [
            self._marks[each][0] if each else (self.browser.glyphs.dot, "rule") for each in lane
        ]
        if 0 <= (at := window.column_of(self.browser.state.selected.time_ns)) < len(cells):
            cells[at] = cells[at][0], f"{cells[at][1]} resting"
        is_whole = all(each.is_whole for each in row.tallies if each.kind in DOWNTIME)
        down = (
            _sum_text(row.down_ns, is_whole) if row.down_ns else "? " if row.doubtful_ns else "- "
        )
        label = padded(subjects.labels[_subject(row)], subjects.width)
        return [
            (label, self.cursor_style * is_chosen),
            (right(down, _LENGTH_WIDTH) + " ", "strong"),
            *joined(cells),
        ]


class Events(View):
    def __init__(self, browser: Browser) -> None:
        self._list = _List(browser)
        self._story, self._downtime = _Story(browser, self._list), _Downtime(browser, self._list)
        self._made_for: tuple[object, int] = None, 0
        super().__init__(browser, self._list)

    def prepare(self, width: int, height: int) -> None:
        if self._made_for[0] is not self.browser.status or self._made_for[1] != width:
            self._made_for = self.browser.status, width
            self._list.subjects = _Subjects(self.browser, width)
            if self._list.only and self._list.only not in self._list.subjects.labels:
                self._list.list_only(None)
        super().prepare(width, height)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        if not (nodes := len(self._list.subjects.rows)):
            return {self._list: Box(0, 0, width, height)}
        bottom = max(2, min(nodes + 1 + _ROUND_LANES, height * 2 // 5))
        story = _STORY_HEIGHT if height > 4 * _STORY_HEIGHT else 0
        parts = (self._story, story), (self._downtime, bottom)
        return stacked(width, 0, (self._list, height - story - bottom), *parts)

    def ask(self) -> None:
        """The list is asked for even while another pane fills the screen."""
        super().ask()
        self._list.ask()

    def do_open(self) -> None:
        if episode := self._list.chosen:
            frame = self.browser.frame
            frame = frame if has_frame(episode, frame) else episode.first_frame
            self.browser.jump(frame, ViewName.PACKETS, episode.network)

    def do_earlier(self) -> None:
        self._list.move(0)

    def do_later(self) -> None:
        if (episode := self._list.chosen) is None:
            return
        if episode.last_frame is None or episode.end_ns is None:
            self.browser.tell(Text("It has not ended."))
        else:
            self.browser.select(Position(episode.last_frame, episode.end_ns), episode.network)
