"""The help, made from the table of keys."""

from collections.abc import Iterator

from analyzer.model import Text
from analyzer.tui.keys import VIEW_TITLES, keys_of
from analyzer.tui.lines import Line, pad, wrap
from analyzer.tui.panes import TextPane
from analyzer.tui.state import Topology, ViewName

_FILTERS = {
    Topology.RING: (
        ("flnet.src == 7", Text("sent by node 7")),
        ("flnet.finding", Text("frames with a finding")),
        ("udp.port == 55001", Text("messages")),
        ('falls("CB0004-1")', Text("where a bit or a tag drops")),
        ("flnet.src in {3..5} and not flnet.tcd == token", None),
    ),
    Topology.BUS: (
        ("devicenet.node == 7", Text("to or from node 7")),
        ("devicenet.finding", Text("frames with a finding")),
        ("devicenet.explicit", Text("messages")),
        ('falls("2:IN0-5")', Text("where a bit or a tag drops")),
        ("can.id in {0x3c0..0x3ff} and can.len == 0", None),
    ),
}


class Help(TextPane):
    def title(self) -> Line:
        return [(str(Text("Help")), "")]

    def draw(self) -> list[Line]:
        return self.listed(list(self._lines()))

    def _lines(self) -> Iterator[Line]:
        yield from self._entry("1-8", Text("Switch view. All views share one selected frame"))
        yield from self._entry("", Text("Arrows, PgUp, PgDn, Home, End and the wheel move"))
        yield from self._entry("", Text("A click selects, and a double click is Enter"))
        yield from self._keys(None)
        for view, title in VIEW_TITLES[self.browser.topology].items():
            yield from ([], [(str(title), "strong")], *self._keys(view))
        heading = Text("Filters. Tab completes a name; 'flnet fields' lists them all")
        yield from ([], [(str(heading), "strong")])
        examples = _FILTERS[self.browser.topology]
        width = max(len(example) for example, meaning in examples if meaning) + 3
        for example, meaning in examples:
            yield [(f"  {example:<{width}}", "accent"), (str(meaning or ""), "")]

    def _keys(self, view: ViewName | None) -> Iterator[Line]:
        for key in keys_of(view, self.browser.topology):
            if key.view is view and key.meaning:
                yield from self._entry(key.shown, key.meaning)

    def _entry(self, name: str, meaning: Text) -> list[Line]:
        return wrap(str(meaning), self.width - 1, "", [(pad(f"  {name}", 13), "key")])
