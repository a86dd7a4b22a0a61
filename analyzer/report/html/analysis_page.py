"""An analysis as a page."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Verdict
from analyzer.flnet.conformance.results import NOTICE
from analyzer.flnet.model.results import Analysis, NetworkReport
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.flnet.views.figures import network_figures
from analyzer.flnet.views.network_text import describe_wrappers
from analyzer.flnet.views.token_chain import with_path
from analyzer.model.text import Text
from analyzer.report.finding_facts import finding_facts
from analyzer.report.html.blocks import (
    Banner,
    Block,
    Card,
    Cell,
    Heading,
    Remark,
    Table,
    write_page,
)
from analyzer.report.html.sources import sources

_VERDICTS = {
    Verdict.HEALTHY: ("good", Text("HEALTHY")),
    Verdict.WARNING: ("open", Text("WARNING")),
    Verdict.FAULT: ("bad", Text("FAULT")),
    Verdict.UNSURE: ("open", Text("CANNOT TELL")),
    Verdict.NO_FLNET: ("open", Text("NO FL-NET")),
}
_SEVERITIES = {
    Severity.ERROR: ("bad", Text("error")),
    Severity.WARNING: ("open", Text("warning")),
    Severity.NOTE: ("idle", Text("note")),
}


def write_analysis_html(
    analysis: Analysis, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    diagnosis = analysis.diagnosis
    blocks: list[Block] = [
        Banner(*_VERDICTS[diagnosis.verdict], diagnosis.summary, diagnosis.remarks),
        Remark(NOTICE),
        *_findings(analysis, exhibits),
    ]
    marked = [s.cause for s in diagnosis.stories if not s.cause.rule.startswith("plan.")]
    for network in analysis.networks:
        if network.nodes:
            blocks += [Heading(Text("Network {name}", name=network.id)), _nodes(network)]
            blocks += [Remark(describe_wrappers(network))] if network.wrappers else []
            blocks += [*network_figures(network, marked, zone), *_response_times(network)]
    blocks += sources(analysis.capture, exhibits, zone)
    write_page(Text("FL-net health report"), blocks, out, zone)


def _findings(analysis: Analysis, exhibits: Exhibits) -> Iterator[Block]:
    stories = analysis.diagnosis.stories
    if stories:
        yield Heading(Text("Problems, the most likely cause first"))
    for number, story in enumerate(stories, 1):
        headline = story.headline
        if story.doubtful:
            headline = Text("Possibly: {story}", story=headline)
        yield Heading(Text("{number}. {headline}", number=number, headline=headline), 3)
        yield with_path(_card(analysis, story.cause), story.cause, exhibits)
        yield from (_card(analysis, effect) for effect in story.findings[1:])
    told = {finding.key for story in stories for finding in story.findings}
    rest = [finding for finding in analysis.findings if finding.key not in told]
    for title, about_capture in (
        (Text("Notes"), False),
        (Text("About the capture (these blame no device)"), True),
    ):
        if chosen := [each for each in rest if RULES[each.rule].about_capture == about_capture]:
            yield Heading(title)
            yield from (_card(analysis, finding) for finding in chosen)


def _card(analysis: Analysis, finding: Finding) -> Card:
    tone, badge = ("open", Text("doubtful")) if finding.doubtful else _SEVERITIES[finding.severity]
    title = RULES[finding.rule].headline(finding.node)
    return Card(tone, badge, title, finding.rule, list(finding_facts(analysis, finding)))


def _nodes(network: NetworkReport) -> Table:
    titles = (Text("Name"), Text("State"), Text("Vendor"), Text("Model"), Text("MAC address"))
    headers = [Cell(Text("Node"), "number"), *map(Cell, titles), Cell(Text("Tokens"), "number")]
    rows = []
    for node in network.nodes:
        state = Cell(Text("not in ring"), "bad")
        if node.in_ring:
            is_calm = node.states in ((), ("RUN",))
            state = Cell(" ".join(node.states) or "-", "" if is_calm else "open")
        rows.append(
            (
                *(Cell(str(node.node), "number"), Cell(node.name or ""), state),
                *(Cell(node.vendor or ""), Cell(node.model or ""), Cell(node.mac or "", "code")),
                Cell(f"{node.tokens:,}", "number"),
            )
        )
    return Table(headers, rows)


def _response_times(network: NetworkReport) -> Iterator[Block]:
    if not network.response_times:
        return
    counts = (Text("Requests"), Text("Answered"), Text("Refused"), Text("Mean ms"), Text("Max ms"))
    headers = [Cell(Text("Server"), "number"), Cell(Text("Service"))]
    rows = []
    for each in network.response_times:
        numbers = [f"{count:,}" for count in (each.requests, each.answered, each.refused)]
        numbers += ["-" if time is None else f"{time:.1f}" for time in (each.mean_ms, each.max_ms)]
        who = Cell(str(each.server), "number"), Cell(each.service)
        rows.append([*who, *(Cell(number, "number") for number in numbers)])
    yield Heading(Text("Messages"), 3)
    yield Table([*headers, *(Cell(title, "number") for title in counts)], rows)
