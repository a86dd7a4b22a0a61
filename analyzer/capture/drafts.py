"""Writing a file so that nothing is lost: neither an earlier file of that name, nor the result.

One rule serves every command. The result is written to a draft, and takes its place when it is
whole. An earlier file is kept beside it, unless the same command wrote it and it is unchanged.
"""

import filecmp
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from analyzer.capture import own_outputs
from analyzer.capture.sources import KEPT_SUFFIX, files_of
from analyzer.model import InputError, Text, cannot_write, system_cause
from analyzer.model.errors import check_new_name

_LONGEST_STEM = 230  # bytes; a name may have 255
_NO_PACKETS = 24  # the bytes of an empty pcap file
_serials = count()


class Author(NamedTuple):
    command: str
    """Empty if its output cannot be made again, and so is always worth keeping."""
    tell: Callable[[Text], None]


def is_standard_output(path: Path) -> bool:
    return str(path) in ("-", "/dev/stdout", "/dev/fd/1")


def is_written_in_place(path: Path) -> bool:
    """A pipe or a device cannot be replaced. A folder or a protected file fails when opened."""
    return path.exists() and not (path.is_file() and os.access(path, os.W_OK))


@contextmanager
def replacing(path: Path, author: Author | None = None) -> Iterator[Path]:
    """A draft that takes the place of `path` if the block ends well, and has not deleted it.

    Without an `author`, the caller knows that an earlier file is ours to replace.
    """
    if is_written_in_place(path):
        yield path
        return
    check_new_name(path)
    target = Path(os.path.realpath(path))
    draft = _draft_in(target.parent)
    kept = None
    try:
        _create_like(draft, target)
        yield draft
        if draft.exists():
            try:
                _put_in_place(draft, target, author)
            except OSError as error:
                kept = _set_beside(draft, target)
                raise _not_in_place(target, kept, error) from None
    finally:
        if not kept and os.path.lexists(draft):
            if author and not author.command and draft.stat().st_size > _NO_PACKETS:
                kept = _set_beside(draft, target)
                author.tell(Text("What had arrived is kept as {kept}.", kept=kept))
            else:
                draft.unlink()


@contextmanager
def growing(path: Path, author: Author) -> Iterator[Path]:
    """For a file that is read while it is written. An earlier one gives way at once."""
    with replacing(path, author):
        pass
    try:
        yield path
    finally:
        own_outputs.remember(Path(os.path.realpath(path)), author.command)


def try_writing(folder: Path) -> None:
    """Only an attempt tells. `tempfile` would retry for hours where Windows denies access."""
    probe = _draft_in(folder)
    probe.touch()
    probe.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".flnet-{os.getpid()}-{next(_serials)}.part"


def _create_like(draft: Path, target: Path) -> None:
    """Before anything is written, so that a private file's successor is never open to others."""
    if not target.exists():
        draft.touch()
        return
    earlier = target.stat()
    draft.touch(stat.S_IRUSR | stat.S_IWUSR)
    if hasattr(os, "chown"):
        for owner in (-1, earlier.st_uid):  # only root may give a file away
            with suppress(OSError):
                os.chown(draft, owner, earlier.st_gid)
    with suppress(OSError):  # a memory stick has no permissions
        draft.chmod(stat.S_IMODE(earlier.st_mode))


def _put_in_place(draft: Path, target: Path, author: Author | None) -> None:
    if author and _is_worth_keeping(target, draft, author.command):
        kept = _free_name(target, target.name, KEPT_SUFFIX)
        target.rename(kept)
        try:
            draft.replace(target)
        except BaseException:
            if not target.exists():
                kept.rename(target)
            raise
        author.tell(Text("The earlier {name} is kept as {kept}.", name=target.name, kept=kept))
    else:
        draft.replace(target)
    if author:
        own_outputs.remember(target, author.command)


def _is_worth_keeping(earlier: Path, draft: Path, command: str) -> bool:
    if not (earlier.is_file() and earlier.stat().st_size) or own_outputs.is_own(earlier, command):
        return False
    with suppress(OSError):
        return not filecmp.cmp(earlier, draft, shallow=False)
    return True


def _set_beside(draft: Path, target: Path) -> Path:
    with suppress(OSError):
        return draft.rename(_free_name(target, target.stem, f".new{target.suffix}"))
    return draft


def _not_in_place(target: Path, kept: Path, error: OSError) -> InputError:
    return InputError(
        Text(
            "cannot replace {path}: {cause}. Is it open in another program? "
            "The result is kept as {kept}",
            path=target,
            cause=system_cause(error),
            kept=kept,
        )
    )


def _free_name(beside: Path, stem: str, suffix: str) -> Path:
    while len(os.fsencode(stem)) > _LONGEST_STEM:
        stem = stem[:-1]
    names = (f"{stem}.{n}{suffix}" if n > 1 else stem + suffix for n in count(1))
    return next(path for path in map(beside.with_name, names) if not os.path.lexists(path))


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
    """Under any name, or in a folder. `-` stands for what is redirected to standard input."""
    if not path.is_file():
        return False
    for name in files_of(inputs):
        with suppress(OSError):
            source = os.fstat(0) if name == "-" else Path(name).stat()
            if os.path.samestat(source, path.stat()):
                return True
    return False
