"""Tells from a scan list's titles what each column holds."""

import re
from collections.abc import Iterable
from dataclasses import replace

from analyzer.model import InputError, Text
from analyzer.sheets import cells
from analyzer.sheets.cells import DECIMAL_TITLE, HEX_TITLE, OCTAL_TITLE, NumberTitle
from analyzer.sheets.titles import Vocabulary

NODE = replace(
    cells.NODE,
    other_titles=(
        *("mac id", "node address", "ノードアドレス", "slave address", "スレーブアドレス"),
        *cells.NODE.other_titles,
        *("slave no", "slave no.", "スレーブ番号", "mac", "address", "アドレス"),
    ),
)
SIZES = ("input", "output")
WORDS = r"words?|ワード|ch|チャネル"

_BITS = r"bit|ビット|point|点"
_SIZE_WORDS = r"i/?o|data|size|length|len|(?:in)?bytes?|データ|サイズ|長さ?|バイト|数"
_SIZE = rf"(?:{_SIZE_WORDS}|{WORDS}|{_BITS}|s){{0,5}}"

# Earlier patterns win, where a sheet has two columns that could be the same field.
_FIELDS = (
    ("name", r"name|nodename|slavename|(?:ノード|スレーブ)名称?"),
    ("name", r"設備名称?|機器名称?|装置名称?|名称|名前|devicename|device|equipment(?:name)?"),
    ("input", rf"{_SIZE}(?:input|in|rx|produced|入力){_SIZE}"),
    ("output", rf"{_SIZE}(?:output|out|tx|consumed|出力){_SIZE}"),
    ("vendor", r"(?:vend[oe]r|maker|(?:ベンダ|メーカ)ー?)(?:id|code|no\.?|コード|番号)"),
    ("vendor", r"(?:vend[oe]r|maker|manufacturer)(?:name)?|(?:ベンダ|メーカ)ー?名?"),
    ("product code", r"(?:product|プロダクト|製品)(?:code|id|コード)"),
    ("product", r"product|プロダクト|製品"),
)


def _subject(title: NumberTitle) -> str:
    return re.sub(rf"(?:{HEX_TITLE}|{DECIMAL_TITLE})$", "", title.without_remarks)


def _field_of(text: str) -> str | None:
    subject = _subject(NumberTitle(text))
    return next((field for field, pattern in _FIELDS if re.fullmatch(pattern, subject)), None)


VOCABULARY = Vocabulary([NODE], _field_of)


def find_fields(texts: Iterable[str]) -> dict[str, NumberTitle]:
    titles = [NumberTitle(text) for text in texts]
    fields: dict[str, NumberTitle] = {}
    for field, pattern in _FIELDS:
        found = [title for title in titles if re.fullmatch(pattern, _subject(title))]
        if found and field not in fields:
            found = _in_bytes(found) if field in SIZES else found
            if len(found) > 1 and field != "name":
                raise cells.same_columns(*found[:2])
            fields[field] = found[0]
    if fields.keys().isdisjoint(SIZES):
        raise InputError(Text("A scan list needs the columns 'input size' and 'output size'."))
    if "product code" in fields:
        fields.pop("product", None)
    return fields


def _in_bytes(titles: list[NumberTitle]) -> list[NumberTitle]:
    """Points do not tell the size: a slave with 8 of them may send a byte of status too."""
    usable = [title for title in titles if not title.says(f"{_BITS}|{OCTAL_TITLE}")]
    if not usable:
        raise InputError(
            Text("The column '{title}' must count bytes, in decimal or hex.", title=titles[0].text)
        )
    return [title for title in usable if not title.says(WORDS)] or usable
