"""Wireshark's three panes: the packet list, the field tree and the bytes."""

from collections.abc import Sequence

from rich.cells import cell_len

from analyzer.jobs.browse.detail import FrameDetail, frame_detail
from analyzer.jobs.browse.packets import PacketRow, Page, Row, packet_page
from analyzer.model import Text, translate
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.lines import Line, joined, pad, right
from analyzer.tui.panes import WIDE, Box, Pane, TextPane, View, stacked
from analyzer.tui.state import Topology
from analyzer.tui.views.branches import FINDING, TRANSACTION, TURN, BranchMaker, frame_branches
from analyzer.tui.views.paged import PagedList
from analyzer.tui.views.tree import Branch, Tree

_HEX_WIDTH = 74
_BYTES_A_ROW = 16
_CAN_BYTES_HEIGHT = 3
_HEX_START, _TEXT_START = 6, 56
_NAME_WIDTH, _NAMES_FROM_WIDTH = 12, 110


class _List(PagedList[PacketRow]):
    def __init__(self, browser: Browser) -> None:
        super().__init__(browser, packet_page)
        self._names: dict[tuple[str | None, int], str] = {}

    @property
    def _node_width(self) -> int:
        return 4 + _NAME_WIDTH if any(self._names.values()) else max(4, cell_len(translate("From")))

    def title(self) -> Line:
        nodes = (pad(str(each), self._node_width) for each in (Text("From"), Text("To")))
        start = f" {Text('No.')!s:>{self.number_width}} {pad(self.time_heading, 15)}"
        return [(" ".join([start, *nodes, str(Text("Info"))]), "")]

    def draw(self) -> list[Line]:
        self._names = self.browser.names(_NAME_WIDTH) if self.width >= _NAMES_FROM_WIDTH else {}
        return super().draw()

    def cells(self, row: Row[PacketRow]) -> Line:
        frame, time = row.position
        (source, destination, info), is_routine = row.content
        when = self.browser.time_text(time, 6, row.delta_ns)
        line = [
            (f"{frame:>{self.number_width}} {when:>15} ", "faint"),
            (f"{self._node(row, source)} {self._node(row, destination)} ", ""),
            (info, "faint" if row.network is None else "" if is_routine else "message"),
        ]
        if row.flags:
            line.append((f"  [{', '.join(flag.rule for flag in row.flags)}]", "strong"))
        return line

    def why_empty(self) -> Text:
        status = self.browser.status
        if not self.browser.frame:
            return Text("No packets.")
        if status and (status.is_loading or status.filtered is not None):
            return Text("No packet has matched the filter yet.")
        return Text("No packet matches the filter. Esc clears it.")

    def receive(self, page: Page[PacketRow]) -> None:
        super().receive(page)
        state = self.browser.state
        if state.seeks_match and page.is_settled and (row := self.row):
            state.seeks_match, state.selected = False, row.position
            state.has_chosen |= bool(state.display_filter)

    def _node(self, row: Row[PacketRow], node: str) -> str:
        name = self._names.get((row.network, int(node)), "") if node.isdigit() else ""
        return pad(f"{right(node, 3)} {name}", self._node_width)


class _Fields(Tree):
    def __init__(self, browser: Browser, packets: _List, makers: Sequence[BranchMaker]) -> None:
        super().__init__(browser, (FINDING, TURN, TRANSACTION, "DeviceNet"))
        self._packets, self._makers = packets, makers
        self.detail: Fetch[FrameDetail] = Fetch(browser, frame_detail)
        self._made: tuple[FrameDetail | None, int, list[Branch]] = None, 0, []

    def branches(self) -> list[Branch]:
        detail = self.detail.value
        if detail and (self._made[0] is not detail or self._made[1] != self.width):
            branches = frame_branches(self.browser, detail, self.width, self._makers)
            self._made = detail, self.width, branches
        return self._made[2]

    def title(self) -> Line:
        if (detail := self.detail.value) is None:
            return []
        line = [(self.browser.say(Text("Frame {frame}", frame=detail.position.frame)), "")]
        if self._packets.lacks_selection:
            line.append((f"  {Text('not in the filtered list')}", "warning"))
        return line


class _Bytes(TextPane):
    def __init__(self, browser: Browser, fields: _Fields) -> None:
        super().__init__(browser)
        self._fields = fields
        self._marked = range(0)

    @property
    def _data(self) -> bytes:
        detail = self._fields.detail.value
        return detail.data if detail else b""

    def title(self) -> Line:
        marked, say = self._marked, self.browser.say
        line = [(say(Text("Bytes")), "")]
        if marked:
            place = Text("{size} from offset {offset}", size=len(marked), offset=marked.start)
            line.append(("  " + say(place), "faint"))
        return line

    def draw(self) -> list[Line]:
        chosen, total = self._fields.chosen, -(-len(self._data) // _BYTES_A_ROW)
        marked = chosen.octets if chosen else range(0)
        reveal = marked.start // _BYTES_A_ROW if marked and marked != self._marked else None
        self._marked = marked
        return self.with_scrollbar([self._row(at) for at in self.visible(total, reveal)], total)

    def click(self, x: int, y: int) -> None:
        across = x - _HEX_START
        column = x - _TEXT_START if x >= _TEXT_START else (across - (across > 24)) // 3
        if 0 <= column < _BYTES_A_ROW:
            self._fields.choose_byte((self.top + y) * _BYTES_A_ROW + column)

    def _row(self, row: int) -> Line:
        start, marked = row * _BYTES_A_ROW, self._marked
        digits, letters = [], []
        for offset, byte in enumerate(self._data[start : start + _BYTES_A_ROW], start):
            style = "selected" if offset in marked else ""
            is_inside = offset + 1 in marked and (offset + 1) % _BYTES_A_ROW
            gap = "  " if offset % _BYTES_A_ROW == 7 else " "
            digits += [(f"{byte:02x}", style), (gap, style if is_inside else "")]
            letters.append((chr(byte) if 0x20 <= byte < 0x7F else ".", style or "faint"))
        filler = " " * (_TEXT_START - _HEX_START - sum(len(text) for text, _ in digits))
        return [(f"{start:04x}  ", "faint"), *joined([*digits, (filler, ""), *letters])]


class Packets(View):
    def __init__(self, browser: Browser, *makers: BranchMaker) -> None:
        self._list = _List(browser)
        self._fields = _Fields(browser, self._list, makers)
        self._bytes = _Bytes(browser, self._fields)
        super().__init__(browser, self._list)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        if width >= WIDE:
            top, left = height // 2, width - _HEX_WIDTH - 1
            return {
                self._list: Box(0, 0, width, top),
                self._fields: Box(0, top, left, height - top),
                self._bytes: Box(left + 1, top, _HEX_WIDTH, height - top),
            }
        top, bottom = height * 2 // 5, height // 5
        if self.browser.topology is Topology.BUS and not self.browser.has_many_networks:
            bottom = min(bottom, _CAN_BYTES_HEIGHT)
        parts = (self._list, top), (self._fields, height - top - bottom), (self._bytes, bottom)
        return stacked(width, 0, *parts)

    def ask(self) -> None:
        super().ask()
        self._fields.detail.want(self.browser.frame)

    def do_open(self) -> None:
        self.active = self._fields
