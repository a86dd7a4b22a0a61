"""A check as a page."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.check.results import Device
from analyzer.findings.check.unconfirmed import Agreement, NodeFacts
from analyzer.findings.results import Status
from analyzer.model import Text
from analyzer.report.check import unconfirmed, wording
from analyzer.report.check.forecast import forecast_section
from analyzer.report.check.view import CheckView, Section
from analyzer.report.check.wording import Line, Report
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

_TONES = {
    Status.FAIL: "bad",
    Status.INCONCLUSIVE: "open",
    Status.PASS: "good",
    Status.NOT_EXERCISED: "idle",
}


def write_check_html(
    report: Report,
    views: Sequence[CheckView],
    out: TextIO,
    zone: tzinfo | None,
    sha256: Mapping[str, str],
) -> None:
    tone = _TONES[Status.INCONCLUSIVE if report.is_incomplete else report.verdict]
    blocks: list[Block] = [
        Banner(tone, report.verdict_word, report.summary, report.remarks),
        *(Remark(view.notice) for view in views),
        *_cards(report, Text("Failures"), Status.FAIL, views),
        *_cards(report, Text("Inconclusive"), Status.INCONCLUSIVE, views),
    ]
    for title, lines in wording.titled_lines(report):
        blocks += [Heading(title), _table(Text("Test"), lines, any(each.nodes for each in lines))]
    if report.plan_results:
        blocks.append(Heading(Text("Plan {file}", file=report.plan_file)))
        blocks.append(_table(Text("Rule"), wording.result_lines(report, report.plan_results), True))
    if report.forecast:
        blocks += _section(forecast_section(report.forecast))
    for network, devices in wording.by_network(report):
        blocks += _network(report, views, network, devices, zone)
    if report.unconfirmed is not None:
        blocks += _unconfirmed(report.unconfirmed)
    blocks += sources(report.analysis.capture if report.analysis else None, sha256, zone)
    title = views[0].title if len(views) == 1 else Text("Conformance pre-check")
    write_page(title, blocks, out, zone)


def _cards(
    report: Report, title: Text, status: Status, views: Sequence[CheckView]
) -> Iterator[Block]:
    results = wording.needing_attention(report, status)
    if results:
        yield Heading(title)
    for result in results:
        card = Card(
            _TONES[status],
            wording.STATUS_WORDS[status],
            wording.headline(report, result),
            result.rule,
            list(wording.facts(report, result)),
        )
        for view in views:
            card = view.illustrate(card, result.finding) if result.finding else card
        yield card


def _network(
    report: Report,
    views: Sequence[CheckView],
    network: str | None,
    devices: Sequence[Device],
    zone: tzinfo | None,
) -> Iterator[Block]:
    has_several = len(devices) > 1
    results = [result for device in devices for result in device.results]
    yield Heading(wording.rules_title(network, devices))
    if has_several:
        yield Remark(wording.TOTALS_HINT)
    yield _table(Text("Rule"), wording.result_lines(report, results), has_several)
    yield Heading(Text("Behaviour"), 3)
    yield _table(Text("Behaviour"), wording.behaviour_lines(devices), has_several, Text("seen"))
    marked = [result.finding for result in results if result.finding]
    for view in views:
        for section in view.sections(devices):
            yield from _section(section)
        yield from view.figures(network, marked, zone)


def _unconfirmed(nodes: Sequence[NodeFacts]) -> Iterator[Block]:
    yield Heading(unconfirmed.TITLE)
    yield from map(Remark, unconfirmed.introduction(nodes))
    table = []
    for fact, rows in unconfirmed.by_fact(nodes):
        subject = [Cell(fact.id, "code"), Cell(fact.assumed)]
        for agreement, words in rows:
            tone = "open" if agreement is Agreement.DIFFERS else "idle"
            table.append([*subject, Cell(unconfirmed.WORDS[agreement], tone), Cell(words)])
            subject = [Cell(), Cell()]
    if table:
        headers = Text("Fact"), Text("We assume"), Text("Result"), Text("Observed")
        yield Table(list(map(Cell, headers)), table)


def _section(section: Section) -> Iterator[Block]:
    def cells(row: Sequence[Text | str]) -> list[Cell]:
        return [
            _number(text) if at in section.numeric else Cell(text) for at, text in enumerate(row)
        ]

    yield Heading(section.title, 3)
    if section.rows:
        yield Table(cells(section.headers), [cells(row) for row in section.rows])
    yield from map(Remark, section.remarks)


def _number(text: Text | str) -> Cell:
    is_over_limit = isinstance(text, str) and text.startswith("-") and text != "-"
    return Cell(text, "number open" if is_over_limit else "number")


def _table(
    title: Text, lines: Iterable[Line], with_nodes: bool, passed: Text | None = None
) -> Table:
    detail = Text("Evidence, or how to exercise it")
    table = [[Cell(title), Cell(Text("Result")), Cell(Text("Nodes")), Cell(detail)]]
    previous: Text | str = ""
    for line in lines:
        subject = Cell(line.subject, "code" if isinstance(line.subject, str) else "short")
        if line.subject == previous:
            subject = Cell()
        previous = line.subject
        word = passed if passed and line.status is Status.PASS else wording.status_word(line)
        status = Cell(word, _TONES[line.status])
        nodes = Cell(line.nodes or Text("all"), "short" if len(str(line.nodes)) < 20 else "")
        table.append([subject, status, nodes, Cell(line.detail)])
    if not with_nodes:
        for row in table:
            del row[2]
    return Table(table[0], table[1:])
