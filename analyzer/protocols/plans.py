"""`--plan`, over both protocols: FL-net's allocation sheet, or DeviceNet's scan list."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from analyzer.devicenet.conformance.plan import baseline as bus_baseline
from analyzer.devicenet.conformance.plan import comparison as bus_plans
from analyzer.devicenet.conformance.results import PROTOCOL as DEVICENET
from analyzer.devicenet.scan_list.entries import ScanList
from analyzer.findings.check.comparison import Comparison
from analyzer.findings.check.refresh import Cycling, as_captured, as_planned, with_refresh
from analyzer.findings.check.results import CheckReport
from analyzer.findings.check.verdict import conclude_plan_alone
from analyzer.flnet.conformance.plan import baseline as ring_baseline
from analyzer.flnet.conformance.plan import comparison as ring_plans
from analyzer.flnet.conformance.plan.forecast import forecast_of
from analyzer.flnet.conformance.plan.sheet import Plan
from analyzer.flnet.conformance.results import PROTOCOL as FLNET
from analyzer.model import InputError, Text, translatable
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis, diagnosed

AnyPlan = Plan | ScanList

_NO_BUS = translatable(
    "{file} is a DeviceNet scan list, but only FL-net was analyzed, so nothing was compared."
)
_NO_RING = translatable(
    "{file} is an FL-net plan, but only DeviceNet was analyzed, so nothing was compared. A scan "
    "list has the columns 'input size' and 'output size'."
)


def with_plan(options: Options, plan: AnyPlan | None) -> Options:
    return replace(options, planned_sizes=plan.sizes) if isinstance(plan, ScanList) else options


def compare_plan(analysis: Analysis, plan: AnyPlan) -> tuple[Analysis, Comparison]:
    """The analysis gets only the plan's names."""
    whole = replace(analysis, findings=analysis.all_findings)
    if isinstance(plan, ScanList):
        comparison = bus_plans.compare(plan, whole)
        buses = bus_plans.with_names(analysis.buses, plan, comparison.network)
        analysis, misfit = replace(analysis, buses=buses), _NO_BUS
    else:
        comparison = ring_plans.compare(plan, whole)
        analysis, misfit = ring_plans.with_names(analysis, plan, comparison.network), _NO_RING
    if comparison.network is None and (analysis.networks or analysis.buses):
        comparison = replace(comparison, remarks=(Text(misfit, file=plan.file),))
    return analysis, comparison


def apply_plan(analysis: Analysis, plan: AnyPlan) -> Analysis:
    """The analysis with the plan's names, and with its differences among the findings."""
    analysis, comparison = compare_plan(analysis, plan)
    findings = sorted(
        (*analysis.findings, *comparison.findings),
        key=lambda finding: (-finding.severity.rank, finding.doubtful),
    )
    analysis = replace(analysis, findings=tuple(findings))
    if comparison.network:  # otherwise what the capture holds stays the headline
        analysis = diagnosed(analysis)
    remarks = analysis.diagnosis.remarks + comparison.remarks
    if comparison.network and not any(result.finding for result in comparison.results):
        remarks += (Text("No difference from the plan {file} was found.", file=plan.file),)
    return replace(analysis, diagnosis=replace(analysis.diagnosis, remarks=remarks))


def check_plan_alone(plan: AnyPlan, wanted: Collection[int]) -> CheckReport[Analysis]:
    if isinstance(plan, ScanList):
        comparison, protocol = bus_plans.compare(plan, None), DEVICENET
        describe_pass = bus_plans.describe_sound_plan
    else:
        comparison, protocol = ring_plans.compare(plan, None), FLNET
        describe_pass = ring_plans.describe_sound_plan
    report: CheckReport[Analysis]
    report = conclude_plan_alone(comparison, RULES, protocol, plan.nodes, wanted, describe_pass)
    if isinstance(plan, ScanList):
        return report
    remark = Text("Times are not predicted, since the plan gives some node no area.")
    if forecast := forecast_of(plan):
        rotation = forecast.rotation.describe()
        remark = Text("Without messages, a rotation should take {time}.", time=rotation)
    return replace(report, remarks=(*report.remarks, remark), forecast=forecast)


def check_refresh(report: CheckReport[Analysis], limit_ms: float) -> CheckReport[Analysis]:
    analysis = report.analysis
    if analysis is None:
        return with_refresh(report, as_planned(report.forecast, limit_ms))
    rings = (Cycling(it.id, it.rotation, it.clock_resolution_ms or 0) for it in analysis.networks)
    cycles = (*rings, *(Cycling(it.id, it.scan, 0) for it in analysis.buses))
    return with_refresh(report, as_captured(cycles, analysis.findings, limit_ms))


def planned_nodes(plan: AnyPlan) -> list[dict[str, Any]]:
    """For a simulator, by the keys of a scenario file. What the plan does not say is left out."""
    rows: Iterable[dict[str, Any]]
    if isinstance(plan, ScanList):
        keys = "name", "input_size", "output_size", "vendor_id", "product_code"
        rows = (
            {"number": it.node, "io": it.connection, **{key: getattr(it, key) for key in keys}}
            for it in plan.nodes.values()
            if it.has_io
        )
    else:
        rows = (
            {"number": it.node, "area1": it.areas[0], "area2": it.areas[1], "name": it.name}
            | {"tw": it.tw, "mft": it.mft, "vendor": it.vendor, "mac": it.mac}
            for it in plan.nodes.values()
        )
    return [{key: value for key, value in row.items() if value is not None} for row in rows]


def baseline_of(analysis: Analysis) -> tuple[tuple[str, ...], list[dict[str, object]]]:
    """The columns and rows of a plan for the one ring or bus."""
    if analysis.networks and analysis.buses:
        ids = (*(each.id for each in analysis.networks), *(each.id for each in analysis.buses))
        raise InputError(
            Text(
                "a plan describes one ring or bus: pick one of {ids} with --network",
                ids=tuple(f"'{each}'" for each in ids),
            )
        )
    if analysis.buses:
        return bus_baseline.COLUMNS, bus_baseline.baseline_rows(analysis.buses)
    return ring_baseline.COLUMNS, ring_baseline.baseline_rows(analysis)
