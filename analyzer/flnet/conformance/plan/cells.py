"""What people write in a plan's cells. Where a cell has two readings, it is refused."""

import re
from fractions import Fraction

from analyzer.flnet.conformance.plan.columns import Title
from analyzer.flnet.model.memory import AREA_PREFIXES, Area
from analyzer.model import InputError, Text
from analyzer.model.spelling import fold
from analyzer.sheets.cells import (
    is_blank,
    is_marked_hex,
    node_number,
    parse_count,
    parse_number,
    whole_number,
)
from dissectors.flnet.header import MAX_MFT, NODE_NUMBERS

_WORDS = re.compile(r" ?(?:words?|w|ワード|語)$")
_RANGE_MARK = re.compile(r" ?(?:\.\.\.?|~|-|ー|to|から) ?")
_TIME = re.compile(
    r"((?:[0-9]{1,6}(?:[.,][0-9]{1,9})?|[.,][0-9]{1,9})(?:e[+-]0?[0-9])?) ?(ms|msec|[uμ]s)?"
)
_MAC = re.compile(r"[0-9a-f]{12}")
_MAX_TW = 255


def parse_node(cell: str, title: Title) -> int:
    number = node_number(cell, title)
    if number is None or number not in NODE_NUMBERS:
        raise InputError(
            Text(
                "'{cell}' is not a node number from 1 to 254. Start a heading or a total with #.",
                cell=cell,
            )
        )
    return number


def parse_address(cell: str, title: Title, area: int) -> int:
    return _address(fold(cell), cell, title, area, title.base)


def parse_range(cell: str, title: Title, area: int) -> Area:
    if is_blank(cell):
        return Area()
    start, *ends = _RANGE_MARK.split(fold(cell), maxsplit=1)
    is_named = start.startswith(AREA_PREFIXES[area].lower())
    if not ends and not is_named:
        raise InputError(
            Text(
                "'{cell}' is not a range such as {prefix}0040-007F. An address alone needs a "
                "column 'area{area} size'.",
                cell=cell,
                prefix=AREA_PREFIXES[area],
                area=area,
            )
        )
    title.refuse_foreign_units(may_name_its_area=is_named)
    first = _address(start, cell, title, area, title.base)
    if not ends:
        return Area(first, 1)
    if is_named and re.fullmatch("[0-9]{1,2}", ends[0]):
        raise InputError(Text("'{cell}' names a bit. End a range with four digits.", cell=cell))
    base = 16 if is_named or is_marked_hex(start) else title.base
    return area_between(first, _address(ends[0], cell, title, area, base))


def area_between(first: int, last: int) -> Area:
    if last < first:
        raise InputError(Text("The area ends before it starts."))
    return Area(first, last - first + 1)


def parse_size(cell: str, title: Title, column_has_hex: bool) -> int:
    return parse_count(_WORDS.sub("", fold(cell)), cell, title, column_has_hex)


def parse_tw(cell: str, title: Title) -> int:
    value, unit = _time(cell, title)
    tw = value * (unit or 1000) / 1000
    if tw.denominator != 1 or not 1 <= tw <= _MAX_TW:
        raise InputError(Text("TW '{cell}' is not a whole number from 1 to 255 ms.", cell=cell))
    return int(tw)


def counts_tenths(cell: str) -> bool:
    """Whether it is too large for an MFT in milliseconds."""
    return (whole_number(fold(cell)) or 0) > MAX_MFT // 10


def parse_mft(cell: str, title: Title, column_counts_tenths: bool) -> int:
    """In the header's unit of 0.1 ms."""
    value, unit = _time(cell, title)
    if unit is None and value and not column_counts_tenths and value.denominator == 1:
        raise InputError(
            Text(
                "MFT '{cell}' may be {value} ms or {tenths:g} ms. Add (ms) or (0.1 ms) to the "
                "column's title.",
                cell=cell,
                value=int(value),
                tenths=int(value) / 10,
            )
        )
    if unit is None and column_counts_tenths and value.denominator != 1:
        raise InputError(
            Text(
                "MFT '{cell}' reads as ms, but other rows count in 0.1 ms. Use one unit, and add "
                "(ms) or (0.1 ms) to the column's title.",
                cell=cell,
            )
        )
    mft = value * (unit or (100 if column_counts_tenths else 1000)) / 100
    if mft.denominator != 1 or mft > MAX_MFT:
        raise InputError(Text("MFT '{cell}' is not 0 to 5 ms in steps of 0.1 ms.", cell=cell))
    return int(mft)


def parse_mac(cell: str) -> str:
    digits = re.sub(r"[-:. ]", "", fold(cell))
    if not _MAC.fullmatch(digits):
        raise InputError(
            Text("'{cell}' is not a MAC address such as 08:00:19:10:00:07.", cell=cell)
        )
    return bytes.fromhex(digits).hex(":")


def _address(text: str, cell: str, title: Title, area: int, base: int | None) -> int:
    for number, prefix in AREA_PREFIXES.items():
        if named := re.fullmatch(prefix.lower() + " ?([0-9a-f]{1,8})", text):
            if number != area:
                raise InputError(Text("'{cell}' is not in area {area}.", cell=cell, area=area))
            return int(named[1], 16)
    has_letter = re.search("[a-f]", text) is not None
    return parse_number(text, cell, title, base or (16 if has_letter else None))


def _time(cell: str, title: Title) -> tuple[Fraction, int | None]:
    """The number, and its unit in microseconds if the cell or the title names one."""
    text = fold(cell)
    if title.base == 16 or is_marked_hex(cell):
        return Fraction(parse_number(text, cell, title, 16)), title.microseconds
    match = _TIME.fullmatch(text)
    if match is None:
        raise InputError(
            Text("'{cell}' is not a time for the column '{title}'.", cell=cell, title=title.text)
        )
    unit = title.microseconds if match[2] is None else 1000 if match[2][0] == "m" else 1
    if unit == 1 and (whole := whole_number(match[1])) is not None:
        return Fraction(whole), unit
    return Fraction(match[1].replace(",", ".")), unit
