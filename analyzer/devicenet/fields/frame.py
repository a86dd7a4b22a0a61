"""The `devicenet.*` fields. Those of the data are made from the dissector's field table."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from analyzer.devicenet.fields.can import on_can
from analyzer.devicenet.fields.dissection import CanDissection, is_can
from analyzer.filters.field import Binder, FieldType, FilterField, Values
from analyzer.filters.values import Fields
from analyzer.model import Text
from dissectors.devicenet import table
from dissectors.devicenet.frame import Frame
from dissectors.devicenet.identifiers import IDENTIFIERS, Identifier, Kind
from dissectors.devicenet.meanings import nodes_in
from dissectors.devicenet.wire import DATA, Field, Form

_NUMBER = FieldType.NUMBER
_RENAMED = {table.CLASS.name: "class"}
_TYPES = {Form.BYTES: FieldType.BYTES, Form.TEXT: FieldType.TEXT}
_IN_HEX = (table.SERVICE, table.CLASS, table.CHOICE, table.GENERAL_STATUS, table.ADDITIONAL_STATUS)


def _in_frame(read: Callable[[Frame], Iterable[Any]]) -> Binder:
    """`read` may give None for a value that is not there."""
    return on_can(
        lambda each: (
            tuple([value for value in read(frame) if value is not None])
            if (frame := each.frame)
            else ()
        )
    )


def _in_identifier(read: Callable[[Identifier], int | str | None]) -> Binder:
    def read_frame(each: CanDissection) -> Values:
        value = read(IDENTIFIERS[each.can.can_id]) if each.clues else None
        return () if value is None else (value,)

    return on_can(read_frame)


def _values_in(frame: Frame) -> dict[str, int | bytes | str]:
    """By the table's names. A response has the class, instance and attribute of its request."""
    values: dict[str, int | bytes | str] = {item.field.name: item.value for item in frame.items}
    if body := frame.body:
        values.pop(DATA.name, None)  # that of the last fragment alone
        if body.is_response and (asked := body.request):
            values |= {table.CLASS.name: asked.class_id, table.INSTANCE.name: asked.instance}
            if asked.attribute is not None:
                values[table.ATTRIBUTE.name] = asked.attribute
        values |= {item.field.name: item.value for item in body.items}
    return values


def table_values(frame: Frame | None) -> Fields:
    """All at once, which is much quicker than reading each field."""
    return {
        _filter_name(name): value.hex() if isinstance(value, bytes) else value
        for name, value in (_values_in(frame) if frame else {}).items()
        if name not in (table.STROBE_BITS.name, table.SPARE)
    }


def _filter_name(name: str) -> str:
    return f"devicenet.{_RENAMED.get(name, name)}"


def _table_row(field: Field, is_there: Callable[[Frame], object] = bool) -> FilterField:
    return FilterField(
        _filter_name(field.name),
        FieldType.FLAG if field.bits == 1 and not field.names else _TYPES.get(field.form, _NUMBER),
        Text(field.meaning),
        _in_frame(lambda frame: [_values_in(frame).get(field.name)] if is_there(frame) else ()),
        field.grade,
        max(8, field.bits),
        any(field.name == each.name for each in _IN_HEX),
        field.names or {},
    )


def _wiresharks(name: str, field: Field, is_there: Callable[[Frame], object]) -> FilterField:
    meaning = Text("Wireshark's name for some uses of {field}", field=_filter_name(field.name))
    return replace(_table_row(field, is_there), name=f"devicenet.{name}", meaning=meaning)


def _of_kind(*kinds: Kind) -> Callable[[Frame], bool]:
    return lambda frame: frame.identifier.kind in kinds


def _message_id(group: int) -> FilterField:
    meaning = Text("message id, in group {group} only", group=group)
    bind = _in_identifier(lambda each: each.message_id if each.group == group else None)
    return _byte(f"grp_msg{group}.id", meaning, bind)


def _byte(name: str, meaning: Text, bind: Binder, repeats: bool = False) -> FilterField:
    return FilterField(f"devicenet.{name}", _NUMBER, meaning, bind, bits=8, repeats=repeats)


def _strobed(frame: Frame) -> Values:
    return nodes_in(frame.number(table.STROBE_BITS.name) or 0)


_is_check = _of_kind(Kind.ADDRESS_CHECK)
_is_ucmm = _of_kind(Kind.UCMM_REQUEST, Kind.UCMM_RESPONSE)

