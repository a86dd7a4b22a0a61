"""One or more capture files, read as a single stream of packets."""

import hashlib
import io
import os
import shutil
import tempfile
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import cast

from analyzer.capture.conversion import NotConvertedError, converted
from analyzer.capture.formats import (
    ForeignFormatError,
    Reader,
    open_capture,
    reader_for,
    unreadable,
)
from analyzer.capture.merging import Lane, next_items
from analyzer.capture.pcap import PcapReader
from analyzer.capture.pcapng import PcapngReader
from analyzer.capture.sources import PathName, Source, captures_in, files_of, is_pipe, named
from analyzer.capture.stream import CHUNK_BYTES, DamageError, Readable, Window
from analyzer.capture.writer import PcapngWriter
from analyzer.model import (
    END_OF_TIME,
    LONGEST_SEAM,
    BulkItem,
    Damage,
    FileStart,
    InputError,
    Item,
    Packet,
    Unreadable,
)

BULK_BYTES = 6 << 20
"""A smaller capture is read sooner than NumPy is imported."""
_SAMPLE_BYTES = 64 * 1024
_MAX_LANES = 16


_Waiting = deque[tuple[int, Source]]
"""Files, each after its first timestamp."""
_Reading = Generator[BulkItem, None, int]
"""It returns the next frame number."""


