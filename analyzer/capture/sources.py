"""What a name stands for: a file, a pipe, or the captures in a folder or a zip archive."""

import errno
import glob
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple, cast

from analyzer.capture.formats import ZIP_MAGIC, holds_capture
from analyzer.model import InputError, Text, system_cause
from analyzer.model.system import is_terminal

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

STANDARD_INPUT = "-"
KEPT_SUFFIX = ".bak"
"""Of an earlier file that an output has replaced. Neither a wildcard nor a folder takes it."""
MAX_ZIP_MEMBERS = 20_000
PathName = str | os.PathLike[str]

_CAPTURE_NAME = re.compile(r"\.(?:(?:pcap|pcapng|cap|etl)(?:\.(?:gz|xz|bz2))?|zip)$")
_WINDOWS_PIPE = "\\\\.\\pipe\\"
_WINDOWS_LONG_PATH = "\\\\?\\"
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


class Source(NamedTuple):
    name: str
    path: Path | None
    """None is standard input, or a member of an archive."""
    is_temporary: bool = False
    member: "tuple[ZipFile, ZipInfo] | None" = None
    is_found: bool = False
    """The user named only its folder or archive, so its damage must not hide the others."""

    @property
    def is_regular(self) -> bool:
        return self.path is not None and os.path.isfile(self.path)  # noqa: PTH113 (never raises)

    @property
    def is_lasting(self) -> bool:
        return self.is_regular and not self.is_temporary

    @property
    def compression(self) -> str | None:
        """What `open` undoes."""
        return "zip" if self.member else None

    @property
    def size(self) -> int:
        if self.member:
            return self.member[1].file_size
        return self.path.stat().st_size if self.path and self.is_regular else 0

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        if self.member:
            stream = _open_member(self.name, *self.member)
        elif self.path:
            try:
                stream = self.path.open("rb")
            except OSError as error:
                raise _cannot_open(self.name, error) from None
        elif sys.stdin is None or is_terminal(sys.stdin):
            raise InputError(Text("'-' reads a capture from a pipe, but nothing is piped in"))
        else:
            yield cast(io.BufferedReader, sys.stdin.buffer)
            return
        with stream:
            yield stream


def named(name: str) -> Source:
    return Source("standard input", None) if name == STANDARD_INPUT else Source(name, Path(name))


def is_pipe(name: str) -> bool:
    if name == STANDARD_INPUT or name.startswith(_WINDOWS_PIPE):
        return True
    with suppress(OSError, ValueError):
        mode = Path(name).stat().st_mode
        return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
    return False


def expand_wildcards(names: Iterable[str]) -> list[str]:
    """Windows shells pass `*.pcap` on as it is. As there, brackets are first of all letters."""
    expanded = []
    for name in names:
        is_pattern = _has_wildcard(name) and not os.path.lexists(name)
        patterns = (name.replace("[", "[[]"), name) if is_pattern else ()
        expanded += next(filter(None, map(_matches, patterns)), [name])
    return expanded


def _has_wildcard(name: str) -> bool:
    name = name.removeprefix(_WINDOWS_LONG_PATH)
    return "*" in name or "?" in name


def _matches(pattern: str) -> list[str]:
    names = sorted(glob.glob(pattern))  # noqa: PTH207
    return [name for name in names if pattern.endswith(KEPT_SUFFIX) == name.endswith(KEPT_SUFFIX)]


def files_of(names: Iterable[PathName]) -> Iterator[str]:
    """With the files that may be read in each folder's place."""
    for name in (os.fspath(each) for each in names):
        if not os.path.isdir(name):  # noqa: PTH112 (never raises)
            yield name
            continue
        try:
            paths = sorted(Path(name).iterdir())
        except OSError as error:
            raise _cannot_open(name, error) from None
        yield from (str(path) for path in paths if _may_be_capture(named(str(path))))


