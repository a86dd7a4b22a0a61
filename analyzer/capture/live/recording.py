"""Writes a capture to one file, or to a series that stays within a budget."""

import re
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

from analyzer.capture.drafts import try_writing
from analyzer.capture.live.record_file import (
    RecordFile,
    Stored,
    is_recording,
    stored_size,
    why_unwritable,
)
from analyzer.model import Drops, Interface, to_datetime
from analyzer.model.errors import check_new_name

_HEADER_ROOM = 1024
"""More than a file's header, or the note of a loss, takes."""
_CLOSING_ROOM = 256
"""For the last mark of listening, and a loss that comes to light only at the end."""


@dataclass(frozen=True)
class RecordingPlan:
    path: Path
    overwrite: bool = False
    file_bytes: int | None = None
    file_seconds: float | None = None
    budget_bytes: int | None = None
    """Needs `file_bytes` of half of it at most."""
    zone: tzinfo | None = None
    resumes: bool = False
    """Whether the series' earlier files count as this run's."""

    @property
    def rotates(self) -> bool:
        return bool(self.file_bytes or self.file_seconds)

    def check_path(self) -> None:
        """For a recording that opens its file only when the first packet comes."""
        if not (self.rotates or self.overwrite) and self.path.exists():
            raise why_unwritable(self.path, FileExistsError())
        if self.rotates or not self.path.exists():
            try:
                check_new_name(self.path)
                try_writing(self.path.parent)
            except OSError as error:
                raise why_unwritable(self.path, error) from None


def dated_path(like: Path, number: int, time_ns: int, zone: tzinfo | None) -> Path:
    """Such as `line_00012_20260301-104207.pcapng`. Nothing of that name exists yet."""
    stamp = f"{to_datetime(time_ns, zone):%Y%m%d-%H%M%S}"
    while True:
        path = like.with_name(f"{like.stem}_{number:05}_{stamp}{like.suffix or '.pcapng'}")
        if not path.exists():
            return path
        number += 1


class Earlier(NamedTuple):
    number: int
    written_at: float
    path: Path
    size: int


def earlier_files(like: Path) -> list[Earlier]:
    """The recordings that `dated_path` has named, the oldest first. A link is the user's."""
    stem, suffix = re.escape(like.stem), re.escape(like.suffix or ".pcapng")
    pattern = re.compile(f"{stem}_([0-9]{{5,}})_[0-9]{{8}}-[0-9]{{6}}{suffix}")
    try:
        names = [name for path in like.parent.iterdir() if (name := pattern.fullmatch(path.name))]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise why_unwritable(like.parent, error) from None
    found = []
    for name in names:
        path = like.with_name(name[0])
        with suppress(OSError):
            if not path.is_symlink() and path.is_file() and is_recording(path):
                found.append(Earlier(int(name[1]), path.stat().st_mtime, path, path.stat().st_size))
    # Numbers outlast a wrong clock, but runs that did not resume have each begun at 1.
    is_one_series = len({each.number for each in found}) == len(found)
    return sorted(found, key=lambda each: each if is_one_series else (each.written_at, each.number))