class CaptureFiles:
    """Iterates over the files in the order of their first timestamps, numbering frames on."""

    def __init__(self, paths: Sequence[PathName], spool: Path | None = None) -> None:
        """Given a `spool` folder, it copies there what is piped, compressed or converted."""
        self._spool = spool
        self.plain_paths: list[Path] = []
        """With `spool`, one for each `FileStart` so far: the file that offsets point into."""
        names = dict.fromkeys(os.fspath(path) for path in paths)
        self._files = [named(name) for name in names]
        self.total_bytes = sum(named(name).size for name in files_of(names))
        """0 where it is unknown, as for a pipe."""
        self._bytes_done: dict[str, int] = {}
        self._digests: dict[str, str] | None = None
        self._is_in_bulk = False

    def hash_into(self, digests: dict[str, str]) -> None:
        """Note each file's SHA-256 there, by name. A pipe's comes once it is read to its end."""
        self._digests = digests

    def __iter__(self) -> Iterator[Item]:
        return cast(Iterator[Item], self._items(in_bulk=False))

    def in_bulk(self) -> Iterator[BulkItem]:
        """The same, but large files give most of their packets as `Records`."""
        return self._items(in_bulk=True)

    def _items(self, in_bulk: bool) -> Iterator[BulkItem]:
        self.plain_paths, self._is_in_bulk = [], in_bulk
        with ExitStack() as spools:
            files = self._captures(spools)
            if len(files) == 1 and not files[0].is_found:
                try:
                    yield from self._read(files[0], 1, spools)
                    return
                except _StreamedZipError as saved:
                    files = captures_in(saved.archive, spools)
            if all(file.is_found for file in files):
                _require_a_readable(files)
            waiting = deque(sorted(((_first_time(f), f) for f in files), key=itemgetter(0)))
            number = 1
            while waiting:
                number = yield from self._read_group(waiting, number)

    def _captures(self, spools: ExitStack) -> list[Source]:
        files = self._files
        if len(files) > 1:
            files = [_rereadable(file, spools) for file in files]
        files = list({each.name: each for f in files for each in captures_in(f, spools)}.values())
        self.total_bytes = self.total_bytes and sum(file.size for file in files)
        return files

    def belong_together(self, ours: list[Packet], theirs: list[Packet]) -> bool:
        """Whether two files of the same time are to be merged, by a sample of each."""
        return False

    @property
    def bytes_read(self) -> int:
        return sum(self._bytes_done.values())

    def _read_group(self, waiting: _Waiting, number: int) -> _Reading:
        """The next file, and those that belong with it."""
        file = waiting.popleft()[1]
        lane, may_merge = Lane(file.name, self._read(file, number), number), bool(waiting)
        while True:
            if records := lane.pop_records(waiting[0][0] if may_merge else END_OF_TIME):
                yield records
                continue
            if (item := lane.peek()) is None:
                return lane.next_number
            if may_merge and isinstance(item, list) and _reaches(item, waiting[0][0]):
                may_merge = False
                if self._joins([lane], *waiting[0]):
                    return (yield from self._read_merged(lane, waiting, item[0][0]))
            yield lane.pop()

    def _read_merged(self, lane: Lane, waiting: _Waiting, number: int) -> _Reading:
        lanes, width, now, may_merge = [lane], 2, waiting[0][0], True
        while lanes:
            until = waiting[0][0] if may_merge and waiting else END_OF_TIME
            # A file that follows on one that has ended is the next of that series.
            has_vacancy = len(lanes) < width
            if may_merge and waiting and now >= until:
                belongs = has_vacancy or self._joins(lanes, *waiting[0])
                if may_merge := belongs and len(lanes) < _MAX_LANES:
                    file = waiting.popleft()[1]
                    lanes.append(Lane(file.name, self._read(file, 1), 1))
                    width = max(width, len(lanes))
            elif has_vacancy and 0 < until - now < LONGEST_SEAM:
                now = until
            else:
                for item in next_items(lanes, number, until):
                    if isinstance(item, list):
                        number, now = item[-1][0] + 1, item[-1][1]
                    yield item
        return number

    def _joins(self, lanes: list[Lane], start: int, file: Source) -> bool:
        ours = [packet for lane in lanes for packet in lane.sample(start)]
        with closing(CaptureFiles([])._read(file, 1)) as items:
            return self.belong_together(ours, Lane(file.name, items, 1).sample(start))

    def _read(self, file: Source, first_number: int, spools: ExitStack | None = None) -> _Reading:
        """Given `spools`, it saves there a zip that is piped or compressed."""
        with ExitStack() as stack:
            try:
                stream = stack.enter_context(file.open())
                data = stack.enter_context(self._hashing(file, stream))
                try:
                    window, is_converted = open_capture(data, file.name, file.compression), False
                except ForeignFormatError as foreign:
                    window, is_converted = _convert(file, foreign, stack), True
                reader = self._reader(file, window, is_converted, first_number, stack)
            except InputError as error:
                if (
                    spools
                    and isinstance(error, ForeignFormatError)
                    and error.is_zip
                    and not file.member
                ):
                    raise _StreamedZipError(file, _copied(error.window, spools)) from None
                if not file.is_found:
                    raise
                self._reader(file, _no_packets(), True, first_number, stack)
                yield from (FileStart(file.name, first_number), Damage(0, error.text))
                return first_number
            yield FileStart(file.name, first_number)
            size = file.size
            try:
                for item in self._read_on(reader, window, may_wait=bool(size)):
                    if size:
                        done = min(window.offset, size) if is_converted else stream.tell()
                        self._bytes_done[file.name] = done
                    yield replace(item, file=file.name) if isinstance(item, Unreadable) else item
            except DamageError as damage:
                yield Damage(reader.next_number - first_number, damage.reason)
        return reader.next_number

    def _read_on(self, reader: Reader, window: Window, may_wait: bool) -> Iterator[BulkItem]:
        """`may_wait` is false for a pipe, whose next megabytes may take minutes."""
        if not (self._is_in_bulk and may_wait and isinstance(reader, PcapReader | PcapngReader)):
            yield from reader
            return
        while max(self.total_bytes, window.offset) < BULK_BYTES:  # it may be compressed
            if (items := reader.read()) is None:
                return
            yield from items
        from analyzer.capture.bulk import in_bulk

        yield from in_bulk(reader, window)

    def _reader(
        self, file: Source, window: Window, is_converted: bool, first_number: int, stack: ExitStack
    ) -> Reader:
        plain = file.path
        if self._spool and (is_converted or window.compression or not file.is_lasting):
            plain = _spooled(window, self._spool, stack)
        reader = reader_for(window, file.name, first_number)
        if self._spool and plain:
            self.plain_paths.append(plain)
        return reader

    @contextmanager
    def _hashing(self, file: Source, stream: io.BufferedReader) -> Iterator[Readable]:
        if self._digests is None:
            yield stream
        elif file.is_regular:  # first, so that an interrupted run has the digest too
            with suppress(OSError):  # the reader will meet it, and say so
                self._digests[file.name] = hashlib.file_digest(stream, "sha256").hexdigest()
            stream.seek(0)
            yield stream
        else:  # it may be a live capture, so it is hashed as it flows by
            pipe = _HashedPipe(stream)
            yield pipe
            with suppress(OSError):
                self._digests[file.name] = pipe.read_to_digest()


