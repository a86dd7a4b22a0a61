"""Runs a source of packets through the engine and the conformance checks, and reports."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import tzinfo
from functools import partial
from typing import TextIO

from analyzer.devicenet.conformance import results as bus_results
from analyzer.devicenet.conformance.checker import BusChecker
from analyzer.devicenet.scan_list.entries import MAC_IDS, ScanList
from analyzer.devicenet.views.check import BusView
from analyzer.findings.check.results import CheckReport, Part, Step
from analyzer.findings.check.verdict import conclude
from analyzer.findings.finding import Occurrence
from analyzer.flnet.conformance.checker import RingChecker
from analyzer.flnet.conformance.declaration import Declaration
from analyzer.flnet.conformance.results import PROTOCOL as FLNET
from analyzer.flnet.conformance.unconfirmed.watch import FactWatch
from analyzer.flnet.views.check.view import RingView
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.jobs.analysis import run_engine
from analyzer.model import BulkItem, InputError, Text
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
    def __init__(self, rings: RingChecker, buses: BusChecker, facts: FactWatch | None) -> None:
        self._rings = rings
        self._buses = buses
        self._facts = facts

    def finish(
        self,
        analysis: Analysis,
        nodes: Collection[int],
        plan: AnyPlan | None,
        *,
        steps: Sequence[Step] = (),
        remarks: Sequence[Text] = (),
        declaration: Declaration | None = None,
        require_all: bool = False,
    ) -> CheckReport[Analysis]:
        """Judges the `nodes`, or all if there are none. The `remarks` come before our own."""
        refuse_nameless(declaration, nodes)
        _refuse_impossible(analysis, nodes)
        comparison = None
        if plan is not None:
            analysis, comparison = compare_plan(analysis, plan)
        parts = self._parts(analysis, nodes, isinstance(plan, ScanList), declaration, steps)
        if (declaration or steps) and all(part.protocol != FLNET for part in parts):
            raise InputError(
                Text("a declaration is for FL-net, but only DeviceNet would be judged")
            )
        report = conclude(analysis, RULES, parts, comparison, nodes, require_all)
        judged = {(device.network, device.node) for device in report.devices}
        facts = self._facts.finish(analysis, judged) if self._facts else None
        return replace(report, remarks=(*remarks, *report.remarks), unconfirmed=facts)

    def _parts(
        self,
        analysis: Analysis,
        nodes: Collection[int],
        has_scan_list: bool,
        declaration: Declaration | None,
        steps: Sequence[Step],
    ) -> list[Part]:
        on_rings, on_buses = self._rings.judge(analysis, nodes), self._buses.judge(analysis, nodes)
        unheard = sorted(set(nodes) - {device.node for device in (*on_rings, *on_buses)})
        ring_part = partial(self._rings.part, declaration=declaration, steps=steps)
        if not analysis.networks and (analysis.buses or has_scan_list or 0 in nodes):
            return [self._buses.part(analysis, on_buses, unheard, not nodes)]
        if not analysis.buses:
            return [ring_part(analysis, on_rings, unheard)]
        # A node that was not heard could be on either; the plan says which the user means.
        off_buses = [n for n in unheard if n == 0 or (has_scan_list and n in MAC_IDS)]
        parts = [
            ring_part(analysis, on_rings, [n for n in unheard if n not in off_buses]),
            self._buses.part(analysis, on_buses, off_buses, not nodes),
        ]
        return [part for part in parts if part.devices] or parts


def refuse_nameless(declaration: Declaration | None, nodes: Collection[int]) -> None:
    if declaration is not None and not nodes:
        raise InputError(Text("a declaration describes one device: name it with --node"))


def _refuse_impossible(analysis: Analysis, nodes: Collection[int]) -> None:
    if analysis.networks and not analysis.buses and 0 in nodes:
        raise InputError(Text("--node takes 1 to 254 for FL-net; only DeviceNet has a node 0"))
    if analysis.buses and not analysis.networks and any(node not in MAC_IDS for node in nodes):
        raise InputError(Text("--node takes 0 to 63 for DeviceNet"))


def run_checks(
    items: Iterable[BulkItem], options: Options, *, unconfirmed: bool = False
) -> tuple[Analysis, Checker]:
    """The checker's `finish` takes the analysis, narrowed as the caller likes, to a verdict."""
    rings, buses = RingChecker(options.listener_for(Occurrence)), BusChecker()
    options = options.with_listeners(*rings.listeners, *buses.listeners)
    facts = FactWatch() if unconfirmed else None
    items = rings.watch(facts.watch(items) if facts else items)
    return run_engine(items, options), Checker(rings, buses, facts)


def write_check(
    report: CheckReport[Analysis], form: str, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    views: list[CheckView] = [
        BusView(report.analysis)
        if name == bus_results.PROTOCOL
        else RingView(report.analysis, exhibits, on_bench=bool(report.steps))
        for name in report.protocols
    ]
    if form == "html":
        write_check_html(report, views, out, zone, exhibits.sha256)
    elif form == "junit":
        write_check_junit(report, views, out, zone, exhibits.sha256)
    elif form == "json":
        write_json(report, views, out, zone)
    else:
        write_text(report, views, out, zone)
