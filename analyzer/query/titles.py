"""Finds a sheet's titles, which may lie below a heading and spread over several rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from analyzer.query.sheet_files import Record
from analyzer.query.spelling import keyword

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

    def find_header(self, records: Sequence[Record]) -> Header | None:
        """The first rows that have the required titles."""
        headers = (self._header_at(records[at:]) for at in range(len(records)))
        header = next((each for each in headers if not self.missing(each.titles)), None)
        if header and len(header.rows) > 1 and self.missing(header.rows[0].cells):
            lower = self._header_at(records[records.index(header.rows[1]) :])
            if self.fields(lower.titles) >= self.fields(header.titles):
                return lower  # the first row was only a heading
        return header

    def _field_of(self, title: str) -> str | None:
        return (self._names.get(_title_key(title)) or self._other_field(title)) if title else None

    def _header_at(self, records: Sequence[Record]) -> Header:
        """A row below belongs to the titles if they make as much sense with it as without."""
        titles, count = records[0].cells, 1
        for record in records[1:_MOST_ROWS_OF_TITLES]:
            joined = self._joined(titles, record.cells)
            changed = [new for old, new in zip_longest(titles, joined) if new != old]
            is_spoiled = any(
                self._field_of(old) and not self._field_of(new)
                for old, new in zip(titles, joined, strict=False)
            )
            if (is_spoiled and not self.missing(titles)) or not self.fields(changed):
                break
            titles, count = joined, count + 1
        return Header(records[:count], titles)

    def _joined(self, upper: Sequence[str], lower: Sequence[str]) -> list[str]:
        titles, group = [], ""
        for above, below in zip_longest(upper, lower, fillvalue=""):
            group = above or group  # a merged cell has its text in its first column
            both = f"{group} {below}"
            if not below or below == above:
                titles.append(above)
            elif _title_key(group) and self._field_of(both):
                titles.append(both)
            elif self._field_of(below) and not self._field_of(above):
                titles.append(below)
            else:
                titles.append(f"{above} {below}".strip())
        return titles


def _title_key(title: str) -> str:
    return _REMARK_IN_TITLE.sub("", keyword(title))
