"""The options that lay out a JW-50DN's I/O table."""

from pathlib import Path
from typing import Annotated

import typer

from analyzer.cli.output import warn_of_ignored_columns
from analyzer.devicenet.memory import plc_addresses
from analyzer.devicenet.memory.io_table import Method, TableSettings
from analyzer.devicenet.scan_list.entries import ScanList
from analyzer.model import InputError, Text
from analyzer.model.spelling import keyword

TableMethod = Annotated[
    str | None,
    typer.Option(
        "--io-table",
        metavar="METHOD",
        help="Give a JW-50DN's octal addresses: order, even or vacant (#1620 is 0, 1 or 2).",
    ),
]
TableTop = Annotated[
    str | None,
    typer.Option(
        "--table-top", metavar="OCTAL", help="The I/O table's top address (#1600). Default: 0."
    ),
]
NodeBytes = Annotated[
    int | None,
    typer.Option(
        "--node-bytes",
        min=1,
        max=64,
        metavar="N",
        help="For even and vacant: the bytes a node (#1621), in decimal.",
    ),
]
ScanListFile = Annotated[
    Path | None,
    typer.Option(
        "--plan",
        metavar="FILE",
        readable=False,
        help="Take the slaves' sizes from a scan list: a sheet, or a JW-50DN's dump.",
    ),
]

_METHODS = {
    spelling: method
    for number, method in enumerate(Method)
    for spelling in (method.value, str(number), f"0{number}")
}


def read_scan_list(path: Path | None) -> ScanList | None:
    if path is None:
        return None
    from analyzer.protocols.plan_files import load_any_plan  # not at every start

    plan = load_any_plan(path)
    if not isinstance(plan, ScanList):
        raise InputError(Text("{path} is a ring's plan, but memory takes a scan list", path=path))
    warn_of_ignored_columns(path, plan.ignored_columns)
    return plan


def table_settings(name: str | None, top: str | None, count: int | None) -> TableSettings | None:
    if name is None:
        if top is not None or count is not None:
            raise InputError(Text("--table-top and --node-bytes need --io-table"))
        return None
    if (method := _METHODS.get(keyword(name))) is None:
        raise InputError(Text("--io-table takes order, even or vacant, not '{text}'", text=name))
    if method is not Method.ORDER and count is None:
        raise InputError(
            Text("--io-table {method} needs --node-bytes, the value of #1621", method=method.value)
        )
    first, last = plc_addresses.parse_ends(top or "0")
    if first != last or first.bit is not None:
        raise InputError(Text("--table-top takes one byte's address, such as 001000"))
    return TableSettings(method, first.word, count or 0)
