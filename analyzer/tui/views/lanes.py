"""A lane for each node along time, from the whole capture down to one round and closer."""

from analyzer.findings.wording import hedged
from analyzer.jobs.browse.lanes import ALL_NODES, Lanes, Window
from analyzer.jobs.browse.packets import frame_at_time
from analyzer.jobs.browse.session import Flag, Position, Session
from analyzer.jobs.browse.tasks import Job
from analyzer.model import MILLISECOND, Text
from analyzer.protocols import RULES
from analyzer.report.columns import widest
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import time_axis
from analyzer.tui.lines import Line, Span, first_words, joined, pad
from analyzer.tui.marks import FLAG_LEGENDS, duration, flag_mark
from analyzer.tui.state import ViewName
from analyzer.tui.views.nodes import NodesPane
from dissectors.language import in_context

_SHORTEST_SPAN = MILLISECOND
_UNKNOWN_ROUND_MS = 50
_ROUND_MARGIN = 1.2
_LEAD_IN = 20  # a twentieth of the screen
_HEADER_ROWS = 2


class LanesPane(NodesPane):
    if_empty: Text
    marks: dict[int, tuple[Span, Text]]
    """For all that the job paints: how it is drawn, and what that means."""
    footer_rows = 2

    def __init__(self, browser: Browser, job: Job) -> None:
        super().__init__(browser)
        self._lanes: Fetch[Lanes] = Fetch(browser, job)
        self._span: int | None = None
        """None is the whole capture."""
        self._start = 0
        self._pointed: tuple[Position, int] | None = None
        """A time between frames, which holds while that frame stays selected."""

    @property
    def round_ms(self) -> float | None:
        """The mean time of a rotation, or of a scan."""
        raise NotImplementedError

    @property
    def margin_width(self) -> int:
        return 0

    def margin(self, node: int | None) -> Line:
        """To the right of a lane. None is the top one."""
        return []

    def footer(self) -> list[Line]:
        return [self._legend(), [(self.browser.say(FLAG_LEGENDS[self.browser.topology]), "faint")]]

    @property
    def _label_width(self) -> int:
        longest = widest(["", *(node.name or first_words(node.vendor, 10) for node in self.nodes)])
        return 5 + min(longest, max(10, self.width // 8))

    @property
    def _limits(self) -> tuple[int, int]:
        status = self.browser.status
        if status is None or status.first is None:
            return 0, 1
        capture = status.analysis.capture
        start = status.first.time_ns if status.dropped else capture.start_ns or 0
        return start, max(start, capture.end_ns or 0) + 1

    @property
    def _time(self) -> int:
        selected = self.browser.state.selected
        time = self._pointed[1] if self._pointed and self._pointed[0] == selected else None
        start, end = self._limits
        return max(start, min(time or selected.time_ns, end - 1))

    def _window(self) -> Window:
        start, end = self._limits
        span = min(self._span or end - start, end - start)
        if not 0 <= self._time - self._start < span:
            self._start = self._time - span // 2
        self._start = max(start, min(self._start, end - span))
        columns = self.width - self._label_width - self.margin_width - 1
        return Window(self._start, span, max(1, columns))

    def ask(self) -> None:
        if network := self.browser.network_id:
            self._lanes.want(network, self._window())

    def title(self) -> Line:
        window, say = self._window(), self.browser.say
        span = Text("{span} across", span=duration(window.span_ns))
        if self._span is None:
            span = Text("The whole capture, {span}", span=duration(window.span_ns))
        line = [(say(span), "")]
        if (lanes := self._lanes.value) and lanes.overlaps:
            line.append((f"  {Text('The clock stepped back, so turns overlap.')}", "warning"))
        if flag := self._flag_at(window.column_of(self._time)):
            return [*line, (f"  {self._headline(flag)}", flag.severity.value)]
        step = Text("{step} a column", step=duration(window.span_ns / window.columns))
        return [*line, ("  " + say(step), "faint")]

    def draw(self) -> list[Line]:
        browser, lanes, nodes = self.browser, self._lanes.value, self.nodes
        if browser.network_id is None:
            return [[(browser.say(self.if_empty), "faint")]]
        if lanes is None:
            return []
        width, column = self._label_width, lanes.window.column_of(self._time)
        room = self.height - _HEADER_ROWS - self.footer_rows
        rows, cursor, names = [], self.cursor, self.names(width - 5)
        for at in self.visible(len(nodes), cursor, room):
            node = nodes[at]
            label = pad(f"{node.node:>3} {names[node.node]}", width - 1)
            cells = self._cells(lanes, node.node, lanes.flags.get(node.node, {}), column)
            rows.append([(label, "selected" if at == cursor else ""), (" ", ""), *cells])
        summary = self._cells(lanes, None, lanes.worst(), column)
        return [
            time_axis(browser, lanes.window, width),
            [(pad(str(Text(in_context("lanes", "all"))), width), "faint"), *summary],
            *self.with_scrollbar(rows, len(nodes)),
            *[[]] * (room - len(rows)),
            *self.footer(),
        ]

    def move(self, rows: int) -> None:
        self.choose(self.cursor + rows)

    def wheel(self, steps: int) -> None:
        """It zooms, unless there are lanes to scroll."""
        if len(self.nodes) > self.height - _HEADER_ROWS - self.footer_rows:
            super().wheel(steps)
        else:
            self._zoom_to(self._window().span_ns * 2**steps)

    def click(self, x: int, y: int) -> None:
        if _HEADER_ROWS <= y < self.height - self.footer_rows:
            self.choose(self.top + y - _HEADER_ROWS)
        if 0 <= x - self._label_width <= self._window().columns:
            self._point_at(x - self._label_width)

    def do_left(self) -> None:
        self._point_at(self._window().column_of(self._time) - 1)

    def do_right(self) -> None:
        self._point_at(self._window().column_of(self._time) + 1)

    def do_earlier(self) -> None:
        self._pan(-self._window().span_ns)

    def do_later(self) -> None:
        self._pan(self._window().span_ns)

    def do_first(self) -> None:
        self._point(self._limits[0])

    def do_last(self) -> None:
        self._point(self._limits[1] - 1)

    def do_zoom_in(self) -> None:
        self._zoom_to(self._window().span_ns / 2)

    def do_zoom_out(self) -> None:
        self._zoom_to(self._window().span_ns * 2)

    def do_zoom_whole(self) -> None:
        self._span = None

    def do_zoom_round(self) -> None:
        self._zoom_to((self.round_ms or _UNKNOWN_ROUND_MS) * MILLISECOND * _ROUND_MARGIN)

    def do_open(self) -> None:
        self.browser.jump(self.browser.frame, ViewName.PACKETS)

    @property
    def is_about_one_round(self) -> bool:
        return self._window().span_ns < 2 * (self.round_ms or _UNKNOWN_ROUND_MS) * MILLISECOND

    def show_from(self, time_ns: int) -> None:
        """With a little before it, and if the selected frame stays in sight."""
        self._start = time_ns - self._window().span_ns // _LEAD_IN

    def _zoom_to(self, span: float) -> None:
        start, end = self._limits
        span = max(_SHORTEST_SPAN, round(span))
        self._span, self._start = span if span < end - start else None, self._time - span // 2

    def _pan(self, by: int) -> None:
        self._start += by
        self._point(self._time + by)

    def _point_at(self, column: int) -> None:
        flag = self._flag_at(column)
        self._point(self._window().time_of(column), flag.frame if flag else None)

    def _point(self, time: int, frame: int | None = None) -> None:
        browser = self.browser
        if not browser.frame:
            return

        def arrive(position: Position) -> None:
            browser.select(position)
            self._pointed = position, time

        arrive(browser.state.selected)
        if frame is None:
            browser.client.ask(frame_at_time, time, then=arrive)
        else:
            browser.client.cancel(frame_at_time)
            browser.client.ask(Session.position, frame, then=browser.select)

    def _flag_at(self, column: int) -> Flag | None:
        """The chosen node's, or else the worst."""
        lanes = self._lanes.value
        if lanes is None or lanes.window != self._window():
            return None
        return lanes.flags.get(self.browser.state.node, {}).get(column) or lanes.worst().get(column)

    def _headline(self, flag: Flag) -> str:
        lanes = self._lanes.value.flags if self._lanes.value else {}
        node = next(node for node, flags in lanes.items() if any(f is flag for f in flags.values()))
        headline = RULES[flag.rule].headline(node)
        return self.browser.say(hedged(headline, flag.doubtful))

    def _cells(self, lanes: Lanes, node: int | None, flags: dict[int, Flag], cursor: int) -> Line:
        marks = {0: (" ", "")} | {what: mark for what, (mark, _) in self.marks.items()}
        columns = lanes.window.columns
        holding = lanes.holding.get(ALL_NODES if node is None else node) or bytes(columns)
        cells = [marks[each] for each in holding]
        for column, flag in flags.items():
            cells[column] = flag_mark(flag)
        if 0 <= cursor < columns and cursor not in flags:
            text, style = cells[cursor]
            cells[cursor] = text.strip() or self.browser.glyphs.divider, f"{style} resting"
        return joined(cells) + self.margin(node)

    def _legend(self) -> Line:
        return [
            span for mark, words in self.marks.values() for span in (mark, (f" {words}  ", "faint"))
        ]
