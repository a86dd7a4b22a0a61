"""The allocation plan, read from a sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from analyzer.flnet.conformance.plan import cells
from analyzer.flnet.conformance.plan.columns import VOCABULARY, Title, find_fields
from analyzer.flnet.model.memory import Area
from analyzer.model import InputError, Text
from analyzer.sheets.cells import NODE, NodeColumn, is_blank, is_marked_hex, parse_text
from analyzer.sheets.node_rows import read_nodes
from analyzer.sheets.spreadsheet import Row, SheetFile, read_sheet
from analyzer.sheets.titles import Column


@dataclass(frozen=True)
class PlannedNode:
    """None is what the plan does not say."""

    node: int
    line: int
    name: str | None
    areas: tuple[Area | None, Area | None]
    tw: int | None = None
    mft: int | None = None
    """In 0.1 ms."""
    vendor: str | None = None
    mac: str | None = None


@dataclass(frozen=True)
class Plan:
    file: str
    nodes: Mapping[int, PlannedNode]
    """In the order of the sheet."""
    ignored_columns: tuple[str, ...] = ()

    @property
    def names(self) -> dict[int, str]:
        return {number: node.name for number, node in self.nodes.items() if node.name}


def load_plan(source: Path | str | SheetFile) -> Plan:
    sheet = read_sheet(source, VOCABULARY, _columns_of)
    fields = find_fields(title for name, title in sheet.titles.items() if name != NODE.name)
    reader = _RowReader(fields, Title(sheet.titles[NODE.name]), sheet.rows)
    nodes = read_nodes(sheet, reader.is_about_a_node, reader.read)
    return Plan(sheet.file, nodes, sheet.ignored_titles)


def _columns_of(titles: Sequence[str]) -> list[Column]:
    """A title may name a base or a unit, so each column goes by its title as it is written."""
    return [NODE, *(Column(title.text) for title in find_fields(filter(None, titles)).values())]


class _RowReader:
    def __init__(self, fields: dict[str, Title], node_title: Title, rows: tuple[Row, ...]) -> None:
        self._node_title = node_title
        self._fields = fields
        self._node_column = NodeColumn(row.cells[NODE.name] for row in rows)
        self._counts_tenths = any(cells.counts_tenths(self._cell(row, "mft")) for row in rows)
        self._has_hex_sizes = {
            area: any(is_marked_hex(self._cell(row, f"size{area}")) for row in rows)
            for area in (1, 2)
        }

    def is_about_a_node(self, row: Row) -> bool:
        has_settings = any(self._cell(row, field) for field in self._fields.keys() - {"name"})
        node, name = row.cells[NODE.name], self._cell(row, "name")
        return self._node_column.is_about_a_node(node, name, has_settings)

    def read(self, row: Row) -> PlannedNode:
        tw, mft, mac = (self._cell(row, field) for field in ("tw", "mft", "mac"))
        return PlannedNode(
            cells.parse_node(row.cells[NODE.name], self._node_title),
            row.line,
            parse_text(self._cell(row, "name")),
            (self._area(row, 1), self._area(row, 2)),
            cells.parse_tw(tw, self._fields["tw"]) if tw else None,
            cells.parse_mft(mft, self._fields["mft"], self._counts_tenths) if mft else None,
            parse_text(self._cell(row, "vendor")),
            cells.parse_mac(mac) if mac else None,
        )

    def _cell(self, row: Row, field: str) -> str:
        cell = row.cells[self._fields[field].text] if field in self._fields else ""
        return "" if is_blank(cell) else cell

    def _area(self, row: Row, area: int) -> Area | None:
        fields = self._fields
        if f"area{area}" in fields:
            return cells.parse_range(self._cell(row, f"area{area}"), fields[f"area{area}"], area)
        if f"start{area}" not in fields:
            return None
        start, size, end = (self._cell(row, f"{part}{area}") for part in ("start", "size", "end"))
        words = None
        if size:
            words = cells.parse_size(size, fields[f"size{area}"], self._has_hex_sizes[area])
        if words == 0 or not (start or size or end):
            return Area()
        if not start or not (size or end):
            raise InputError(Text("Area {area} needs both an address and a size.", area=area))
        first = cells.parse_address(start, fields[f"start{area}"], area)
        if not end:
            return Area(first, words or 0)
        spanned = cells.area_between(first, cells.parse_address(end, fields[f"end{area}"], area))
        if words not in (None, spanned.size):
            raise InputError(
                Text(
                    "{range} has {spanned} words, but its size is given as {words}.",
                    range=spanned.label(area),
                    spanned=spanned.size,
                    words=words,
                )
            )
        return spanned
