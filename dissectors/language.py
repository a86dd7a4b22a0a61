"""Looks prose up in the catalogue that a program has installed. Without one, it stays English."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

_CONTEXT_END = "\x04"  # gettext's own separator
_REMEMBERED_MESSAGES = 4096


class Translatable(str):
    """English that can be translated later. Compared, or written as data, it is plain English."""

    template: str
    values: dict[str, object]


def _english(message: str) -> str:
    return message.rpartition(_CONTEXT_END)[2]


_look_up: Callable[[str], str] = _english
_is_english_only = ContextVar("is_english_only", default=False)


def install(look_up: Callable[[str], str] | None) -> None:
    global _look_up
    if look_up is None:
        _look_up = _english
    else:
        _look_up = lru_cache(_REMEMBERED_MESSAGES)(lambda message: _english(look_up(message)))


@contextmanager
def in_english() -> Iterator[None]:
    """For prose that scripts read. It also serves as a decorator."""
    token = _is_english_only.set(True)
    try:
        yield
    finally:
        _is_english_only.reset(token)


def translate(message: str, /, **values: object) -> str:
    """Call it when the prose is shown, never at import: the language is chosen later.

    Any `values` fill the message, as in `str.format`. Those that are translatable are translated.
    """
    if isinstance(message, Translatable):
        values = values or message.values
        message = message.template
    text = _english(message) if _is_english_only.get() else _look_up(message)
    if not values:
        return text
    return text.format_map(
        {name: translate(it) if type(it) is Translatable else it for name, it in values.items()}
    )


def translatable(message: str, /, **values: object) -> str:
    """Marks a literal for the catalogue, where `translate` or `Text` gets it from a variable.

    So one name can be an identifier in JSON or a filter, and be translated where a person reads it.
    """
    english = _english(message)
    marked = Translatable(english.format_map(values) if values else english)
    marked.template, marked.values = message, values
    return marked


def in_context(context: str, message: str) -> str:
    """Marks English that needs a translation of its own here, such as "in" as a heading."""
    return context + _CONTEXT_END + message


_SEPARATOR = in_context("between items", ", ")


def listed(items: Iterable[str]) -> str:
    return translate(_SEPARATOR).join(items)
