"""The standard streams, which may be closed, lose their reader, or lack a character."""

import errno
import io
import os
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TextIO, cast

from analyzer.model.language import Language, current_language


def prepare_streams() -> None:
    """A name from the wire must not crash a console whose code page lacks it.

    Japanese that was asked for goes out as UTF-8 where the code page has none.
    """
    # A closed standard output refuses every write, as it does for any other program.
    sys.stdout = sys.stdout or _stand_in(os.O_RDONLY)
    sys.stderr = sys.stderr or _stand_in(os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            lacks_japanese = "あ".encode(stream.encoding, "replace") == b"?"
            needs_utf8 = lacks_japanese and current_language() is Language.JAPANESE
            stream.reconfigure(encoding="utf-8" if needs_utf8 else None, errors="replace")
    for name in ("COLUMNS", "LINES"):  # rich prints nothing at all into 0 columns
        if not re.fullmatch("[1-9][0-9]{0,3}", os.environ.get(name, "1")):
            del os.environ[name]


def _stand_in(mode: int) -> TextIO:
    return os.fdopen(os.open(os.devnull, mode), "w", encoding="utf-8")


def has_lost_reader(error: OSError) -> bool:
    closed_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
    return isinstance(error, BrokenPipeError) or closed_on_windows


def discard_output(stream: TextIO) -> None:
    """Python would try a failed write again, and last of all as it exits."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


class _Outliving:
    def __init__(self, stream: TextIO, survives: Callable[[OSError], bool]) -> None:
        self._stream = stream
        self._survives = survives

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            if not self._survives(error):
                raise
            if error.errno != errno.ENOSPC:  # a log's disk may have room again later
                discard_output(self._stream)


def outliving(stream: TextIO, survives: Callable[[OSError], bool] = has_lost_reader) -> TextIO:
    """The same stream for a command that must get to its end: what nobody reads is dropped."""
    return cast(TextIO, _Outliving(stream, survives))
