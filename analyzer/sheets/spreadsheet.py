"""Read a table from a CSV or a workbook.

The caller names the columns that it wants. Finding their titles also settles a CSV's separator,
and which sheet of a workbook is meant.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from analyzer.model import InputError, Text, system_cause
from analyzer.model.spelling import fold
from analyzer.sheets import csv_grids
from analyzer.sheets.sheet_files import Grid, Record, file_error, split_sheet_name
from analyzer.sheets.titles import MAX_TITLE_ROWS, Column, Header, Vocabulary

MAX_ROWS = 50_000

_WORKBOOK_MARK, _OLD_WORKBOOK_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Row:
    line: int
    """Where the row starts in the file, from 1."""
    cells: Mapping[str, str]
    """By column name, stripped. Empty where the sheet lacks the cell or the column."""
    flaw: Text | None = None
    """Why a cell of a workbook cannot be used. That does not matter in a row that is a remark."""


@dataclass(frozen=True)
class Sheet:
    rows: tuple[Row, ...]
    separator: str
    ignored_titles: tuple[str, ...]
    """Columns that were not read. Show them: one may be a misspelling."""
    titles: Mapping[str, str]
    """By column name, as the sheet writes them."""
    place: str
    """The file, and a workbook's sheet, for messages."""
    file: str


