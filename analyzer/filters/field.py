"""What a row of the field table holds."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from analyzer.model import Packet, Text
from dissectors.grade import Grade


class FieldType(StrEnum):
    PROTOCOL = "protocol"
    NUMBER = "number"
    REAL = "real"
    """A signal's value, which may have a sign and decimals."""
    FLAG = "flag"
    TEXT = "text"
    BYTES = "bytes"
    MAC = "mac"
    IPV4 = "ipv4"
    SECONDS = "seconds"
    TIME = "time"


class Context(NamedTuple):
    """What a packet cannot say of itself."""

    findings: Collection[str] = ()
    first_ns: int = 0
    """The time of the capture's first packet."""
    previous_ns: int = 0
    listed_ns: int = 0
    """The time of the last packet that passed the filter; 0 before the first."""
    dissection: Any = None
    """The packet as its protocol has dissected it, where that takes other packets too."""
    signals: Any = None
    """The history of the values that the filter asks for."""


Values = tuple[Any, ...]
"""Empty if the field is absent. Numbers, flags and nanoseconds are `int`, addresses `bytes`."""
Reader = Callable[[Packet, Context], Values]
Dissected = Any
"""A packet as its protocol has dissected it. Only that protocol's fields look inside."""
Binder = Callable[[Dissected], Values | Reader]
"""Gives the values that all packets of this shape share, or else how to read them from each."""


@dataclass(frozen=True)
class FilterField:
    name: str
    type: FieldType
    meaning: Text
    bind: Binder
    grade: Grade = Grade.DOCUMENTED
    bits: int = 32
    """The width of a number."""
    hex: bool = False
    names: Mapping[int, str] = field(default_factory=dict)
    """The names of a number's codes."""
    choices: tuple[str, ...] = ()
    """Every value that a text can have, if they are known."""
    repeats: bool = False
    """Whether one packet can hold several values."""
    reads_findings: bool = False
    is_in_header: bool = False
    """Only its own protocol's packets have it, and nothing but their header decides it."""

    def read(self, dissection: Dissected, context: Context) -> Values:
        bound = self.bind(dissection)
        return bound if isinstance(bound, tuple) else bound(dissection.packet, context)

    def hex_text(self, number: object) -> str:
        return f"0x{number:0{self.bits // 4}x}"


def bytes_between(start: int, end: int | None = None) -> Reader:
    return lambda packet, _: (data,) if (data := packet[3][start:end]) else ()


def number_at(offset: int, size: int) -> Reader:
    end = offset + size
    return lambda packet, _: (int.from_bytes(packet[3][offset:end]),)
