"""Finds a sheet's titles, which may lie below a heading and spread over several rows."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from analyzer.model.spelling import keyword
from analyzer.sheets.sheet_files import Merge, Record

MAX_TITLE_ROWS = 50

_MOST_ROWS_OF_TITLES = 3
_REMARK_IN_TITLE = re.compile(r"\([^()]*\)$")


@dataclass(frozen=True)
class Column:
    name: str
    other_titles: tuple[str, ...] = ()
    """If a sheet has several of a column's titles, the earliest here wins."""
    required: bool = False
    is_remark: bool = False
    """It is only shown, so it may hold a date."""

    def places(self, titles: Sequence[str]) -> list[int]:
        """Where the best of its titles stands."""
        keys = [_title_key(title) for title in titles]
        for title in map(_title_key, (self.name, *self.other_titles)):
            if title in keys:
                return [index for index, key in enumerate(keys) if key == title]
        return []


class Header(NamedTuple):
    rows: Sequence[Record]
    titles: list[str]
    heading: Record | None = None
    """The row above."""


class Vocabulary:
    """The titles that a kind of sheet may have. `other_field` reads those without a `Column`."""

    def __init__(
        self, columns: Sequence[Column], other_field: Callable[[str], str | None] = lambda _: None
    ) -> None:
        self.columns = columns
        self._other_field = other_field
        self._names = {
            _title_key(title): column.name
            for column in columns
            for title in (column.name, *column.other_titles)
        }

    def missing(self, titles: Sequence[str]) -> list[str]:
        names = {self._names.get(_title_key(title)) for title in titles if title}
        return [each.name for each in self.columns if each.required and each.name not in names]

    def fields(self, titles: Sequence[str]) -> set[str]:
        return set(filter(None, map(self._field_of, titles)))

    def headers(self, records: Sequence[Record]) -> Iterator[Header]:
        """The rows that have the required titles, from the top down."""
        for at in range(len(records)):
            header = self._header_at(records[at:])
            if self.missing(header.titles):
                continue
            if self.missing(records[at].cells):
                lower = self._header_at(records[at + 1 :])
                if self.fields(lower.titles) >= self.fields(header.titles):
                    continue  # the first row is only a heading
            yield header._replace(heading=records[at - 1] if at else None)

    def with_merged_remarks(self, header: Header, merges: Iterable[Merge]) -> Header:
        """A `(hex)` that is merged over several titles goes for each. The sheet's name does not."""
        titles = list(header.titles)
        rows = {row.line: row for row in (header.heading, *header.rows) if row}
        for left, top, _, right in merges:
            cells = rows[top].cells if top in rows else []
            remarks = _remarks_in(cells[left]) if left < len(cells) else ""
            if remarks and self.missing(titles[left : right + 1]) == self.missing(()):
                for at in range(left, min(right + 1, len(titles))):
                    if self._field_of(titles[at]) and not _remarks_in(titles[at]):
                        titles[at] += f" {remarks}"
        return header._replace(titles=titles)

    def _field_of(self, title: str) -> str | None:
        return (self._names.get(_title_key(title)) or self._other_field(title)) if title else None

    def _header_at(self, records: Sequence[Record]) -> Header:
        titles, count = records[0].cells, 1
        for record in records[1:_MOST_ROWS_OF_TITLES]:
            if (joined := self._with_row(titles, record.cells)) is None:
                break
            titles, count = joined, count + 1
        return Header(records[:count], titles)

    def _with_row(self, titles: list[str], cells: list[str]) -> list[str] | None:
        """None unless the row below adds to the titles, or repeats them in other words."""
        if cells[0].startswith("#"):
            return None
        joined = self._joined(titles, cells)
        fields = self.fields(joined)
        spoiled = {
            at: old
            for at, old in enumerate(titles)
            if not self._field_of(joined[at]) and self._field_of(old) not in (None, *fields)
        }
        if not self.missing(titles):
            if self.missing(joined) or (spoiled and fields <= self.fields(titles)):
                return None
            joined = [spoiled.get(at, title) for at, title in enumerate(joined)]
        touched = [title for title, cell in zip(joined, cells, strict=False) if cell]
        return joined if self.fields(touched) else None

    def _joined(self, upper: Sequence[str], lower: Sequence[str]) -> list[str]:
        titles, group = [], ""
        taken = self.fields([above for above, below in zip_longest(upper, lower) if not below])
        for above, below in zip_longest(upper, lower, fillvalue=""):
            group = above or group  # a merged cell has its text in its first column
            both, field = f"{group} {below}", self._field_of(below)
            if field in taken and not self._field_of(above):
                field = None
            if not below or below == above:
                titles.append(above)
            elif not _title_key(below):
                titles.append(above and f"{above} {below}")
            elif _title_key(group) and self._field_of(both):
                titles.append(both)
            elif field and field == self._field_of(above) and _remarks_in(above):
                titles.append(above)
            else:
                titles.append(below if field else f"{above} {below}".strip())
        return titles


def _remarks_in(title: str) -> str:
    return "".join(re.findall(r"[(（][^()（）]*[)）]", title))


def _title_key(title: str) -> str:
    return _REMARK_IN_TITLE.sub("", keyword(title))
