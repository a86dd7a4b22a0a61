"""A tag file gives names, types and units to addresses in any protocol's memory."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from analyzer.model import InputError, Text, counted, printable
from analyzer.model.spelling import fold, keyword
from analyzer.sheets.sheet_files import file_error
from analyzer.sheets.spreadsheet import read_sheet
from analyzer.sheets.titles import Column
from analyzer.signals.addresses import Location, Notation
from analyzer.signals.tag_cells import TagType, is_high_word_first, parse_scale, parse_type
from analyzer.signals.values import Item, Kind

_COLUMNS = (
    Column(
        "name",
        ("tag name", "tag", "タグ名", "タグ名称", "タグ", "信号名", "変数名", "名前", "名称"),
        required=True,
    ),
    Column("address", ("addr", "アドレス", "番地"), required=True),
    Column("type", ("data type", "データ型", "型", "データタイプ", "タイプ", "データ形式")),
    Column("word order", ("ワード順", "ワード順序", "ワードオーダー", "語順")),
    Column("scale", ("scale factor", "scaling", "factor", "倍率", "スケール", "係数")),
    Column("unit", ("units", "単位")),
    Column("comment", ("comments", "description", "コメント", "説明", "備考"), is_remark=True),
)


class Tags:
    """The items of a tag file, in its order."""

    def __init__(self, items: Iterable[Item] = (), ignored_columns: tuple[str, ...] = ()) -> None:
        self._items = {fold(item.name): item for item in items}
        self.ignored_columns = ignored_columns

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items.values())

    def __len__(self) -> int:
        return len(self._items)

    def only(self, kind: type[Location]) -> "Tags":
        """One protocol's share."""
        return Tags(item for item in self if isinstance(item.address, kind))

    def find(self, name: str) -> Item | None:
        return self._items.get(fold(name))

    def suggest(self, name: str) -> str | None:
        """The tag that a mistyped name most likely means."""
        close = difflib.get_close_matches(fold(name), self._items, n=1)
        return self._items[close[0]].name if close else None


def load_tags(path: Path | str, notation: Notation) -> Tags:
    sheet = read_sheet(Path(path), _COLUMNS)
    items = []
    first_lines: dict[str, int] = {}
    for row in sheet.rows:
        if _is_remark(row.cells):
            continue
        try:
            if row.flaw:
                raise InputError(row.flaw)
            item = _read_tag(row.cells, sheet.separator, notation)
        except InputError as error:
            raise file_error(sheet.place, row.line, error.text) from None
        first_line = first_lines.setdefault(fold(item.name), row.line)
        if first_line != row.line:
            cause = Text("Line {line} has the name '{name}' too.", name=item.name, line=first_line)
            raise file_error(sheet.place, row.line, cause)
        items.append(item)
    if not items:
        raise file_error(sheet.place, None, Text("there are no tags below the header."))
    return Tags(items, tuple(map(_one_line, sheet.ignored_titles)))


def _is_remark(cells: Mapping[str, str]) -> bool:
    return not cells["address"] and fold(cells["name"])[:1] in ("", "#")


def _read_tag(cells: Mapping[str, str], separator: str, notation: Notation) -> Item:
    name = _one_line(cells["name"])
    if not name:
        raise InputError(Text("The tag at {address} has no name.", address=cells["address"]))
    if not cells["address"]:
        raise InputError(
            Text("'{name}' has no address. If it is a heading, start it with #.", name=name)
        )
    first, last = notation(cells["address"])
    _check_name(name, first, last, notation)
    tag_type = _type_at(first, cells["type"])
    scale = parse_scale(cells["scale"], separator)
    if scale is not None and tag_type.kind in (Kind.BIT, Kind.TEXT):
        raise InputError(Text("A bit or a text cannot have a scale."))
    return Item(
        name,
        first,
        _count_words(tag_type, first, last),
        unit=_one_line(cells["unit"]),
        comment=_one_line(cells["comment"]),
        kind=tag_type.kind,
        high_word_first=is_high_word_first(cells["word order"]),
        scale=scale,
        text_bytes=tag_type.size if tag_type.kind is Kind.TEXT else None,
    )


def _one_line(cell: str) -> str:
    return printable(" ".join(cell.split()))


def _check_name(name: str, first: Location, last: Location, notation: Notation) -> None:
    """Tags stand wherever addresses do, so a name must not point two ways."""
    try:
        named = notation(name)
    except InputError:
        return
    if named not in ((first, first), (first, last)):
        raise InputError(
            Text(
                "The name '{name}' reads as the address {other}, but the tag is at {address}. "
                "Rename it.",
                name=name,
                other=str(named[0]) if named[0] == named[1] else f"{named[0]}..{named[1]}",
                address=str(first),
            )
        )


def _type_at(address: Location, cell: str) -> TagType:
    is_bit = address.bit is not None
    if not keyword(cell):
        return TagType(Kind.BIT if is_bit else Kind.UNSIGNED, address.WORD_BYTES)
    tag_type = parse_type(cell)
    if is_bit and tag_type.kind is not Kind.BIT:
        raise InputError(
            Text("{address} is a bit, but the type is '{type}'.", address=str(address), type=cell)
        )
    if not is_bit and tag_type.kind is Kind.BIT:
        raise InputError(Text("A bit needs its number, as in {word}-0.", word=str(address)))
    if tag_type.size == 1 < address.WORD_BYTES and tag_type.kind not in (Kind.BIT, Kind.TEXT):
        raise InputError(
            Text("{address} is a word, but '{type}' is a byte.", address=str(address), type=cell)
        )
    return tag_type


def _count_words(tag_type: TagType, first: Location, last: Location) -> int:
    spanned = last.word - first.word + 1
    needed = tag_type.size and -(-tag_type.size // first.WORD_BYTES)
    if first == last:
        if needed is None:
            raise InputError(Text("A text needs its length in bytes, as in text(8)."))
    elif tag_type.kind is Kind.BIT:
        raise InputError(Text("A tag names one bit, not a range of bits."))
    elif needed not in (None, spanned):
        raise InputError(
            Text(
                "The range has {spanned}, but the type takes {needed}.",
                spanned=_counted(spanned, first),
                needed=needed,
            )
        )
    words = needed or spanned
    if first.word + words > first.area_words:
        raise InputError(_past_the_end(words, first))
    return words


def _past_the_end(words: int, first: Location) -> Text:
    if first.WORD_BYTES == 1:
        return Text(
            "The {count} bytes from {address} run past the last address.",
            count=words,
            address=str(first),
        )
    return Text(
        "The {words} words from {address} run past the end of area {area}.",
        words=words,
        address=str(first),
        area=first.area,
    )


def _counted(words: int, address: Location) -> Text:
    if address.WORD_BYTES == 1:
        return counted(words, "{count} byte", "{count} bytes")
    return counted(words, "{count} word", "{count} words")
