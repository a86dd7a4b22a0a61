"""A packet's fields as JSON values, under the names that filters use."""

from collections.abc import Callable, Iterable
from datetime import tzinfo
from typing import Any

from analyzer.model.text import epoch_text, time_of_day, to_datetime
from analyzer.query.dissection import Dissection, dissect
from analyzer.query.filters import FILTER_FIELDS, Context, FieldType, FilterField
from analyzer.query.filters.table import FINDING
from dissectors.inet import ip_text
from dissectors.link import mac_text

__all__ = ["Dissection", "chosen_fields", "dissect", "fields_of"]

Value = int | str
Fields = dict[str, Value | list[Value]]

_USUAL_NAMES = (
    *("frame.number", "frame.time_epoch", "frame.len", "frame.cap_len", "frame.interface_id"),
    *("eth.src", "eth.dst", "ip.src", "ip.dst", "ip.id", "udp.srcport", "udp.dstport"),
    *(name for name in FILTER_FIELDS if name.startswith("flnet.")),
)
_USUAL = [FILTER_FIELDS[name] for name in _USUAL_NAMES if name not in ("flnet.data", FINDING)]


def fields_of(dissection: Dissection) -> Fields:
    """What `show --format jsonl` writes unasked. `vlan.id` is the innermost one."""
    fields = chosen_fields(_USUAL, dissection, Context(), None)
    if (link := dissection.envelope.link) and link.vlans:
        fields["vlan.id"] = link.vlans[-1]
    return fields


def chosen_fields(
    chosen: Iterable[FilterField], dissection: Dissection, context: Context, zone: tzinfo | None
) -> Fields:
    """An absent field is left out. One that can have several values is always a list."""
    fields: Fields = {}
    for field in chosen:
        if values := field.read(dissection, context):
            if field.type is FieldType.TIME:
                values = (_iso_time(values[0], zone),)
            elif form := _FORMS.get(field.type):
                values = tuple(map(form, values))
            fields[field.name] = list(values) if field.repeats else values[0]
    return fields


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
