"""A window onto a file or pipe that is read once, in pieces, and decompressed on the way."""

import io
from collections import deque
from collections.abc import Callable
from importlib import import_module
from itertools import accumulate
from typing import Protocol

from analyzer.model import Text, system_cause

CHUNK_BYTES = 256 * 1024
HEAD_BYTES = 4096
"""A file must show what it is by then."""
MAX_PACKET_BYTES = 256 * 1024  # as in libpcap and Wireshark; a longer one is damage
COMPRESSIONS = {
    b"\x1f\x8b": ("gzip", "gzip"),
    b"\xfd7zXZ": ("xz", "lzma"),
    b"BZh": ("bzip2", "bz2"),
}
"""By first bytes: its name, and the module that reads it."""
_LONGEST_MAGIC = max(map(len, COMPRESSIONS))


class Readable(Protocol):
    def read1(self, size: int, /) -> bytes: ...


class DamageError(Exception):
    """The rest of the file is unreadable."""

    def __init__(self, reason: Text) -> None:
        super().__init__(reason)
        self.reason = reason


class Window:
    """`data[position:]` is read but not yet used; `data[0]` is byte `start` of the stream."""

    def __init__(self, stream: Readable, compression: str | None = None) -> None:
        self._stream = stream
        self.compression = compression
        self.data = b""
        self.position = 0
        self.start = 0
        self._copy: Callable[[bytes], object] | None = None
        self._ahead: deque[bytes] = deque()
        """Pieces that `look_ahead` has read."""
        self._damage: DamageError | None = None
        """What it met behind them."""

    def copy_to(self, write: Callable[[bytes], object]) -> None:
        """Pass on every byte of the stream as it is read. Call it before any is used."""
        write(self.data)
        self._copy = write

    @property
    def offset(self) -> int:
        return self.start + self.position

    @property
    def available(self) -> int:
        return len(self.data) - self.position

    def fill(self, size: int) -> bool:
        """Wait until `size` bytes are available; False if the stream ends first.

        Memory grows only with the bytes that really arrive, whatever `size` claims.
        """
        missing = size - self.available
        if missing <= 0:
            return True
        pieces = [self.data[self.position :]]
        while missing > 0 and (piece := self._ahead.popleft() if self._ahead else self._read()):
            pieces.append(piece)
            missing -= len(piece)
        self.start += self.position
        self.data, self.position = b"".join(pieces), 0
        return missing <= 0

    def peek(self, size: int) -> bytes:
        self.fill(size)
        return self.data[self.position : self.position + size]

    def take_rest(self, size: int) -> bytes:
        """Up to `size` bytes, without waiting for more than one read."""
        self.fill(1)
        piece = self.data[self.position : self.position + size]
        self.position += len(piece)
        return piece

    def look_ahead(self, size: int) -> tuple[bytes, list[int]]:
        """The next `size` bytes or more, and where each read ended in them. None is used."""
        missing = size - self.available - sum(map(len, self._ahead))
        try:
            while missing > 0 and (piece := self._read()):
                self._ahead.append(piece)
                missing -= len(piece)
        except DamageError as damage:
            self._damage = damage
        pieces = self.data[self.position :], *self._ahead
        return b"".join(pieces), list(accumulate(map(len, pieces)))

    def skip(self, size: int) -> None:
        """Use bytes that `look_ahead` gave."""
        self.position += size
        while self.position > len(self.data):
            self.start += len(self.data)
            self.position -= len(self.data)
            self.data = self._ahead.popleft()

    def _read(self) -> bytes:
        if self._damage:
            raise self._damage
        try:
            piece = self._stream.read1(CHUNK_BYTES)
        except DamageError:
            raise
        except Exception as error:  # each decompressor has errors of its own
            raise DamageError(self._explain(error)) from None
        if self._copy and piece:
            self._copy(piece)
        return piece

    def _explain(self, error: Exception) -> Text:
        if isinstance(error, OSError) and (error.errno or not self.compression):
            return Text("reading failed: {cause}", cause=system_cause(error))
        if not self.compression:
            raise error
        if isinstance(error, EOFError):
            return Text("the {compression} data ends early", compression=self.compression)
        return Text("the {compression} data is corrupt", compression=self.compression)


class _Remainder(io.RawIOBase):
    """Lets a decompressor read the bytes that were already taken to recognise it."""

    def __init__(self, window: Window) -> None:
        self._window = window

    def read(self, size: int = -1, /) -> bytes:
        return self._window.take_rest(size if size >= 0 else CHUNK_BYTES)


def open_window(stream: Readable, compression: str | None = None) -> Window:
    """`compression` is what the stream itself already undoes."""
    window = Window(stream, compression)
    start = window.peek(_LONGEST_MAGIC)
    for magic, (name, module) in COMPRESSIONS.items():
        if start.startswith(magic):
            return Window(import_module(module).open(_Remainder(window), "rb"), name)
    return window


def cut_short(window: Window) -> DamageError:
    return DamageError(
        Text("it ends in the middle of a record at byte {offset:,}", offset=window.offset)
    )


def impossible_length(window: Window, length: int) -> DamageError:
    return DamageError(
        Text(
            "the record at byte {offset:,} claims an impossible length of {length:,} bytes",
            offset=window.offset,
            length=length,
        )
    )
