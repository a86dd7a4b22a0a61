"""What people write in a plan's cells. Where a cell has two readings, it is refused."""

import re
from fractions import Fraction

from analyzer.flnet.conformance.plan.columns import Title
from analyzer.flnet.model.memory import AREA_PREFIXES, Area
from analyzer.model import InputError, Text, printable
from analyzer.model.spelling import fold
from dissectors.flnet.header import MAX_MFT, NODE_NUMBERS

_BLANK = frozenset({"", "-", "--", "---", "ー", "none", "n/a", "なし", "無し", "無", "未使用"})
_MARKED_HEX = re.compile(r"(?:0x|\$|&h|h'?|16#|#)([0-9a-f]{1,8})|([0-9a-f]{1,8}) ?h")
_BARE_HEX = re.compile(r"[0-9a-f]{1,8}")
# Excel may add a thousands mark or zero decimals to a whole number.
_WHOLE = re.compile(r"([0-9]{1,8})(?:[.,]0{1,2})?|([1-9][0-9]?)[,. ']([0-9]{3})(?:[.,]0{1,2})?")
_WORDS = re.compile(r" ?(?:words?|w|ワード|語)$")
_RANGE_MARK = re.compile(r" ?(?:\.\.\.?|~|-|ー|to|から) ?")
_TIME = re.compile(
    r"((?:[0-9]{1,6}(?:[.,][0-9]{1,9})?|[.,][0-9]{1,9})(?:e[+-]0?[0-9])?) ?(ms|msec|[uμ]s)?"
)
_MAC = re.compile(r"[0-9a-f]{12}")
_MAX_TW = 255


def is_blank(cell: str) -> bool:
    return fold(cell) in _BLANK


def parse_text(cell: str) -> str | None:
    """Without the apostrophe that keeps a spreadsheet from reading it as a formula."""
    text = printable(" ".join(re.sub(r"(^|;)'(?=\s*[=+@-])", r"\1", cell).split()))
    return None if is_blank(text) else text


def parse_node(cell: str, title: Title) -> int:
    text = re.sub(r"^(?:node|no\.?|#|ノード|局番) ?", "", fold(cell))
    is_hex = re.fullmatch("0x[0-9a-f]{1,8}", text) or (
        title.base == 16 and _BARE_HEX.fullmatch(text)
    )
    number = int(text, 16) if is_hex else _whole(text)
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
    base = 16 if is_named or _MARKED_HEX.fullmatch(start) else title.base
    return area_between(first, _address(ends[0], cell, title, area, base))


def area_between(first: int, last: int) -> Area:
    if last < first:
        raise InputError(Text("The area ends before it starts."))
    return Area(first, last - first + 1)


def is_marked_hex(cell: str) -> bool:
    return _MARKED_HEX.fullmatch(fold(cell)) is not None


def parse_size(cell: str, title: Title, column_has_hex: bool) -> int:
    """A count is decimal, unless something about it or its column suggests hex."""
    text = _WORDS.sub("", fold(cell))
    looks_hex = column_has_hex or re.fullmatch("0[0-9]+|.*[a-f].*", text)
    return _number(text, cell, title, title.base or (None if looks_hex else 10))


def parse_tw(cell: str, title: Title) -> int:
    value, unit = _time(cell, title)
    tw = value * (unit or 1000) / 1000
    if tw.denominator != 1 or not 1 <= tw <= _MAX_TW:
        raise InputError(Text("TW '{cell}' is not a whole number from 1 to 255 ms.", cell=cell))
    return int(tw)


def counts_tenths(cell: str) -> bool:
    """Whether it is too large for an MFT in milliseconds."""
    return (_whole(fold(cell)) or 0) > MAX_MFT // 10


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
    return _number(text, cell, title, base or (16 if has_letter else None))


def _number(text: str, cell: str, title: Title, base: int | None) -> int:
    if marked := _MARKED_HEX.fullmatch(text):
        return int(marked[1] or marked[2], 16)
    if re.fullmatch(r"[0-9][.,][0-9]+e\+[0-9]+", text):
        raise InputError(
            Text(
                "Excel has turned hex with an E into the number '{cell}'. Type it again with 0x "
                "before it.",
                cell=cell,
            )
        )
    digits = re.sub(r"[.,]0{1,2}$", "", text)
    as_hex, as_decimal = int(digits, 16) if _BARE_HEX.fullmatch(digits) else None, _whole(text)
    number = as_hex if base == 16 else as_decimal
    if base is None and as_hex is not None and as_hex != as_decimal:
        raise InputError(
            Text(
                "'{cell}' may be hex or decimal. Add (hex) or (dec) to the title '{title}', or "
                "write hex as 0x{digits}.",
                cell=cell,
                title=title.text,
                digits=digits.upper(),
            )
        )
    if number is None:
        raise InputError(
            Text("'{cell}' is not a number for the column '{title}'.", cell=cell, title=title.text)
        )
    return number


def _whole(text: str) -> int | None:
    match = _WHOLE.fullmatch(text)
    return int(match[1] or match[2] + match[3]) if match else None


def _time(cell: str, title: Title) -> tuple[Fraction, int | None]:
    """The number, and its unit in microseconds if the cell or the title names one."""
    text = fold(cell)
    if title.base == 16 or is_marked_hex(cell):
        return Fraction(_number(text, cell, title, 16)), title.microseconds
    match = _TIME.fullmatch(text)
    if match is None:
        raise InputError(
            Text("'{cell}' is not a time for the column '{title}'.", cell=cell, title=title.text)
        )
    unit = title.microseconds if match[2] is None else 1000 if match[2][0] == "m" else 1
    if unit == 1 and (whole := _whole(match[1])) is not None:
        return Fraction(whole), unit
    return Fraction(match[1].replace(",", ".")), unit
