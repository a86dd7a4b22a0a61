"""Each slave's polls and answers along time, and its response time in the selected scan."""

from collections.abc import Callable
from typing import Any

from analyzer.devicenet.model.events import Poll
from analyzer.jobs.browse.scan import (
    Polling,
    Round,
    position_of,
    round_at,
    round_beside,
    scan_lanes,
    unanswered_beside,
)
from analyzer.jobs.browse.tasks import Job
from analyzer.model import Text, milliseconds
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.devicenet.branches import poll_text, scan_text
from analyzer.tui.devicenet.shown import bus_members, report_of, shown_bus
from analyzer.tui.lines import Line, Span, right, squeezed
from analyzer.tui.views.lanes import LanesPane
from analyzer.tui.views.nodes import Member
from dissectors.language import in_context

_CELL = 9
_TOTALS_FROM_WIDTH = 110
_HEADINGS = (
    Text(in_context("scan", "answer")),
    Text(in_context("scan", "mean")),
    Text(in_context("scan", "longest")),
    Text(in_context("scan", "missed")),
)


class ScanLanes(LanesPane):
    if_empty = Text("No DeviceNet frames.")
    footer_rows = 3

    def __init__(self, browser: Browser) -> None:
        super().__init__(browser, scan_lanes)
        self._round: Fetch[Round | None] = Fetch(browser, round_at)
        self._steps = 0
        """Scans that the user has moved by, and the worker has yet to find."""
        glyphs = browser.glyphs
        self.marks = {
            Polling.WAITING: ((glyphs.waiting, "good"), Text("polled")),
            Polling.SENDING: ((glyphs.sending, "good"), Text("sends")),
            Polling.UNANSWERED: (("o", "warning"), Text("no answer seen")),
            Polling.MESSAGE: (("M", "message"), Text("message")),
            Polling.SCAN: (("S", "key"), Text("scan begins")),
        }

    @property
    def nodes(self) -> list[Member]:
        return bus_members(self.browser)

    @property
    def round_ms(self) -> float | None:
        bus = shown_bus(self.browser)
        return bus.scan.mean_ms if bus else None

    @property
    def margin_width(self) -> int:
        return _CELL * (len(_HEADINGS) if self.width >= _TOTALS_FROM_WIDTH else 1)

    @property
    def _shown_round(self) -> Round | None:
        """The answer may still be that for another bus."""
        found = self._round.value
        return found if found and found.start.bus == self.browser.network_id else None

    def ask(self) -> None:
        super().ask()
        if bus := self.browser.network_id:
            self._round.want(bus, self.browser.frame)

    def margin(self, node: int | None) -> Line:
        if node is None:
            cells = [(self.browser.say(heading), "faint") for heading in _HEADINGS]
        else:
            cells = [self._answer(node), *self._totals(node)]
        return [(right(text, _CELL), style) for text, style in cells[: self.margin_width // _CELL]]

    def footer(self) -> list[Line]:
        return [squeezed(self._describe(), self.width), *super().footer()]

    def do_zoom_round(self) -> None:
        super().do_zoom_round()
        if found := self._shown_round:
            self.show_from(found.start.time_ns)

    def do_next_scan(self) -> None:
        self._step(1)

    def do_previous_scan(self) -> None:
        self._step(-1)

    def do_next_missed(self) -> None:
        self._seek_missed(True, Text("No later poll is without an answer."))

    def do_previous_missed(self) -> None:
        self._seek_missed(False, Text("No earlier poll is without an answer."))

    def _step(self, step: int) -> None:
        """To the chosen slave's poll in that scan."""
        browser = self.browser
        self._steps = step + self._steps * browser.client.is_asking(round_beside)

        def arrive(found: Round | None) -> None:
            if found is None:
                browser.tell(Text("No later scan.") if step > 0 else Text("No earlier scan."))
                return
            own = found.polls_of(browser.state.node)
            browser.select(position_of(own[0] if own else found.start))
            if self.is_about_one_round:
                self.show_from(found.start.time_ns)

        self._ask_bus(round_beside, self._steps, arrive)

    def _seek_missed(self, forward: bool, if_none: Text) -> None:
        def arrive(poll: Poll | None) -> None:
            if poll is None:
                self.browser.tell(if_none)
            else:
                self.browser.select(position_of(poll))
                self.browser.state.node = poll.node

        self._ask_bus(unanswered_beside, forward, arrive)

    def _ask_bus(self, job: Job, where: int, then: Callable[[Any], None]) -> None:
        browser = self.browser
        if browser.network_id and browser.frame:
            browser.client.ask(job, browser.network_id, browser.frame, where, then=then)

    def _answer(self, node: int) -> Span:
        polls = self._shown_round.polls_of(node) if self._shown_round else []
        waits = [p.answer_time_ns - p.time_ns for p in polls if p.answer_time_ns is not None]
        if len(waits) < len(polls):
            return self.browser.say(Text(in_context("scan", "none"))), "warning"
        return _time_cell(milliseconds(max(waits)) if waits else None), ""

    def _totals(self, node: int) -> Line:
        own = report_of(self.browser, node)
        if own is None or not own.polls:
            return []
        times = [(_time_cell(ms), "faint") for ms in (own.response.mean_ms, own.response.max_ms)]
        return [*times, (f"{own.missed:,}", "warning" if own.missed else "faint")]

    def _describe(self) -> Line:
        say, found, nodes = self.browser.say, self._shown_round, self.nodes
        if found is None:
            return [(say(Text("No scan has begun by this frame.")), "faint")]
        polls = found.polls_of(nodes[self.cursor].node) if nodes else []
        missed = sum(poll.answer_frame is None for poll in found.polls)
        tally = Text(
            "{answered} of {polls} answered",
            answered=len(found.polls) - missed,
            polls=len(found.polls),
        )
        line = [(say(scan_text(found)), "strong")]
        if found.polls:
            line.append((f"  {say(tally)}", "warning" if missed else ""))
        return line + [(f"  {say(poll_text(poll))}", "faint") for poll in polls]


def _time_cell(ms: float | None) -> str:
    return "" if ms is None else f"{ms:.{2 if ms < 100 else 0}f} ms"
