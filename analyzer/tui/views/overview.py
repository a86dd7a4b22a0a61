"""The opening screen: the verdict, the nodes, rotation or scan time, and the worst findings."""

from analyzer.findings.results import Durations, RotationSpan, Story
from analyzer.jobs.browse.lanes import Lanes, Window, fault_marks
from analyzer.model import MILLISECOND, Text, counted, printable
from analyzer.tui.bars import verdict_badge
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import SCALE_WIDTH, column_chart, time_axis
from analyzer.tui.lines import Line, cut_names, joined, pad, right, wrap
from analyzer.tui.marks import FLAG_LEGENDS, flag_mark, is_notable, severity_word
from analyzer.tui.panes import Box, Pane, View, stacked
from analyzer.tui.state import ViewName
from analyzer.tui.views.tiles import Tiles

_LEAST_CHART, _MOST_CHART, _LEAST_PROBLEMS = 3, 16, 2
_MOST_STORIES = 50
_SEVERITY_WIDTH = 9
_HEADROOM = 2  # a steady network fills half of the chart


def _verdict_lines(browser: Browser, width: int) -> list[Line]:
    status = browser.status
    lead = [verdict_badge(browser), (" ", "")]
    if status is None or (status.is_loading and not status.last):
        return wrap(browser.say(Text("No packet has arrived yet.")), width, "", lead)
    diagnosis, networks = (
        status.analysis.diagnosis,
        (*status.analysis.networks, *status.analysis.buses),
    )
    lines = wrap(browser.say(diagnosis.summary), width, "strong", lead)
    remarks = [*filter(None, [status.problem]), *diagnosis.remarks]
    network = diagnosis.stories[0].cause.network if diagnosis.stories else None
    if network and len(networks) > 1:
        remarks.insert(0, Text("This is on {network}.", network=network))
    for remark in remarks:
        lines += wrap(browser.say(remark), width, "warning" if remark is status.problem else "")
    return lines


class PaceChart(Pane):
    """How long each round took: a rotation of the token, or a scan."""

    heading: Text

    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self._marks: Fetch[Lanes] = Fetch(browser, fault_marks)

    def rounds(self) -> tuple[Durations, tuple[RotationSpan, ...]]:
        raise NotImplementedError

    @property
    def _window(self) -> Window:
        return self.browser.whole_capture(self.width - SCALE_WIDTH)

    def ask(self) -> None:
        if network := self.browser.network_id:
            self._marks.want(network, self._window)

    def title(self) -> Line:
        times, say = self.rounds()[0], self.browser.say
        line = [(say(self.heading), "")]
        if times.count:
            figures = Text(
                "min {low:.1f}, mean {mean:.1f}, 99% {p99:.1f}, max {high:.1f} ms",
                low=times.min_ms,
                mean=times.mean_ms,
                p99=times.p99_ms,
                high=times.max_ms,
            )
            line.append(("  " + say(figures), "faint"))
        return line

    def draw(self) -> list[Line]:
        browser, window, longest = self.browser, self._window, self._longest()
        usual = self.rounds()[0].mean_ms or 0
        top = max(_HEADROOM * usual, max(longest.values(), default=0)) or 1
        footer = [self._mark_line(), time_axis(browser, window)][: 1 if self.height < 4 else 2]
        if self.height >= 8:
            footer.append([(browser.say(FLAG_LEGENDS[browser.topology]), "faint")])
        shares = [longest[at] / top if at in longest else None for at in range(window.columns)]
        cursor = window.column_of(browser.state.selected.time_ns) if self.is_active else None
        labels = "0", f"{top:.1f} ms" if longest else ""
        return column_chart(browser, shares, self.height - len(footer), labels, cursor) + footer

    def do_left(self) -> None:
        self._go(self._window.column_of(self.browser.state.selected.time_ns) - 1)

    def do_right(self) -> None:
        self._go(self._window.column_of(self.browser.state.selected.time_ns) + 1)

    def click(self, x: int, y: int) -> None:
        self._go(x - SCALE_WIDTH)

    def do_open(self) -> None:
        self.browser.jump(self.browser.frame, ViewName.RING)

    def _go(self, column: int) -> None:
        browser, window = self.browser, self._window
        column = max(0, min(column, window.columns - 1))
        if self._marks.value and (flag := self._marks.value.worst().get(column)):
            browser.jump(flag.frame)
        else:
            browser.select_time(window.time_of(column))

    def _longest(self) -> dict[int, float]:
        window = self._window
        longest: dict[int, float] = {}
        for span in self.rounds()[1]:
            end = span.time_ns + round(span.count * span.mean_ms * MILLISECOND) - 1
            last = min(window.column_of(end), window.columns - 1)
            for column in range(window.column_of(span.time_ns), last + 1):
                longest[column] = max(longest.get(column, 0), span.max_ms)
        return longest

    def _mark_line(self) -> Line:
        flags = self._marks.value.worst() if self._marks.value else {}
        cells = (
            flag_mark(flags[at])
            if at in flags and is_notable(flags[at])
            else (self.browser.glyphs.rule, "rule")
            for at in range(self._window.columns)
        )
        return [(f"{right(Text('faults'), SCALE_WIDTH - 1)} ", "faint"), *joined(cells)]


