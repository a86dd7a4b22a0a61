"""Lets several parties listen to one engine."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from analyzer.flnet.engine.options import Options

_Listener = Callable[[Any], None]


def with_listeners(options: Options, **listeners: _Listener) -> Options:
    """The options with these listeners as well as those that they already have."""
    changes: dict[str, Any] = {
        name: _both(getattr(options, name), listener) for name, listener in listeners.items()
    }
    return replace(options, **changes)


def _both(first: _Listener | None, second: _Listener) -> _Listener:
    if first is None:
        return second

    def tell_both(event: object) -> None:
        first(event)
        second(event)

    return tell_both
