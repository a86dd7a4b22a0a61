"""The one table of filter fields, over both protocols."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from analyzer.devicenet.fields import frame
from analyzer.devicenet.fields.can import CAN_FIELDS, SHARED_FIELDS
from analyzer.devicenet.fields.dissection import BusReader, is_can
from analyzer.filters.field import Context, FilterField
from analyzer.filters.table import FieldTable
from analyzer.flnet.fields import table
from analyzer.flnet.model import dissection
from analyzer.flnet.model.dissection import Dissection
from analyzer.model import Packet
from analyzer.protocols import RULES
from dissectors.inet import Envelope

_Result = TypeVar("_Result")


def once_a_shape(prepare: Callable[[Dissection], _Result]) -> Callable[[Packet], _Result]:
    """As FL-net's. To that, all CAN packets are of one more shape, which has no envelope."""
    of_can: list[_Result] = []

    def if_can(packet: Packet) -> _Result | None:
        if not is_can(packet):
            return None
        if not of_can:
            of_can.append(prepare(Dissection(packet, Envelope(), None, None)))
        return of_can[0]

    return dissection.once_a_shape(prepare, if_can)


def network_of(packet: Packet, context: Context) -> str | None:
    if is_can(packet):
        read = context.dissection or BusReader().read(packet)
        return read.bus if read else None
    return _ring_of(packet)[0]


_ring_of = once_a_shape(lambda each: [each.network])


def _for_can_too(field: FilterField) -> FilterField:
    if (for_can := SHARED_FIELDS.get(field.name)) is None:
        return field
    return replace(
        field, bind=lambda each: for_can(each) if is_can(each.packet) else field.bind(each)
    )


FILTER_FIELDS = FieldTable(
    (
        *map(_for_can_too, table.FILTER_FIELDS.values()),
        *CAN_FIELDS,
        *frame.DEVICENET_FIELDS,
        frame.finding_field(rule for rule in RULES if rule.startswith(("dnet.", "capture."))),
    ),
    (*table.FAMILIES, "can", "devicenet"),
    table.OTHER_NAMES | frame.OTHER_NAMES,
    once_a_shape,
)
