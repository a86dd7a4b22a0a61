"""The rows of a field tree."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from dissectors.grade import Grade
from dissectors.language import translate
from dissectors.wording import amount, hex_items

_ROW_BYTES = 16


@dataclass(frozen=True)
class Detail:
    """A row of the field tree. `offset` counts from the start of the message's data.

    A size of 0 means that the row has no bytes there.
    """

    label: str
    value: str
    offset: int = 0
    size: int = 0
    grade: Grade = Grade.DOCUMENTED
    children: tuple["Detail", ...] = ()


def data_details(
    data: bytes, in_words: bool = False, offset: int = 0, label: str = ""
) -> tuple[Detail, ...]:
    """All of `data` in hex: one row if that will do, and none if it is empty."""
    if not data:
        return ()
    label = label or translate("data")
    rows = tuple(
        Detail(f"+{at:04x}", " ".join(hex_items(row, in_words)), offset + at, len(row))
        for at in range(0, len(data), _ROW_BYTES)
        if (row := data[at : at + _ROW_BYTES])
    )
    if len(rows) == 1:
        return (Detail(label, rows[0].value, offset, len(data)),)
    return (Detail(label, amount(data, in_words), offset, len(data), children=rows),)


def without_bytes(rows: Iterable[Detail]) -> tuple[Detail, ...]:
    """For a message that was put together from several packets."""
    return tuple(
        replace(row, offset=0, size=0, children=without_bytes(row.children)) for row in rows
    )