class _StreamedZipError(Exception):
    """A zip is read from its end, so it had to be saved first."""

    def __init__(self, file: Source, copy: Path) -> None:
        self.archive = Source(file.name, copy, is_temporary=True)


class _HashedPipe:
    def __init__(self, stream: Readable) -> None:
        self._stream = stream
        self._hash = hashlib.sha256()

    def read1(self, size: int, /) -> bytes:
        data = self._stream.read1(size)
        self._hash.update(data)
        return data

    def read_to_digest(self) -> str:
        while self.read1(CHUNK_BYTES):  # what follows any damage is part of it too
            pass
        return self._hash.hexdigest()


def as_regular_files(names: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """For another program to read too: what to call each, and a path that lasts until the next."""
    for name in names:
        with ExitStack() as stack:
            for file in captures_in(_rereadable(named(name), stack), stack):
                with ExitStack() as spools:
                    yield file.name, _uncompressed(file, spools)


def _uncompressed(file: Source, spools: ExitStack) -> Path:
    """Wireshark itself undoes only gzip."""
    with file.open() as stream:
        try:
            window = open_capture(stream, file.name, file.compression)
        except ForeignFormatError as foreign:
            window = foreign.window
        if file.path and window.compression in (None, "gzip"):
            return file.path
        return _copied(window, spools)


def read_file(path: Path, name: str) -> Generator[Item, None, int]:
    """One file, which messages call `name`."""
    return cast(Generator[Item, None, int], CaptureFiles([])._read(Source(name, path), 1))


def _no_packets() -> Window:
    PcapngWriter(empty := io.BytesIO())
    return Window(io.BytesIO(empty.getvalue()))


def _spooled(window: Window, folder: Path, stack: ExitStack) -> Path:
    handle, name = tempfile.mkstemp(prefix="capture-", dir=folder)
    copy = stack.enter_context(os.fdopen(handle, "wb"))

    def write(data: bytes) -> None:
        copy.write(data)
        copy.flush()  # another process may read it as it grows

    window.copy_to(write)
    return Path(name)


def _convert(file: Source, foreign: ForeignFormatError, stack: ExitStack) -> Window:
    if not foreign.may_be_capture:
        raise foreign
    try:
        is_at_hand = file.is_regular and foreign.window.compression in (None, "gzip")
        path = file.path if file.path and is_at_hand else _saved(foreign, stack)
        return open_capture(stack.enter_context(converted(path)), file.name)
    except NotConvertedError as failure:
        raise (
            foreign if failure.cause is None else foreign.despite_wireshark(failure.cause)
        ) from None
    except DamageError as damage:
        raise unreadable(file.name, damage) from None


def _saved(foreign: ForeignFormatError, stack: ExitStack) -> Path:
    """editcap seeks in most formats, so it needs a pipe's bytes in a file."""
    if not foreign.is_capture:  # try a sample first: the pipe may hold endless rubbish
        sample = _temporary_path(stack)
        sample.write_bytes(foreign.window.peek(_SAMPLE_BYTES))
        with converted(sample):
            pass
    return _copied(foreign.window, stack)


def _copied(window: Window, stack: ExitStack) -> Path:
    """The rest of it. Whoever reads a copy that damage has cut short says so."""
    path = _temporary_path(stack)
    with path.open("wb") as copy, suppress(DamageError):
        while piece := window.take_rest(CHUNK_BYTES):
            copy.write(piece)
    return path


def _temporary_path(stack: ExitStack) -> Path:
    return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flnet-"))) / "capture"


def _reaches(packets: list[Packet], time: int) -> bool:
    return min(packet[1] for packet in packets[-2:]) > time  # one stamp may be a stray


def _first_time(file: Source) -> int:
    with closing(CaptureFiles([])._read(file, 1)) as items:
        return next((item[0][1] for item in items if isinstance(item, list)), END_OF_TIME)


def _require_a_readable(files: list[Source]) -> None:
    errors = []
    for file in files:
        try:
            _first_time(file._replace(is_found=False))
            return
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _rereadable(file: Source, spools: ExitStack) -> Source:
    """A pipe can be read only once, but finding its place among other files takes a read."""
    if file.path and not is_pipe(file.name):
        return file
    spool = _temporary_path(spools)
    with file.open() as stream, spool.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return Source(file.name, spool, is_temporary=True)
