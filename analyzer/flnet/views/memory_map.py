"""Common memory as a picture: a row for each node, with its part of each area."""

from itertools import groupby

from analyzer.flnet.model.memory import AREA_WORDS, Area, word_label
from analyzer.flnet.model.results import NetworkReport, NodeReport
from analyzer.model import Text
from analyzer.report.page import Page, Part
from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS

_MARK_STYLES = {"#": "cyan", "X": "bold red", "!": "bold red", "o": "yellow"}
_LEGEND = {
    "#": Text("# sent by the node"),
    "X": Text("X also sent by another"),
    "o": Text("o its owner is not in the ring"),
    "!": Text("! runs past the end"),
}


def write_memory_map(page: Page, network: NetworkReport) -> None:
    owners = [node for node in network.nodes if node.area1.size or node.area2.size]
    if not owners:
        return
    page.heading(Text("Common memory"))
    width = (page.width - 11) // 2
    scales = [scale_of(owners, index) for index in (0, 1)]
    rulers = (
        word_label(index + 1, 0) + word_label(index + 1, scales[index] - 1).rjust(width - 6)
        for index in (0, 1)
    )
    page.line("      ", "   ".join(rulers))
    marks: set[str] = set()
    for node in owners:
        bars = [_bar(node, owners, index, scales[index], width) for index in (0, 1)]
        marks.update(*bars)
        page.line(f"{node.node:>4} |", *_styled(bars[0]), "| |", *_styled(bars[1]), "|")
    legend = tuple(text for mark, text in _LEGEND.items() if mark in marks)
    page.paragraph(Text("{legend}", legend=legend), indent=6)
    page.paragraph(
        Text(
            "In use: {used1} of {size1} words in area 1, {used2} of {size2} in area 2.",
            used1=_used_words(owners, 0),
            size1=AREA1_WORDS,
            used2=_used_words(owners, 1),
            size2=AREA2_WORDS,
        )
    )


def _area(node: NodeReport, index: int) -> Area:
    return (node.area1, node.area2)[index]


def scale_of(owners: list[NodeReport], index: int) -> int:
    """The words that the picture covers: up to the last one in use, rounded up."""
    end = max((_area(node, index).end for node in owners if _area(node, index).size), default=1)
    return min(AREA_WORDS[index + 1], -(-end // 16) * 16)


def _bar(node: NodeReport, owners: list[NodeReport], index: int, scale: int, width: int) -> str:
    cells = ["."] * width

    def paint(area: Area, mark: str) -> None:
        first, stop = area.address * width // scale, -(-area.end * width // scale)
        for cell in range(first, min(stop, width)):
            cells[cell] = mark

    own = _area(node, index)
    if not own.size:
        return "".join(cells)
    paint(own, "#" if node.in_ring else "o")
    for other in owners:
        both_send = other is not node and other.in_ring and node.in_ring
        if both_send and (shared := own.shared_with(_area(other, index))):
            paint(shared, "X")
    if own.end > AREA_WORDS[index + 1]:
        cells[-1] = "!"
    return "".join(cells)


def _styled(bar: str) -> list[Part]:
    return [("".join(run), _MARK_STYLES.get(mark, "dim")) for mark, run in groupby(bar)]


def _used_words(owners: list[NodeReport], index: int) -> int:
    areas = (_area(node, index) for node in owners if node.in_ring)
    limit = AREA_WORDS[index + 1]
    return len({word for area in areas for word in range(area.address, min(area.end, limit))})
