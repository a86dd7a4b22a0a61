"""A JW controller's octal file addresses, and the slaves' bytes that lie there."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.memory.image import key_of
from analyzer.devicenet.memory.io_table import TABLE_BYTES, IoTable
from analyzer.model import Text
from analyzer.signals.addresses import Location, bad_address, checked_ends, fold_address
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection
from analyzer.signals.values import Item

FILE_BYTES = 0o200000

_RELAY_BYTES = 0o2000  # up to here, a byte of relays has the number of its file address
_ADDRESS = re.compile(r"(?P<relay>[コ\]])? ?(?P<byte>[0-9]{1,6})(?: ?[-.] ?(?P<bit>[0-9]))?")
_RANGE_MARK = re.compile(r"\.\.\.?|~|-(?= ?[コ\]]?[0-9]{2})")


@dataclass(frozen=True, slots=True)
class PlcAddress(Location):
    """`word` is the byte."""

    WORD_BYTES: ClassVar[int] = 1

    @property
    def area_words(self) -> int:
        return FILE_BYTES

    def __str__(self) -> str:
        return f"{self.word:06o}" if self.bit is None else f"{self.word:06o}-{self.bit}"


def is_plc_address(text: str) -> bool:
    return _ADDRESS.fullmatch(_split(text)[0]) is not None


def parse_ends(text: str) -> tuple[PlcAddress, PlcAddress]:
    ends = [_parse_one(end, text) for end in _split(text)]
    return checked_ends(ends[0], ends[-1], text)


def _split(text: str) -> list[str]:
    return [end.strip() for end in _RANGE_MARK.split(fold_address(text), maxsplit=1)]


def _parse_one(folded: str, typed: str) -> PlcAddress:
    match = _ADDRESS.fullmatch(folded)
    if match and not re.search("[89]", folded):
        byte = int(match["byte"], 8)
        if byte < (_RELAY_BYTES if match["relay"] else FILE_BYTES):
            return PlcAddress(0, byte, int(match["bit"]) if match["bit"] else None)
    forms = Text("write the PLC's file address in octal, 000000 to 177777, and a bit as 000012-5")
    raise bad_address(typed, forms)


def in_slaves(selection: Selection, table: IoTable) -> Selection:
    """With each PLC address as the slave's byte there, and whole slaves named by PLC address."""
    items = [_in_slave(item, table) for item in selection.items]
    tags = Selection(tags=tuple(_in_slave(tag, table) for tag in selection.tags)).only(IoAddress)
    for span in table.spans:
        if selection.has_whole(span.node):
            key = span.node, span.direction
            items += (tag for tag in tags.tags if key_of(tag) == key)
            items += (
                Item(str(PlcAddress(0, address)), IoAddress.of(*key, byte))
                for byte, address in enumerate(span.addresses)
            )
    return Selection(tuple({item.name: item for item in items}.values()))


def _in_slave(item: Item, table: IoTable) -> Item:
    address = item.address
    if not isinstance(address, PlcAddress) or (span := table.span_at(address.word)) is None:
        return item
    byte = address.word - span.start
    return replace(item, address=IoAddress.of(span.node, span.direction, byte, address.bit))


def unused_readings(selection: Selection, table: IoTable) -> Iterator[Reading]:
    """For the PLC addresses that `in_slaves` found no slave at."""
    top, uncertain = table.settings.top, table.uncertain_from
    for item in selection.only(PlcAddress).items:
        byte = item.address.word
        is_inside = top <= byte < top + TABLE_BYTES
        yield Reading(
            item,
            item.address,
            None,
            None,
            caution=Text("no slave's byte") if is_inside else Text("outside the I/O table"),
            plc_address=str(item.address),
            is_plc_address_certain=not is_inside or uncertain is None or byte < uncertain,
        )


def with_plc_addresses(readings: Iterable[Reading], table: IoTable) -> Iterator[Reading]:
    for reading in readings:
        address = reading.address
        if isinstance(address, IoAddress) and (span := table.span_of(address)):
            place = str(PlcAddress(0, span.start + address.word, address.bit))
            yield replace(reading, plc_address=place, is_plc_address_certain=span.is_certain)
        else:
            yield reading
