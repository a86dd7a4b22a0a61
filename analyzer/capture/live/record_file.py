"""A pcapng file that is whole after every write, whatever happens next."""

import errno
import io
import os
import stat
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from analyzer.capture.live.sniffer import Record
from analyzer.capture.writer import PcapngWriter, drained
from analyzer.model import SECOND, Drops, InputError, Interface, Text, Tick, cannot_write
from analyzer.model.errors import check_new_name
from analyzer.version import __version__

_SECONDS_BETWEEN_SYNCS = 0.5
_PROGRAM = "flnet "
_FIRST_OPTION = 24

Stored = Record | tuple[int, bytes, int, int]
"""With the index of its interface, unless that is 0."""


def stored_size(packet: bytes) -> int:
    return 32 + (len(packet) + 3 & ~3)


def is_recording(path: Path) -> bool:
    """Whether it begins as a `RecordFile` does. An extract has a comment ahead of our name."""
    with path.open("rb") as stream:
        head = stream.read(_FIRST_OPTION + 4 + len(_PROGRAM))
    if not head.strip(b"\0"):  # as a power cut leaves a new file
        return True
    return head.startswith(b"\n\r\r\n") and head[_FIRST_OPTION + 4 :] == _PROGRAM.encode()


def why_unwritable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileExistsError):
        return InputError(Text("{path} exists: choose another name, or add --overwrite", path=path))
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return InputError(
            Text(
                "the disk is full, so recording stopped at {path}. What was written is whole. "
                "Make room, or set a smaller --budget",
                path=path,
            )
        )
    return cannot_write(path, error)


class RecordFile:
    def __init__(
        self, path: Path, interfaces: Sequence[Interface], overwrite: bool = False
    ) -> None:
        self.path = path
        self.size = 0
        self.packets = 0
        self.last_packet_ns = 0
        self.listened_ns = 0
        self._marked_ns = 0
        self._pending = io.BytesIO()
        self._writer = PcapngWriter(
            self._pending,
            application=_PROGRAM + __version__,
            interfaces=interfaces,
        )
        self._interface_count = len(interfaces)
        self._syncing: threading.Thread | None = None
        self._sync_at = 0.0
        try:
            check_new_name(path)
            self._file = path.open("wb" if overwrite else "xb", buffering=0)
        except OSError as error:
            raise why_unwritable(path, error) from None
        try:
            self.flush()
        except InputError:
            self._file.close()
            if path.is_file():
                path.unlink()  # without its header it is no capture
            raise

    @property
    def is_deleted(self) -> bool:
        return not os.fstat(self._file.fileno()).st_nlink and self.has_left_its_place

    @property
    def has_left_its_place(self) -> bool:
        """Outside Windows an open file can be deleted or moved, and writing to it still works."""
        ours = os.fstat(self._file.fileno())
        try:
            return stat.S_ISREG(ours.st_mode) and not os.path.samestat(ours, self.path.stat())
        except OSError as error:
            return isinstance(error, FileNotFoundError | NotADirectoryError)

    def declare(self, interfaces: Sequence[Interface]) -> None:
        """All of them so far. A pipe names a channel only with its first frame."""
        for interface in interfaces[self._interface_count :]:
            self._writer.add_interface(interface)
            self._interface_count += 1

    def add_packets(self, records: Sequence[Stored]) -> None:
        write = self._writer.write
        for record in records:
            write(*record)
        self.packets += len(records)
        if records:
            self.last_packet_ns = records[-1][0]

    def add_loss(self, loss: Drops) -> None:
        self._writer.write_notice(loss)

    def add_late_loss(self, loss: Drops) -> None:
        """To the closed file, if it is still there."""
        self.add_loss(loss)
        data = drained(self._pending)
        with suppress(OSError), self.path.open("r+b") as stream:
            if stream.seek(0, os.SEEK_END) == self.size:
                self.size += stream.write(data)

    def mark_listening(self) -> None:
        """Without the mark, a file that ends in a dead ring would read as healthy."""
        if self.listened_ns > max(self._marked_ns, self.last_packet_ns):
            self._writer.write_notice(Tick(self.listened_ns))
            self._marked_ns = self.listened_ns

    def mark_silence(self) -> None:
        """Each time that it has doubled, so that a quiet weekend costs no disk."""
        marked_silence = self._marked_ns - self.last_packet_ns
        if self.listened_ns - self.last_packet_ns >= max(SECOND, 2 * marked_silence):
            self.mark_listening()

    def flush(self) -> None:
        data = memoryview(drained(self._pending))
        written = 0
        try:
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(self.size)
                self._file.seek(self.size)
            raise why_unwritable(self.path, error) from None
        self.size += written
        if time.monotonic() > self._sync_at and not (self._syncing and self._syncing.is_alive()):
            self._start_sync()

    def close(self) -> None:
        if not self._file.closed:
            self.mark_listening()
            with suppress(InputError):  # a full disk has been reported already
                self.flush()
            self._start_sync()
            self._file.close()

    def _start_sync(self) -> None:
        """Against a power cut. A slow disk must not hold up the listening."""
        self._sync_at = time.monotonic() + _SECONDS_BETWEEN_SYNCS
        self._syncing = threading.Thread(target=_sync, args=[os.dup(self._file.fileno())])
        self._syncing.start()


def _sync(descriptor: int) -> None:
    with suppress(OSError):  # a pipe or a device
        os.fsync(descriptor)
    os.close(descriptor)