def captures_in(source: Source, stack: ExitStack) -> list[Source]:
    """The source itself, unless it is a folder or a zip archive. `stack` closes the archives."""
    if source.path and os.path.isdir(source.path):  # noqa: PTH112 (never raises)
        files = (named(name)._replace(is_found=True) for name in files_of([source.name]))
        found = [capture for file in files for capture in _unzipped_if_sound(file, stack)]
        refusal = Text(
            "{name} is a folder without captures; folders within it are not searched",
            name=source.name,
        )
    else:
        found = _unzipped(source, stack)
        refusal = Text(
            "{name} is a ZIP archive or an Office document, and holds no pcap or pcapng capture "
            "and no CAN log",
            name=source.name,
        )
    if not found:
        raise InputError(refusal)
    return found


def _is_zip(source: Source) -> bool:
    if not source.is_regular:
        return False
    with suppress(InputError, OSError), source.open() as stream:
        return stream.read(len(ZIP_MAGIC)) == ZIP_MAGIC
    return False


def _may_be_capture(source: Source) -> bool:
    name = PurePosixPath(source.name.replace("\\", "/").lower())
    if name.name.startswith(".") or name.suffix == KEPT_SUFFIX:  # drafts, and macOS's `._` files
        return False
    if not (source.member or source.is_regular):
        return False
    if _CAPTURE_NAME.search(name.name):  # then the reader says what is wrong with it
        return True
    with suppress(InputError, OSError), source.open() as stream:
        return holds_capture(stream, source.name, source.compression)
    return False


def _unzipped_if_sound(source: Source, stack: ExitStack) -> list[Source]:
    with suppress(InputError):
        return _unzipped(source, stack)
    return [source]  # the reader will say that it is to be unpacked


def _unzipped(source: Source, stack: ExitStack) -> list[Source]:
    if not _is_zip(source):
        return [source]
    import zipfile

    name = source.name
    try:
        archive = stack.enter_context(zipfile.ZipFile(cast(Path, source.path)))
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        cause = Text("{name} is a ZIP archive that is cut short or damaged", name=name)
        raise InputError(cause) from None
    members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    if len(members) > MAX_ZIP_MEMBERS:
        raise InputError(
            Text("{name} holds over {limit:,} files: unpack it", name=name, limit=MAX_ZIP_MEMBERS)
        )
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise InputError(Text("{name} has a password: unpack it first", name=name))
    sources = (
        Source(f"{name}/{_name_of(member)}", None, member=(archive, member)) for member in members
    )
    found = list(filter(_may_be_capture, sources))
    return [each._replace(is_found=source.is_found or len(found) > 1) for each in found]


def _name_of(member: "ZipInfo") -> str:
    """Japanese Windows writes names in its own code page, and does not say so."""
    if not member.flag_bits & _UTF8_NAME:
        for encoding in ("utf-8", "cp932"):
            with suppress(UnicodeError):
                return member.filename.encode("cp437").decode(encoding)
    return member.filename


def _open_member(name: str, archive: "ZipFile", member: "ZipInfo") -> io.BufferedReader:
    from zipfile import BadZipFile

    try:
        return cast(io.BufferedReader, archive.open(member))
    except (BadZipFile, RuntimeError, OSError, ValueError, OverflowError) as error:
        raise InputError(
            Text(
                "{name} cannot be unpacked here ({cause}): unpack it first", name=name, cause=error
            )
        ) from None


def _cannot_open(name: str, error: OSError) -> InputError:
    # To Windows, a name with a wildcard in it is not a missing file but an invalid argument.
    if error.errno in (errno.ENOENT, errno.EINVAL) and _has_wildcard(name):
        return InputError(Text("{name}: no such file; nothing matches the wildcard", name=name))
    if isinstance(error, FileNotFoundError):
        return InputError(Text("{name}: no such file", name=name))
    return InputError(
        Text("{name} cannot be opened: {cause}", name=name, cause=system_cause(error))
    )
