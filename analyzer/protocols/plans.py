"""`--plan`, over both protocols."""

from collections.abc import Collection
from dataclasses import replace

from analyzer.findings.check.comparison import Comparison
from analyzer.findings.check.results import CheckReport
from analyzer.findings.check.verdict import conclude_plan_alone
from analyzer.flnet.conformance import results as ring_results
from analyzer.flnet.conformance.plan import comparison as ring_plans
from analyzer.flnet.conformance.plan.sheet import Plan
from analyzer.flnet.rules.diagnosis import diagnose
from analyzer.model import Text
from analyzer.protocols import RULES
from analyzer.protocols.results import Analysis

AnyPlan = Plan


def compare_plan(analysis: Analysis, plan: AnyPlan) -> tuple[Analysis, Comparison]:
    """The analysis gets only the plan's names."""
    comparison = ring_plans.compare(plan, analysis)
    return ring_plans.with_names(analysis, plan, comparison.network), comparison


def apply_plan(analysis: Analysis, plan: AnyPlan) -> Analysis:
    """The analysis with the plan's names, and with its differences among the findings."""
    analysis, comparison = compare_plan(analysis, plan)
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


def check_plan_alone(plan: AnyPlan, wanted: Collection[int]) -> CheckReport[Analysis]:
    comparison = ring_plans.compare(plan, None)
    return conclude_plan_alone(
        comparison, RULES, ring_results.PROTOCOL, wanted, ring_plans.describe_sound_plan
    )
