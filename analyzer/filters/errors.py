"""A wrong filter, and where it is wrong."""

import difflib
from collections.abc import Iterable

from analyzer.model import InputError, Text

Span = tuple[int, int]
_AROUND = 24


class FilterError(InputError):
    """`text` is the reason. The offending place is `[start:end]` of the filter, counted from 0."""

    def __init__(self, text: Text, start: int, end: int) -> None:
        super().__init__(text)
        self.args = (text, start, end)  # so that it can be sent to another process
        self.start = start
        self.end = end

    def __str__(self) -> str:
        return str(self.text)

    def pointing_into(self, source: str) -> Text:
        """The reason and the place in one line, given the filter that was refused."""
        start, end = self.start, min(self.end, self.start + 2 * _AROUND)
        before = "..." * (start > _AROUND) + source[max(0, start - _AROUND) : start]
        after = source[end : end + _AROUND] + "..." * (len(source) > end + _AROUND)
        return Text(
            "{reason} (column {column} of the filter: {place})",
            reason=self.text,
            column=start + 1,
            place=f"{before}>>{source[start:end]}<<{after}",
        )


def nearest(word: str, names: Iterable[str]) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(names), n=1)), None)
