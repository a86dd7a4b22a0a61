"""Tells by its content whether a file is FL-net's plan or DeviceNet's scan list."""

from contextlib import suppress
from pathlib import Path

from analyzer.devicenet.scan_list.dump import read_scan_table
from analyzer.devicenet.scan_list.dump_text import is_dump
from analyzer.devicenet.scan_list.entries import ScanList
from analyzer.devicenet.scan_list.sheet import is_scan_sheet, read_scan_sheet
from analyzer.flnet.conformance.plan.sheet import Plan, load_plan
from analyzer.model import InputError, Text
from analyzer.sheets.sheet_files import Grid
from analyzer.sheets.spreadsheet import NoTableError, SheetFile


def load_any_plan(path: Path | str) -> Plan | ScanList:
    file = SheetFile(path)
    try:
        return load_plan(file)
    except NoTableError as error:
        cause = error.text
    if is_scan_sheet(file):
        return read_scan_sheet(file)
    if grid := next(filter(_is_dump, file.grids), None):
        return read_scan_table(file.name, grid)
    hint = Text("A scan list needs the columns 'input size' and 'output size'.")
    raise InputError(Text("{cause} {hint}", cause=cause, hint=hint))


def _is_dump(grid: Grid) -> bool:
    with suppress(InputError):  # under the wrong separator, sound quoting looks broken
        return is_dump(grid)
    return False
