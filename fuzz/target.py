"""What a fuzz target is. Nothing here or in `targets` needs atheris."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from random import Random

from fuzz import targets

NAMES = tuple(module.name for module in iter_modules(targets.__path__))


@dataclass(frozen=True)
class Target:
    run: Callable[[bytes], bool]
    """False if the input was refused in the documented way. Any exception is a fault."""
    seeds: Callable[[], Iterable[bytes]]
    mutate: Callable[[bytes, Random], bytes]
    """A small change that knows the format, so that most inputs get past the first check."""
    max_bytes: int = 4096


def load(name: str) -> Target:
    """Imports the parser only now, so that the runner can have it instrumented."""
    target: Target = import_module(f"{targets.__name__}.{name}").TARGET
    return target
