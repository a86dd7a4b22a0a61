"""A lane for each node along time, from the whole capture down to one rotation and closer."""

from analyzer.findings.wording import hedged
from analyzer.jobs.browse.packets import frame_at_time
from analyzer.jobs.browse.ring import Holding, Lanes, Window, ring_lanes
from analyzer.jobs.browse.session import Flag, Position, Session
from analyzer.model import MILLISECOND, Text
from analyzer.protocols import RULES
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import time_axis
from analyzer.tui.flnet.shown import NodesPane, name_of, shown_ring
from analyzer.tui.lines import Line, Span, joined, pad
from analyzer.tui.marks import FLAG_LEGEND, duration, flag_mark
from analyzer.tui.state import ViewName
from dissectors.language import in_context

_SHORTEST_SPAN = MILLISECOND
_UNKNOWN_ROTATION_MS = 50
_ROTATION_MARGIN = 1.2
_HEADER_ROWS, _FOOTER_ROWS = 2, 2


class Ring(NodesPane):
    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self._lanes: Fetch[Lanes] = Fetch(browser, ring_lanes)
        self._span: int | None = None
        """None is the whole capture."""
        self._start = 0
        self._pointed: tuple[Position, int] | None = None
        """A time between frames, which holds while that frame stays selected."""

    @property
    def _label_width(self) -> int:
        return 15 if any(self.browser.names().values()) else 5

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
        return Window(self._start, span, max(1, self.width - self._label_width - 1))

    def ask(self) -> None:
        if network := shown_ring(self.browser):
            self._lanes.want(network.id, self._window())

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
        browser, lanes, network = self.browser, self._lanes.value, shown_ring(self.browser)
        if network is None:
            return [[(browser.say(Text("No FL-net frames.")), "faint")]]
        if lanes is None:
            return []
        width, column = self._label_width, lanes.window.column_of(self._time)
        room = self.height - _HEADER_ROWS - _FOOTER_ROWS
        rows = []
        for at in self.visible(len(network.nodes), self.cursor, room):
            node = network.nodes[at]
            label = pad(f"{node.node:>3} {name_of(node)}", width - 1)
            cells = self._cells(lanes, node.node, lanes.flags.get(node.node, {}), column)
            rows.append([(label, "selected" if at == self.cursor else ""), (" ", ""), *cells])
        summary = self._cells(lanes, None, lanes.worst(), column)
        return [
            time_axis(browser, lanes.window, width),
            [(pad(str(Text(in_context("lanes", "all"))), width), "faint"), *summary],
            *self.with_scrollbar(rows, len(network.nodes)),
            *[[]] * (room - len(rows)),
            self._legend(),
            [(browser.say(FLAG_LEGEND), "faint")],
        ]

    def move(self, rows: int) -> None:
        self.choose(self.cursor + rows)

    def wheel(self, steps: int) -> None:
        """It zooms, unless there are lanes to scroll."""
        if len(self.nodes) > self.height - _HEADER_ROWS - _FOOTER_ROWS:
            super().wheel(steps)
        else:
            self._zoom_to(self._window().span_ns * 2**steps)

    def click(self, x: int, y: int) -> None:
        if _HEADER_ROWS <= y < self.height - _FOOTER_ROWS:
            self.choose(self.top + y - _HEADER_ROWS)
        if x >= self._label_width:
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

    def do_zoom_rotation(self) -> None:
        network = shown_ring(self.browser)
        mean_ms = (network and network.rotation.mean_ms) or _UNKNOWN_ROTATION_MS
        self._zoom_to(mean_ms * MILLISECOND * _ROTATION_MARGIN)

    def do_open(self) -> None:
        self.browser.jump(self.browser.frame, ViewName.PACKETS)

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

    def _marks(self) -> dict[int, Span]:
        glyphs = self.browser.glyphs
        return {
            Holding.NOTHING: (" ", ""),
            Holding.UNSEEN: (glyphs.dot, "warning"),
            Holding.WAITING: (glyphs.waiting, "good"),
            Holding.SENDING: (glyphs.sending, "good"),
            Holding.MESSAGE: ("M", "message"),
            Holding.JOINING: ("R", "key"),
        }

    def _cells(self, lanes: Lanes, node: int | None, flags: dict[int, Flag], cursor: int) -> Line:
        marks, columns = self._marks(), lanes.window.columns
        holding = lanes.holding.get(-1 if node is None else node) or bytes(columns)
        cells = [marks[each] for each in holding]
        for column, flag in flags.items():
            cells[column] = flag_mark(flag)
        if 0 <= cursor < columns and cursor not in flags:
            text, style = cells[cursor]
            cells[cursor] = text.strip() or self.browser.glyphs.divider, f"{style} resting"
        return joined(cells)

    def _legend(self) -> Line:
        marks, line = self._marks(), []
        for what, words in (
            (Holding.SENDING, Text("sends")),
            (Holding.WAITING, Text("has the token")),
            (Holding.UNSEEN, Text("no turn seen")),
            (Holding.MESSAGE, Text("message")),
            (Holding.JOINING, Text("asks to join")),
        ):
            line += [marks[what], (f" {words}  ", "faint")]
        return line