class _Problems(Pane):
    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self._cursor = 0
        self._story_at: list[int] = []

    @property
    def stories(self) -> tuple[Story, ...]:
        status = self.browser.status
        return status.analysis.diagnosis.stories if status else ()

    def paragraphs(self, width: int, is_brief: bool = False) -> list[list[Line]]:
        browser, stories = self.browser, self.stories[:_MOST_STORIES]
        headlines = {at: browser.say(story.headline) for at, story in enumerate(stories)}
        for at, story in enumerate(stories):
            if story.cause.network and browser.has_many_networks:
                headlines[at] = f"[{printable(story.cause.network)}] {headlines[at]}"
        if is_brief:
            headlines = cut_names(headlines, width - 1 - _SEVERITY_WIDTH)
        leads = (severity_word(story.cause) for story in stories)
        return [
            wrap(headlines[at], width - 1, "", [(pad(word, _SEVERITY_WIDTH), style)])
            for at, (word, style) in enumerate(leads)
        ]

    def title(self) -> Line:
        count = counted(len(self.stories), "1 problem", "{count} problems")
        return [(self.browser.say(count), "")]

    def draw(self) -> list[Line]:
        paragraphs = self.paragraphs(self.width)
        if sum(map(len, paragraphs)) > self.height:
            paragraphs = self.paragraphs(self.width, is_brief=True)
        self._story_at = [at for at, lines in enumerate(paragraphs) for _ in lines]
        self._cursor = min(self._cursor, len(paragraphs) - 1)
        cursor = self._story_at.index(self._cursor) if self.is_active else None
        if cursor is None:  # the verdict has told the first, so that one gives way
            self.top = len(paragraphs[0])
        return self.listed([line for lines in paragraphs for line in lines], cursor)

    def move(self, rows: int) -> None:
        self._cursor = max(0, min(self._cursor + rows, len(self.stories[:_MOST_STORIES]) - 1))

    def click(self, x: int, y: int) -> None:
        if self.top + y < len(self._story_at):
            self._cursor = self._story_at[self.top + y]

    def do_open(self) -> None:
        if self.stories:
            cause, state = self.stories[self._cursor].cause, self.browser.state
            state.finding, state.node = cause.key, cause.node
            self.browser.jump(cause.first_frame, ViewName.FINDINGS, cause.network)


class Overview(View):
    def __init__(self, browser: Browser, tiles: Tiles, pace: PaceChart) -> None:
        self._tiles, self._pace = tiles, pace
        self._problems = _Problems(browser)
        self._verdict: list[Line] = []
        super().__init__(browser, self._tiles)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        """The nodes come first: on a small screen, the chart and the list make room for them."""
        verdict = _verdict_lines(self.browser, width)
        wanted = sum(map(len, self._problems.paragraphs(width)))
        problems = min(wanted + 1, _LEAST_PROBLEMS) if wanted else 0
        if self.browser.network_id is None:
            self._verdict = verdict[:height]
            return {}
        room = height - len(verdict) - problems - _LEAST_CHART
        tiles = self._tiles.choose_size(width, room - min(3, wanted) - 2)
        self._verdict = verdict[: max(2, len(verdict) + min(0, room - tiles))]
        room += len(verdict) - len(self._verdict)
        tiles = min(tiles, max(3, room))
        spare = max(0, room - tiles)
        more_problems = min(max(0, wanted + 1 - problems), spare // 2 + spare % 2)
        chart = min(_MOST_CHART, _LEAST_CHART + spare - more_problems)
        rest = height - len(self._verdict) - tiles - chart if wanted else 0
        parts = (self._tiles, tiles), (self._pace, chart), (self._problems, rest)
        return stacked(width, len(self._verdict), *parts)

    def draw(self) -> list[Line]:
        return self._verdict + super().draw()[len(self._verdict) :]
