"""A stretch of time with a cursor in it, which can be zoomed and panned."""

from analyzer.jobs.browse.lanes import Window
from analyzer.jobs.browse.packets import frame_at_time
from analyzer.jobs.browse.session import Position, Session
from analyzer.model import MILLISECOND, Text
from analyzer.tui.browser import Browser
from analyzer.tui.lines import Span
from analyzer.tui.marks import duration
from analyzer.tui.panes import Pane
from analyzer.tui.state import ViewName

_SHORTEST_SPAN = MILLISECOND
_LEAD_IN = 20  # a twentieth of the screen


class TimePane(Pane):
    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self._span: int | None = None
        """None is the whole capture."""
        self._start = 0
        self._pointed: tuple[Position, int] | None = None
        """A time between frames, which holds while that frame stays selected."""

    @property
    def columns(self) -> int:
        raise NotImplementedError

    def frame_in(self, column: int) -> int | None:
        """One that is drawn there, on which the cursor should come to rest."""
        raise NotImplementedError

    @property
    def time(self) -> int:
        """Of the cursor."""
        selected = self.browser.state.selected
        time = self._pointed[1] if self._pointed and self._pointed[0] == selected else None
        start, end = self._limits
        return max(start, min(time or selected.time_ns, end - 1))

    @property
    def window(self) -> Window:
        start, end = self._limits
        span = min(self._span or end - start, end - start)
        if not 0 <= self.time - self._start < span:
            self._start = self.time - span // 2
        self._start = max(start, min(self._start, end - span))
        return Window(self._start, span, max(1, self.columns))

    def span_words(self) -> Span:
        span = duration(self.window.span_ns)
        if self._span is None:
            return str(Text("The whole capture, {span}", span=span)), ""
        return str(Text("{span} across", span=span)), ""

    def step_words(self) -> Span:
        step = duration(self.window.span_ns / self.window.columns)
        return f"  {Text('{step} a column', step=step)}", "faint"

    def do_left(self) -> None:
        self.point_at(self.window.column_of(self.time) - 1)

    def do_right(self) -> None:
        self.point_at(self.window.column_of(self.time) + 1)

    def do_earlier(self) -> None:
        self._pan(-self.window.span_ns)

    def do_later(self) -> None:
        self._pan(self.window.span_ns)

    def do_first(self) -> None:
        self._point(self._limits[0])

    def do_last(self) -> None:
        self._point(self._limits[1] - 1)

    def do_zoom_in(self) -> None:
        self.zoom_to(self.window.span_ns / 2)

    def do_zoom_out(self) -> None:
        self.zoom_to(self.window.span_ns * 2)

    def do_zoom_whole(self) -> None:
        self._span = None

    def do_open(self) -> None:
        self.browser.jump(self.browser.frame, ViewName.PACKETS)

    def show_from(self, time_ns: int) -> None:
        """With a little before it, and if the selected frame stays in sight."""
        self._start = time_ns - self.window.span_ns // _LEAD_IN

    def zoom_to(self, span: float) -> None:
        start, end = self._limits
        span = max(_SHORTEST_SPAN, round(span))
        self._span, self._start = span if span < end - start else None, self.time - span // 2

    def point_at(self, column: int) -> None:
        self._point(self.window.time_of(column), self.frame_in(column))

    @property
    def _limits(self) -> tuple[int, int]:
        status = self.browser.status
        if status is None or status.first is None:
            return 0, 1
        capture = status.analysis.capture
        start = status.first.time_ns if status.dropped else capture.start_ns or 0
        return start, max(start, capture.end_ns or 0) + 1

    def _pan(self, by: int) -> None:
        self._start += by
        self._point(self.time + by)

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
