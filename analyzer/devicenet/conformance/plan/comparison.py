"""Compares a scan list with the bus as it is at the end of a capture."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from analyzer.devicenet.conformance.plan.differences import (
    TO_SHOW_SETTINGS,
    against_node,
    lacks_identity,
)
from analyzer.devicenet.conformance.plan.limits import is_for_jw50dn, within_limits
from analyzer.devicenet.conformance.plan.presence import Presence
from analyzer.devicenet.model.results import BusNode, BusOutcome, BusReport
from analyzer.devicenet.rules.catalogue import RULES
from analyzer.devicenet.scan_list.entries import MAC_IDS, PlannedSlave, ScanList
from analyzer.findings.check.comparison import Comparison, PlanRules, Point, choose_network
from analyzer.findings.check.verdict import name_nodes
from analyzer.model import Text, counted

_SHARP = 104
_SAME_TROUBLE = {
    "scanlist.missing": ("dnet.absent", "dnet.rejected", "dnet.timeout"),
    "scanlist.mismatch": ("dnet.rejected",),
}
_MATCHES = {
    "scanlist.missing": Text("In the scan, as listed."),
    "scanlist.unexpected": Text("Listed in the scan list."),
    "scanlist.mismatch": Text("As listed, in all that the capture shows."),
    "scanlist.limit": Text("The I/O fits a JW-50DN."),
}
_PLAN_RULES = PlanRules(RULES, _MATCHES, Text("Capture the running bus for some seconds more."))


def compare(plan: ScanList, analysis: BusOutcome | None) -> Comparison:
    bus, remarks, doubt = choose_network(
        analysis.buses if analysis else (), partial(_likeness, plan)
    )
    points = list(within_limits(plan))
    if not is_for_jw50dn(plan):
        # Another scanner has other limits, so they fail nothing.
        flaw = next((point.observed for point in points if not point.matches), None)
        if flaw and (bus is None or _has_sharp_master(bus)):
            remarks += (Text("If the master is a JW-50DN, the list is too big. {flaw}", flaw=flaw),)
        elif analysis is None:
            remarks += (Text("The list is within the limits of a JW-50DN."),)
        points = []
    if analysis is not None and bus is not None:
        on_wire = _against_bus(plan, bus, analysis)
        points += [replace(point, doubt=point.doubt or doubt) for point in on_wire]
        remarks += tuple(_not_compared(plan, bus))
    capture = analysis.capture if analysis else None
    return _PLAN_RULES.weigh(points, plan.file, bus.id if bus else None, capture, remarks)


def with_names(
    buses: tuple[BusReport, ...], plan: ScanList, bus_id: str | None
) -> tuple[BusReport, ...]:
    names = plan.names

    def rename(bus: BusReport) -> BusReport:
        nodes = (replace(each, name=names.get(each.node, each.name)) for each in bus.nodes)
        return replace(bus, nodes=tuple(nodes)) if bus.id == bus_id else bus

    return tuple(map(rename, buses))


def describe_sound_plan(nodes: int) -> Text:
    return counted(
        nodes,
        "The row of 1 node is sound, and no other has its address.",
        "The rows of {count} nodes are sound, and each has an address of its own.",
    )


def _has_sharp_master(bus: BusReport) -> bool:
    return any(node.node == bus.master and node.vendor_id == _SHARP for node in bus.nodes)


def _fits(row: PlannedSlave, node: BusNode, bus: BusReport) -> bool:
    point = against_node(row, node, bus, has_twin=False)
    return bool(point and point.matches)


def _likeness(plan: ScanList, bus: BusReport) -> int:
    listed = [node for node in bus.nodes if node.node in plan.nodes]
    same_master = plan.master is not None and plan.master == bus.master
    return same_master + sum(1 + _fits(plan.nodes[node.node], node, bus) for node in listed)


def _masters(bus: BusReport) -> set[int]:
    return {node.node for node in bus.nodes if node.role == "master"}


def _against_bus(plan: ScanList, bus: BusReport, analysis: BusOutcome) -> Iterator[Point]:
    presence, masters = Presence(bus, analysis.findings, analysis.capture), _masters(bus)
    heard = {node.node: node for node in bus.nodes}
    found = {(f.rule, f.node): f for f in analysis.findings if f.network == bus.id}

    def with_causes(point: Point) -> Point:
        causes = (found.get((rule, point.node)) for rule in _SAME_TROUBLE[point.rule])
        return replace(point, causes=tuple(cause.key for cause in causes if cause))

    if plan.master is not None and bus.master is not None and plan.master not in masters:
        expected = Text("The scan list has the master at node {node}.", node=plan.master)
        yield Point("scanlist.mismatch", bus.master, expected, Text("It is the master."), False)
    for number, row in sorted(plan.nodes.items()):
        if number in masters:
            continue
        node = heard.get(number)
        settings = (
            against_node(row, node, bus, ("dnet.duplicate", number) in found) if node else None
        )
        differs = settings is not None and settings.matches is False
        # That the master leaves a slave out of the scan follows from its difference.
        is_left_out = node is not None and (
            node.state == "no-io" or ("dnet.rejected", number) in found
        )
        if row.has_io and not (differs and is_left_out):
            yield with_causes(presence.of_row(row, node))
        if settings:
            yield with_causes(settings)
    unheard = [row for row in plan.nodes.values() if row.has_io and row.node not in heard]
    for number, node in heard.items():
        if number in plan.covered and number not in (*masters, plan.master):
            alike = [row.node for row in unheard if _fits(row, node, bus)]
            yield presence.of_node(node, plan, alike)


def _not_compared(plan: ScanList, bus: BusReport) -> Iterator[Text]:
    masters = _masters(bus)
    rows = [(plan.nodes[node.node], node) for node in bus.nodes if node.node in plan.nodes]
    for row, node in rows:
        if node.node in masters and (row.input_size or row.output_size):
            yield Text(
                "Node {node} is a master, so the sizes in its row were not compared.",
                node=node.node,
            )
    if unknown := [row.node for row, node in rows if lacks_identity(row, node)]:
        yield Text(
            "The capture does not show the vendor or product of {nodes}. {advice}",
            nodes=name_nodes(unknown),
            advice=TO_SHOW_SETTINGS,
        )
    if plan.covered != MAC_IDS:
        yield Text(
            "The dump ends at node {node}, so later addresses were not compared.",
            node=plan.covered[-1],
        )
