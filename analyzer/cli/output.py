"""Where results go: standard output, or the file after `-o`."""

import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import TextIO, TypeVar

from analyzer.capture.formats import looks_like_capture
from analyzer.model.errors import InputError
from analyzer.model.text import Text

_Row = TypeVar("_Row")


def make_streams_forgiving() -> None:
    """A name from the wire must not crash a console whose code page lacks it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def warn(text: Text) -> None:
    sys.stdout.flush()
    print(f"flnet: {text}", file=sys.stderr)


def warn_of_ignored_columns(path: Path, names: tuple[str, ...]) -> None:
    if names:
        warn(Text("{path}: ignoring the columns {names}", path=path, names=names))


def started(rows: Iterator[_Row]) -> Iterator[_Row]:
    """Fetch the first row now, so that unusable input is refused before any heading is written."""
    return chain(list(islice(rows, 1)), rows)


@contextmanager
def open_output(path: Path | None, inputs: Sequence[str | Path] = ()) -> Iterator[TextIO]:
    """An earlier file of that name stays as it is unless the command gets to its end."""
    if path is None or str(path) == "-":
        yield sys.stdout
        return
    _refuse_precious(path, inputs)
    # A device or a named pipe cannot be replaced.
    is_special = path.exists() and not path.is_file()
    target = path if is_special else path.resolve()
    draft = target if is_special else target.with_name(f".flnet-{os.getpid()}.part")
    try:
        with draft.open("w", encoding="utf-8", errors="replace") as stream:
            yield stream
        if not is_special:
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            Text("cannot write {path}: {cause}", path=path, cause=error.strerror)
        ) from None
    finally:
        if not is_special and os.path.lexists(draft):
            draft.unlink()


def _refuse_precious(path: Path, inputs: Sequence[str | Path]) -> None:
    try:
        if not path.is_file():
            return
        is_input = any(Path(name).exists() and path.samefile(name) for name in inputs)
        with path.open("rb") as stream:
            is_capture = looks_like_capture(stream.read(4))
    except OSError as error:
        raise InputError(
            Text("cannot write {path}: {cause}", path=path, cause=error.strerror)
        ) from None
    if is_input or is_capture:
        raise InputError(
            Text("-o {path} would overwrite a capture or an input: choose another name", path=path)
        )
