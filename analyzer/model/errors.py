"""The one error that a user can cause."""

import errno
from pathlib import PurePath, PureWindowsPath

from analyzer.model.text import Text
from dissectors.language import translatable

_CAUSES = {
    errno.EACCES: translatable("Permission denied"),
    errno.EPERM: translatable("Operation not permitted"),
    errno.ENOENT: translatable("No such file or directory"),
    errno.EISDIR: translatable("Is a directory"),
    errno.ENOTDIR: translatable("Not a directory"),
    errno.EEXIST: translatable("File exists"),
    errno.ENAMETOOLONG: translatable("File name too long"),
    errno.EINVAL: translatable("Invalid argument"),
    errno.ENOSPC: translatable("No space left on device"),
    errno.EFBIG: translatable("File too large"),
    errno.EROFS: translatable("Read-only file system"),
    errno.EIO: translatable("Input/output error"),
    errno.ENETDOWN: translatable("Network is down"),
    errno.ENODEV: translatable("No such device"),
    errno.EMSGSIZE: translatable("Message too long"),
}
_NOT_IN_WINDOWS_NAMES = frozenset('*?"<>|:')
_BAD_NAME = translatable('Windows allows none of * ? " < > | : in the name of a file')


class InputError(Exception):
    """Unusable input or arguments. The command prints its one line and exits with status 2."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


def system_cause(error: OSError) -> str:
    """The system's reason. Python gives it in English, so the usual ones are in our catalogue."""
    if error.errno == errno.EINVAL and _is_forbidden(str(error.filename or "")):
        return _BAD_NAME
    return _CAUSES.get(error.errno or 0) or error.strerror or str(error)


def check_new_name(path: PurePath) -> None:
    """Before the work. Windows would take `at 10:42.txt` for a hidden part of the file `at 10`."""
    if isinstance(path, PureWindowsPath) and _is_forbidden(path.name):
        raise OSError(errno.EINVAL, _BAD_NAME, path.name)


def _is_forbidden(name: str) -> bool:
    return not _NOT_IN_WINDOWS_NAMES.isdisjoint(PureWindowsPath(name).name)


def cannot_write(path: object, error: OSError) -> InputError:
    return InputError(Text("cannot write {path}: {cause}", path=path, cause=system_cause(error)))
