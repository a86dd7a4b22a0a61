"""Nodes that a user asks us to be: their numbers, their areas and the values that they send."""

import struct
from collections.abc import Sequence
from itertools import combinations
from math import ceil

from analyzer.flnet.memory.addresses import Address, parse_ends, parse_range
from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.policy import Controller
from analyzer.flnet.station.roster import MFT_UNIT
from analyzer.flnet.station.settings import Advert
from analyzer.model import MILLISECOND, InputError, Text
from analyzer.model.spelling import fold
from dissectors.flnet.header import MAX_DATA_BYTES, NODE_NUMBERS

TOOL_NODES = range(250, 255)
"""The numbers that are meant for maintenance tools."""
_WORD = 0xFFFF


class Values(Controller):
    """Zeros, but for the words that were set."""

    def __init__(self) -> None:
        self.words: dict[tuple[int, int], int] = {}

    def sample(self, advert: Advert, is_running: bool, now: int) -> bytes:
        data = bytearray(advert.data_bytes)
        for (area, word), value in self.words.items():
            if (index := _index_of(advert, area, word)) is not None:
                struct.pack_into("<H", data, 2 * index, value)
        return bytes(data)

    def set(self, address: Address, value: int) -> None:
        key = address.area, address.word
        if address.bit is not None:
            value = self.words.get(key, 0) & ~(1 << address.bit) | value << address.bit
        self.words[key] = value & _WORD


def _index_of(advert: Advert, area: int, word: int) -> int | None:
    own, before = (advert.area1, 0) if area == 1 else (advert.area2, advert.area1.size)
    return before + word - own.address if own.address <= word < own.end else None


def parse_integer(text: str) -> int:
    """Decimal, or hex after 0x. A leading zero is refused, since it may mean either."""
    try:
        return int(fold(text), 0)
    except ValueError:
        raise InputError(
            Text("'{text}' is not a number: write 64, or 0x40 for hex", text=text)
        ) from None


def parse_areas(text: str) -> tuple[Area, Area]:
    """Such as `CB0000-0003:CW0000-003F`. An area that is left out is empty."""
    areas: dict[int, Area] = {}
    for part in fold(text).replace(",", ":").split(":"):
        first, last = parse_ends(part) if part.strip() else (None, None)
        if not first or not last or first.bit is not None or first.area in areas:
            raise InputError(
                Text(
                    "'{text}' must name whole words, once for each area: CB0000-0003:CW0000-003F",
                    text=text,
                )
            )
        areas[first.area] = Area(first.word, last.word - first.word + 1)
    return areas.get(1, Area()), areas.get(2, Area())


def parse_nodes(specs: Sequence[str], tw: int, mft: int) -> dict[int, Advert]:
    """Each is a number, then its areas: `1:CB0000-0003:CW0000-003F`."""
    nodes: dict[int, Advert] = {}
    for spec in specs:
        head, _, areas = fold(spec).partition(":")
        head = head.strip()
        number = int(head) if head.isascii() and head.isdigit() and len(head) <= 3 else 0
        if number not in NODE_NUMBERS or number in nodes:
            raise InputError(
                Text("'{text}' must begin with a node number of its own, 1 to 254", text=spec)
            )
        area1, area2 = parse_areas(areas) if areas else (Area(), Area())
        nodes[number] = advert = Advert(area1, area2, tw, mft)
        if frames_a_turn(advert) * mft * MFT_UNIT >= tw * MILLISECOND:
            raise InputError(
                Text("a turn of node {node} does not fit in a TW of {tw} ms", node=number, tw=tw)
            )
    for (one, first), (other, second) in combinations(nodes.items(), 2):
        if first.area1.shared_with(second.area1) or first.area2.shared_with(second.area2):
            raise InputError(
                Text("the areas of nodes {one} and {other} overlap", one=one, other=other)
            )
    return nodes


def frames_a_turn(advert: Advert) -> int:
    """At most: its blocks, a message and the token."""
    return ceil(advert.data_bytes / MAX_DATA_BYTES) + 2


def parse_values(settings: Sequence[str], nodes: dict[int, Advert]) -> Values:
    """Each is an address or a range, and its value: `CW0040=0x1234`."""
    values = Values()
    for setting in settings:
        place, has_value, text = setting.rpartition("=")
        if not has_value:
            raise InputError(Text("write a value as CW0040=0x1234, not '{text}'", text=setting))
        value = parse_integer(text)
        for address in parse_range(place):
            places = (_index_of(each, address.area, address.word) for each in nodes.values())
            if address.node is not None or all(index is None for index in places):
                raise InputError(
                    Text("{address} is in the areas of none of our nodes", address=str(address))
                )
            if not (-0x8000 <= value <= _WORD if address.bit is None else value in (0, 1)):
                raise InputError(
                    Text("{value} does not fit {address}", value=text, address=str(address))
                )
            values.set(address, value)
    return values
