"""A packet's fields as JSON values, under the names that filters use."""

from collections.abc import Callable, Iterable
from datetime import tzinfo
from functools import partial
from typing import Any

from analyzer.filters.field import Context, Dissected, FieldType, FilterField, Values
from analyzer.model import Packet, epoch_text, time_of_day, to_datetime
from dissectors.inet import ip_text
from dissectors.link import mac_text

Value = int | str
Fields = dict[str, Value | list[Value]]
FieldReader = Callable[[Packet, Context], Fields]

FRAME_NAMES = (
    "frame.number",
    "frame.time_epoch",
    "frame.len",
    "frame.cap_len",
    "frame.interface_id",
)
"""Those that every row has unasked."""


def reader_of_shape(
    dissection: Dissected,
    fields: Iterable[FilterField],
    zone: tzinfo | None,
    more: Fields | None = None,
) -> FieldReader:
    """An absent field is left out. One that can have several values is always a list."""
    shared: Fields = {}
    changing = []
    for field in {field.name: field for field in fields}.values():
        bound = field.bind(dissection)
        if not isinstance(bound, tuple):
            shared[field.name] = ""  # keeps its place in the order
            changing.append((field, bound))
        elif bound:
            shared[field.name] = _json_value(field, bound, zone)
    shared |= more or {}

    def read(packet: Packet, context: Context) -> Fields:
        fields = shared.copy()
        for field, read_values in changing:
            if values := read_values(packet, context):
                fields[field.name] = _json_value(field, values, zone)
            else:
                del fields[field.name]
        return fields

    return read


def _json_value(field: FilterField, values: Values, zone: tzinfo | None) -> Value | list[Value]:
    form = partial(_iso_time, zone=zone) if field.type is FieldType.TIME else _FORMS.get(field.type)
    formed = list(map(form, values) if form else values)
    return formed if field.repeats else formed[0]


def _iso_time(time_ns: int, zone: tzinfo | None) -> str:
    moment = to_datetime(time_ns, zone)
    return f"{moment:%Y-%m-%d}T{time_of_day(time_ns, zone, 9)}{moment:%z}"


_FORMS: dict[FieldType, Callable[[Any], Value]] = {
    FieldType.PROTOCOL: bytes.hex,
    FieldType.BYTES: bytes.hex,
    FieldType.MAC: mac_text,
    FieldType.IPV4: ip_text,
    FieldType.SECONDS: lambda time: "-" * (time < 0) + epoch_text(abs(time)),
}
