"""Each way in which one node can differ from its row of the plan."""

from collections.abc import Iterator
from dataclasses import replace

from analyzer.findings.check.comparison import Point
from analyzer.flnet.conformance.consistency.record import name_area
from analyzer.flnet.conformance.plan.sheet import Plan, PlannedNode
from analyzer.flnet.model.memory import AREA_WORDS, Area
from analyzer.flnet.model.results import NodeReport
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import Text
from analyzer.model.spelling import keyword
from dissectors.flnet.dialects import maker_of
from dissectors.flnet.status import LKS_OVERLAP

_HOW_TO_SHOW = {
    "plan.vendor": Text("Capture while the node joins, or while its parameters are read."),
    "plan.mac": Text("Capture on an Ethernet adapter, while the node takes turns."),
}


def within_sheet(plan: Plan) -> Iterator[Point]:
    rows = list(plan.nodes.values())
    for index, row in enumerate(rows):
        yield _overlap(row, rows[:index])
        yield _range(row)


def against_node(row: PlannedNode, node: NodeReport) -> Iterator[Point]:
    yield _areas(row, node)
    if row.tw is not None:
        expected = Text("The plan gives it a TW of {tw} ms.", tw=row.tw)
        observed = Text("Its TW is {tw} ms.", tw=node.tw_ms)
        yield _point("plan.tw", row, expected, observed, node.tw_ms, row.tw)
    if row.mft is not None:
        expected = Text("The plan gives it an MFT of {mft:.1f} ms.", mft=row.mft / 10)
        observed = Text("Its MFT is {mft:.1f} ms.", mft=node.mft_ms)
        yield _point("plan.mft", row, expected, observed, node.mft_ms, row.mft / 10)
    if row.mac is not None:
        expected = Text("The plan gives it the MAC address {mac}.", mac=row.mac)
        observed = Text("Its MAC address is {mac}.", mac=node.mac)
        yield _point("plan.mac", row, expected, observed, node.mac, row.mac)
    if row.vendor is not None:
        yield _vendor(row, row.vendor, node.vendor)
    if row.name and node.name and keyword(row.name) != keyword(node.name):
        expected = Text("The plan calls it '{name}'.", name=row.name)
        observed = Text("Node {node} calls itself '{name}'.", node=row.node, name=node.name)
        yield Point("plan.name", row.node, expected, observed, False)


def _untold(rule: str, row: PlannedNode, expected: Text) -> Point:
    observed = Text("The capture does not show it.")
    return Point(rule, row.node, expected, observed, None, advice=_HOW_TO_SHOW.get(rule))


def _point(
    rule: str, row: PlannedNode, expected: Text, observed: Text, seen: object, planned: object
) -> Point:
    if seen is None:
        return _untold(rule, row, expected)
    return Point(rule, row.node, expected, observed, seen == planned)


def _numbered(row: PlannedNode) -> list[tuple[int, Area]]:
    return [(number, area) for number, area in enumerate(row.areas, 1) if area is not None]


def _list_areas(areas: list[tuple[int, Area]]) -> tuple[Text, ...]:
    return tuple(
        Text("{range} in area {area}", range=name_area(area, number), area=number)
        for number, area in areas
    )


def _areas(row: PlannedNode, node: NodeReport) -> Point:
    own = {1: node.area1, 2: node.area2}
    planned = _numbered(row)
    wrong = [(n, area) for n, area in planned if area != own[n] and (area.size or own[n].size)]
    has_settings = node.tw_ms is not None
    shown = wrong if wrong and has_settings else planned
    expected = Text("The plan gives it {areas}.", areas=_list_areas(shown))
    if not has_settings:
        return _untold("plan.areas", row, expected)
    observed = Text("It sends {areas}.", areas=_list_areas([(n, own[n]) for n, _ in shown]))
    point = Point("plan.areas", row.node, expected, observed, not wrong)
    if wrong and (node.lks or 0) & LKS_OVERLAP:
        doubt = Text("It found its areas taken and gave them up, so its own setting may be right.")
        advice = Text("Compare every node with the plan: another may be using this one's areas.")
        return replace(point, doubt=doubt, advice=advice)
    return point


def _vendor(row: PlannedNode, planned: str, seen: str | None) -> Point:
    expected = Text("The plan names the vendor '{vendor}'.", vendor=planned)
    if seen is None:
        return _untold("plan.vendor", row, expected)
    # A device has room for only 10 bytes of it.
    short, long = sorted((keyword(planned), keyword(seen)), key=len)
    is_same_maker = maker_of(planned) is not None and maker_of(planned) == maker_of(seen)
    observed = Text("It names the vendor '{vendor}'.", vendor=seen)
    doubt = Text("The plan may only spell the same maker in another way.")
    matches = long.startswith(short) or is_same_maker
    advice = RULES["plan.vendor"].advice
    return Point("plan.vendor", row.node, expected, observed, matches, doubt, advice=advice)


def _overlap(row: PlannedNode, earlier: list[PlannedNode]) -> Point:
    expected = Text("No two rows of the plan share a word.")
    clashes = [
        (other, shared.label(number))
        for other in earlier
        for number, area in _numbered(row)
        if (shared := area.shared_with(other.areas[number - 1] or Area()))
    ]
    if not clashes:
        return Point("plan.overlap", row.node, expected, Text("It overlaps no row above."), True)
    shares = tuple(
        Text(
            "{words} with node {node} (line {line})", words=words, node=other.node, line=other.line
        )
        for other, words in clashes
    )
    observed = Text("Line {line} shares {shares}.", line=row.line, shares=shares)
    others = tuple(sorted({other.node for other, _ in clashes}))
    return Point("plan.overlap", row.node, expected, observed, False, others=others)


def _range(row: PlannedNode) -> Point:
    expected = Text("Area 1 ends at CB01FF and area 2 at CW1FFF.")
    beyond = tuple(area.label(n) for n, area in _numbered(row) if area.end > AREA_WORDS[n])
    if not beyond:
        return Point("plan.range", row.node, expected, Text("Its areas lie within that."), True)
    observed = Text("Line {line} has {areas}.", line=row.line, areas=beyond)
    return Point("plan.range", row.node, expected, observed, False)
