"""CSV as Excel and people save it: one grid for each separator that it may have."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from analyzer.model import Text
from analyzer.sheets.charsets import CharsetError, decode_text
from analyzer.sheets.sheet_files import Grid, Record, file_error

MAX_BYTES = 8_000_000

_SEPARATORS = ",;\t"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_DOS_END_OF_FILE = "\x1a"


def csv_grids(path: Path, data: bytes) -> list[Grid]:
    """`data` is the file, or more than `MAX_BYTES` of it."""
    if len(data) > MAX_BYTES:
        cause = Text("the file is over the limit of {limit} MB.", limit=MAX_BYTES // 1_000_000)
        raise file_error(path, None, cause)
    try:
        # Joined files, and files saved twice, carry further byte order marks.
        text = decode_text(data).replace("\ufeff", "").rstrip(_DOS_END_OF_FILE)
    except CharsetError as error:
        raise file_error(path, error.line, error.cause) from None
    separators = _SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        text, separators = text[declared.end() :], declared[1]
    if not text.strip():
        raise file_error(path, None, Text("the file is empty."))
    return [Grid(str(path), each, partial(_records, path, text, each)) for each in separators]


def _records(path: Path, text: str, separator: str) -> Iterator[Record]:
    # Strict, because a quote that is never closed would swallow the rows after it.
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield Record(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error:
        cause = Text('a quoted cell does not end properly. Look for a stray or missing ".')
        raise file_error(path, line, cause) from None
