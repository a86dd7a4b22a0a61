"""A check as text: the verdict, what failed or is open, then each rule and the coverage."""

from collections.abc import Iterable, Sequence
from datetime import tzinfo
from itertools import product
from typing import TextIO

from analyzer.findings.check.results import Device
from analyzer.findings.check.unconfirmed import Agreement, NodeFacts
from analyzer.findings.results import Status
from analyzer.model import Text
from analyzer.report.check import unconfirmed, wording
from analyzer.report.check.forecast import forecast_section
from analyzer.report.check.view import CheckView, Section
from analyzer.report.check.wording import Line, Report
from analyzer.report.columns import padded, widest
from analyzer.report.page import Page

_STYLES = {
    Status.FAIL: "bold red",
    Status.INCONCLUSIVE: "bold yellow",
    Status.PASS: "green",
    Status.NOT_EXERCISED: "dim",
}
_MAX_TOLD = 30


def write_text(
    report: Report, views: Sequence[CheckView], out: TextIO, zone: tzinfo | None
) -> None:
    page = Page(out, zone)
    verdict = Text("{verdict}: ", verdict=report.verdict_word)
    style = _STYLES[Status.INCONCLUSIVE if report.is_incomplete else report.verdict]
    page.paragraph((verdict, f"bold {style}"), (report.summary, "bold"))
    for remark in report.remarks:
        page.paragraph(remark)
    _write_details(page, report, Text("Failures"), Status.FAIL)
    _write_details(page, report, Text("Inconclusive"), Status.INCONCLUSIVE)
    for title, lines in wording.titled_lines(report):
        page.heading(title)
        _write_in_order(page, lines)
    if report.plan_results:
        page.heading(Text("Plan {file}", file=report.plan_file))
        _write_lines(page, wording.result_lines(report, report.plan_results))
    if report.forecast:
        _write_section(page, forecast_section(report.forecast))
    for network, devices in wording.by_network(report):
        _write_network(page, report, network, devices)
        for section in (each for view in views for each in view.sections(devices)):
            _write_section(page, section)
    if report.unconfirmed is not None:
        _write_unconfirmed(page, report.unconfirmed)
    page.blank()
    if report.analysis is not None:
        frames, files = tuple(view.frames_read() for view in views), report.analysis.capture.files
        page.paragraph(Text("Read {frames} from {files}.", frames=frames, files=files))
    for view in views:
        page.paragraph(view.notice)


def _write_unconfirmed(page: Page, nodes: Sequence[NodeFacts]) -> None:
    page.heading(unconfirmed.TITLE)
    for remark in unconfirmed.introduction(nodes):
        page.paragraph(remark)
    width = widest(map(str, unconfirmed.WORDS.values()))
    for fact, rows in unconfirmed.by_fact(nodes):
        page.paragraph((f"[{fact.id}] ", "bold"), fact.assumed)
        for agreement, words in rows:
            label = f"  {padded(unconfirmed.WORDS[agreement], width)}  "
            page.paragraph(words, label=(label, "bold" if agreement is Agreement.DIFFERS else ""))


def _write_section(page: Page, section: Section) -> None:
    page.heading(section.title)
    if section.rows:
        page.table(section.headers, section.rows, right=section.numeric)
    for remark in section.remarks:
        page.paragraph(remark)


def _write_details(page: Page, report: Report, title: Text, status: Status) -> None:
    results = wording.needing_attention(report, status)
    if results:
        page.heading(title)
    for number, result in enumerate(results[:_MAX_TOLD], 1):
        if number > 1:
            page.blank()
        label = f"{number}. "
        page.paragraph((wording.headline(report, result), "bold"), f" [{result.rule}]", label=label)
        for name, text in wording.facts(report, result):
            page.paragraph((Text("{name}: ", name=name), "bold"), text, indent=len(label))
    page.omitted(len(results) - _MAX_TOLD)


def _write_network(
    page: Page, report: Report, network: str | None, devices: Sequence[Device]
) -> None:
    page.heading(wording.rules_title(network, devices))
    results = [result for device in devices for result in device.results]
    if len(devices) > 1:
        page.paragraph(wording.TOTALS_HINT)
    _write_lines(page, wording.result_lines(report, results))
    page.heading(Text("Behaviour"))
    _write_lines(page, wording.behaviour_lines(devices), passed=Text("seen"))


def _write_in_order(page: Page, lines: Sequence[Line]) -> None:
    width = widest(str(wording.status_word(line)) for line in lines)
    for line in lines:
        label = f"  {padded(wording.status_word(line), width)}  ", _STYLES[line.status]
        subject = Text("{name}: ", name=line.subject)
        page.paragraph((subject, "bold"), _with_nodes(line), label=label)


def _with_nodes(line: Line) -> Text:
    if line.nodes is None:
        return line.detail
    return Text("{nodes}: {detail}", nodes=line.nodes, detail=line.detail)


def _write_lines(page: Page, lines: Iterable[Line], passed: Text | None = None) -> None:
    lines = list(lines)
    for status, applies in product(Status, (True, False)):
        chosen = [line for line in lines if (line.status, line.applies) == (status, applies)]
        if not chosen:
            continue
        word = passed if passed and status is Status.PASS else wording.status_word(chosen[0])
        page.paragraph((Text("{status}:", status=word), _STYLES[status]))
        width = widest(str(line.subject) for line in lines)
        for line in chosen:
            page.paragraph(_with_nodes(line), label=f"  {padded(line.subject, width)}  ")
