"""A scan list, read from a sheet."""

import re
from collections.abc import Sequence

from analyzer.devicenet.scan_list.columns import NODE, SIZES, VOCABULARY, WORDS, find_fields
from analyzer.devicenet.scan_list.entries import MAC_IDS, PlannedSlave, ScanList
from analyzer.model import InputError, Text
from analyzer.model.spelling import fold
from analyzer.sheets import cells
from analyzer.sheets.node_rows import read_nodes
from analyzer.sheets.spreadsheet import Row, Sheet, SheetFile, read_sheet
from analyzer.sheets.titles import Column

_LARGEST = 0xFFFF  # sizes, vendor ids and product codes all have two bytes on the wire
_UNIT = re.compile(rf" ?(?:(?P<words>{WORDS}|w)|bytes?|バイト| b)$")
_MASTER = re.compile(r"\(?(?:master|scanner|マスター?|スキャナー?|親局)\)?")
_ID_BESIDE_NAME = re.compile(r"([0-9]{1,5}) ?(?:\(.*\)|(?::| -) ?\D+)|\D.*\( ?([0-9]{1,5}) ?\)")
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,' ]*(?:e\+[0-9]+)?")


def is_scan_sheet(file: SheetFile) -> bool:
    return not file.fields(VOCABULARY).isdisjoint(SIZES)


def read_scan_sheet(file: SheetFile) -> ScanList:
    sheet = read_sheet(file, VOCABULARY, _columns_of)
    reader = _RowReader(sheet)
    nodes = read_nodes(sheet, reader.is_about_a_node, reader.read)
    name = None if reader.master is None else nodes.pop(reader.master).name
    return ScanList(sheet.file, nodes, sheet.ignored_titles, reader.master, master_name=name)


def _columns_of(titles: Sequence[str]) -> list[Column]:
    return [NODE, *(Column(title.text) for title in find_fields(filter(None, titles)).values())]


def _looks_hex(cell: str) -> bool:
    """Bytes that were copied from the module's table have two digits."""
    return cells.is_marked_hex(cell) or re.fullmatch("0[0-9a-f]", fold(cell)) is not None


class _RowReader:
    def __init__(self, sheet: Sheet) -> None:
        self.master: int | None = None
        self._node_title = cells.NumberTitle(sheet.titles[NODE.name])
        self._node_column = cells.NodeColumn(row.cells[NODE.name] for row in sheet.rows)
        self._fields = find_fields(text for name, text in sheet.titles.items() if name != NODE.name)
        self._has_hex = {
            field: any(_looks_hex(self._cell(row, field)) for row in sheet.rows)
            for field in self._fields
        }

    def is_about_a_node(self, row: Row) -> bool:
        settings = (self._cell(row, field) for field in self._fields.keys() - {"name"})
        has_settings = not all(map(cells.is_blank, settings))
        node, name = row.cells[NODE.name], self._cell(row, "name")
        return self._node_column.is_about_a_node(node, name, has_settings)

    def read(self, row: Row) -> PlannedSlave:
        node = cells.node_number(row.cells[NODE.name], self._node_title)
        if node is None or node not in MAC_IDS:
            raise InputError(
                Text(
                    "'{cell}' is not a node number from 0 to 63. Start a heading or a total "
                    "with #.",
                    cell=row.cells[NODE.name],
                )
            )
        if self.master is None and any(_MASTER.fullmatch(fold(self._cell(row, f))) for f in SIZES):
            self.master = node
            return PlannedSlave(node, row.line, cells.parse_text(self._cell(row, "name")))
        vendor_id = self._id(row, "vendor", may_be_name=True)
        # A column that is only called "product" often holds the model's name.
        is_code = "product code" in self._fields
        return PlannedSlave(
            node,
            row.line,
            cells.parse_text(self._cell(row, "name")),
            self._size(row, "input"),
            self._size(row, "output"),
            vendor_id,
            cells.parse_text(self._cell(row, "vendor")) if vendor_id is None else None,
            self._id(row, "product code" if is_code else "product", may_be_name=not is_code),
        )

    def _cell(self, row: Row, field: str) -> str:
        return row.cells[self._fields[field].text] if field in self._fields else ""

    def _size(self, row: Row, field: str) -> int | None:
        """An empty cell says nothing, but a dash says that there is none."""
        cell = self._cell(row, field)
        if cells.is_blank(cell):
            return 0 if cell else None
        unit = _UNIT.search(text := fold(cell))
        is_words = unit["words"] if unit else self._fields[field].says(WORDS)
        return self._number(_UNIT.sub("", text), cell, field) * (2 if is_words else 1)

    def _id(self, row: Row, field: str, may_be_name: bool) -> int | None:
        cell = self._cell(row, field)
        if cells.is_blank(cell):
            return None
        text = fold(cell)
        if field != "product" and (beside := _ID_BESIDE_NAME.fullmatch(text)):
            text = beside[1] or beside[2]
        is_number = _NUMBER.fullmatch(text) or cells.is_marked_hex(text)
        if may_be_name and not is_number and self._fields[field].base is None:
            return None
        return self._number(text, cell, field)

    def _number(self, text: str, cell: str, field: str) -> int:
        title = self._fields[field]
        number = cells.parse_count(text, cell, title, self._has_hex[field])
        if number > _LARGEST:
            raise InputError(
                Text("'{cell}' is too large for the column '{title}'.", cell=cell, title=title.text)
            )
        return number
