"""The networks of an analysis, as blocks of a page."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo

from analyzer.flnet.model.logs import ERROR_COUNTERS
from analyzer.flnet.model.results import NetworkReport, RingAnalysis
from analyzer.flnet.views.figures import network_figures
from analyzer.flnet.views.message_totals import (
    LOG_HEADING,
    RESPONSE_HEADERS,
    RESPONSE_NUMBERS,
    response_rows,
)
from analyzer.flnet.views.network_text import describe_states, describe_wrappers
from analyzer.model import Text
from analyzer.report.html.blocks import Block, Cell, Heading, Remark, Table


def network_blocks(analysis: RingAnalysis, zone: tzinfo | None) -> Iterator[Block]:
    marked = [s.cause for s in analysis.diagnosis.stories if not s.cause.rule.startswith("plan.")]
    for network in analysis.networks:
        if network.nodes:
            yield from (Heading(Text("Network {name}", name=network.id)), _nodes(network))
            if network.wrappers:
                yield Remark(describe_wrappers(network))
            yield from network_figures(network, marked, zone)
            if rows := response_rows(network):
                yield Heading(Text("Messages"), 3)
                yield Table(_response_cells(RESPONSE_HEADERS), list(map(_response_cells, rows)))
            if network.log_rises:
                yield from (Heading(LOG_HEADING, 3), _log_rises(network))


def _nodes(network: NetworkReport) -> Table:
    titles = (Text("Name"), Text("State"), Text("Vendor"), Text("Model"), Text("MAC address"))
    headers = [Cell(Text("Node"), "number"), *map(Cell, titles), Cell(Text("Tokens"), "number")]
    rows = []
    for node in network.nodes:
        state = Cell(Text("not in ring"), "bad")
        if node.in_ring:
            is_calm = node.states in ((), ("RUN",)) and not node.is_invalid
            state = Cell(describe_states(node) or "-", "" if is_calm else "open")
        rows.append(
            (
                *(Cell(str(node.node), "number"), Cell(node.name or ""), state),
                *(Cell(node.vendor or ""), Cell(node.model or ""), Cell(node.mac or "", "code")),
                Cell(f"{node.tokens:,}", "number"),
            )
        )
    return Table(headers, rows)


def _log_rises(network: NetworkReport) -> Table:
    headers = (
        *(Cell(Text("Node"), "number"), Cell(Text("Frames"))),
        *(Cell(Text("Counter")), Cell(Text("Rise"), "number")),
    )
    rows = []
    for log in network.log_rises:
        frames = Text("{first} to {last}", first=log.first_frame, last=log.last_frame)
        where = Cell(str(log.node), "number"), Cell(frames)
        for counter in log.counters:
            style = "open" if counter.index in ERROR_COUNTERS else ""
            name = Cell(Text("{name}", name=counter.name), style)
            rows.append((*where, name, Cell(f"+{counter.rise:,}", "number")))
        if not log.counters:
            rows.append((*where, Cell(Text("none")), Cell("")))
    return Table(headers, rows)


def _response_cells(row: Iterable[Text | str]) -> list[Cell]:
    return [Cell(text, "number" if at in RESPONSE_NUMBERS else "") for at, text in enumerate(row)]
