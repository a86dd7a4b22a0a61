"""Has Wireshark's editcap turn another format into pcapng while we read it."""

import io
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from analyzer.capture.stream import DamageError, Readable
from analyzer.capture.tools import complaint, find_tool
from analyzer.model import Text, system_cause

_HEAD_BYTES = 4096
_REFUSALS = ("can't be written", "can't be saved")


class NotConvertedError(Exception):
    def __init__(self, cause: str | None) -> None:
        super().__init__(cause)
        self.cause = cause
        """What editcap said; None if it is not installed."""


class _Output:
    """editcap's output. If editcap stops early, that reads as damage at the same place."""

    def __init__(self, process: subprocess.Popen[bytes], errors: IO[bytes], path: Path) -> None:
        self._process, self._errors, self._path = process, errors, path
        self._stream = cast(io.BufferedReader, process.stdout)
        self._head = self._stream.read(_HEAD_BYTES)

    def read1(self, size: int, /) -> bytes:
        data, self._head = self._head or self._stream.read1(size), b""
        if not data and (cause := self.failure()):
            raise DamageError(Text("Wireshark's editcap says: {cause}", cause=cause))
        return data

    def is_refusal(self) -> bool:
        """editcap may write a file header before it meets a link type that it cannot write."""
        if len(self._head) == _HEAD_BYTES:
            return False
        return not self._head or any(words in self.failure() for words in _REFUSALS)

    def failure(self) -> str:
        status = self._process.wait()
        self._errors.seek(0)
        said = complaint(self._errors.read(4096)).replace(f' "{self._path}"', "")
        # It ends with status 0 after a file that is cut short or damaged.
        if status or "appears to" in said or "error occurred" in said:
            return said or f"exit status {status}"
        return ""


@contextmanager
def converted(path: Path) -> Iterator[Readable]:
    editcap = find_tool("editcap")
    if editcap is None:
        raise NotConvertedError(None)
    path = path.absolute()  # a relative name could read as an option
    with _run([editcap], path) as output:
        if not output.is_refusal():
            yield output
            return
        cause = output.failure()
    # Some formats name a link type in each packet, and editcap wants to be told one for all.
    if _has_link_type_per_packet(path):
        with _run([editcap, "-T", "ether"], path) as output:
            if not output.is_refusal():
                yield output
                return
    raise NotConvertedError(cause)


@contextmanager
def _run(command: list[str], path: Path) -> Iterator[_Output]:
    with tempfile.TemporaryFile() as errors:
        try:
            process = subprocess.Popen(
                [*command, "-F", "pcapng", path, "-"],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
            )
        except OSError as error:
            raise NotConvertedError(system_cause(error)) from None
        with process:
            try:
                yield _Output(process, errors, path)
            finally:
                process.kill()


def _has_link_type_per_packet(path: Path) -> bool:
    capinfos = find_tool("capinfos")
    if capinfos is None:
        return False
    command = [capinfos, "-T", "-r", "-E", str(path)]
    table = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    return table.stdout.rstrip().endswith((b"\tper-packet", b"\tether-nettl"))
