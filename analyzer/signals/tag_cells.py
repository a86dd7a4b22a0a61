"""What people write in a tag's type, word order and scale."""

import re
from fractions import Fraction
from typing import NamedTuple

from analyzer.model import InputError, Text
from analyzer.model.spelling import fold, keyword
from analyzer.sheets.sheet_files import Number
from analyzer.signals.values import Kind


class TagType(NamedTuple):
    kind: Kind
    size: int | None
    """In bytes. None for a text that leaves its length to an address range."""


_TYPE_SPELLINGS = {
    TagType(Kind.BIT, 1): "bit bool boolean ビット",
    TagType(Kind.UNSIGNED, 1): "uint8 u8 unsigned8 usint byte バイト 符号なし8",
    TagType(Kind.SIGNED, 1): "int8 i8 s8 signed8 sint 符号付き8",
    TagType(Kind.UNSIGNED, 2): "uint16 u16 unsigned16 uint word ワード 符号なし16",
    TagType(Kind.SIGNED, 2): "int16 i16 s16 signed16 int 符号付き16",
    TagType(Kind.UNSIGNED, 4): "uint32 u32 unsigned32 udint dword ダブルワード 符号なし32",
    TagType(Kind.SIGNED, 4): "int32 i32 s32 signed32 dint 符号付き32",
    TagType(Kind.FLOAT, 4): "float float32 f32 real 実数 単精度実数 浮動小数点",
    TagType(Kind.BCD, 1): "bcd8",
    TagType(Kind.BCD, 2): "bcd bcd16",
    TagType(Kind.BCD, 4): "bcd32",
}
_TYPES = {name: type_ for type_, names in _TYPE_SPELLINGS.items() for name in names.split()}
_TYPE_REWRITES = (
    (re.compile(r"(?:(?<=8)|(?<=16|32))(?:bit(?:s(?!igned))?|ビット)(?:整数)?"), ""),
    (re.compile(r"^(8|16|32)(.+)"), r"\2\1"),
    (re.compile(r"符号(?:付き?|つき|あり|有り?)"), "符号付き"),
    (re.compile(r"符号無し?"), "符号なし"),
)
_TEXT_TYPE = re.compile(r"(?:text|string|ascii|文字列)(?:[(\[:]?([1-9][0-9]{0,4})[)\]]?)?")

_LOW_FIRST = re.compile(
    r"(?:low|lsw|下位)(?:word|ワード)?(?:first|high|が?先)?|lh|little(?:endian)?"
)
_HIGH_FIRST = re.compile(r"(?:high|msw|上位)(?:word|ワード)?(?:first|low|が?先)?|hl|big(?:endian)?")

_SCALE = re.compile(
    r"[+-]?(?:(?:[0-9]{1,20}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})(?:e[+-]?[0-9]{1,2})?"
    r"|[0-9]{1,20}/[1-9][0-9]{0,19})"
)
_GROUPING_GAP = re.compile(r"(?<=[0-9])[ '’](?=[0-9]{3}(?![0-9/]))")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
# Excel separates cells by semicolons where the comma is the decimal mark.
_DECIMAL_MARKS = {",": ".", ";": ","}


def parse_type(cell: str) -> TagType:
    name = keyword(cell)
    if text := _TEXT_TYPE.fullmatch(name):
        return TagType(Kind.TEXT, int(text[1]) if text[1] else None)
    for pattern, replacement in _TYPE_REWRITES:
        name = pattern.sub(replacement, name)
    if name not in _TYPES:
        usual = tuple(names.split()[0] for names in _TYPE_SPELLINGS.values())
        raise InputError(
            Text("Unknown type '{cell}'. Use {usual} or text(BYTES).", cell=cell, usual=usual)
        )
    return _TYPES[name]


def is_high_word_first(cell: str) -> bool:
    order = keyword(cell)
    if _HIGH_FIRST.fullmatch(order):
        return True
    if not order or _LOW_FIRST.fullmatch(order):
        return False
    raise InputError(Text("Unknown word order '{cell}'. Use low or high.", cell=cell))


def parse_scale(cell: str, separator: str) -> Fraction | None:
    """None if it changes nothing. The sheet's `separator` tells what `1,000` means."""
    if not keyword(cell):
        return None
    number = _GROUPING_GAP.sub("", fold(cell))
    if not _SCALE.fullmatch(number):
        raise InputError(Text("Bad scale '{cell}'. Write a number such as 0.1 or 1/10.", cell=cell))
    grouped = _MAYBE_THOUSANDS.fullmatch(number)
    if grouped and grouped[1] != _DECIMAL_MARKS.get(separator) and not isinstance(cell, Number):
        raise InputError(
            Text(
                "The scale '{cell}' has two readings. Write {whole} or {decimal}.",
                cell=cell,
                whole=number.replace(grouped[1], ""),
                decimal=number.rstrip("0").rstrip(".,") if number[-1] == "0" else number + "0",
            )
        )
    scale = Fraction(number.replace(",", "."))
    if not scale:
        raise InputError(Text("A scale of 0 would hide every value. Leave the cell empty."))
    return None if scale == 1 else scale
