"""Compares a plan with the ring as it is at the end of a capture."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from analyzer.findings.check.comparison import Comparison, PlanRules, Point, choose_network
from analyzer.findings.episode_words import Names
from analyzer.flnet.conformance.plan.differences import against_node, within_sheet
from analyzer.flnet.conformance.plan.forecast import forecast_of, watchdog_points
from analyzer.flnet.conformance.plan.sheet import Plan, PlannedNode
from analyzer.flnet.model.results import NetworkReport, NodeReport, RingAnalysis
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import Text, counted

_ROTATIONS_TO_KNOW_MEMBERS = 3
_SHOW_OF_ABSENCE = ("node.left", "join.ignored", "join.address", "memory.overlap")
_MATCHES = {
    "plan.overlap": Text("No words are given twice."),
    "plan.range": Text("All areas lie within common memory."),
    "plan.watchdog": Text("TW covers the expected turn."),
    "plan.missing": Text("In the ring, as planned."),
    "plan.unexpected": Text("Listed in the plan."),
    "plan.areas": Text("The areas are as planned."),
    "plan.tw": Text("TW is as planned."),
    "plan.mft": Text("MFT is as planned."),
    "plan.mac": Text("The MAC address is as planned."),
    "plan.vendor": Text("The vendor is as planned."),
}
_PLAN_RULES = PlanRules(
    RULES, _MATCHES, Text("Capture the running ring alone, for some seconds more.")
)

_Analysis = TypeVar("_Analysis", bound=RingAnalysis)


def compare(plan: Plan, analysis: RingAnalysis | None) -> Comparison:
    points = list(within_sheet(plan))
    if analysis is None and (forecast := forecast_of(plan)):  # a capture shows the real holds
        points += watchdog_points(forecast)
    networks = analysis.networks if analysis else ()
    rings = [each for each in networks if any(node.tokens for node in each.nodes)] or networks
    ring, remarks, doubt = choose_network(rings, partial(_likeness, plan))
    if analysis is not None and ring is not None:
        on_wire = _against_ring(plan, ring, analysis)
        points += [replace(point, doubt=point.doubt or doubt) for point in on_wire]
    capture = analysis.capture if analysis else None
    return _PLAN_RULES.weigh(points, plan.file, ring.id if ring else None, capture, remarks)


def with_names(analysis: _Analysis, plan: Plan, network_id: str | None) -> _Analysis:
    names = plan.names

    def rename(network: NetworkReport) -> NetworkReport:
        nodes = (replace(each, name=names.get(each.node, each.name)) for each in network.nodes)
        return replace(network, nodes=tuple(nodes)) if network.id == network_id else network

    planned: Names = {(network_id, node): name for node, name in names.items()}
    return replace(analysis, networks=tuple(map(rename, analysis.networks)), planned_names=planned)


def describe_sound_plan(nodes: int) -> Text:
    return counted(
        nodes,
        "The areas of 1 planned node fit into common memory and overlap no others.",
        "The areas of {count} planned nodes fit into common memory and do not overlap.",
    )


def _likeness(plan: Plan, network: NetworkReport) -> int:
    return sum(
        1 + sum(bool(point.matches) for point in against_node(plan.nodes[node.node], node))
        for node in network.nodes
        if node.node in plan.nodes
    )


def _against_ring(plan: Plan, network: NetworkReport, analysis: RingAnalysis) -> Iterator[Point]:
    heard = {node.node: node for node in network.nodes}
    firm = {(f.rule, f.node) for f in analysis.findings if not f.doubtful}
    for number, row in sorted(plan.nodes.items()):
        node = heard.get(number)
        is_known_absent = any((rule, number) in firm for rule in _SHOW_OF_ABSENCE)
        yield _presence(row, node, network, is_known_absent)
        if node is not None:
            yield from against_node(row, node)
    expected = Text("Only the nodes of the plan send.")
    for number, node in heard.items():
        observed = Text("The plan lists it.")
        if number not in plan.nodes:
            observed = Text(
                "It sent {frames} from the MAC address {mac}.",
                frames=counted(node.frames, "1 frame", "{count:,} frames"),
                mac=node.mac or Text("(not captured)"),
            )
        yield Point("plan.unexpected", number, expected, observed, number in plan.nodes)


def _presence(
    row: PlannedNode, node: NodeReport | None, network: NetworkReport, is_known_absent: bool
) -> Point:
    if row.name:
        expected = Text(
            "Line {line} of the plan lists it as '{name}'.", line=row.line, name=row.name
        )
    else:
        expected = Text("Line {line} of the plan lists it.", line=row.line)
    if node is not None and node.in_ring:
        return Point("plan.missing", row.node, expected, Text("It is in the ring."), True)
    doubt = None
    if network.rotation.count < _ROTATIONS_TO_KNOW_MEMBERS:
        doubt = Text("The capture holds too few rotations to show every member.")
    elif node is not None and not node.tokens and not is_known_absent:
        doubt = Text("It may still have been joining when the capture ended.")
    if node is None:
        rotations = counted(network.rotation.count, "1 rotation", "{count:,} rotations")
        observed = Text("It sent nothing in {rotations}.", rotations=rotations)
    elif node.tokens:
        observed = Text("It took turns, but not at the end of the capture.")
    else:
        observed = Text("It was heard, but never took a turn.")
    return Point("plan.missing", row.node, expected, observed, False, doubt)
