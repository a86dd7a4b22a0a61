"""Read a table from CSV as Excel and people save it.

The caller names the columns that it wants. The header is the first row that has the required ones,
and finding it also settles the separator.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from analyzer.model.errors import InputError, system_cause
from analyzer.model.text import Text
from analyzer.query.charsets import CharsetError, decode_text
from analyzer.query.spelling import keyword

MAX_BYTES = 8_000_000
MAX_ROWS = 50_000
MAX_TITLE_ROWS = 50

_SEPARATORS = ",;\t"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_REMARK_IN_TITLE = re.compile(r"\([^()]*\)$")
_DOS_END_OF_FILE = "\x1a"

_Record = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    name: str
    other_titles: tuple[str, ...] = ()
    """If a sheet has several of a column's titles, the earliest here wins."""
    required: bool = False


@dataclass(frozen=True)
class Row:
    line: int
    """Where the row starts in the file, from 1."""
    cells: Mapping[str, str]
    """By column name, stripped. Empty where the sheet lacks the cell or the column."""


@dataclass(frozen=True)
class Sheet:
    rows: tuple[Row, ...]
    separator: str
    ignored_titles: tuple[str, ...]
    """Columns that were not read. Show them: one may be a misspelling."""
    titles: Mapping[str, str]
    """By column name, as the sheet writes them."""


def file_error(path: Path, line: int | None, cause: Text) -> InputError:
    if line is None:
        return InputError(Text("{path}: {cause}", path=str(path), cause=cause))
    return InputError(Text("{path}, line {line}: {cause}", path=str(path), line=line, cause=cause))


def read_sheet(path: Path, columns: Sequence[Column]) -> Sheet:
    """The rows below the header that have anything in `columns`."""
    text, separators = _read_text(path), _SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        text, separators = text[declared.end() :], declared[1]
    fitting = [each for each in separators if _has_header(text, each, columns)]
    if not fitting:
        raise _no_header(path, text, separators, columns)
    sheet, *others = (_read_table(path, text, separator, columns) for separator in fitting)
    if any(other.rows != sheet.rows for other in others):
        cause = Text("the separator is unclear. Name it in a first line, such as sep=;")
        raise file_error(path, None, cause)
    return sheet


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        cause = Text("cannot read the file: {reason}.", reason=system_cause(error))
        raise file_error(path, None, cause) from None
    if data.startswith(_WORKBOOK_MARKS):
        cause = Text("this is a workbook. In Excel, choose Save As and the type CSV UTF-8.")
        raise file_error(path, None, cause)
    if len(data) > MAX_BYTES:
        cause = Text("the file is over the limit of {limit} MB.", limit=MAX_BYTES // 1_000_000)
        raise file_error(path, None, cause)
    try:
        # Joined files, and files saved twice, carry further byte order marks.
        return decode_text(data).replace("\ufeff", "").rstrip(_DOS_END_OF_FILE)
    except CharsetError as error:
        raise file_error(path, error.line, error.cause) from None


class _QuotingError(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def _records(text: str, separator: str) -> Iterator[_Record]:
    """The rows that are not empty, with their first line."""
    # Strict, because a quote that is never closed would swallow the rows after it.
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise _QuotingError(line) from None


def _top_records(text: str, separator: str) -> Iterator[_Record]:
    """Where the header may be. Under the wrong separator, sound quoting looks broken."""
    try:
        yield from islice(_records(text, separator), MAX_TITLE_ROWS + 1)
    except _QuotingError:
        return


def _title_key(title: str) -> str:
    return _REMARK_IN_TITLE.sub("", keyword(title))


def _places(column: Column, keys: Sequence[str]) -> list[int]:
    """Where the best of the column's titles stands in a header."""
    for title in map(_title_key, (column.name, *column.other_titles)):
        if title in keys:
            return [index for index, key in enumerate(keys) if key == title]
    return []


def _missing(cells: Sequence[str], columns: Sequence[Column]) -> list[str]:
    keys = [_title_key(cell) for cell in cells if cell]
    return [column.name for column in columns if column.required and not _places(column, keys)]


def _has_header(text: str, separator: str, columns: Sequence[Column]) -> bool:
    return any(not _missing(cells, columns) for _, cells in _top_records(text, separator))


def _no_header(path: Path, text: str, separators: str, columns: Sequence[Column]) -> InputError:
    if not text.strip():
        return file_error(path, None, Text("the file is empty."))
    required = _missing((), columns)
    for separator in separators:
        for line, cells in _top_records(text, separator):
            missing = _missing(cells, columns)
            if missing != required:
                cause = Text("the header has no column '{name}'.", name=missing[0])
                return file_error(path, line, cause)
    cause = Text(
        "found no header with the columns {names}, separated by commas, semicolons or tabs.",
        names=tuple(required),
    )
    return file_error(path, None, cause)


def _read_table(path: Path, text: str, separator: str, columns: Sequence[Column]) -> Sheet:
    records = _records(text, separator)
    line, header = next(record for record in records if not _missing(record[1], columns))
    places = _place_columns(path, line, header, columns)
    try:
        body = list(islice(records, MAX_ROWS + 1))
    except _QuotingError as error:
        cause = Text('a quoted cell does not end properly. Look for a stray or missing ".')
        raise file_error(path, error.line, cause) from None
    if len(body) > MAX_ROWS:
        cause = Text("the file is over the limit of {limit:,} rows.", limit=MAX_ROWS)
        raise file_error(path, None, cause)
    blank = {column.name: "" for column in columns}
    rows = []
    for line, cells in body:
        if any(cells[len(header) :]):
            cause = Text(
                "the row has more cells than the header. Put quotes round a cell that holds "
                "'{separator}'.",
                separator=separator,
            )
            raise file_error(path, line, cause)
        wanted = {name: cells[index] for index, name in places.items() if index < len(cells)}
        if any(wanted.values()) and cells != header:
            rows.append(Row(line, blank | wanted))
    ignored = (title for index, title in enumerate(header) if title and index not in places)
    titles = {name: header[index] for index, name in places.items()}
    return Sheet(tuple(rows), separator, tuple(ignored), titles)


def _place_columns(
    path: Path, line: int, header: Sequence[str], columns: Sequence[Column]
) -> dict[int, str]:
    keys = [_title_key(title) for title in header]
    places = {}
    for column in columns:
        found = _places(column, keys)
        if len(found) > 1:
            cause = Text("the header has the column '{name}' twice.", name=header[found[0]])
            raise file_error(path, line, cause)
        if found:
            places[found[0]] = column.name
    return places
