"""A wrong filter, and where it is wrong."""

import difflib
from collections.abc import Iterable

from analyzer.model.errors import InputError
from analyzer.model.text import Text

Span = tuple[int, int]


class FilterError(InputError):
    """`text` is the reason. The offending place is `[start:end]` of the filter, counted from 0."""

    def __init__(self, text: Text, start: int, end: int) -> None:
        super().__init__(text)
        self.args = (text, start, end)  # so that it can be sent to another process
        self.start = start
        self.end = end

    def __str__(self) -> str:
        return str(self.text)


def nearest(word: str, names: Iterable[str]) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(names), n=1)), None)
