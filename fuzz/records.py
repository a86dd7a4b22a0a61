"""Several timed packets as one fuzz input. Any bytes read as some packets."""

import struct
from collections.abc import Iterable

from analyzer.model.packets import FileStart, Interface, Item, Packet
from analyzer.model.units import MICROSECOND, SECOND
from dissectors.link import ETHERNET
from fuzz.samples import Record

Step = tuple[int, int, bytes]
"""Microseconds since the packet before, bytes cut off its end, and the packet."""

_HEAD = struct.Struct(">iBH")
_START = 1_700_000_000 * SECOND


def steps_of(records: Iterable[Record]) -> list[Step]:
    steps, last = [], None
    for time, data in records:
        steps.append((0 if last is None else (time - last) // MICROSECOND, 0, data))
        last = time
    return steps


def pack(steps: Iterable[Step]) -> bytes:
    return b"".join(_HEAD.pack(wait, cut, len(data)) + data for wait, cut, data in steps)


def unpack(data: bytes) -> list[Step]:
    steps, at = [], 0
    while at + _HEAD.size <= len(data):
        wait, cut, size = _HEAD.unpack_from(data, at)
        at += _HEAD.size + size
        steps.append((wait, cut, data[at - size : at]))
    return steps


def packets_of(data: bytes, link_type: int = ETHERNET) -> list[Packet]:
    interface, time, packets = Interface(0, link_type), _START, []
    for number, (wait, cut, packet) in enumerate(unpack(data), 1):
        time += wait * MICROSECOND
        packets.append((number, time, interface, packet[: len(packet) - cut], len(packet), 0))
    return packets


def items_of(packets: list[Packet]) -> list[Item]:
    return [FileStart("fuzz", 1), packets]
