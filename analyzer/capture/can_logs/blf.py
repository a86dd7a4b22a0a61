"""Reads Vector's binary logs (.blf): a stream of objects, cut into compressed containers."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from analyzer.capture.can_logs.dates import local_ns
from analyzer.capture.can_logs.frames import (
    FD_LENGTHS,
    OVERFLOW,
    bus_error,
    captured_error,
    checked_id,
    remote_frame,
)
from analyzer.capture.can_logs.log import Log
from analyzer.capture.stream import CHUNK_BYTES, DamageError, Window, cut_short, impossible_length
from analyzer.model import END_OF_TIME, MICROSECOND, Item, Text
from dissectors.can import EXTENDED, ID_MASK, MAX_DATA_BYTES, pack_can

MAX_OBJECT_BYTES = 16 * 1024 * 1024
"""Of a container too, packed or unpacked."""

_FILE_HEADER = struct.Struct("<4sI8xQ16x8H")  # its own size, the file's, and the start
_SIGNATURE = b"LOBJ"
_OBJECT = struct.Struct("<4sH2xII")  # the size of its header, its whole size, and its type
_STAMP = struct.Struct("<I4xQ")
_CONTAINER_HEADER = _OBJECT.size + 16
_MOST_PADDING = 7
_STORED, _DEFLATED = 0, 2
_TEN_MICROSECONDS = 1

_MESSAGES, _ERROR, _CONTAINER, _ERROR_EXT, _OVERRUN = (1, 86), 2, 10, 73, 91
_FD_MESSAGE, _FD_MESSAGE_64, _FD_ERROR_64, _DATA_LOST = 100, 101, 104, (125, 126)
_MESSAGE = struct.Struct("<HBBI8s")
_FD = struct.Struct("<HBBI5xBB5x")
_FD_64 = struct.Struct("<BBBxI4xI18xBB4x")
_DIRECTION, _ONLY_REQUESTED, _REMOTE = 0x0F, 2, 0x80
_REMOTE_64, _FD_FLAG_64 = 0x10, 0x1000
_CAN_BUS = 1


def is_blf(head: bytes) -> bool:
    return head.startswith(b"LOGG") and b"\0" in head[4:8]


def _corrupt() -> DamageError:
    return DamageError(Text("one of its BLF objects is corrupt"))


def _next_object(window: Window) -> tuple[int, int] | None:
    """Moves past the padding, which differs from type to type. Returns its size and type."""
    head = window.peek(_MOST_PADDING + _OBJECT.size)
    padding = head.find(_SIGNATURE, 0, _MOST_PADDING + len(_SIGNATURE))
    if padding < 0 and len(head) <= _MOST_PADDING and not any(head):
        return None
    if len(head) < max(padding, 0) + _OBJECT.size:
        raise EOFError
    if padding < 0:
        raise _corrupt()
    window.position += padding
    return _OBJECT.unpack_from(head, padding)[2:]


class _Contents:
    """The objects of all containers, as one stream."""

    def __init__(self, window: Window, stated_size: int) -> None:
        self._window, self._stated_size = window, stated_size
        self._pieces = self._read()

    def read1(self, size: int, /) -> bytes:
        return next(self._pieces, b"")

    def _read(self) -> Iterator[bytes]:
        window = self._window
        try:
            while found := _next_object(window):
                size, kind = found
                if not _OBJECT.size <= size <= MAX_OBJECT_BYTES:
                    raise impossible_length(window, size)
                packed = window.peek(size)
                is_whole = len(packed) == size
                data = self._unpacked(packed, is_whole) if kind == _CONTAINER else packed
                yield from (data[at : at + CHUNK_BYTES] for at in range(0, len(data), CHUNK_BYTES))
                if not is_whole:
                    raise EOFError
                window.position += size
        except EOFError:
            raise cut_short(window) from None
        if (end := window.offset + window.available) + _MOST_PADDING < self._stated_size:
            raise DamageError(
                Text(
                    "it ends after {size:,} of its {stated:,} bytes",
                    size=end,
                    stated=self._stated_size,
                )
            )

    def _unpacked(self, container: bytes, is_whole: bool) -> bytes:
        method = int.from_bytes(container[_OBJECT.size : _OBJECT.size + 2], "little")
        if method == _STORED:
            return container[_CONTAINER_HEADER:]
        with suppress(zlib.error):
            inflater = zlib.decompressobj()
            data = inflater.decompress(container[_CONTAINER_HEADER:], MAX_OBJECT_BYTES)
            if method == _DEFLATED and (inflater.eof or not is_whole):
                return data
        raise DamageError(
            Text("the block at byte {offset:,} is corrupt", offset=self._window.offset)
        )


class BlfReader(Log):
    def __init__(self, window: Window, first_number: int) -> None:
        super().__init__(first_number)
        self._window = window
        header = window.peek(_FILE_HEADER.size)
        size = int.from_bytes(header[4:8], "little")
        if not (_FILE_HEADER.size <= size <= CHUNK_BYTES and window.fill(size)):
            raise DamageError(Text("it ends inside its file header"))
        window.position += size
        _, _, self._stated_size, year, month, _, *rest, milliseconds = _FILE_HEADER.unpack(header)
        day, hour, minute, second = rest
        self._start_ns = 0
        with suppress(ValueError):  # a logger without a clock leaves it 0
            start = datetime(year, month, day, hour, minute, second, milliseconds * 1000)
            self._start_ns = local_ns(start)

    def __iter__(self) -> Iterator[Item]:
        objects = Window(_Contents(self._window, self._stated_size))
        try:
            while found := _next_object(objects):
                if not _OBJECT.size <= found[0] <= MAX_OBJECT_BYTES:
                    raise _corrupt()
                if not objects.fill(found[0]):
                    raise EOFError
                self._read_objects(objects)
                yield from self._drain()
        except (DamageError, EOFError, ValueError, struct.error) as error:
            yield from self._drain()
            if isinstance(error, DamageError):
                raise
            raise (cut_short(self._window) if isinstance(error, EOFError) else _corrupt()) from None

    def _read_objects(self, window: Window) -> None:
        """The run of whole ones at hand."""
        data, start = window.data, window.position
        while 0 <= start <= len(data) - _OBJECT.size:
            _, header_size, size, kind = _OBJECT.unpack_from(data, start)
            end = start + size
            if size < _OBJECT.size or end > len(data):
                break
            if frames := self._frames(kind, data[start + header_size : end], header_size):
                flags, stamp = _STAMP.unpack_from(data, start + _OBJECT.size)
                tick_ns = 10 * MICROSECOND if flags == _TEN_MICROSECONDS else 1
                if tick_ns < self._resolution_ns:
                    self._note_resolution(tick_ns)
                if (time := self._start_ns + stamp * tick_ns) > END_OF_TIME:
                    raise ValueError(time)
                for channel, frame in frames:
                    self._add(time, str(channel), frame)
            window.position = end
            start = data.find(_SIGNATURE, end, end + _MOST_PADDING + len(_SIGNATURE))

    def _frames(self, kind: int, body: bytes, header_size: int) -> list[tuple[int | str, bytes]]:
        """Each with its channel. Statistics, remarks and other buses have none."""
        if kind in _MESSAGES:
            channel, flags, length, can_id, data = _MESSAGE.unpack_from(body)
            if flags & _DIRECTION == _ONLY_REQUESTED:
                return []
            return [(channel, _frame(can_id, length, data[:length], flags & _REMOTE, False))]
        if kind == _FD_MESSAGE:
            channel, flags, length, can_id, fd_flags, size = _FD.unpack_from(body)
            if flags & _DIRECTION == _ONLY_REQUESTED:
                return []
            data = body[_FD.size : _FD.size + size]
            return [(channel, _frame(can_id, length, data, flags & _REMOTE, fd_flags & 1))]
        if kind == _FD_MESSAGE_64:
            channel, length, size, can_id, flags, direction, end = _FD_64.unpack_from(body)
            if direction == _ONLY_REQUESTED:
                return []
            # Vector's own tools take the bytes that are left out for zeros.
            data = body[_FD_64.size : end - header_size if end else None][:size].ljust(size, b"\0")
            return [
                (channel, _frame(can_id, length, data, flags & _REMOTE_64, flags & _FD_FLAG_64))
            ]
        return self._troubles(kind, body)

    def _troubles(self, kind: int, body: bytes) -> list[tuple[int | str, bytes]]:
        if kind == _ERROR:
            return [(struct.unpack_from("<H", body)[0], bus_error())]
        if kind == _FD_ERROR_64:
            return [(struct.unpack_from("B", body)[0], bus_error())]
        if kind == _ERROR_EXT:
            channel, flags, ecc = struct.unpack_from("<H2xIB", body)
            return [(channel, captured_error(ecc) if flags & 1 else bus_error())]
        if kind == _OVERRUN:
            bus, channel = struct.unpack_from("<IH", body)
            return [(channel, OVERFLOW)] if bus == _CAN_BUS else []
        return [(channel, OVERFLOW) for channel in self._channels] if kind in _DATA_LOST else []


def _frame(identifier: int, length: int, data: bytes, is_remote: int, is_fd: int) -> bytes:
    can_id = checked_id(identifier & ID_MASK, bool(identifier & EXTENDED))
    if is_remote:
        return remote_frame(can_id, length)
    return pack_can(can_id, data[: FD_LENGTHS[-1] if is_fd else MAX_DATA_BYTES], bool(is_fd))
