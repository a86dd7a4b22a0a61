"""Hands piped input on to the worker, which does not inherit standard input on every system."""

import io
import os
from contextlib import suppress
from threading import Event
from typing import Any, Protocol

from analyzer.capture.stream import CHUNK_BYTES


class Channel(Protocol):
    """An end of a `multiprocessing` pipe, whose class depends on the system."""

    def send(self, obj: Any) -> None: ...
    def recv(self) -> Any: ...
    def poll(self, timeout: float | None = 0.0) -> bool: ...
    def close(self) -> None: ...


def pump(descriptor: int, channel: Channel, has_begun: Event) -> None:
    with suppress(OSError):
        while data := os.read(descriptor, CHUNK_BYTES):
            has_begun.set()
            channel.send(data)
    has_begun.set()
    channel.close()


class PipedInput(io.RawIOBase):
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._rest = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with suppress(EOFError, BrokenPipeError):
            self._rest = self._rest or self._channel.recv()
        piece, self._rest = self._rest[: len(buffer)], self._rest[len(buffer) :]
        buffer[: len(piece)] = piece
        return len(piece)
