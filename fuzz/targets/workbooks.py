"""Tags and plans in a workbook. The input is its sheet's XML, or else the whole file."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date
from functools import cache
from random import Random

from openpyxl import Workbook

from analyzer.flnet.conformance.plan.sheet import load_plan
from analyzer.flnet.memory.addresses import NOTATION
from analyzer.model.errors import InputError
from analyzer.signals.tags import load_tags
from fuzz.checks import refused
from fuzz.files import as_file, zipped
from fuzz.mutation import mutate_bytes, text_mutator
from fuzz.target import Target

_SHEET = "xl/worksheets/sheet1.xml"
_TAGS = (
    ("name", "PLC", None, "scale", "comment"),
    (None, "address", "type"),
    ("油温", "CW0040", "int16", 0.1, date(2026, 1, 4)),
    ("b", "CW0041", None, 2, "=1+1"),
)
_PLAN = (
    ("割付表",),
    ("node", "area 2", None, "tw", "mft (ms)"),
    (None, "address (hex)", "size"),
    (1, 40, 64, 50, 0.5),
    (2, "1F0", 8, 50, 1),
)
_mutate_xml = text_mutator(("A1", "XFD1048576", "C9", "e", "b", "str", "d", "s", "n", "f", "v"))


@cache
def _parts(rows: tuple[tuple[object, ...], ...]) -> dict[str, bytes]:
    book = Workbook()
    sheet = book.worksheets[0]
    for row in rows:
        sheet.append(list(row))
    sheet["B4"].number_format = "0000"
    sheet.merge_cells("C3:C4" if rows is _TAGS else "D4:D5")
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def run(data: bytes) -> bool:
    is_whole = data.startswith(b"PK")
    path = as_file(data if is_whole else zipped(_parts(_TAGS) | {_SHEET: data}), "book.xlsx")
    for load in (lambda path: load_tags(path, NOTATION), load_plan):
        try:
            load(path)
        except InputError as error:
            refused(error)
        else:
            return True
    return False


def seeds() -> Iterator[bytes]:
    for rows in (_TAGS, _PLAN):
        yield from (_parts(rows)[_SHEET], zipped(_parts(rows)))


def mutate(data: bytes, random: Random) -> bytes:
    return (mutate_bytes if data.startswith(b"PK") else _mutate_xml)(data, random)


TARGET = Target(run, seeds, mutate, max_bytes=20_000)
