"""The index's place on disk: a temporary database, which is gone even after a kill."""

import pickle
import sqlite3
from typing import Any

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA page_size = 16384;
PRAGMA cache_size = -8192;
CREATE TABLE chunks (frame INTEGER PRIMARY KEY, columns, data);
CREATE TABLE checkpoints (frame INTEGER PRIMARY KEY, memory);
CREATE TABLE bus_events (id INTEGER PRIMARY KEY AUTOINCREMENT, frame, columns);
CREATE TABLE messages (frame INTEGER PRIMARY KEY, response, row);
CREATE INDEX responses ON messages (response);
CREATE TABLE occurrences (frame, time, rule, network, node, doubtful, whole);
CREATE INDEX by_frame ON occurrences (frame);
CREATE INDEX by_finding ON occurrences (rule, network, node, frame);
"""
_TABLES = ("chunks", "checkpoints", "bus_events", "messages", "occurrences")


class Scratch:
    def __init__(self) -> None:
        self._database = sqlite3.connect("", isolation_level=None)
        self._database.executescript(_SCHEMA)
        self.run, self.run_many = self._database.execute, self._database.executemany

    def value(self, query: str, *values: object) -> Any:
        """The first column of the first row, or None."""
        row = self.run(query, values).fetchone()
        return row and row[0]

    def unpacked(self, query: str, *values: object) -> Any:
        packed = self.value(query, *values)
        return packed and pickle.loads(packed)

    @property
    def used_bytes(self) -> int:
        """Freed pages are used again, so the file is as large as this has ever been."""
        pages = self.value("PRAGMA page_count") - self.value("PRAGMA freelist_count")
        return int(pages * self.value("PRAGMA page_size"))

    def drop_before(self, frame: int) -> None:
        for table in _TABLES:
            self.run(f"DELETE FROM {table} WHERE frame < ?", (frame,))
