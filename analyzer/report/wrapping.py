"""Breaks prose into lines. rich breaks only at spaces, and Japanese has none."""

import re
from functools import cache

from rich.cells import cell_len, chop_cells
from rich.text import Text as Styled

_WIDE = "\u3000-\u30ff\u3400-\u9fff\uff00-\uffef"
_NEVER_LAST = "（「『［【("
_NEVER_FIRST = "、。，．・：；？！）」』］】ー～ァィゥェォッャュョぁぃぅぇぉっゃゅょ々,.:;)"


@cache
def _unbreakable() -> re.Pattern[str]:
    """A word or one wide character, with the marks that must stay beside it."""
    return re.compile(rf"[{_NEVER_LAST}]*(?:[^\s{_WIDE}]+|\S)[{_NEVER_FIRST}]*\s*|\s+")


def wrap(text: Styled, width: int) -> list[Styled]:
    """At least one line. None is wider than `width` cells, or ends in a space."""
    lines = [
        line
        for paragraph in text.split(allow_blank=True)
        for line in paragraph.divide(_breaks(paragraph.plain, max(width, 2)))
    ]
    for line in lines:
        line.rstrip()
    return lines


def wrap_plain(text: str, width: int) -> list[str]:
    return [line.plain for line in wrap(Styled(text), width)]


def _breaks(text: str, width: int) -> list[int]:
    breaks: list[int] = []
    if cell_len(text) <= width:
        return breaks
    used = 0
    for unit in _unbreakable().finditer(text):
        start, word = unit.start(), unit[0].rstrip()
        for piece in chop_cells(word, width) if cell_len(word) > width else [word]:
            if used and used + cell_len(piece) > width:
                breaks.append(start)
                used = 0
            used += cell_len(piece)
            start += len(piece)
        used += unit.end() - start
    return breaks
