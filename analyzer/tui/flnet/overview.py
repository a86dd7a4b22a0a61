"""A ring's part of the Overview: its nodes, and its rotation time."""

from analyzer.findings.results import Durations, RotationSpan
from analyzer.model import Text, counted, printable
from analyzer.tui.flnet.conditions import conditions
from analyzer.tui.flnet.shown import ring_members, shown_ring
from analyzer.tui.lines import Line
from analyzer.tui.views.nodes import Conditions, Member
from analyzer.tui.views.overview import PaceChart
from analyzer.tui.views.tiles import Tiles


class RingTiles(Tiles):
    @property
    def nodes(self) -> list[Member]:
        return ring_members(self.browser)

    def heading(self) -> Line:
        ring = shown_ring(self.browser)
        members = sum(node.in_ring for node in ring.nodes) if ring else 0
        count = counted(members, "1 node in the ring", "{count} nodes in the ring")
        return [(self.browser.say(count if members else Text("No token goes round")), "")]

    def conditions(self) -> Conditions:
        status, ring = self.browser.status, shown_ring(self.browser)
        return conditions(status.analysis, ring.id) if status and ring else {}

    def facts(self, node: int) -> list[str]:
        ring = shown_ring(self.browser)
        own, facts = next(each for each in (ring.nodes if ring else ()) if each.node == node), []
        if own.hold_max_ms is not None and own.tw_ms:
            held = Text("longest hold {hold:.1f} ms (TW {tw})", hold=own.hold_max_ms, tw=own.tw_ms)
            facts.append(self.browser.say(held))
        facts += [area.label(n) for n, area in enumerate((own.area1, own.area2), 1) if area.size]
        return facts + [printable(e) for e in (own.vendor, own.model, own.ip, own.mac) if e]

    def filter_for(self, node: int) -> str:
        return f"flnet.src == {node}"


class RotationChart(PaceChart):
    heading = Text("Rotation time")

    def rounds(self) -> tuple[Durations, tuple[RotationSpan, ...]]:
        ring = shown_ring(self.browser)
        return (ring.rotation, ring.rotation_series) if ring else (Durations(), ())