_ADDRESSING_FIELDS = (
    FilterField(
        "devicenet.bus",
        FieldType.TEXT,
        Text("the id of a DeviceNet bus; its error frames have it too"),
        on_can(lambda each: (each.bus,) if each.is_on_devicenet else ()),
    ),
    _byte("src", Text("sending node"), _in_frame(lambda frame: [frame.src])),
    _byte("dst", Text("receiving node, if it is one"), _in_frame(lambda frame: [frame.dst])),
    FilterField(
        "devicenet.kind",
        FieldType.TEXT,
        Text("what the identifier is for"),
        _in_identifier(lambda each: each.kind.value),
        choices=tuple(kind.value for kind in Kind),
    ),
    _byte("group", Text("message group"), _in_identifier(lambda each: each.group)),
    _byte("message_id", Text("message id"), _in_identifier(lambda each: each.message_id)),
    _byte("mac_id", Text("the identifier's MAC ID"), _in_identifier(lambda each: each.mac_id)),
)
USUAL_NAMES = (
    *("can.bus", "can.id", "can.len", "can.data"),
    *("can.flags.xtd", "can.flags.rtr", "can.flags.err", "can.flags.fd"),
    *(field.name for field in _ADDRESSING_FIELDS),
)
"""What `show --format jsonl` writes unasked, before the `table_values`."""

DEVICENET_FIELDS = (
    FilterField(
        "devicenet",
        FieldType.PROTOCOL,
        Text("the data of a DeviceNet frame"),
        on_can(lambda each: (each.can.data,) if each.clues else ()),
    ),
    *_ADDRESSING_FIELDS,
    _byte(
        "node",
        Text("sending and receiving node"),
        _in_frame(lambda frame: (frame.src, frame.dst)),
        repeats=True,
    ),
    FilterField(
        "devicenet.io",
        FieldType.BYTES,
        Text("a whole I/O message; of one in fragments, at the last"),
        _in_frame(lambda frame: [frame.message] if frame.is_io else ()),
    ),
    FilterField(
        "devicenet.explicit",
        FieldType.BYTES,
        Text("a whole explicit message from its service on; of one in fragments, at the last"),
        _in_frame(lambda frame: [frame.message] if frame.body else ()),
    ),
    _byte("strobed", Text("nodes whose strobe bit is set"), _in_frame(_strobed), repeats=True),
    *(_table_row(field) for field in table.FIELDS if field is not table.STROBE_BITS),
    FilterField(
        "devicenet.can_id",
        _NUMBER,
        Text("CAN identifier"),
        on_can(lambda each: (each.can.can_id,) if each.clues else ()),
        bits=16,
        hex=True,
    ),
    *map(_message_id, (1, 2, 3, 4)),
    _wiresharks("dup_mac_id.rr", table.IS_RESPONSE, _is_check),
    _wiresharks("dup_mac_id.physical_port_number", table.PORT, _is_check),
    _wiresharks("dup_mac_id.vendor", table.VENDOR, _is_check),
    _wiresharks("dup_mac_id.serial_number", table.SERIAL, _is_check),
    _wiresharks("open_message.req_body_format", table.BODY_FORMAT, _of_kind(Kind.UCMM_REQUEST)),
    _wiresharks("open_message.actual_body_format", table.BODY_FORMAT, _of_kind(Kind.UCMM_RESPONSE)),
    _wiresharks("open_message.group_select", table.GROUP_SELECT, _is_ucmm),
    _wiresharks("open_message.src_message_id", table.SOURCE_MESSAGE, _is_ucmm),
    _wiresharks("open_message.dest_message_id", table.DESTINATION_MESSAGE, _is_ucmm),
)


def finding_field(rules: Iterable[str]) -> FilterField:
    return FilterField(
        "devicenet.finding",
        FieldType.TEXT,
        Text("id of a rule that applied at this frame"),
        lambda each: (lambda _, context: tuple(context.findings)) if is_can(each.packet) else (),
        choices=tuple(rules),
        repeats=True,
        reads_findings=True,
    )


# What people try, where the nearest spelling would be a field with another meaning.
OTHER_NAMES = {
    **dict.fromkeys(("devicenet.src_mac_id", "devicenet.source"), "devicenet.src"),
    **dict.fromkeys(("devicenet.dest_mac_id", "devicenet.dest"), "devicenet.dst"),
    **dict.fromkeys(("devicenet.addr", "devicenet.mac", "devicenet.slave"), "devicenet.node"),
    "devicenet.type": "devicenet.kind",
    "devicenet.network": "devicenet.bus",
    "devicenet.error": "devicenet.general_status",
    "devicenet.grp_msg3.frag": "devicenet.fragmented",
    "devicenet.grp_msg3.xid": "devicenet.xid",
    "can.dlc": "can.len",
    "dnet": "devicenet",
}
