"""Capture files that also give the SHA-256 of each, as stored or as piped in."""

import hashlib
import io
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, cast

from analyzer.capture.files import CaptureFiles, PathName, _File, _open, _rereadable
from analyzer.capture.stream import CHUNK_BYTES
from analyzer.model.errors import InputError
from analyzer.model.packets import Item
from analyzer.model.text import Text

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class HashedFiles(CaptureFiles):
    def __init__(self, paths: Sequence[PathName]) -> None:
        super().__init__(paths)
        self.digests: dict[str, str] = {}
        """By name. Standard input has one only once it has been read to its end."""

    def _read(self, file: _File, first_number: int) -> Generator[Item, None, int]:
        if file.path is None:
            return (yield from self._read_standard_input(file, first_number))
        with ExitStack() as spools:
            file = _rereadable(file, spools)
            with _open(file) as stream:
                try:
                    self.digests[file.name] = hashlib.file_digest(stream, "sha256").hexdigest()
                except OSError as error:
                    cause = Text("{name} cannot be read: {cause}", name=file.name, cause=error)
                    raise InputError(cause) from None
            return (yield from super()._read(file, first_number))

    def _read_standard_input(self, file: _File, first_number: int) -> Generator[Item, None, int]:
        """It may be a live capture that ends with Ctrl-C, so it is hashed as it flows by."""
        digest, real = hashlib.sha256(), sys.stdin
        with _open(file) as stream:
            tapped = io.BufferedReader(_Tap(stream, digest.update), CHUNK_BYTES)
            sys.stdin = io.TextIOWrapper(tapped)
            try:
                next_number = yield from super()._read(file, first_number)
                while tapped.read1(CHUNK_BYTES):  # what follows any damage is part of it too
                    pass
            finally:
                sys.stdin = real
        self.digests[file.name] = digest.hexdigest()
        return next_number


class _Tap(io.RawIOBase):
    def __init__(self, stream: io.BufferedReader, listener: Callable[[bytes], None]) -> None:
        self._stream = stream
        self._listener = listener

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        view = cast(memoryview, buffer)
        data = self._stream.read1(len(view))
        view[: len(data)] = data
        self._listener(data)
        return len(data)
