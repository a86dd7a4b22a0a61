"""What a row of the field table is, and how rows are read from bytes."""

from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from dissectors.devicenet.meanings import Wording, verbatim, with_meaning
from dissectors.grade import Grade
from dissectors.language import Translatable, translatable


class Form(Enum):
    NUMBER = auto()
    SPARE = auto()
    BYTES = auto()
    """All that is left."""
    TEXT = auto()
    """A byte with the length, then the characters."""


class Field(NamedTuple):
    name: str
    bits: int
    """Parts of a byte come highest first. Whole bytes are little-endian."""
    meaning: str
    names: Mapping[int, str] | None = None
    wording: Wording | None = None
    form: Form = Form.NUMBER
    grade: Grade = Grade.DOCUMENTED


Layout = tuple[Field, ...]
DATA = Field("data", 0, translatable("data"), form=Form.BYTES)
"""Whatever no other field explains."""


class Item(NamedTuple):
    """A field as it was found."""

    field: Field
    value: int | bytes | str
    offset: int
    size: int

    @property
    def shown(self) -> str:
        """For `translate`. It may hold control characters from the wire."""
        field, value = self.field, self.value
        if isinstance(value, bytes):
            return verbatim(value.hex(" "))
        if isinstance(value, str):
            return translatable('"{text}"', text=value)
        if field.wording:
            text = field.wording(value)
        else:
            text = with_meaning(str(value), (field.names or {}).get(value))
        return text if isinstance(text, Translatable) else verbatim(text)


class Part(NamedTuple):
    """Where a whole layout was found."""

    layout: Layout
    start: int
    end: int


class Reader:
    """Takes one layout after another from the bytes, as far as they go."""

    def __init__(self, data: bytes, position: int = 0) -> None:
        self.data = data
        self.position = position
        self.items: list[Item] = []
        self.parts: list[Part] = []
        self.is_short = False

    def take(self, layout: Layout) -> bool:
        """Whether all of it was there. Nothing more is taken once something was not."""
        start, used_bits = self.position, 0
        for field in layout:
            if self.is_short or not self._take(field, used_bits):
                self.is_short = True
                return False
            used_bits = (used_bits + field.bits) % 8
        if layout:
            self.parts.append(Part(layout, start, self.position))
        return not self.is_short

    def add(self, field: Field, value: int | bytes | str, size: int) -> None:
        self.items.append(Item(field, value, self.position, size))
        self.position += size

    def take_rest(self) -> None:
        if rest := self.rest:
            self.add(DATA, rest, len(rest))

    @property
    def rest(self) -> bytes:
        return self.data[self.position :]

    def _take(self, field: Field, used_bits: int) -> bool:
        rest = self.rest
        if field.form is Form.BYTES:
            self.add(field, rest, len(rest))
        elif not rest:
            return False
        elif field.form is Form.TEXT:
            if len(rest) <= rest[0]:
                return False
            self.add(field, decode_text(rest[1 : 1 + rest[0]]), 1 + rest[0])
        elif field.bits < 8:
            low_bits = 8 - used_bits - field.bits
            self.add(field, rest[0] >> low_bits & (1 << field.bits) - 1, 1)
            self.position -= bool(low_bits)
        elif len(rest) < (size := field.bits // 8):
            return False
        else:
            self.add(field, int.from_bytes(rest[:size], "little"), size)
        return True


def number_in(items: Iterable[Item], name: str) -> int | None:
    for item in items:
        if item.field.name == name and isinstance(item.value, int):
            return item.value
    return None


def decode_text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("latin-1").strip(" ")