class SheetFile:
    """Read once, for those who try several kinds of table: it may be a pipe."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self.name = str(split_sheet_name(self.path)[0])
        self.grids = _grids(self.path)

    def fields(self, words: Vocabulary) -> set[str]:
        """Those that any row near the top has a title for."""
        rows = (record.cells for grid in self.grids for record in _top_records(grid))
        return {field for cells in rows for field in words.fields(cells)}


class NoTableError(InputError):
    """No sheet has the header that was asked for."""


ColumnsOf = Callable[[Sequence[str]], Sequence[Column]]
"""Given the titles. It raises `InputError` if they are not those of its kind of sheet."""


def read_sheet(
    source: Path | str | SheetFile,
    columns: Sequence[Column] | Vocabulary,
    columns_of: ColumnsOf | None = None,
) -> Sheet:
    """The rows below the header that have anything in the columns."""
    words = columns if isinstance(columns, Vocabulary) else Vocabulary(columns)
    file = source if isinstance(source, SheetFile) else SheetFile(source)
    path, grids = file.path, file.grids
    tables, refusals = [], []
    for grid in grids:
        for header in words.headers(_top_records(grid)):
            header = words.with_merged_remarks(header, grid.merges())
            try:
                found = columns_of(header.titles) if columns_of else words.columns
            except InputError as error:  # it may be a cover's "Station: paint shop"
                refusals.append(file_error(grid.place, None, error.text))
            else:
                tables.append((grid, header, found))
                break
    if not tables:
        raise NoTableError((refusals[-1] if refusals else _no_header(path, grids, words)).text)
    tables = [table for table in tables if not table[0].is_hidden] or tables
    if len(names := tuple(grid.sheet_name for grid, _, _ in tables)) > 1 and names[0]:
        cause = Text(
            "the sheets {names} all have these columns. Name one, as in {example}",
            names=names,
            example=tables[0][0].place,
        )
        raise file_error(path, None, cause)
    sheet, *others = (_read_table(file, *table) for table in tables)
    if any(other.rows != sheet.rows for other in others):
        cause = Text("the separator is unclear. Name it in a first line, such as sep=;")
        raise file_error(path, None, cause)
    return sheet


def _grids(named: Path) -> list[Grid]:
    path, sheet_name = split_sheet_name(named)
    try:
        with path.open("rb") as file:
            data = file.read(csv_grids.MAX_BYTES + 1)
            if data.startswith(_WORKBOOK_MARK):
                from analyzer.sheets import workbooks

                data += file.read(workbooks.MAX_UNPACKED_BYTES)
                if len(data) > workbooks.MAX_UNPACKED_BYTES:
                    raise workbooks.too_large(path)
                return _chosen(path, workbooks.workbook_grids(path, data), sheet_name)
    except OSError as error:
        cause = Text("cannot read the file: {reason}.", reason=system_cause(error))
        raise file_error(path, None, cause) from None
    if data.startswith(_OLD_WORKBOOK_MARK):
        cause = Text(
            "this is an old .xls workbook, or one with a password. In Excel, save it as .xlsx "
            "without a password."
        )
        raise file_error(path, None, cause)
    if sheet_name is not None:
        raise file_error(path, None, Text("only a workbook has sheets to name after #."))
    return csv_grids.csv_grids(path, data)


def _chosen(path: Path, grids: list[Grid], name: str | None) -> list[Grid]:
    if name is None:
        return grids
    alike = [grid for grid in grids if fold(grid.sheet_name or "") == fold(name)]
    if not alike:
        names = tuple(grid.sheet_name for grid in grids)
        cause = Text("there is no sheet '{name}', only {names}.", name=name, names=names)
        raise file_error(path, None, cause)
    return [grid for grid in alike if grid.sheet_name == name] or alike


def _top_records(grid: Grid) -> list[Record]:
    """Where the header may be."""
    records: list[Record] = []
    # Under the wrong separator, sound quoting looks broken.
    with suppress(*([] if grid.sheet_name else [InputError])):
        for record in islice(grid.records(), MAX_TITLE_ROWS + 1):
            records.append(record)
    return records


def _no_header(path: Path, grids: list[Grid], words: Vocabulary) -> InputError:
    required = tuple(words.missing(()))
    for grid in grids:
        for line, cells, _ in _top_records(grid):
            if len(missing := words.missing(cells)) < len(required):
                cause = Text("the header has no column '{name}'.", name=missing[0])
                return file_error(grid.place, line, cause)
    if all(grid.sheet_name for grid in grids):
        cause = Text("no sheet has a header with the columns {names}.", names=required)
    else:
        cause = Text(
            "found no header with the columns {names}, separated by commas, semicolons or tabs.",
            names=required,
        )
    return file_error(path, None, cause)


def _read_table(file: SheetFile, grid: Grid, header: Header, columns: Sequence[Column]) -> Sheet:
    titles, last_title_line = header.titles, header.rows[-1].line
    places = _place_columns(grid, header, columns)
    body = list(islice((r for r in grid.records() if r.line > last_title_line), MAX_ROWS + 1))
    if len(body) > MAX_ROWS:
        cause = Text("the file is over the limit of {limit:,} rows.", limit=MAX_ROWS)
        raise file_error(grid.place, None, cause)
    blank = {column.name: "" for column in columns}
    remarks = {column.name for column in columns if column.is_remark}
    needed = {column.name for column in columns if column.required}
    required = [index for index, name in places.items() if name in needed]
    merged = _MergedCells(grid, body, places)
    repeated = [_trimmed(row.cells) for row in header.rows]
    rows = []
    for record in body:
        if any(record.cells[len(titles) :]) and not grid.sheet_name:
            cause = Text(
                "the row has more cells than the header. Put quotes round a cell that holds "
                "'{separator}'.",
                separator=grid.separator,
            )
            raise file_error(grid.place, record.line, cause)
        if any(_cell(record, index) for index in places) and _trimmed(record.cells) not in repeated:
            is_own = any(_cell(record, index) for index in required)  # or it is a heading
            holders = {at: merged.holder(record, at) if is_own else record for at in places}
            cells = {places[index]: _cell(holder, index) for index, holder in holders.items()}
            flaws = (
                Text(
                    "The cell under '{title}' cannot be used. {flaw}",
                    title=titles[index],
                    flaw=holder.flaws[index],
                )
                for index, holder in holders.items()
                if index in holder.flaws and places[index] not in remarks
            )
            rows.append(Row(record.line, blank | cells, next(flaws, None)))
    ignored = (title for index, title in enumerate(titles) if title and index not in places)
    written = {name: titles[index] for index, name in places.items()}
    return Sheet(tuple(rows), grid.separator, tuple(ignored), written, grid.place, file.name)


class _MergedCells:
    def __init__(self, grid: Grid, body: list[Record], columns: Iterable[int]) -> None:
        by_line, wanted = {record.line: record for record in body}, set(columns)
        self._spans: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._by_line = by_line
        for column, top, bottom, _ in sorted(grid.merges()):
            if column in wanted and top in by_line:
                self._spans[column].append((top, bottom))

    def holder(self, record: Record, column: int) -> Record:
        """The row that has the value of this one's cell."""
        spans = self._spans[column]
        if (at := bisect_left(spans, (record.line, 0))) and record.line <= spans[at - 1][1]:
            return self._by_line[spans[at - 1][0]]
        return record


def _cell(record: Record, index: int) -> str:
    return record.cells[index] if index < len(record.cells) else ""


def _trimmed(cells: list[str]) -> str:
    return "\0".join(cells).rstrip("\0")


def _place_columns(grid: Grid, header: Header, columns: Sequence[Column]) -> dict[int, str]:
    places = {}
    for column in columns:
        found = column.places(header.titles)
        if len(found) > 1:
            cause = Text("the header has the column '{name}' twice.", name=header.titles[found[0]])
            raise file_error(grid.place, header.rows[0].line, cause)
        if found:
            places[found[0]] = column.name
    return places
