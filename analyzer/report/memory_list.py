"""`flnet memory`: values at one moment, or their changes."""

import json
from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import TextIO

from analyzer.model import SECOND, Text, epoch_text, milliseconds, printable, time_of_day, translate
from analyzer.report.columns import Column, Columns
from analyzer.report.page import Page, Part
from analyzer.report.rows import Row, RowFormat, iso_time, write_rows
from analyzer.signals.readings import Reading
from analyzer.signals.values import Kind, Value

_VALUE_COLUMNS = (
    *("name", "address", "value", "unit", "owner", "frame", "time", "age_ms", "valid"),
    *("owner_in_ring", "given_up", "comment"),
)
_CHANGE_COLUMNS = (
    *("time", "seconds", "frame", "network", "writer", "name", "address", "old", "new", "unit"),
    "valid",
)
_TABLE_COLUMNS = ("plc_address", "plc_address_certain")


def write_values_data(
    readings: list[Reading],
    out: TextIO,
    form: RowFormat,
    now: int,
    zone: tzinfo | None,
    has_table: bool,
) -> None:
    """In any form but text."""
    if form is RowFormat.JSON:
        out.write(json.dumps({reading.item.name: reading.value for reading in readings}) + "\n")
    else:
        columns = _VALUE_COLUMNS + _TABLE_COLUMNS * has_table
        write_rows(_value_rows(readings, now, zone, has_table), out, form, "value", columns)


def write_changes(
    changes: Iterable[Reading], out: TextIO, form: RowFormat, zone: tzinfo | None, has_table: bool
) -> None:
    if form is RowFormat.TEXT:
        _write_changes_text(changes, out, zone)
    else:
        columns = _CHANGE_COLUMNS + _TABLE_COLUMNS * has_table
        write_rows(_change_rows(changes, zone, has_table), out, form, "change", columns)


def _value_rows(
    readings: Iterable[Reading], now: int, zone: tzinfo | None, has_table: bool
) -> Iterator[Row]:
    for reading in readings:
        item, update = reading.item, reading.update
        yield {
            "name": item.name,
            "address": str(reading.address),
            "value": reading.value,
            "unit": item.unit,
            "owner": update and update.node,
            "frame": update and update.frame,
            "time": update and iso_time(update.time_ns, zone),
            "age_ms": update and round(milliseconds(now - update.time_ns), 3),
            "valid": update and update.valid,
            "owner_in_ring": update and reading.is_owner_online,
            "given_up": update and reading.is_given_up,
            "comment": item.comment,
            **_place_in_table(reading, has_table),
        }


def write_values_text(readings: list[Reading], page: Page, heading: Text, now: int) -> None:
    page.paragraph(heading)
    page.blank()
    headers = (
        *(
            Text("Name"),
            Text("PLC address"),
            Text("Address"),
            Text("Value"),
            Text("Unit"),
            Text("Hex"),
        ),
        *(Text("Owner"), Text("Age"), Text("Status"), Text("Comment")),
    )
    page.table(headers, (_value_cells(reading, now) for reading in readings), right=(3, 6, 7))


def _change_rows(changes: Iterable[Reading], zone: tzinfo | None, has_table: bool) -> Iterator[Row]:
    began = None
    for change in changes:
        if update := change.update:
            began = update.time_ns if began is None else began
            yield {
                "time": iso_time(update.time_ns, zone),
                "time_epoch": epoch_text(update.time_ns),
                "seconds": round((update.time_ns - began) / SECOND, 6),
                "frame": update.frame,
                "network": update.network,
                "writer": update.node,
                "name": change.item.name,
                "address": str(change.address),
                "old": change.previous,
                "new": change.value,
                "unit": change.item.unit,
                "valid": update.valid,
                **_place_in_table(change, has_table),
            }


def _write_changes_text(changes: Iterable[Reading], out: TextIO, zone: tzinfo | None) -> None:
    first_network = None
    columns = Columns(
        Column(translate("Frame"), 7),
        Column(translate("Time"), 15, "<"),
        Column(translate("Writer"), 6),
    )
    for change in changes:
        if (update := change.update) is None:
            continue
        if first_network is None:
            first_network = update.network
            out.write(f"{columns.heading} {translate('Change')}\n")
        new = f"{_shown(change.value)} {change.item.unit}".rstrip()
        what = (
            translate("{value} (first seen)", value=new)
            if change.previous is None
            else f"{_shown(change.previous)} -> {new}"
        )
        if not update.valid:
            what = translate("{change} (marked not valid)", change=what)
        what += "" if update.network == first_network else f" [{update.network}]"
        cells = columns.line(
            update.frame, time_of_day(update.time_ns, zone, 6), _shown(update.node)
        )
        out.write(printable(f"{cells} {_label(change)}: {what}") + "\n")


def _place_in_table(reading: Reading, has_table: bool) -> Row:
    place = reading.plc_address, reading.plc_address and reading.is_plc_address_certain
    return dict(zip(_TABLE_COLUMNS, place, strict=True)) if has_table else {}


def _plc_address(reading: Reading) -> str:
    return (reading.plc_address or "") + ("" if reading.is_plc_address_certain else " ?")


def _label(change: Reading) -> str:
    name = change.item.name
    if change.plc_address is None:
        return name
    both = f"{_plc_address(change)} = {change.address}"
    return both if name.upper() in (change.plc_address, str(change.address)) else f"{name} ({both})"


def _shown(value: Value) -> str:
    return "-" if value is None else f'"{value}"' if value == "" else str(value)


def _value_cells(reading: Reading, now: int) -> tuple[Part, ...]:
    item, update, value = reading.item, reading.update, reading.value
    is_plain = item.kind is Kind.UNSIGNED and item.scale is None and isinstance(value, int)
    address = str(reading.address)
    return (
        "" if item.name.upper() in (address, reading.plc_address) else item.name,
        _plc_address(reading),
        "-" if address == reading.plc_address else address,
        _shown(value),
        item.unit,
        f"0x{value:0{2 * item.size}X}" if is_plain else "",
        _shown(update.node if update else None),
        _age(now - update.time_ns) if update else "-",
        (reading.caution, "yellow") if reading.caution else Text("valid"),
        item.comment,
    )


def _age(age: int) -> Text:
    if age < SECOND:
        return Text("{age:.1f} ms", age=milliseconds(age))
    return Text("{age:,.1f} s", age=age / SECOND)
