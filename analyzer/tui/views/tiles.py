"""Every node as a tile. The more nodes there are, the less each tile says."""

from typing import NamedTuple

from analyzer.model import Text
from analyzer.report.columns import widest
from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, cut_names, first_words, pad, squeezed
from analyzer.tui.state import ViewName
from analyzer.tui.views.nodes import FINE, Conditions, Member, NodesPane


class _Size(NamedTuple):
    width: int
    height: int


_LARGE, _MEDIUM, _NAMELESS, _SMALL = _Size(16, 3), _Size(26, 1), _Size(17, 1), _Size(4, 1)
_LARGE_WITH_VENDOR, _MEDIUM_WITH_VENDOR = _Size(20, 4), _Size(40, 1)


class Tiles(NodesPane):
    def __init__(self, browser: Browser) -> None:
        super().__init__(browser)
        self._size = _LARGE

    def heading(self) -> Line:
        raise NotImplementedError

    def conditions(self) -> Conditions:
        raise NotImplementedError

    def facts(self, node: int) -> list[str]:
        """For the footer, the most useful first."""
        raise NotImplementedError

    def filter_for(self, node: int) -> str:
        raise NotImplementedError

    @property
    def _across(self) -> int:
        return max(1, self.width // self._size.width)

    def choose_size(self, width: int, room: int) -> int:
        """The largest tiles that fit. Returns the lines wanted, title and footer included."""
        nodes = self.nodes
        has_vendors = any(node.vendor for node in nodes)
        roomy = (_LARGE_WITH_VENDOR, _MEDIUM_WITH_VENDOR) if has_vendors else (_LARGE,)
        for self._size in (*roomy, _MEDIUM, _NAMELESS, _SMALL):
            needed = -(-len(nodes) // max(1, width // self._size.width)) * self._size.height
            needed += 1 if self._size.height > 1 else 2
            if needed <= room:
                break
        return needed if nodes else 0

    def title(self) -> Line:
        say, line = self.browser.say, self.heading()
        if self.browser.has_many_networks and (network := self.browser.network_id):
            line.append(("  " + say(Text("on {network}; w switches", network=network)), "faint"))
        if self._size is _SMALL:
            for each in dict.fromkeys(condition for condition, _ in self.conditions().values()):
                if each is not FINE:
                    line += [("  ", ""), (each.mark, each.style), (" " + say(each.word), "faint")]
        return line

    def draw(self) -> list[Line]:
        nodes, across, known = self.nodes, self._across, self.conditions()
        if not nodes:
            return []
        chosen = nodes[self.cursor] if self.is_active else None
        texts = self._texts(nodes, known)
        rows: list[Line] = []
        for start in range(0, len(nodes), across):
            tiles = [
                self._tile(texts[node.node], known[node.node][0].style, node is chosen)
                for node in nodes[start : start + across]
            ]
            rows += [
                [span for tile in parts for span in tile] for parts in zip(*tiles, strict=True)
            ]
        if self._size.height > 1:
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
        if finding := self.conditions()[node][1]:
            browser.state.finding = finding.key
            browser.jump(finding.first_frame, ViewName.FINDINGS)
        else:
            browser.jump(browser.frame, ViewName.PACKETS)
            only = browser.network_id if browser.has_many_networks else None
            browser.list_only(self.filter_for(node), only)

    def _texts(self, nodes: list[Member], known: Conditions) -> dict[int, list[str]]:
        """The lines of each tile."""
        size, room = self._size, self._size.width - 6
        if size is _SMALL:
            return {node: [f"{node:>3}{each.mark}"] for node, (each, _) in known.items()}
        words = {node: self.browser.say(each.word) for node, (each, _) in known.items()}
        if size is _NAMELESS:
            return {node: [f"{node:>3} {word}"] for node, word in words.items()}
        if size.height == 1:
            room -= widest(words.values()) + 1
        if size is _MEDIUM:
            names = self.names(room := min(10, room))
            return {n: [f"{n:>3} {pad(names[n], room)} {word}"] for n, word in words.items()}
        own = {each.node: each.name for each in nodes}
        if size is _MEDIUM_WITH_VENDOR:
            names, vendors = cut_names(own, 12), _vendors(nodes, room := min(11, room - 13))
            return {
                n: [f"{n:>3} {pad(names[n], 12)} {pad(vendors[n], room)} {word}"]
                for n, word in words.items()
            }
        names, vendors = cut_names(own, room), _vendors(nodes, size.width - 2)
        return {
            n: [f"{n:<3} {names[n]}", *[vendors[n]] * (size is _LARGE_WITH_VENDOR), word]
            for n, word in words.items()
        }

    def _tile(self, texts: list[str], style: str, is_chosen: bool) -> list[Line]:
        width = self._size.width - 1
        if self._size is _SMALL:
            return [[(texts[0], f"{style} inverse" if is_chosen else style)]]
        # The pointer leaves the tile its colour.
        pointer = (">", "selected") if is_chosen else (" ", style)
        lines = [[pointer, (pad(text, width - 1), style), (" ", "")] for text in texts]
        return lines + [[]] * (self._size.height - len(lines))

    def _describe(self, node: Member) -> Line:
        """The footer. It gives way if the tiles need every line."""
        say = self.browser.say
        facts = [node.name, say(self.conditions()[node.node][0].word)]
        facts += self.facts(node.node)
        lead = say(Text("Node {node}: ", node=node.node))
        return squeezed([(lead, "strong"), (", ".join(filter(None, facts)), "faint")], self.width)


def _vendors(nodes: list[Member], width: int) -> dict[int, str]:
    """By their first words, unless two companies share those."""
    whole = {each.node: each.vendor for each in nodes}
    brief = {node: first_words(vendor, width) for node, vendor in whole.items()}
    return cut_names(brief if len({*brief.values()}) == len({*whole.values()}) else whole, width)
