"""The fields of a scenario, and their limits. Times are in seconds."""

from collections.abc import Callable, Iterable
from dataclasses import field, fields
from difflib import get_close_matches
from enum import StrEnum
from typing import Any

from analyzer.model import SECOND, InputError, Text

MAX_SECONDS = 86_400
MAX_FAULTS = 1000
EPOCH_NS = 1_736_154_000 * SECOND
"""Where virtual time 0 lies in a capture: 2025-01-06 09:00:00 UTC."""


class Start(StrEnum):
    RUNNING = "running"
    COLD = "cold"


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND)


def between(low: float, high: float, **options: Any) -> Any:
    """A field with the limits that `check_limits` holds it to."""
    return field(metadata={"limits": (low, high)}, **options)


def refusal(key: str, cause: Text) -> InputError:
    return InputError(Text("{key}: {cause}", key=key, cause=cause))


def unknown(word: str, known: Iterable[str], otherwise: Text | None = None) -> Text:
    known = tuple(known)
    if close := get_close_matches(word.lower(), known, n=1):
        advice = Text("did you mean {name}?", name=close[0])
    else:
        advice = otherwise or Text("choose from {names}", names=known)
    return Text("'{word}' is unknown; {advice}", word=word[:40], advice=advice)


def check_range(key: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:  # written so that NaN fails too
        shown = value if isinstance(value, float) or abs(value) < 10**30 else Text("the value")
        cause = Text("{value} is not between {low} and {high}", value=shown, low=low, high=high)
        raise refusal(key, cause)


def check_limits(record: Any, prefix: str, spell: Callable[[str], str] = str) -> None:
    for each in fields(record):
        value = getattr(record, each.name)
        if value is not None and "limits" in each.metadata:
            check_range(prefix + spell(each.name), value, *each.metadata["limits"])


def check_before_end(key: str, time: float, end: float) -> None:
    if time >= end:
        raise refusal(key, Text("{time} s is not before the end, at {end} s", time=time, end=end))


def check_fault_count(count: int) -> None:
    if count > MAX_FAULTS:
        raise refusal("fault", Text("there are more than {limit}", limit=MAX_FAULTS))


def check_fault_keys(fault: Any, accepted: tuple[str, ...]) -> None:
    prefix = f"fault {fault.name}: "
    check_limits(fault, prefix)
    for key in (each.name for each in fields(fault)):
        if getattr(fault, key) is not None and key not in ("name", *accepted):
            raise refusal(prefix + key, Text("this fault takes only {keys}", keys=accepted))
