"""A check as a page."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.results import Status
from analyzer.flnet.conformance.results import NOTICE, CheckReport, Device
from analyzer.flnet.views.check import wording
from analyzer.flnet.views.check.wording import Line
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.flnet.views.figures import network_figures
from analyzer.flnet.views.token_chain import with_path
from analyzer.model import Text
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
    report: CheckReport, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    word = wording.VERDICT_WORDS[report.verdict]
    blocks: list[Block] = [
        Banner(_TONES[report.verdict], word, report.summary, report.remarks),
        Remark(NOTICE),
        *_cards(report, Text("Failures"), Status.FAIL, exhibits),
        *_cards(report, Text("Inconclusive"), Status.INCONCLUSIVE, exhibits),
    ]
    if report.plan_results:
        blocks.append(Heading(Text("Plan {file}", file=report.plan_file)))
        blocks.append(_table(Text("Rule"), wording.result_lines(report.plan_results), True))
    for network, devices in wording.by_network(report):
        blocks += _network(report, network, devices, zone)
    blocks += sources(report.analysis.capture if report.analysis else None, exhibits.sha256, zone)
    write_page(Text("FL-net conformance pre-check"), blocks, out, zone)


def _cards(report: CheckReport, title: Text, status: Status, exhibits: Exhibits) -> Iterator[Block]:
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
        yield with_path(card, result.finding, exhibits)


def _network(
    report: CheckReport, network: str | None, devices: Sequence[Device], zone: tzinfo | None
) -> Iterator[Block]:
    has_several = len(devices) > 1
    results = [result for device in devices for result in device.results]
    yield Heading(wording.rules_title(network, devices))
    if has_several:
        yield Remark(wording.TOTALS_HINT)
    yield _table(Text("Rule"), wording.result_lines(results), has_several)
    yield Heading(Text("Behaviour"), 3)
    yield _table(Text("Behaviour"), wording.behaviour_lines(devices), has_several, Text("seen"))
    yield Heading(Text("Services"), 3)
    if services := wording.service_rows(devices):
        rows = [[Cell(text) for text in row] for row in services]
        yield Table([Cell(title) for title in wording.SERVICE_HEADERS], rows)
    yield from map(Remark, wording.service_remarks(devices))
    if margins := wording.margin_rows(devices):
        yield Heading(Text("Margins"), 3)
        rows = [[_margin(text) for text in row] for row in margins]
        yield Table([Cell(title, "number") for title in wording.MARGIN_HEADERS], rows)
        yield from map(Remark, wording.margin_remarks(report, devices))
    marked = [result.finding for result in results if result.finding]
    for each in report.analysis.networks if report.analysis else ():
        if each.id == network and (figures := list(network_figures(each, marked, zone))):
            yield Heading(Text("The ring on {network}", network=network))
            yield from figures


def _margin(text: str) -> Cell:
    is_over_limit = text.startswith("-") and text != "-"
    return Cell(text, "number open" if is_over_limit else "number")


def _table(
    title: Text, lines: Iterable[Line], with_nodes: bool, passed: Text | None = None
) -> Table:
    words = {**wording.STATUS_WORDS, Status.PASS: passed or wording.STATUS_WORDS[Status.PASS]}
    detail = Text("Evidence, or how to exercise it")
    table = [[Cell(title), Cell(Text("Result")), Cell(Text("Nodes")), Cell(detail)]]
    previous: Text | str = ""
    for line in lines:
        subject = Cell(line.subject, "code" if isinstance(line.subject, str) else "short")
        if line.subject == previous:
            subject = Cell()
        previous = line.subject
        status = Cell(words[line.status], _TONES[line.status])
        nodes = Cell(line.nodes or Text("all"), "short" if len(str(line.nodes)) < 20 else "")
        table.append([subject, status, nodes, Cell(line.detail)])
    if not with_nodes:
        for row in table:
            del row[2]
    return Table(table[0], table[1:])
