"""The bytes of a PLC's memory, as people copy them from a monitor or type them.

Unlike a packet's dump, it may start at any address, and the addresses are mostly octal.
"""

import re
from collections.abc import Iterator
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from analyzer.model import Text
from analyzer.model.spelling import fold
from analyzer.sheets.sheet_files import Grid, file_error

_MOST_LINES = 2000
_BYTES_A_NODE = 8
_FOLD = "*"  # od and hexdump write it for rows that repeat the one above
_ORDINAL = re.compile(r"^[0-9]+ ?(?:(?:st|nd|rd|th) ?byte|バイト目)|^(?:node|ノード)(?= ?[0-9])")
_REMARK = re.compile(r"(?:#|//|\|(?!\s)|>).*")
_WORD = re.compile(r"[^\s,;|\"():]+:?")
_BYTES = re.compile(r"(?:0x)?([0-9a-f]|(?:[0-9a-f]{2})+)h?:?")
_ADDRESS = re.compile(r"(?:0x|[コ]|[0-7]-)?([0-9a-f]{1,8})h?:?")
_COLUMN_NUMBERS = re.compile(r"(?:^|\s)\+?0?0 \+?0?1 \+?0?2 \+?0?3 \+?0?4 \+?0?5 \+?0?6 \+?0?7")


class Dump(NamedTuple):
    data: bytes
    lines: list[int]
    """For each byte."""
    first_address: int
    has_words: bool


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Row(NamedTuple):
    line: int
    address: str
    groups: list[bytes]
    repeats: bool

    @property
    def data(self) -> bytes:
        return b"".join(self.groups)


def is_dump(grid: Grid) -> bool:
    """Mostly rows of hex. Small numbers alone may be a sheet whose titles we do not know."""
    lines = list(_lines(grid))
    rows = [line for line in lines if _is_row(line)]
    groups = [_bytes_of(word) for line in rows for word in line.words]
    data = b"".join(groups)
    is_table = b"\xff" in data or bytes(_BYTES_A_NODE // 2) in data
    return is_table and len(data) >= 2 * _BYTES_A_NODE and 2 * len(rows) >= len(lines) - 4


def read_dump(grid: Grid, most_bytes: int) -> Dump:
    lines = list(_lines(grid))
    places = [at for at, line in enumerate(lines) if _is_row(line)]
    rows = list(_rows(grid, lines[places[0] : places[-1] + 1]))
    addresses = _addresses(grid, rows)
    data, numbers = b"", list[int]()
    for at, row in enumerate(rows):
        size = len(row.data)
        count = (addresses[at + 1] - addresses[at]) // size if row.repeats else 1
        if len(data) + count * size > most_bytes:
            cause = Text("the dump goes on past the table's {count} bytes.", count=most_bytes)
            raise file_error(grid.place, row.line, cause)
        data += row.data * count
        numbers += [row.line] * (count * size)
    has_words = all(len(group) == 2 for row in rows for group in row.groups)
    return Dump(data, numbers, addresses[0] if addresses else 0, has_words)


def _lines(grid: Grid) -> Iterator[_Line]:
    for record in islice(grid.records(), _MOST_LINES):
        text = _ORDINAL.sub("", fold(" ".join(record.cells)))
        words = _WORD.findall(_REMARK.sub("", text))
        if words and not _COLUMN_NUMBERS.search(" ".join(words)):
            yield _Line(record.line, words)


def _bytes_of(word: str) -> bytes:
    match = _BYTES.fullmatch(word)
    return bytes.fromhex(match[1].zfill(2)) if match else b""


def _is_row(line: _Line) -> bool:
    """A row with a typing error is still one: to skip it would shift all the nodes."""
    first = line.words[: _BYTES_A_NODE + 1]
    if len(first) > 1 and first[1].endswith(":"):
        first = first[:2]
    return 2 * sum(bool(_bytes_of(w) or _ADDRESS.fullmatch(w)) for w in first) > len(first)


def _has_addresses(lines: list[_Line]) -> bool:
    first, *rest = lines[0].words
    if not rest:
        return False
    if first.endswith(":") or not _bytes_of(first):
        return bool(_ADDRESS.fullmatch(first))
    if len(_bytes_of(first)) > 1 and len(_bytes_of(first)) != len(_bytes_of(rest[0])):
        return True
    # A spreadsheet drops an address's leading zeros, which leaves only the count to go by.
    counts = {len(list(takewhile(_bytes_of, line.words))) for line in lines[:3]}
    return counts in ({2}, {5}, {9}, {11}, {17})


def _rows(grid: Grid, lines: list[_Line]) -> Iterator[_Row]:
    has_addresses = _has_addresses(lines)
    for at, (number, words) in enumerate(lines):
        if words == [_FOLD] and has_addresses:
            continue
        address = _ADDRESS.fullmatch(words[0]) if has_addresses else None
        values = words[1:] if address else words
        groups: list[bytes] = []
        for word in values:
            if not (group := _bytes_of(word)):
                size = sum(map(len, groups))
                if size and size % _BYTES_A_NODE == 0:
                    break  # a remark, or a column of characters
                cause = Text("'{word}' is not a byte in hex.", word=word[:20])
                raise file_error(grid.place, number, cause)
            groups.append(group)
            if word.endswith(":"):
                break
        repeats = has_addresses and at + 1 < len(lines) and lines[at + 1].words == [_FOLD]
        yield _Row(number, address[1] if address else "", groups, repeats and bool(groups))


def _addresses(grid: Grid, rows: list[_Row]) -> list[int]:
    """In whichever base makes them count the bytes. They may count nodes, too."""
    if not any(row.address or row.repeats for row in rows):
        _refuse_uneven(grid, rows)
        return []
    furthest = 0
    for base, step in ((8, 1), (16, 1), (10, 1), (10, _BYTES_A_NODE)):
        found: list[int] = []
        for at, row in enumerate(rows):
            try:
                address = int(row.address, base) * step
            except ValueError:
                break
            if found and not _follows(rows[at - 1], address - found[-1]):
                break
            found.append(address)
        if len(found) == len(rows):
            return found
        furthest = max(furthest, len(found))
    cause = Text("the address does not follow from the row above. A byte or a row is missing.")
    raise file_error(grid.place, rows[furthest].line, cause)


def _follows(above: _Row, distance: int) -> bool:
    size = len(above.data)
    return distance > 0 and distance % size == 0 if above.repeats else distance == size


def _refuse_uneven(grid: Grid, rows: list[_Row]) -> None:
    for above, row in pairwise(rows[:-1]):
        sizes = len(above.data), len(row.data)
        if sizes[0] != sizes[1] and any(size % _BYTES_A_NODE for size in sizes):
            cause = Text(
                "the row has {count} bytes, and the one above it {above}.",
                count=sizes[1],
                above=sizes[0],
            )
            raise file_error(grid.place, row.line, cause)
