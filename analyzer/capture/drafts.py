"""Writing a file so that nothing is lost: neither an earlier file of that name, nor an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from analyzer.model.errors import cannot_write

_serials = count()


def is_written_in_place(path: Path) -> bool:
    """A pipe or a device cannot be replaced. A folder or a protected file fails when opened."""
    return path.exists() and not (path.is_file() and os.access(path, os.W_OK))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft that takes the place of `path` if the block ends well, and has not deleted it."""
    if is_written_in_place(path):
        yield path
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".flnet-{os.getpid()}-{next(_serials)}.part")
    try:
        yield draft
        if draft.exists():
            draft.replace(target)
    finally:
        if os.path.lexists(draft):
            draft.unlink()


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turns a failed write into an `InputError`. A closed pipe is no failure."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from None


def is_among(path: Path, inputs: Iterable[str | os.PathLike[str]]) -> bool:
    """Under any name. `-` stands for what is redirected to standard input."""
    if not path.is_file():
        return False
    for name in inputs:
        with suppress(OSError):
            source = os.fstat(0) if name == "-" else Path(name).stat()
            if os.path.samestat(source, path.stat()):
                return True
    return False