class Recording:
    """It deletes only files that it has written itself, unless it resumes a series."""

    def __init__(self, plan: RecordingPlan, interface: Interface) -> None:
        self._plan = plan
        self._interfaces = [interface]
        self.vanished = 0
        """How many files were deleted or moved while they were being written."""
        self.deleted_packets = 0
        earlier = earlier_files(plan.path) if plan.resumes else []
        self._number = max((each.number for each in earlier), default=0)
        self._closed: deque[RecordFile | Earlier] = deque(earlier)
        self._closed_bytes = sum(each.size for each in earlier)
        self._make_room()
        self._unreached: Drops | None = None
        """A loss is known while older packets are still queued: its hole may be in a later file."""
        self._file = self._open()

    def extent(self, is_exact: bool = False) -> tuple[str, int, int]:
        """The current file, and the number and size of all. `is_exact` looks which are left."""
        if is_exact:
            self._replace_if_gone()
            self._closed = deque(file for file in self._closed if file.path.exists())
            self._closed_bytes = sum(file.size for file in self._closed)
        return str(self._file.path), len(self._closed) + 1, self._closed_bytes + self._file.size

    def add_interface(self, interface: Interface) -> None:
        """It takes the next index."""
        if self._room() < _HEADER_ROOM:
            self._rotate()
        self._interfaces.append(interface)
        self._file.declare(self._interfaces)
        self._file.flush()

    def add(self, losses: Sequence[Drops], records: Sequence[Stored], settled_ns: int = 0) -> None:
        """With these, every packet up to `settled_ns` has been given."""
        self._replace_if_gone()
        seconds = self._plan.file_seconds
        if seconds and self._file.packets and time.monotonic() - self._opened_at >= seconds:
            self._rotate()
        for loss in losses:
            if self._room() < _HEADER_ROOM:
                self._rotate()
            self._file.add_loss(loss)
            self._file.flush()
            self._unreached = loss
            self._add_to_closed(loss)
        while (fitting := self._how_many_fit(records)) < len(records):
            self._add_packets(records[:fitting])
            records = records[fitting:]
            self._rotate()
        self._add_packets(records)
        self._file.listened_ns = settled_ns or self._file.listened_ns
        self._file.flush()
        if self._room() >= _CLOSING_ROOM:
            self._file.mark_silence()
            self._file.flush()

    def close(self) -> None:
        self._file.close()

    def _replace_if_gone(self) -> None:
        """What the user took away stays away, but the rest must not follow it."""
        gone, plan = self._file, self._plan
        if not gone.has_left_its_place:
            return
        self.vanished += 1
        self.deleted_packets += gone.packets if gone.is_deleted else 0
        gone.close()
        with suppress(OSError):  # opening the file says why
            plan.path.parent.mkdir(parents=True, exist_ok=True)
        self._file = self._open(is_dated=plan.path.exists())

    def _add_to_closed(self, loss: Drops) -> None:
        """dumpcap counts its drops only as it ends, so their hole may be in any earlier file."""
        for file in reversed(self._closed):
            if isinstance(file, Earlier) or file.last_packet_ns <= (loss.start_ns or 0):
                break
            self._closed_bytes -= file.size
            file.add_late_loss(loss)
            self._closed_bytes += file.size

    def _add_packets(self, records: Sequence[Stored]) -> None:
        self._file.add_packets(records)
        if records and self._unreached and records[-1][0] > (self._unreached.end_ns or 0):
            self._unreached = None

    def _room(self) -> float:
        return (self._plan.file_bytes or float("inf")) - self._file.size - _CLOSING_ROOM

    def _how_many_fit(self, records: Sequence[Stored]) -> int:
        if self._plan.file_bytes:
            room = self._room()
            for count, record in enumerate(records):
                room -= stored_size(record[1])
                if room < 0 and (count or self._file.packets):
                    return count
        return len(records)

    def _open(self, is_dated: bool = False) -> RecordFile:
        plan = self._plan
        self._opened_at = time.monotonic()
        if not (plan.rotates or is_dated):
            return RecordFile(plan.path, self._interfaces, plan.overwrite)
        self._number += 1
        path = dated_path(plan.path, self._number, time.time_ns(), plan.zone)
        return RecordFile(path, self._interfaces)

    def _rotate(self) -> None:
        self._file.flush()
        self._file.close()
        self._closed.append(self._file)
        self._closed_bytes += self._file.size
        self._make_room()
        listened_ns, self._file = self._file.listened_ns, self._open()
        self._file.listened_ns = listened_ns
        self._file.mark_listening()  # so a silence between two files is no pause in the capture
        if self._unreached:
            self._file.add_loss(self._unreached)
        self._file.flush()

    def _make_room(self) -> None:
        """For one more file."""
        budget, needed = self._plan.budget_bytes, self._plan.file_bytes
        in_use: list[RecordFile | Earlier] = []
        while budget and needed and self._closed and self._closed_bytes > budget - needed:
            oldest = self._closed.popleft()
            try:
                oldest.path.unlink(missing_ok=True)
            except PermissionError:  # on Windows, while another program has it open
                in_use.append(oldest)
            except OSError as error:
                raise why_unwritable(oldest.path, error) from None
            else:
                self._closed_bytes -= oldest.size
        self._closed.extendleft(reversed(in_use))
