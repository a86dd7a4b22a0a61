"""Tells from a sheet's titles what each column holds, and in which base or unit."""

import re
from collections.abc import Iterable

from analyzer.model import InputError, Text
from analyzer.sheets.cells import (
    DECIMAL_TITLE,
    HEX_TITLE,
    NODE,
    OCTAL_TITLE,
    NumberTitle,
    same_columns,
)
from analyzer.sheets.titles import Vocabulary

_NOT_WORDS = r"bytes?|バイト|bit(?!area)|ビット(?!領域)|点数"
_TENTHS = r"[x×]?(?:100[uμ]s(?:ec)?|0[.,]1ms(?:ec)?)"
_OTHER_TIME_UNITS = r"[(\[][x×]?(?:(?!1[muμ]s)[0-9.,]+[muμ]?s(?:ec)?|s|sec|秒)[)\]]"

_AREA = r"(?:commonmemory|コモンメモリ)?(?:area|領域|エリア)?{0}の?"
_START = (
    r"(?:(?:start|first|top|先頭|開始)(?:address|addr|アドレス|番地)?|address|addr|アドレス|番地)"
)
_END = r"(?:end|last|最終|終了|末尾)(?:address|addr|アドレス|番地)?"
_SIZE = r"(?:size|length|words|サイズ|ワード数|語数)(?:(?:in)?words)?"

# Earlier patterns win, where a sheet has two columns that could be the same field.
_FIELDS = (
    ("name", r"name|nodename|ノード名称?"),
    ("name", r"設備名称?|機器名称?|装置名称?|名称|名前|devicename|device|equipment(?:name)?"),
    ("tw", r"tw|(?:token)?watchdog(?:time)?|トークン監視(?:タイムアウト)?時間"),
    ("mft", r"mft|(?:min(?:imum)?)?frameinterval|(?:最小)?(?:許容)?フレーム間隔"),
    ("vendor", r"vend[oe]r(?:name)?|maker|manufacturer|(?:ベンダ|メーカ)ー?名?"),
    ("mac", r"mac(?:address|addr|アドレス)?"),
    *((f"area{n}", _AREA.format(n) + "(?:range|範囲)?") for n in (1, 2)),
    *((f"start{n}", rf"{_AREA.format(n)}{_START}|cad{n}") for n in (1, 2)),
    *((f"size{n}", rf"{_AREA.format(n)}{_SIZE}|csz{n}") for n in (1, 2)),
    *((f"end{n}", _AREA.format(n) + _END) for n in (1, 2)),
)


class Title(NumberTitle):
    @property
    def microseconds(self) -> int | None:
        """The unit of time that it names."""
        if self.says(_TENTHS):
            return 100
        if self.says(_OTHER_TIME_UNITS):
            raise InputError(
                Text("The column '{title}' must count in ms or in 0.1 ms.", title=self.text)
            )
        return 1000 if self.says("ms|ミリ秒") else 1 if self.says("[uμ]s") else None

    @property
    def subject(self) -> str:
        """The title without its remarks, base and unit."""
        bare = self.without_remarks
        return re.sub(rf"(?:in)?(?:{HEX_TITLE}|{DECIMAL_TITLE}|{_TENTHS}|ms)$", "", bare)

    def refuse_foreign_units(self, may_name_its_area: bool) -> None:
        """Area 1 is also called the bit area, so `area 1 (bits)` names no unit."""
        if self.says(OCTAL_TITLE) or (self.says(_NOT_WORDS) and not may_name_its_area):
            raise InputError(
                Text("The column '{title}' must count words, in hex or decimal.", title=self.text)
            )


def _field_of(text: str) -> str | None:
    subject = Title(text).subject
    return next((field for field, pattern in _FIELDS if re.fullmatch(pattern, subject)), None)


VOCABULARY = Vocabulary([NODE], _field_of)


def find_fields(texts: Iterable[str]) -> dict[str, Title]:
    titles = [Title(text) for text in texts]
    fields: dict[str, Title] = {}
    for field, pattern in _FIELDS:
        found = [title for title in titles if re.fullmatch(pattern, title.subject)]
        if found and field not in fields:
            if len(found) > 1 and field != "name":
                raise same_columns(*found[:2])
            fields[field] = found[0]
    for number in (1, 2):
        _settle_area(fields, number)
    if not any(field.startswith(("area", "start")) for field in fields):
        raise InputError(
            Text(
                "The header names no area. Add the columns 'area1' and 'area2', or 'area1 "
                "address', 'area1 size' and so on."
            )
        )
    return fields


def _settle_area(fields: dict[str, Title], number: int) -> None:
    """An area is one column with a range, or a first address with a size or a last address."""
    whole, start, size, end = (f"{part}{number}" for part in ("area", "start", "size", "end"))
    has_extent = size in fields or end in fields
    if start in fields and has_extent:
        fields.pop(whole, None)
    elif whole in fields and has_extent:
        fields[start] = fields.pop(whole)
    elif start in fields and whole not in fields:
        fields[whole] = fields.pop(start)
    elif has_extent:
        raise InputError(Text("The header has no column 'area{area} address'.", area=number))
    for field in (whole, start, size, end):
        if field in fields:
            fields[field].refuse_foreign_units(may_name_its_area=field == "area1")
