"""One network in pictures: rotation times, hold times and the memory map."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo

from analyzer.findings.finding import Finding
from analyzer.flnet.model.memory import Area, word_label
from analyzer.flnet.model.results import NetworkReport, NodeReport
from analyzer.flnet.views.memory_map import scale_of
from analyzer.model import Text, counted
from analyzer.report.html.blocks import Block, Cell, Heading, Remark, Span, Table
from analyzer.report.html.cycle_chart import cycle_chart

_THINNEST = 0.6  # per cent of a bar, so that a single word still shows


def network_figures(
    network: NetworkReport, marked: Sequence[Finding], zone: tzinfo | None
) -> Iterator[Block]:
    if network.rotation_series:
        yield Heading(Text("Rotation time"), 3)
        frames = [frame for each in marked if each.network == network.id for frame in each.frames]
        count = counted(network.rotation.count, "1 rotation", "{count:,} rotations")
        yield cycle_chart(network.rotation_series, network.rotation, count, frames, zone)
    if timed := [node for node in network.nodes if node.hold_max_ms is not None]:
        yield from _hold_times(timed)
    if owners := [node for node in network.nodes if node.area1.size or node.area2.size]:
        yield from _memory_map(owners)


def _hold_times(nodes: list[NodeReport]) -> Iterator[Block]:
    scale = 1.02 * max(max(node.hold_max_ms or 0, node.tw_ms or 1) for node in nodes)
    rows = []
    for node in nodes:
        mean, longest, tw = node.hold_mean_ms or 0, node.hold_max_ms or 0, node.tw_ms or 0
        bar = [_span(0, longest, scale, "peak"), _span(0, mean, scale, "used")]
        if longest > tw > 0:
            bar.append(_span(tw, longest - tw, scale, "clash"))
        if tw:
            bar.append(_span(tw, 0, scale, "limit"))
        numbers = (f"{mean:.2f}", f"{longest:.2f}", str(tw or "-"))
        rows.append([*_who(node), *(Cell(n, "number") for n in numbers), Cell("", "wider", bar)])
    headers = [Cell(title, "number") for title in (Text("Mean ms"), Text("Max ms"), Text("TW ms"))]
    yield Heading(Text("Hold time"), 3)
    yield Table([*_WHO, *headers, Cell(Text("0 to {time:.0f} ms", time=scale / 1.02))], rows)
    yield Remark(Text("Dark blue is the mean, light blue the longest, and the black mark is TW."))


def _memory_map(owners: list[NodeReport]) -> Iterator[Block]:
    headers, rows = list(_WHO), [list(_who(node)) for node in owners]
    for number in (1, 2):
        areas = [node.area1 if number == 1 else node.area2 for node in owners]
        scale = scale_of(owners, number - 1)
        extent = Text(
            "{first} to {last}", first=word_label(number, 0), last=word_label(number, scale - 1)
        )
        headers += [Cell(Text("Area {area}", area=number), "short"), Cell(extent)]
        sent = [(node, area) for node, area in zip(owners, areas, strict=True) if node.in_ring]
        for row, node, area in zip(rows, owners, areas, strict=True):
            others = [theirs for other, theirs in sent if other is not node and node.in_ring]
            bar = list(_area_bar(area, others, scale, node.in_ring))
            row += [Cell(area.label(number), "code"), Cell("", "wide", bar)]
    yield Heading(Text("Common memory"), 3)
    yield Table(headers, rows)
    yield Remark(
        Text(
            "Blue is sent by the node. Red is also sent by another, or runs past the end. Grey "
            "belongs to a node that is not in the ring."
        )
    )


def _area_bar(area: Area, others: list[Area], scale: int, is_sent: bool) -> Iterator[Span]:
    if not area.size:
        return
    yield _span(area.address, area.size, scale, "used" if is_sent else "absent")
    for shared in {area.shared_with(other) for other in others}:
        if shared:
            yield _span(shared.address, shared.size, scale, "clash")
    if area.end > scale:
        yield Span(98, 2, "clash")


def _span(start: float, size: float, scale: float, tone: str) -> Span:
    return Span(min(100 * start / scale, 100 - _THINNEST), max(100 * size / scale, _THINNEST), tone)


_WHO = (Cell(Text("Node"), "number"), Cell(Text("Name")))


def _who(node: NodeReport) -> tuple[Cell, Cell]:
    return Cell(str(node.node), "number"), Cell(node.name or "")
