"""Every node as a tile. The more nodes there are, the less each tile says."""

from typing import NamedTuple

from rich.cells import cell_len

from analyzer.findings.finding import Finding
from analyzer.flnet.model.results import NodeReport
from analyzer.model import Text, counted, printable
from analyzer.tui.browser import Browser
from analyzer.tui.flnet.conditions import FINE, Condition, conditions
from analyzer.tui.flnet.shown import NodesPane, name_of, shown_ring
from analyzer.tui.lines import Line, pad, squeezed
from analyzer.tui.state import ViewName


class _Size(NamedTuple):
    width: int
    height: int


_SIZES = _LARGE, _MEDIUM, _NAMELESS, _SMALL = _Size(16, 3), _Size(26, 1), _Size(17, 1), _Size(4, 1)


class Tiles(NodesPane):
    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self._size = _LARGE

    @property
    def _across(self) -> int:
        return max(1, self.width // self._size.width)

    def choose_size(self, width: int, room: int) -> int:
        """The largest tiles that fit. Returns the lines wanted, title and footer included."""
        for self._size in _SIZES:
            needed = -(-len(self.nodes) // max(1, width // self._size.width)) * self._size.height
            needed += 1 if self._size is _LARGE else 2
            if needed <= room:
                break
        return needed if self.nodes else 0

    def title(self) -> Line:
        say = self.browser.say
        members = sum(node.in_ring for node in self.nodes)
        count = counted(members, "1 node in the ring", "{count} nodes in the ring")
        line = [(say(count if members else Text("No token goes round")), "")]
        if self.browser.has_many_networks and (network := shown_ring(self.browser)):
            line.append(("  " + say(Text("on {network}; w switches", network=network.id)), "faint"))
        if self._size is _SMALL:
            for each in dict.fromkeys(condition for condition, _ in self._conditions().values()):
                if each is not FINE:
                    line += [("  ", ""), (each.mark, each.style), (" " + say(each.word), "faint")]
        return line

    def draw(self) -> list[Line]:
        nodes, across, known = self.nodes, self._across, self._conditions()
        if not nodes:
            return []
        chosen = nodes[self.cursor] if self.is_active else None
        rows: list[Line] = []
        for start in range(0, len(nodes), across):
            tiles = [
                self._tile(node, known[node.node][0], node is chosen)
                for node in nodes[start : start + across]
            ]
            rows += [
                [span for tile in parts for span in tile] for parts in zip(*tiles, strict=True)
            ]
        if self._size is _LARGE:
            rows.pop()
        row = self.cursor // across * self._size.height
        shown = self.visible(len(rows), row)
        return [*(rows[at] for at in shown), self._describe(nodes[self.cursor])]

    def move(self, rows: int) -> None:
        self.choose(self.cursor + rows * self._across)

    def do_left(self) -> None:
        self.choose(self.cursor - 1)

    def do_right(self) -> None:
        self.choose(self.cursor + 1)

    def click(self, x: int, y: int) -> None:
        at = (self.top + y) // self._size.height * self._across + x // self._size.width
        if at < len(self.nodes) and x // self._size.width < self._across:
            self.choose(at)

    def do_open(self) -> None:
        """The finding behind the node's colour, or else its packets."""
        browser = self.browser
        if not self.nodes:
            return
        node = self.nodes[self.cursor].node
        if finding := self._conditions()[node][1]:
            browser.state.finding = finding.key
            browser.jump(finding.first_frame, ViewName.FINDINGS)
        else:
            browser.jump(browser.frame, ViewName.PACKETS)
            only = browser.network_id if browser.has_many_networks else None
            browser.list_only(f"flnet.src == {node}", only)

    def _conditions(self) -> dict[int, tuple[Condition, Finding | None]]:
        status, network = self.browser.status, shown_ring(self.browser)
        return conditions(status.analysis, network.id) if status and network else {}

    def _tile(self, node: NodeReport, condition: Condition, is_chosen: bool) -> list[Line]:
        style, width = condition.style, self._size.width - 1
        if self._size is _SMALL:
            return [
                [(f"{node.node:>3}{condition.mark}", f"{style} inverse" if is_chosen else style)]
            ]
        word, name = self.browser.say(condition.word), name_of(node)
        if self._size is _MEDIUM:
            texts = [f"{node.node:>3} {pad(name, min(10, width - 6 - cell_len(word)))} {word}"]
        elif self._size is _NAMELESS:
            texts = [f"{node.node:>3} {word}"]
        else:
            texts = [f"{node.node:<3} {name}", word]
        # The pointer leaves the tile its colour.
        pointer = (">", "selected") if is_chosen else (" ", style)
        lines = [[pointer, (pad(text, width - 1), style), (" ", "")] for text in texts]
        return lines + [[]] * (self._size.height - len(lines))

    def _describe(self, node: NodeReport) -> Line:
        """The footer. It gives way if the tiles need every line."""
        say = self.browser.say
        facts = [name_of(node), say(self._conditions()[node.node][0].word)]
        if node.hold_max_ms is not None and node.tw_ms:
            held = Text(
                "longest hold {hold:.1f} ms (TW {tw})", hold=node.hold_max_ms, tw=node.tw_ms
            )
            facts.append(say(held))
        facts += [area.label(n) for n, area in enumerate((node.area1, node.area2), 1) if area.size]
        facts += [printable(each) for each in (node.vendor, node.model, node.ip, node.mac) if each]
        lead = say(Text("Node {node}: ", node=node.node))
        return squeezed([(lead, "strong"), (", ".join(filter(None, facts)), "faint")], self.width)
