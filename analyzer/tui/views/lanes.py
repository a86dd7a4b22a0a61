"""A lane for each node along time, from the whole capture down to one round and closer."""

from analyzer.findings.wording import hedged
from analyzer.jobs.browse.lanes import ALL_NODES, Lanes
from analyzer.jobs.browse.session import Flag
from analyzer.jobs.browse.tasks import Job
from analyzer.model import MILLISECOND, Text
from analyzer.protocols import RULES
from analyzer.report.columns import widest
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import time_axis
from analyzer.tui.lines import Line, Span, first_words, joined, pad
from analyzer.tui.marks import FLAG_LEGENDS, flag_mark
from analyzer.tui.views.along_time import TimePane
from analyzer.tui.views.nodes import NodesPane
from dissectors.language import in_context

_UNKNOWN_ROUND_MS = 50
_ROUND_MARGIN = 1.2
_HEADER_ROWS = 2


class LanesPane(TimePane, NodesPane):
    if_empty: Text
    marks: dict[int, tuple[Span, Text]]
    """For all that the job paints: how it is drawn, and what that means."""
    footer_rows = 2

    def __init__(self, browser: Browser, job: Job) -> None:
        super().__init__(browser)
        self._lanes: Fetch[Lanes] = Fetch(browser, job)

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
    def columns(self) -> int:
        return self.width - self._label_width - self.margin_width - 1

    def frame_in(self, column: int) -> int | None:
        flag = self._flag_at(column)
        return flag.frame if flag else None

    def ask(self) -> None:
        if network := self.browser.network_id:
            self._lanes.want(network, self.window)

    def title(self) -> Line:
        line = [self.span_words()]
        if (lanes := self._lanes.value) and lanes.overlaps:
            line.append((f"  {Text('The clock stepped back, so turns overlap.')}", "warning"))
        if flag := self._flag_at(self.window.column_of(self.time)):
            return [*line, (f"  {self._headline(flag)}", flag.severity.value)]
        return [*line, self.step_words()]

    def draw(self) -> list[Line]:
        browser, lanes, nodes = self.browser, self._lanes.value, self.nodes
        if browser.network_id is None:
            return [[(browser.say(self.if_empty), "faint")]]
        if lanes is None:
            return []
        width, column = self._label_width, lanes.window.column_of(self.time)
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
            self.zoom_to(self.window.span_ns * 2**steps)

    def click(self, x: int, y: int) -> None:
        if _HEADER_ROWS <= y < self.height - self.footer_rows:
            self.choose(self.top + y - _HEADER_ROWS)
        if 0 <= x - self._label_width <= self.window.columns:
            self.point_at(x - self._label_width)

    def do_zoom_round(self) -> None:
        self.zoom_to((self.round_ms or _UNKNOWN_ROUND_MS) * MILLISECOND * _ROUND_MARGIN)

    @property
    def is_about_one_round(self) -> bool:
        return self.window.span_ns < 2 * (self.round_ms or _UNKNOWN_ROUND_MS) * MILLISECOND

    def _flag_at(self, column: int) -> Flag | None:
        """The chosen node's, or else the worst."""
        lanes = self._lanes.value
        if lanes is None or lanes.window != self.window:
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
