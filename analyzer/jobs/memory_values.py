"""The selected values, in either protocol, at one point of a capture."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.memory.values import BusMemory
from analyzer.devicenet.model.results import BusReport
from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.memory.values import read_values as read_ring
from analyzer.flnet.model.results import NetworkReport
from analyzer.model import BulkItem, ByteOrder, InputError, Records, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.results import Analysis
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection

SPOILING_RULES = ("memory.overlap", "dnet.size", "dnet.fragment")
"""Where one is found, receivers may hold other values than their owner meant."""

_Report = TypeVar("_Report", NetworkReport, BusReport)


def up_to_frame(items: Iterable[BulkItem], frame: int | None) -> Iterator[BulkItem]:
    if frame is None:
        yield from items
        return
    last = 0
    for item in items:
        if isinstance(item, list | Records) and item[-1][0] >= frame:
            if not last and item[0][0] > frame:
                raise InputError(Text("frame {frame} lies before --from", frame=frame))
            yield [packet for packet in item if packet[0] <= frame]
            return
        last = item[-1][0] if isinstance(item, list | Records) else last
        yield item
    raise InputError(Text("there is no frame {frame}: the last is {last}", frame=frame, last=last))


def read_values(
    analysis: Analysis, selection: Selection, choice: NetworkChoice, byte_order: ByteOrder
) -> list[Reading]:
    """The named items in their order, and then the whole parts: a ring's, then a bus's."""
    choice.require_among([n.id for n in analysis.networks] + [bus.id for bus in analysis.buses])
    readings: list[Reading] = []
    if selection.only(Address):
        rings = _candidates(analysis.networks, choice)
        ring = _the_one([each for each in rings if each.memory] or rings[:1])
        readings += read_ring(ring, selection, byte_order)
    if selection.only(IoAddress):
        readings += BusMemory(one_bus(analysis, choice), byte_order).read_all(selection)
    return in_order_of(selection, readings)


def in_order_of(selection: Selection, readings: list[Reading]) -> list[Reading]:
    places = {item.name: place for place, item in enumerate(selection.items)}
    return sorted(readings, key=lambda reading: places.get(reading.item.name, len(places)))


def one_bus(analysis: Analysis, choice: NetworkChoice) -> BusReport | None:
    buses = _candidates(analysis.buses, choice)
    return _the_one([bus for bus in buses if any(node.data for node in bus.nodes)] or buses[:1])


def _candidates(reports: Sequence[_Report], choice: NetworkChoice) -> list[_Report]:
    return [report for report in reports if choice.matches(report.id)]


def _the_one(reports: list[_Report]) -> _Report | None:
    if len(reports) > 1:
        ids = tuple(f"'{report.id}'" for report in reports)
        raise InputError(
            Text("each network has its own memory: pick --network from {ids}", ids=ids)
        )
    return next(iter(reports), None)
