"""Runs a source of packets through the engine and the conformance checks, and reports."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.check.results import CheckReport
from analyzer.findings.check.verdict import conclude
from analyzer.findings.finding import Occurrence
from analyzer.flnet.conformance.checker import RingChecker
from analyzer.flnet.views.check.view import RingView
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.jobs.analysis import run_engine
from analyzer.model import Item
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from analyzer.protocols.plans import AnyPlan, compare_plan
from analyzer.protocols.results import Analysis
from analyzer.report.check.as_html import write_check_html
from analyzer.report.check.as_json import write_json
from analyzer.report.check.as_junit import write_check_junit
from analyzer.report.check.as_text import write_text
from analyzer.report.check.view import CheckView


class Checker:
    def __init__(self, rings: RingChecker) -> None:
        self._rings = rings

    def finish(
        self, analysis: Analysis, nodes: Collection[int], plan: AnyPlan | None
    ) -> CheckReport[Analysis]:
        """Judges the `nodes`, or all if there are none."""
        comparison = None
        if plan is not None:
            analysis, comparison = compare_plan(analysis, plan)
        heard = self._rings.judge(analysis, nodes)
        unheard = sorted(set(nodes) - {device.node for device in heard})
        parts = [self._rings.part(analysis, heard, unheard)]
        report = conclude(analysis, RULES, parts, comparison, nodes)
        return replace(report, has_several_networks=len(analysis.networks) > 1)


def run_checks(items: Iterable[Item], options: Options) -> tuple[Analysis, Checker]:
    """The checker's `finish` takes the analysis, narrowed as the caller likes, to a verdict."""
    rings = RingChecker(options.listener_for(Occurrence))
    analysis = run_engine(rings.watch(items), options.with_listeners(*rings.listeners))
    return analysis, Checker(rings)


def write_check(
    report: CheckReport[Analysis], form: str, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    views: list[CheckView] = [RingView(report.analysis, exhibits)]
    if form == "html":
        write_check_html(report, views, out, zone, exhibits.sha256)
    elif form == "junit":
        write_check_junit(report, views, out, zone, exhibits.sha256)
    elif form == "json":
        write_json(report, views, out, zone)
    else:
        write_text(report, views, out, zone)
