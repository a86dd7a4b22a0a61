"""Bytes out of pasted text: plain hex, C arrays, and the dumps of Wireshark, tcpdump and xxd."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby, islice
from typing import NamedTuple

from analyzer.model import InputError, Text

MAX_CHARACTERS = 4 * 1024 * 1024
_MAX_ROW_BYTES = 2048
_MAX_REPEATED_BYTES = 256 * 1024

_OFFSET = re.compile(r"\s*(?:0x)?([0-9a-f]{2,8})h?(:\s+|:(?=\S\S\s)|\s+)(.*)", re.IGNORECASE)
_LEADING_OFFSET = re.compile(r"\s*([0-9a-f]{4,8})\b", re.IGNORECASE)
_GROUP = r"(?:(?:0x|\\x)?(?:[0-9a-f]{2})+h?|0x[0-9a-f]\b)"
_ONLY_HEX = re.compile(rf"(?>[\s,;:|\-\"'{{}}\[\]]|{_GROUP})*+", re.IGNORECASE)
_LEADING_GROUPS = re.compile(r"(?:[0-9a-f]{2})+(?=\s|-|$)", re.IGNORECASE)
_DIGITS = re.compile(r"0x([0-9a-f])\b|(?:0x)?([0-9a-f]{2})", re.IGNORECASE)
_END_OF_LABEL = re.compile(r"[:>\]](?:\s|$)|=")
_C_SYNTAX = re.compile(r"/\*.*?(?:\*/|$)|//.*|#.*|\.{3,}\s*$|^[^=]*\]\s*=|^\s*b(?=['\"])")


class _Row(NamedTuple):
    offset: int
    rest: str


def ways_to_read(text: str) -> list[list[bytes]]:
    """Lists of packets. In a dump, offsets part them; else lines, blank lines, or nothing."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(Text("the text is over 4 MiB: text2pcap turns a long dump into a capture"))
    lines = unicodedata.normalize("NFKC", text).replace("\ufeff", "").splitlines()
    ways = [list(_dumps(lines))] if _has_offsets(lines) else _plain(lines)
    if not any(ways[0]):
        raise InputError(Text("the text holds no bytes in hex, such as 46 41 43 4e"))
    return [[packet for packet in way if packet] for way in ways]


def _row(line: str) -> _Row | None:
    match = _OFFSET.fullmatch(line)
    if match is None or (len(match[1]) < 4 and ":" not in match[2]):
        return None
    return _Row(int(match[1], 16), match[3]) if _LEADING_GROUPS.match(match[3]) else None


def _has_offsets(lines: list[str]) -> bool:
    """Hex in groups of two bytes looks alike, so the second offset must count the first row."""
    rows = [row for _, row in islice(_unfolded_rows(lines), 2)]
    if not rows or rows[0].offset:
        return False
    return len(rows) == 1 or 8 <= rows[1].offset <= len(_row_bytes(rows[0].rest, None))


def _unfolded_rows(lines: list[str]) -> Iterator[tuple[int, _Row]]:
    """By line number. hexdump and xxd write `*` for rows that repeat the one above."""
    last: _Row | None = None
    is_folded, repeated = False, 0
    for number, line in enumerate(lines, 1):
        row = _row(line)
        if last and is_folded and (end := _LEADING_OFFSET.match(line)):
            size = max(1, len(_row_bytes(last.rest, None)))
            offsets = range(last.offset + size, int(end[1], 16), size)
            repeated += max(0, offsets.stop - offsets.start)
            if repeated > _MAX_REPEATED_BYTES:
                raise InputError(Text("line {line}: * stands for too many bytes", line=number))
            yield from ((number, last._replace(offset=offset)) for offset in offsets)
        if row:
            yield number, (last := row)
        is_folded = line.strip() == "*"


def _dumps(lines: list[str]) -> Iterator[bytes]:
    rows = list(_unfolded_rows(lines))
    packet = bytearray()
    for index, (number, row) in enumerate(rows):
        if row.offset == 0:
            yield bytes(packet)
            packet.clear()
        if row.offset != len(packet):
            raise InputError(
                Text(
                    "line {line} has the offset {offset:#x}, but {size:#x} bytes come before it",
                    line=number,
                    offset=row.offset,
                    size=len(packet),
                )
            )
        following = rows[index + 1][1].offset if index + 1 < len(rows) else 0
        packet += _row_bytes(row.rest, following - row.offset if following > row.offset else None)
    yield bytes(packet)


def _row_bytes(rest: str, size: int | None) -> bytes:
    """The column of characters may look like hex. The next offset, or else its match, ends it."""
    data, position = b"", 0
    while len(data) < _MAX_ROW_BYTES and (match := _LEADING_GROUPS.match(rest, position)):
        data += bytes.fromhex(match[0])
        after = rest[match.end() :]
        if size is None and after.startswith("  ") and _spells(after, data):
            break
        position = len(rest) - len(after.lstrip(" \t-"))
    return data[:size]


def _spells(column: str, data: bytes) -> bool:
    letters = "".join(chr(byte) if 0x20 < byte < 0x7F else "." for byte in data if byte != 0x20)
    return "".join(column.split()).strip("|").replace("·", ".") == letters.strip("|")


def _plain(lines: list[str]) -> list[list[bytes]]:
    rows = [_line_bytes(_C_SYNTAX.sub("", line), number) for number, line in enumerate(lines, 1)]
    return [rows, [b"".join(group) for _, group in groupby(rows, key=bool)], [b"".join(rows)]]


def _line_bytes(line: str, number: int) -> bytes:
    if not _ONLY_HEX.fullmatch(line):
        # A log puts a time or a label before its bytes.
        line = _END_OF_LABEL.split(line)[-1]
        if not _ONLY_HEX.fullmatch(line):
            wrong = next((word for word in line.split() if not _ONLY_HEX.fullmatch(word)), line)
            raise InputError(
                Text(
                    "line {line}: '{word}' is not whole bytes in hex", line=number, word=wrong[:20]
                )
            )
    return bytes(int(one or two, 16) for one, two in _DIGITS.findall(line))
