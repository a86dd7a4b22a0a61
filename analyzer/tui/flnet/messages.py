"""The transactions: each request with its ACK and its response."""

from rich.cells import cell_len

from analyzer.flnet.views.transaction_list import RESULTS
from analyzer.jobs.browse.detail import message_bodies
from analyzer.jobs.browse.messages import MessageRow
from analyzer.jobs.browse.packets import Row, message_page
from analyzer.model import Text, printable, translate
from analyzer.report.columns import widest
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.flnet.branches import delivery_facts, fact, field_branch
from analyzer.tui.lines import Line, pad, right, shorten
from analyzer.tui.panes import Box, Pane, View, stacked
from analyzer.tui.state import ViewName
from analyzer.tui.views.paged import PagedList
from analyzer.tui.views.tree import Branch, Tree
from dissectors.flnet.codes import SERVICE_NAMES
from dissectors.flnet.describe import Detail
from dissectors.flnet.header import EVERYONE
from dissectors.flnet.wording import destination_name

_RESULT_STYLES = {"ok": "good", "sent": "", "not seen": "faint"}


def _parties(client: object, server: str, service: str) -> str:
    """The columns are as wide as the language's words need."""
    to_width = widest([translate("To"), destination_name(EVERYONE)])
    service_width = widest(map(translate, SERVICE_NAMES.values()))
    nodes = f"{right(client, cell_len(translate('From')))} {right(server, to_width)}"
    return f"{nodes} {pad(shorten(printable(service), service_width), service_width)} "


def _result_width() -> int:
    return widest(map(translate, RESULTS))


class _List(PagedList[MessageRow]):
    def __init__(self, browser: Browser) -> None:
        super().__init__(browser, message_page)

    def holds(self, row: Row[MessageRow], frame: int) -> bool:
        return frame in (row.position.frame, row.content["response_frame"])

    def title(self) -> Line:
        start = f" {Text('No.')!s:>{self.number_width}} {pad(self.time_heading, 12)}"
        parties = _parties(translate("From"), translate("To"), translate("Service"))
        end = f"{pad(translate('Result'), _result_width())} {'ms':>6} {Text('Summary')}"
        return [(f"{start} {parties}{end}", "")]

    def cells(self, row: Row[MessageRow]) -> Line:
        message, (frame, time) = row.content, row.position
        server, result = destination_name(message["server"]), message["result"]
        took = "-" if message["response_ms"] is None else f"{message['response_ms']:.1f}"
        summary = " -> ".join(filter(None, (message["request"], message["response"])))
        when = self.browser.time_text(time, 3, row.delta_ns)
        return [
            (f"{frame:>{self.number_width}} {when:>12} ", "faint"),
            (_parties(message["client"], server, translate(message["service"])), ""),
            (pad(translate(result), _result_width()), _RESULT_STYLES.get(result, "warning")),
            (f" {took:>6} {printable(summary)}", ""),
        ]

    def why_empty(self) -> Text:
        return Text(
            "No messages. Many rings carry only cyclic data; also, an ordinary switch port "
            "does not show the messages between other nodes."
        )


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
    def __init__(self, browser: Browser) -> None:
        self._list = _List(browser)
        self._bodies = _Bodies(browser, self._list)
        super().__init__(browser, self._list)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        top = height * 11 // 20
        return stacked(width, 0, (self._list, top), (self._bodies, height - top))

    def do_open(self) -> None:
        if row := self._list.row:
            self.browser.jump(row.position.frame, ViewName.PACKETS, row.network)
