"""The transactions: each request with its response."""

from collections.abc import Mapping
from typing import NamedTuple

from rich.cells import cell_len

from analyzer.jobs.browse.detail import message_bodies
from analyzer.jobs.browse.messages import MessageRow
from analyzer.jobs.browse.packets import Row, message_page
from analyzer.model import Text, printable, translate
from analyzer.report.columns import padded, widest
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.lines import Line, cut_names, pad, right
from analyzer.tui.panes import Box, Pane, View, stacked
from analyzer.tui.state import Topology, ViewName
from analyzer.tui.views.branches import delivery_facts, fact, field_branch
from analyzer.tui.views.paged import PagedList
from analyzer.tui.views.tree import Branch, Tree
from dissectors.language import in_context
from dissectors.tree import Detail

_RESULT_STYLES = {"ok": "good", "sent": "", "not seen": "faint", "no UCMM": "faint"}


class MessageWords(NamedTuple):
    """A protocol's. The columns are as wide as these need in the user's language."""

    services: tuple[str, ...]
    rare_services: tuple[str, ...]
    """These may be shortened."""
    results: tuple[str, ...]
    if_none: Text


class _List(PagedList[MessageRow]):
    def __init__(self, browser: Browser, words: Mapping[Topology, MessageWords]) -> None:
        super().__init__(browser, message_page)
        self._words = words
        self._service_width = self._result_width = 0
        self._services: dict[str, str] = {}

    def draw(self) -> list[Line]:
        browser = self.browser
        networks = browser.status.networks if browser.status else ()
        held = [
            self._words[each] for each in {browser.topology, *map(browser.topology_of, networks)}
        ]
        self._service_width = widest(translate(name) for each in held for name in each.services)
        every = {
            name: translate(name) for each in held for name in each.services + each.rare_services
        }
        self._services = cut_names(every, self._service_width)
        self._result_width = widest(translate(name) for each in held for name in each.results)
        return super().draw()

    def holds(self, row: Row[MessageRow], frame: int) -> bool:
        return frame in (row.position.frame, row.content["response_frame"])

    def title(self) -> Line:
        start = f" {Text('No.')!s:>{self.number_width}} {pad(self.time_heading, 12)}"
        parties = self._parties(translate("From"), translate("To"), translate("Service"))
        end = f"{pad(translate('Result'), self._result_width)} {'ms':>6} {Text('Summary')}"
        return [(f"{start} {parties}{end}", "")]

    def cells(self, row: Row[MessageRow]) -> Line:
        message, (frame, time) = row.content, row.position
        server, result = message["server_name"], message["result"]
        took = "-" if message["response_ms"] is None else f"{message['response_ms']:.1f}"
        when = self.browser.time_text(time, 3, row.delta_ns)
        service = self._services.get(message["service"]) or translate(message["service"])
        return [
            (f"{frame:>{self.number_width}} {when:>12} ", "faint"),
            (self._parties(message["client"], server, service), ""),
            (pad(translate(result), self._result_width), _RESULT_STYLES.get(result, "warning")),
            (f" {took:>6} {printable(message['summary'])}", ""),
        ]

    def why_empty(self) -> Text:
        return self._words[self.browser.topology].if_none

    def _parties(self, client: object, server: str, service: str) -> str:
        to_width = widest([translate("To"), translate(in_context("destination", "all"))])
        nodes = f"{right(client, cell_len(translate('From')))} {right(server, to_width)}"
        return f"{nodes} {padded(printable(service), self._service_width)} "


class _Bodies(Tree):
    links_to = ViewName.PACKETS

    def __init__(self, browser: Browser, messages: _List) -> None:
        super().__init__(browser)
        self._messages = messages
        self._bodies: Fetch[dict[int, tuple[Detail, ...]]] = Fetch(browser, message_bodies)

    def ask(self) -> None:
        if row := self._messages.row:
            frames = (row.content["frame"], row.content["response_frame"])
            self._bodies.want(tuple(dict.fromkeys(filter(None, frames))))

    def title(self) -> Line:
        if (row := self._messages.row) is None:
            return []
        title = Text("{service}, node {client} to node {server}, SEQ {seq}", **row.content)
        if row.content["seq"] is None:
            title = Text("{service}, node {client} to node {server}", **row.content)
        return [(self.browser.say(title), "")]

    def branches(self) -> list[Branch]:
        if (row := self._messages.row) is None:
            return []
        message, branches = row.content, []
        for frame, details in (self._bodies.value or {}).items():
            is_response = frame == message["response_frame"]
            head = fact(self.browser, Text("Response") if is_response else Text("Request"), frame)
            fields = tuple(map(field_branch, details))
            branches.append(Branch(head.name, head.line, fields, link=frame))
        return [*delivery_facts(self.browser, message), *branches]


class Messages(View):
    def __init__(self, browser: Browser, words: Mapping[Topology, MessageWords]) -> None:
        self._list = _List(browser, words)
        self._bodies = _Bodies(browser, self._list)
        super().__init__(browser, self._list)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        top = height * 11 // 20
        return stacked(width, 0, (self._list, top), (self._bodies, height - top))

    def do_open(self) -> None:
        if row := self._list.row:
            self.browser.jump(row.position.frame, ViewName.PACKETS, row.network)
