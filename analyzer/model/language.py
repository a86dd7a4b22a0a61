"""Which language the prose is in."""

import os
import sys
from enum import StrEnum
from pathlib import Path

from dissectors.language import install

CATALOGUES = Path(__file__).parent.parent / "locale"
DOMAIN = "flnet"
_LOCALE_VARIABLES = ("LC_ALL", "LC_MESSAGES", "LANG")
_PRIMARY_LANGUAGE_MASK, _WINDOWS_JAPANESE = 0x3FF, 0x11


class Language(StrEnum):
    ENGLISH = "en"
    JAPANESE = "ja"


_current = Language.ENGLISH


def current_language() -> Language:
    return _current


def use_language(language: Language) -> None:
    """For this process only. English reads no file."""
    global _current
    _current = language
    if language is Language.ENGLISH:
        install(None)
        return
    import gettext

    with (CATALOGUES / language / "LC_MESSAGES" / f"{DOMAIN}.mo").open("rb") as catalogue:
        install(gettext.GNUTranslations(catalogue).gettext)


def system_language() -> Language:
    """The first of the user's preferred languages that we have."""
    for name in _preferred():
        for language in Language:
            if name.lower().startswith(language):
                return language
    return Language.ENGLISH


def _preferred() -> list[str]:
    name = next(filter(None, map(os.environ.get, _LOCALE_VARIABLES)), "")
    if name.partition(".")[0] in ("C", "POSIX"):  # how a script asks for no translation
        return []
    of_system = {"win32": _of_windows, "darwin": _of_macos}.get(sys.platform, list)
    return [*os.environ.get("LANGUAGE", "").split(":"), *([name] if name else of_system())]


def _of_windows() -> list[str]:
    import ctypes

    display = ctypes.windll.kernel32.GetUserDefaultUILanguage()  # type: ignore[attr-defined,unused-ignore]
    return [Language.JAPANESE] if display & _PRIMARY_LANGUAGE_MASK == _WINDOWS_JAPANESE else []


def _of_macos() -> list[str]:
    import plistlib

    try:
        settings = (Path.home() / "Library/Preferences/.GlobalPreferences.plist").read_bytes()
        return [str(name) for name in plistlib.loads(settings)["AppleLanguages"]]
    except (OSError, RuntimeError, ValueError, KeyError):
        return []
