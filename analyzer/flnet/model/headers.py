"""Sorts `Records` by their headers, all at once. It is to arrays what `ShapeCache` is to a packet.

Each packet's headers become a row of a matrix, without the bytes that change. A row's hash proposes
a known header, and a comparison of all its bytes confirms it.
"""

from typing import NamedTuple

import numpy as np

from analyzer.flnet.model.dissection import dissect
from analyzer.flnet.model.shapes import MAX_CACHED_SHAPES, Key, KeyReader, key_reader_for
from analyzer.model.records import Column, Records
from dissectors.flnet.header import FIELD_BY_NAME, HEADER_SIZE, MAGIC

OTHER = -1
"""In the place of a header: the packet is not FL-net, or is wrapped in a way that we missed."""
_MAX_FORMS = 4
_SAMPLES = 8
_SLOT_BITS = 16
_WORD = 8
_MOST_ROWS = 4096  # at a time, so that they stay in the processor's cache
_MAGIC = int.from_bytes(MAGIC, "little")
_GOLDEN = 0x9E3779B97F4A7C15


class Headers(NamedTuple):
    """Those of some records. Each different one has an index."""

    of_row: Column
    """Its index, or `OTHER`. So a table by index needs one more entry, at its end."""
    keys: list[Key]
    rows: list[int]
    """The first that has it."""
    starts: list[int]
    """Of the FL-net header in its packets."""
    id_offsets: list[int]
    """Of the IP id."""

    def counters(self, records: Records, rows: Column) -> tuple[Column, Column, Column]:
        """IP id, SEQ and RCT, of rows that have a header."""
        own = self.of_row[rows]
        starts = np.array(self.starts)[own]
        return (
            records.read(rows, np.array(self.id_offsets)[own], ">u2"),
            records.read(rows, starts + FIELD_BY_NAME["seq"].offset, ">u4"),
            records.read(rows, starts + FIELD_BY_NAME["rct"].offset, ">u2"),
        )


class _Form:
    """The headers that lie at the same offsets."""

    def __init__(self, reader: KeyReader) -> None:
        self.reader = reader
        words = -(-reader.size // _WORD)
        self._lead = words * _WORD - reader.size
        """Bytes of the record's own header fill the row up, since nothing may follow the packet."""
        mask = np.full(words * _WORD, 0xFF, np.uint8)
        for offset, size in ((-self._lead, self._lead), *reader.changing):
            mask[self._lead + offset : self._lead + offset + size] = 0
        self._masks = np.tile(mask.view(np.uint64), (_MOST_ROWS, 1))
        self._factors = np.array([pow(_GOLDEN, n + 1, 1 << 64) for n in range(words)], np.uint64)
        self._slots = np.zeros(1 << _SLOT_BITS, np.intp)
        self._known = np.zeros((MAX_CACHED_SHAPES + 1, words), np.uint64)
        self._indexes = {self._known[0].tobytes(): 0}  # it stands for those that found no room
        self.keys: list[Key] = [()]

    @property
    def is_full(self) -> bool:
        return len(self.keys) == len(self._known)

    def fitting(self, records: Records, rows: Column) -> Column:
        if records.lengths.min() < self.reader.size:
            rows = rows[records.lengths[rows] >= self.reader.size]
        fits = records.read(rows, self.reader.size - HEADER_SIZE, "<u4") == _MAGIC
        return rows if fits.all() else rows[np.flatnonzero(fits)]

    def sort(self, records: Records, rows: Column) -> Column:
        pieces = (rows[at : at + _MOST_ROWS] for at in range(0, len(rows), _MOST_ROWS))
        return np.concatenate([self._sort(records, piece) for piece in pieces])

    def _sort(self, records: Records, rows: Column) -> Column:
        words = len(self._factors)
        matrix = records.read(rows, -self._lead, f"V{words * _WORD}")
        matrix = matrix.view(np.uint64).reshape(-1, words)
        matrix &= self._masks[: len(rows)]
        slots = (matrix @ self._factors >> np.uint64(64 - _SLOT_BITS)).view(np.int64)
        indexes: Column = self._slots[slots]
        differences = np.flatnonzero(self._known.take(indexes, axis=0) != matrix)
        if differences.size:
            missed = np.flatnonzero(np.bincount(differences // words))
            headers = matrix.view(f"V{words * _WORD}")[missed, 0].tolist()
            indexes[missed] = [self._indexes.get(each) or self._add(each) for each in headers]
            self._slots[slots[missed]] = indexes[missed]
        return indexes

    def _add(self, header: bytes) -> int:
        if self.is_full:
            return 0
        index = self._indexes[header] = len(self.keys)
        self._known[index] = np.frombuffer(header, np.uint64)
        self.keys.append(self.reader.key(header[self._lead :]))
        return index


class HeaderSorter:
    def __init__(self) -> None:
        self._forms: list[_Form] = []

    def sort(self, records: Records) -> Headers:
        if isinstance(records.headers, Headers):
            return records.headers
        records.headers = headers = Headers(np.full(len(records), OTHER, np.intp), [], [], [], [])
        self._forms = [_Form(form.reader) if form.is_full else form for form in self._forms]
        left = np.arange(len(records))
        for form in self._forms:
            left = self._sort(form, records, left, headers)
        for row in left[:: len(left) // _SAMPLES + 1].tolist():
            frame = dissect(records[row]).frame
            reader = key_reader_for(frame) if frame and frame.header else None
            if reader and all(form.reader.changing != reader.changing for form in self._forms):
                self._forms = [*self._forms[1 - _MAX_FORMS :], form := _Form(reader)]
                left = self._sort(form, records, left, headers)
        return headers

    @staticmethod
    def _sort(form: _Form, records: Records, left: Column, headers: Headers) -> Column:
        """Returns the rows that are still left."""
        rows = form.fitting(records, left)
        if not rows.size:
            return left
        indexes = form.sort(records, rows)
        examples = np.full(len(form.keys), -1)
        examples[indexes[::-1]] = rows[::-1]
        present = np.flatnonzero(examples[1:] >= 0) + 1
        renumbered = np.full(len(form.keys), OTHER)
        renumbered[present] = len(headers.keys) + np.arange(len(present))
        headers.of_row[rows] = renumbered[indexes]
        headers.keys.extend(map(form.keys.__getitem__, present.tolist()))
        headers.rows.extend(examples[present].tolist())
        headers.starts.extend([form.reader.size - HEADER_SIZE] * len(present))
        headers.id_offsets.extend([form.reader.id_offset] * len(present))
        return np.flatnonzero(headers.of_row == OTHER)
