"""Whether a scan list fits into a Sharp JW-50DN (manual, 7-1, 7-2 and chapter 10)."""

from collections.abc import Iterator

from analyzer.devicenet.scan_list.entries import PlannedSlave, ScanList
from analyzer.findings.check.comparison import Point
from analyzer.findings.check.verdict import name_nodes
from analyzer.model import Text
from analyzer.model.spelling import keyword

_MOST_BYTES_EACH_WAY = 127
_TABLE_BYTES = 512

_EXPECTED = Text("A slave has at most 127 bytes each way, and bytes of its own among the 512.")


def is_for_jw50dn(plan: ScanList) -> bool:
    is_dump = any(row.connection for row in plan.nodes.values())
    return is_dump or "jw50dn" in keyword(plan.master_name or "")


def within_limits(plan: ScanList) -> Iterator[Point]:
    """Without offsets, the slaves are packed in the order of their addresses, the tightest way."""
    total = 0
    owners: dict[int, int] = {}
    for number, row in sorted(plan.nodes.items()):
        size = (row.input_size or 0) + (row.output_size or 0)
        total += size
        places = list(_places(row))
        others = tuple(sorted({owners[place] for place in places if place in owners}))
        owners |= dict.fromkeys(places, number)
        end = max(places) + 1 if places else total if size else 0
        flaw = _flaw(row, end, others)
        observed = flaw or Text("It fits.")
        yield Point("scanlist.limit", number, _EXPECTED, observed, flaw is None, others=others)


def _places(row: PlannedSlave) -> Iterator[int]:
    for offset, size in ((row.input_offset, row.input_size), (row.output_offset, row.output_size)):
        if offset is not None and size:
            yield from range(offset, offset + size)


def _flaw(row: PlannedSlave, end: int, others: tuple[int, ...]) -> Text | None:
    if (largest := max(row.input_size or 0, row.output_size or 0)) > _MOST_BYTES_EACH_WAY:
        return Text(
            "Line {line} gives node {node} {count} bytes one way. A JW-50DN would show D2.",
            line=row.line,
            node=row.node,
            count=largest,
        )
    if end > _TABLE_BYTES:
        return Text(
            "With node {node} (line {line}), the I/O table needs {count} bytes. A JW-50DN has 512.",
            line=row.line,
            node=row.node,
            count=end,
        )
    if others:
        return Text(
            "Line {line} gives node {node} bytes of the I/O table that belong to {nodes}.",
            line=row.line,
            node=row.node,
            nodes=name_nodes(others),
        )
    return None
