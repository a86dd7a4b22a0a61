"""Where results go: standard output, or the file after `-o`."""

import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import TextIO, TypeVar

from analyzer.capture.drafts import blaming, is_among, replacing
from analyzer.capture.formats import looks_like_capture
from analyzer.model.errors import InputError
from analyzer.model.language import Language, current_language
from analyzer.model.text import Text

_Row = TypeVar("_Row")


def prepare_streams() -> None:
    """A name from the wire must not crash a console whose code page lacks it.

    Japanese that was asked for goes out as UTF-8 where the code page has none.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            lacks_japanese = "あ".encode(stream.encoding, "replace") == b"?"
            needs_utf8 = lacks_japanese and current_language() is Language.JAPANESE
            stream.reconfigure(encoding="utf-8" if needs_utf8 else None, errors="replace")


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
    with blaming(path):
        _refuse_precious(path, inputs)
        with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as out:
            yield out


def _refuse_precious(path: Path, inputs: Sequence[str | Path]) -> None:
    if not path.is_file():
        return
    with path.open("rb") as stream:
        is_capture = looks_like_capture(stream.read(4))
    if is_capture or is_among(path, inputs):
        raise InputError(
            Text("-o {path} would overwrite a capture or an input: choose another name", path=path)
        )
