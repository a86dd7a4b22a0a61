"""Finds the terminal, even when a capture is piped in, and what it can draw."""

import locale
import os
import sys

from analyzer.model import InputError, Text
from analyzer.model.system import is_terminal

_WIDE_LOCALES = ("ja", "zh", "ko", "chinese")
_WIDE_CODE_PAGES = ("cp932", "cp936", "cp949", "cp950")
_STANDARD_INPUT_HANDLE = -10


def require_terminal() -> None:
    # Textual draws on standard error, except on Windows.
    streams = (sys.stdout, sys.stderr)
    if os.environ.get("TERM") == "dumb" or not all(map(is_terminal, streams)):
        raise _no_terminal()


def take_piped_input() -> int | None:
    """Move a pipe or a file off standard input, and put the keyboard there.

    Returns the file descriptor that it now has.
    """
    if os.isatty(0) and sys.platform != "win32":
        return None
    try:
        keyboard = os.open("CONIN$" if sys.platform == "win32" else "/dev/tty", os.O_RDWR)
    except OSError:
        raise _no_terminal() from None
    piped = None if os.isatty(0) else os.dup(0)
    os.dup2(keyboard, 0)
    os.close(keyboard)
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(0))
        ctypes.windll.kernel32.SetStdHandle(_STANDARD_INPUT_HANDLE, handle)
        if piped is not None:
            msvcrt.setmode(piped, os.O_BINARY)
    return piped


def draws_boxes() -> bool:
    """False where box and block characters are missing, or may be two cells wide."""
    variables = (os.environ.get(name) for name in ("LC_ALL", "LC_CTYPE", "LANG"))
    language = next(filter(None, variables), "").lower()
    encoding = locale.getencoding().lower()
    if language.startswith(_WIDE_LOCALES) or encoding in _WIDE_CODE_PAGES:
        return False
    return sys.platform == "win32" or encoding.replace("-", "") == "utf8"


def _no_terminal() -> InputError:
    return InputError(
        Text(
            "the TUI needs a terminal: for a report use 'flnet analyze', "
            "and for a packet list 'flnet show'"
        )
    )
