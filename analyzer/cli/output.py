"""Where results go: standard output, or the file after `-o`."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from datetime import tzinfo
from itertools import chain, islice
from pathlib import Path
from typing import TextIO, TypeVar

from analyzer.capture.drafts import Author, blaming, is_among, is_standard_output, replacing
from analyzer.capture.formats import MAGIC_BYTES, looks_like_capture
from analyzer.cli.streams import outliving
from analyzer.model import InputError, Text

_Row = TypeVar("_Row")
_command = ""


def name_command(name: str) -> None:
    global _command
    _command = name


def author() -> Author:
    """Of the files that the running command writes."""
    return Author(_command, warn)


def warn(text: Text, zone: tzinfo | None = None) -> None:
    with suppress(OSError):  # the next write will meet it
        sys.stdout.flush()
    print(f"flnet: {text.render(zone)}", file=sys.stderr, flush=True)


def warn_of_ignored_columns(path: Path, names: tuple[str, ...]) -> None:
    if names:
        warn(Text("{path}: ignoring the columns {names}", path=path, names=names))


def warn_of_plain_text(path: Path, formats: Sequence[str]) -> None:
    """The name alone does not choose the format, since scripts may rely on that."""
    if (suffix := path.suffix.lower().removeprefix(".")) != "text" and suffix in formats:
        warn(Text("{path} gets plain text: you may want --format {form}", path=path, form=suffix))


def started(rows: Iterator[_Row]) -> Iterator[_Row]:
    """Fetch the first row now, so that unusable input is refused before any heading is written."""
    return chain(list(islice(rows, 1)), rows)


@contextmanager
def open_output(
    path: Path | None, inputs: Sequence[str | Path] = (), has_verdict: bool = False
) -> Iterator[TextIO]:
    """An earlier file of that name stays as it is unless the command gets to its end.

    A command that `has_verdict` in its exit status goes on when its reader has gone.
    """
    with ExitStack() as stack:
        if path is None or is_standard_output(path):
            out = sys.stdout
            if has_verdict:
                out = stack.enter_context(redirect_stdout(outliving(out)))
        else:
            stack.enter_context(blaming(path))
            _refuse_precious(path, inputs)
            draft = stack.enter_context(replacing(path, author()))
            out = stack.enter_context(draft.open("w", encoding="utf-8", errors="replace"))
            out = outliving(out) if has_verdict else out
        yield out
        out.flush()


def _refuse_precious(path: Path, inputs: Sequence[str | Path]) -> None:
    if not path.is_file():
        return
    with path.open("rb") as stream:
        is_capture = looks_like_capture(stream.read(MAGIC_BYTES))
    if is_capture or is_among(path, inputs):
        raise InputError(
            Text("-o {path} would overwrite a capture or an input: choose another name", path=path)
        )
