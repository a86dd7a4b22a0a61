"""One or more capture files, read as a single stream of packets."""

import io
import os
import shutil
import sys
import tempfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple, cast

from analyzer.capture.formats import open_reader
from analyzer.capture.stream import DamageError
from analyzer.model.errors import InputError
from analyzer.model.packets import Damage, FileStart, Item
from analyzer.model.text import Text
from analyzer.model.units import END_OF_TIME

STANDARD_INPUT = "-"
PathName = str | os.PathLike[str]


class _File(NamedTuple):
    name: str
    path: Path | None  # None is standard input

    @property
    def is_regular(self) -> bool:
        return self.path is not None and os.path.isfile(self.path)  # noqa: PTH113 (never raises)

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.path and self.is_regular else 0


class CaptureFiles:
    """Iterates over the files in the order of their first timestamps, numbering frames on."""

    def __init__(self, paths: Sequence[PathName]) -> None:
        names = dict.fromkeys(os.fspath(path) for path in paths)
        self._files = [
            _File("standard input", None) if name == STANDARD_INPUT else _File(name, Path(name))
            for name in names
        ]
        self.total_bytes = sum(file.size for file in self._files)
        """0 where it is unknown, as for a pipe."""
        self.bytes_read = 0

    def __iter__(self) -> Iterator[Item]:
        with ExitStack() as spools:
            files = self._files
            if len(files) > 1:
                files = [_rereadable(file, spools) for file in files]
                files.sort(key=_first_time)
            number = 1
            for file in files:
                number = yield from self._read(file, number)

    def _read(self, file: _File, first_number: int) -> Generator[Item, None, int]:
        before = self.bytes_read
        with _open(file) as stream:
            reader = open_reader(stream, file.name, first_number)
            yield FileStart(file.name, first_number)
            seekable = file.is_regular
            try:
                for item in reader:
                    if seekable:
                        self.bytes_read = before + stream.tell()
                    yield item
            except DamageError as damage:
                yield Damage(reader.next_number - first_number, damage.reason)
        return reader.next_number


def _first_time(file: _File) -> int:
    with closing(CaptureFiles([])._read(file, 1)) as items:
        return next((item[0][1] for item in items if isinstance(item, list)), END_OF_TIME)


def _rereadable(file: _File, spools: ExitStack) -> _File:
    """A pipe can be read only once, but finding its place among other files takes a read."""
    if file.is_regular:
        return file
    spool = Path(spools.enter_context(tempfile.TemporaryDirectory(prefix="flnet-"))) / "capture"
    with _open(file) as stream, spool.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return _File(file.name, spool)


@contextmanager
def _open(file: _File) -> Iterator[io.BufferedReader]:
    if file.path is None:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError(Text("'-' reads a capture from a pipe, but nothing is piped in"))
        yield cast(io.BufferedReader, sys.stdin.buffer)
        return
    try:
        stream = file.path.open("rb")
    except OSError as error:
        raise InputError(_why_unreadable(file.name, error)) from None
    with stream:
        yield stream


def _why_unreadable(name: str, error: OSError) -> Text:
    if isinstance(error, FileNotFoundError):
        return Text("{name}: no such file", name=name)
    if os.path.isdir(name):  # noqa: PTH112 (never raises)
        return Text("{name} is a folder: name the capture files in it", name=name)
    return Text("{name} cannot be opened: {cause}", name=name, cause=error.strerror)
