"""Looks prose up in the catalogue that a program has installed. Without one, it stays English."""

from collections.abc import Callable

_CONTEXT_END = "\x04"  # gettext's own separator


def _english(message: str) -> str:
    return message


_look_up: Callable[[str], str] = _english


def install(look_up: Callable[[str], str] | None) -> None:
    global _look_up
    _look_up = look_up or _english


def translate(message: str) -> str:
    """Call it when the prose is shown, never at import: the language is chosen later."""
    return _look_up(message).rpartition(_CONTEXT_END)[2]


def translatable(message: str) -> str:
    """Marks a literal for the catalogue, where `translate` or `Text` gets it from a variable."""
    return message


def in_context(context: str, message: str) -> str:
    """Marks English that needs a translation of its own here, such as "in" as a heading."""
    return context + _CONTEXT_END + message
