"""Common memory: which words a node owns, and what they last held."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS, Header
from dissectors.flnet.services import Parameters, ParameterWrite

AREA_WORDS = {1: AREA1_WORDS, 2: AREA2_WORDS}
AREA_PREFIXES = {1: "CB", 2: "CW"}


class Area(NamedTuple):
    """A run of words in area 1 or area 2."""

    address: int = 0
    size: int = 0

    @property
    def end(self) -> int:
        return self.address + self.size

    def shared_with(self, other: "Area") -> "Area | None":
        first, end = max(self.address, other.address), min(self.end, other.end)
        return Area(first, end - first) if first < end else None

    def label(self, area: int) -> str:
        """Such as `CW0040-007F`; a dash if it is empty."""
        if not self.size:
            return "-"
        first = word_label(area, self.address)
        return first if self.size == 1 else f"{first}-{self.end - 1:04X}"


def word_label(area: int, address: int) -> str:
    return f"{AREA_PREFIXES[area]}{address:04X}"


@dataclass(frozen=True, slots=True)
class MemoryUpdate:
    """One whole turn of a node's cyclic data, as receivers applied it."""

    network: str
    node: int
    frame: int
    time_ns: int
    area1: Area
    area2: Area
    valid: bool
    """Whether the owner marked its data valid."""
    data: bytes
    """Area 1, then area 2. If packets were cut short, only what precedes the first cut."""

    def area(self, area: int) -> Area:
        return self.area1 if area == 1 else self.area2

    def word_bytes(self, area: int, address: int) -> bytes | None:
        """The word as it is on the wire, or None if this update does not hold it."""
        own = self.area(area)
        if not own.address <= address < own.end:
            return None
        offset = 2 * (address - own.address + (self.area1.size if area == 2 else 0))
        word = self.data[offset : offset + 2]
        return word if len(word) == 2 else None


_area = lru_cache(maxsize=1024)(Area)  # every memory update holds two, so they share them


def areas_of(header: Header) -> tuple[Area, Area]:
    return _area(header.c_ad1, header.c_sz1), _area(header.c_ad2, header.c_sz2)


def areas_stated(body: Parameters | ParameterWrite) -> tuple[Area, Area]:
    return Area(body.area1_address, body.area1_size), Area(body.area2_address, body.area2_size)
