"""Compares a plan with the ring as it is at the end of a capture."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Status
from analyzer.flnet.conformance.plan.differences import Point, against_node, within_sheet
from analyzer.flnet.conformance.plan.sheet import Plan, PlannedNode
from analyzer.flnet.conformance.results import Result
from analyzer.flnet.model.results import NetworkReport, NodeReport, RingAnalysis
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.rules.diagnosis import diagnose
from analyzer.model import Text, counted

_ROTATIONS_TO_KNOW_MEMBERS = 3
_SHOW_OF_ABSENCE = ("node.left", "join.ignored", "join.address", "memory.overlap")
_CAPTURE_LONGER = Text("Capture the running ring alone, for some seconds more.")
_HOW_TO_SHOW = {
    "plan.vendor": Text("Capture while the node joins, or while its parameters are read."),
    "plan.mac": Text("Capture on an Ethernet adapter, while the node takes turns."),
}

_Analysis = TypeVar("_Analysis", bound=RingAnalysis)


@dataclass(frozen=True)
class Comparison:
    plan: Plan
    network: str | None
    results: tuple[Result, ...]
    notes: tuple[Finding, ...]
    """Differences that fail nothing."""
    remarks: tuple[Text, ...]

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*(result.finding for result in self.results if result.finding), *self.notes)

    def named(self, analysis: _Analysis) -> _Analysis:
        names = self.plan.names

        def rename(network: NetworkReport) -> NetworkReport:
            nodes = (replace(each, name=names.get(each.node, each.name)) for each in network.nodes)
            return replace(network, nodes=tuple(nodes)) if network.id == self.network else network

        return replace(analysis, networks=tuple(map(rename, analysis.networks)))


def apply_plan(analysis: _Analysis, plan: Plan) -> _Analysis:
    """The analysis with the plan's names, and with its differences among the findings."""
    comparison = compare(plan, analysis)
    analysis = comparison.named(analysis)
    findings = tuple(
        sorted(
            (*analysis.findings, *comparison.findings),
            key=lambda finding: (-finding.severity.rank, finding.doubtful),
        )
    )
    diagnosis = analysis.diagnosis
    if analysis.capture.frames:  # otherwise the missing FL-net stays the headline
        diagnosis = diagnose(analysis.capture, analysis.networks, findings)
    remarks = diagnosis.remarks + comparison.remarks
    if comparison.network and not any(result.finding for result in comparison.results):
        remarks += (Text("No difference from the plan {file} was found.", file=plan.file),)
    return replace(analysis, findings=findings, diagnosis=replace(diagnosis, remarks=remarks))


def compare(plan: Plan, analysis: RingAnalysis | None) -> Comparison:
    points = list(within_sheet(plan))
    network, remarks, doubt = _choose_network(plan, analysis.networks if analysis else ())
    if analysis is not None and network is not None:
        on_wire = _against_ring(plan, network, analysis)
        points += [replace(point, doubt=point.doubt or doubt) for point in on_wire]
    network_id = network.id if network else None
    results, notes = [], []
    for point in points:
        finding = _finding(point, network_id, analysis) if point.matches is False else None
        if finding and finding.severity is Severity.NOTE:
            notes.append(finding)
        else:
            results.append(_result(point, network_id, finding))
    return Comparison(plan, network_id, tuple(results), tuple(notes), remarks)


def _choose_network(
    plan: Plan, networks: tuple[NetworkReport, ...]
) -> tuple[NetworkReport | None, tuple[Text, ...], Text | None]:
    """The ring that the plan is about, a remark on that choice, and any doubt that it leaves."""
    rings = [each for each in networks if any(node.tokens for node in each.nodes)] or list(networks)
    if len(rings) < 2:
        return next(iter(rings), None), (), None
    best, second, *_ = sorted(rings, key=lambda ring: -_likeness(plan, ring))
    remark = Text(
        "The plan was compared with {network} only. --network picks another.", network=best.id
    )
    is_tie = _likeness(plan, best) == _likeness(plan, second)
    return best, (remark,), Text("The plan may be meant for another network.") if is_tie else None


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


def _finding(point: Point, network: str | None, analysis: RingAnalysis | None) -> Finding:
    """It is dated at the end of the capture, whose state was compared."""
    frame = analysis.capture.last_frame if analysis else 0
    time = (analysis.capture.last_time_ns if analysis else None) or 0
    evidence = point.observed
    if point.expected.values:  # a general rule would read as a second observation
        evidence = Text("{observed} {expected}", observed=evidence, expected=point.expected)
    return Finding(
        point.rule,
        RULES[point.rule].severity,
        network,
        point.node,
        count=1,
        first_frame=frame,
        last_frame=frame,
        first_time_ns=time,
        last_time_ns=time,
        frames=(frame,),
        evidence=evidence,
        doubt=point.doubt,
        others=point.others,
    )


def _result(point: Point, network: str | None, finding: Finding | None) -> Result:
    result = Result(point.rule, network, point.node, Status.PASS, point.expected, point.observed)
    if point.matches is None:
        how = _HOW_TO_SHOW.get(point.rule, _CAPTURE_LONGER)
        return replace(result, status=Status.NOT_EXERCISED, advice=how)
    if finding is None:
        return replace(result, amount=1)
    if finding.doubt is None:
        return replace(result, status=Status.FAIL, advice=RULES[point.rule].advice, finding=finding)
    advice = point.advice or _CAPTURE_LONGER
    return replace(
        result, status=Status.INCONCLUSIVE, reason=finding.doubt, advice=advice, finding=finding
    )
