"""An Excel workbook: one grid for each sheet, with the cells as their user sees them.

No macro runs and no formula is worked out. A formula has the value that Excel saved with it.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import cached_property, lru_cache
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from analyzer.model import InputError, Text
from analyzer.sheets.sheet_files import Grid, Merge, Number, Record, file_error

MAX_UNPACKED_BYTES = 64_000_000
MAX_COLUMNS = 256

_EXCELS_ROWS = 2**20
_EXCELS_DIGITS = 15
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]{1,3}[0-9]+:[A-Z]{1,3}[0-9]+)[\"']")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_SETTINGS = "xl/workbook.xml"
_UNCALCULATED = re.compile(
    rb"fullCalcOnLoad=.(?:1|true)"
)  # a script wrote it, and 0 for each value
_FORMAT_PART = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].'
    r"|(?P<digits>general|@|[0#?][0#?,.]*(?:e[+-]0+)?)|(?P<end>;.*)|[%/]|(?P<plain>.)",
    re.IGNORECASE | re.DOTALL,
)


def workbook_grids(path: Path, data: bytes) -> list[Grid]:
    with _reading(path):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise too_large(path)
            settings = archive.read(_SETTINGS) if _SETTINGS in archive.namelist() else b""
        book = _Book(path, data, is_uncalculated=bool(_UNCALCULATED.search(settings)))
        sheets = [_Sheet(book, place) for place in range(len(book.values.worksheets))]
    return [
        Grid(sheet.place, "", sheet.records, sheet.merges, sheet.name, sheet.is_hidden)
        for sheet in sheets
    ]


def too_large(path: Path) -> InputError:
    cause = Text(
        "unpacked, the workbook is over the limit of {limit} MB. Copy the sheet to a new one.",
        limit=MAX_UNPACKED_BYTES // 1_000_000,
    )
    return file_error(path, None, cause)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
            yield
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever a broken part makes it raise
        cause = Text(
            "this is no .xlsx or .xlsm workbook, or a damaged one. Save it again as .xlsx."
        )
        raise file_error(path, None, cause) from None


class _Book:
    def __init__(self, path: Path, data: bytes, is_uncalculated: bool) -> None:
        self.path = path
        self.is_uncalculated = is_uncalculated
        self._data = data
        self.values = self._load(data_only=True)

    @cached_property
    def formulas(self) -> Any:
        return self._load(data_only=False)

    def _load(self, data_only: bool) -> Any:
        stream = io.BytesIO(self._data)
        return load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)


class _Sheet:
    def __init__(self, book: _Book, place: int) -> None:
        self._book, self._place = book, place
        self._sheet = book.values.worksheets[place]
        self.name: str = self._sheet.title
        self.place = f"{book.path}#{self.name}"
        self.is_hidden: bool = self._sheet.sheet_state != "visible"

    @cached_property
    def _xml(self) -> bytes:
        """openpyxl's read-only mode tells nothing of merged cells."""
        with self._sheet._get_source() as source:
            return bytes(source.read())

    def merges(self) -> list[Merge]:
        with _reading(self._book.path):
            ranges: list[Any] = [range_boundaries(r.decode()) for r in _MERGE.findall(self._xml)]
        return [Merge(left - 1, top, bottom, right - 1) for left, top, right, bottom in ranges]

    def records(self) -> Iterator[Record]:
        records = self._records()
        while True:
            with _reading(self._book.path):
                some = list(islice(records, 64))
            if not some:
                return
            yield from some

    def _records(self) -> Iterator[Record]:
        has_formulas = _FORMULA.search(self._xml)
        formulas = (
            _rows(self._book.formulas.worksheets[self._place]) if has_formulas else repeat(())
        )
        for line, (cells, typed) in enumerate(zip(_rows(self._sheet), formulas, strict=False), 1):
            if not cells:
                continue
            texts = [_text_of(cell) for cell in cells]
            flaws = {at: flaw for at, cell in enumerate(cells) if (flaw := _flaw_of(cell))}
            for at, (cell, formula) in enumerate(zip(cells, typed, strict=False)):
                if formula.data_type == "f" and self._lacks_value(cell):
                    texts[at] = "="
                    flaws[at] = Text(
                        "A formula has no saved value. Open the workbook in Excel, and save it."
                    )
            if any(texts):
                yield Record(line, texts, flaws)

    def _lacks_value(self, cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type != "str")  # which is an empty text
        return self._book.is_uncalculated and cell.value == 0


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too few rows
    return (row[:MAX_COLUMNS] for row in islice(sheet.iter_rows(), _EXCELS_ROWS))


def _flaw_of(cell: Any) -> Text | None:
    if isinstance(cell.value, date | time | timedelta):
        return Text(
            "Excel has made it the date or time {value}. Format it as text, and type it again.",
            value=_text_of(cell),
        )
    if cell.data_type == "e":
        return Text("It holds the error {value}.", value=cell.value)
    return None


def _text_of(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        text = value.replace("_x000D_", "").replace("\ufeff", "").strip()
        before, mark, after = _split_format(cell.number_format.rpartition(";")[2])
        return f"{before}{text}{after}".strip() if text and mark == "@" else text
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).upper().removesuffix(" 00:00:00")
    before, digits, after = _split_format(cell.number_format)
    return Number(f"{before}{_digits_of(value, digits)}{after}".strip())


@lru_cache(maxsize=256)
def _split_format(number_format: str) -> tuple[str, str, str]:
    """A format's own letters count, as the CW of `"CW"0000` does."""
    before = digits = after = ""
    for part in _FORMAT_PART.finditer(number_format):
        letters = part["quoted"] or part["escaped"] or part["currency"] or part["plain"] or ""
        if part["digits"]:
            digits, after = digits + part["digits"].upper(), ""
        elif digits:
            after += letters
        else:
            before += letters
    return before, digits, after


def _digits_of(number: float, digits: str) -> str:
    """With the format's leading zeros, but never rounded to its decimals."""
    if "E+" in digits or "E-" in digits:  # it was typed as 1E02, which may have been meant as hex
        mantissa, exponent = f"{number:.{_EXCELS_DIGITS - 1}E}".split("E")
        return f"{mantissa.rstrip('0').ljust(4, '0')}E{exponent}"
    text = f"{number:.{_EXCELS_DIGITS}g}"
    return text.zfill(len(digits)) if set(digits) == {"0"} else text
