"""The networks of an analysis, as blocks of a page."""

from collections.abc import Iterator
from datetime import tzinfo

from analyzer.flnet.model.results import Analysis, NetworkReport
from analyzer.flnet.views.figures import network_figures
from analyzer.flnet.views.network_text import describe_wrappers
from analyzer.model.text import Text
from analyzer.report.html.blocks import Block, Cell, Heading, Remark, Table


def network_blocks(analysis: Analysis, zone: tzinfo | None) -> Iterator[Block]:
    marked = [s.cause for s in analysis.diagnosis.stories if not s.cause.rule.startswith("plan.")]
    for network in analysis.networks:
        if network.nodes:
            yield from (Heading(Text("Network {name}", name=network.id)), _nodes(network))
            if network.wrappers:
                yield Remark(describe_wrappers(network))
            yield from (*network_figures(network, marked, zone), *_response_times(network))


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
