"""One network in pictures: rotation times, hold times and the memory map."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from math import floor, log10

from analyzer.findings.finding import Finding
from analyzer.findings.results import RotationSpan
from analyzer.flnet.model.memory import Area, word_label
from analyzer.flnet.model.results import NetworkReport, NodeReport
from analyzer.flnet.views.memory_map import scale_of
from analyzer.model import Text, counted, time_of_day, to_datetime
from analyzer.report.html.blocks import Block, Cell, Chart, Heading, Label, Remark, Span, Table

_LEFT, _TOP, _RIGHT, _BOTTOM = 62.0, 14.0, 756.0, 150.0
_THINNEST = 0.6  # per cent of a bar, so that a single word still shows


def network_figures(
    network: NetworkReport, marked: Sequence[Finding], zone: tzinfo | None
) -> Iterator[Block]:
    if network.rotation_series:
        yield Heading(Text("Rotation time"), 3)
        frames = [frame for each in marked if each.network == network.id for frame in each.frames]
        yield _rotation_chart(network, frames, zone)
    if timed := [node for node in network.nodes if node.hold_max_ms is not None]:
        yield from _hold_times(timed)
    if owners := [node for node in network.nodes if node.area1.size or node.area2.size]:
        yield from _memory_map(owners)


def _rotation_chart(network: NetworkReport, frames: list[int], zone: tzinfo | None) -> Chart:
    """Rotations stand side by side, so the days between two captures take no room."""
    series, rotation = network.rotation_series, network.rotation
    width = (_RIGHT - _LEFT) / len(series)
    longest = [span.max_ms for span in series]
    step = _round_step(max(longest) / 4)
    levels = int(max(longest) / step) + 1

    def height(time: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * time / (levels * step)

    def points(times: list[float]) -> str:
        return " ".join(
            f"{_LEFT + (index + side) * width:.1f},{height(time):.1f}"
            for index, time in enumerate(times)
            for side in (0, 1)
        )

    starts = [span.frame for span in series]
    marked = sorted({max(0, bisect_right(starts, frame) - 1) for frame in frames})
    caption = Text(
        "{rotations}: min {low:.1f}, mean {mean:.1f}, 99% {p99:.1f}, max {high:.1f} ms. The line "
        "is the mean, and the shading the longest.",
        rotations=counted(rotation.count, "1 rotation", "{count:,} rotations"),
        low=rotation.min_ms,
        mean=rotation.mean_ms,
        p99=rotation.p99_ms,
        high=rotation.max_ms,
    )
    if marked:
        caption = Text("{caption} Triangles mark the frames listed above.", caption=caption)
    return Chart(
        caption,
        (_LEFT, _TOP, _RIGHT, _BOTTOM),
        points([span.mean_ms for span in series]),
        points(longest),
        [Label(height(n * step), Text("{time:g} ms", time=n * step)) for n in range(levels + 1)],
        _time_labels(series, zone),
        [_LEFT + (index + 0.5) * width for index in marked],
    )


def _round_step(least: float) -> float:
    power = 10.0 ** floor(log10(max(least, 0.001)))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _time_labels(series: Sequence[RotationSpan], zone: tzinfo | None) -> list[Label]:
    days = {to_datetime(span.time_ns, zone).date() for span in (series[0], series[-1])}

    def label(span: RotationSpan) -> str:
        day = f"{to_datetime(span.time_ns, zone):%m-%d} " if len(days) > 1 else ""
        return day + time_of_day(span.time_ns, zone)

    return [
        Label(_LEFT, label(series[0]), "start"),
        Label((_LEFT + _RIGHT) / 2, label(series[len(series) // 2]), "middle"),
        Label(_RIGHT, label(series[-1]), "end"),
    ]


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
