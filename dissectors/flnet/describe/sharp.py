"""Describes the messages of Sharp's computer link."""

from dissectors.flnet.describe.tree import Description, Detail, data_details
from dissectors.flnet.dialects import sharp_addresses
from dissectors.flnet.dialects.sharp_link import (
    BCD_FIELDS,
    LINK_HEADER_SIZE,
    RESULTS,
    TIMER_KINDS,
    VALUE_NAMES,
    LinkField,
    LinkMessage,
    Memory,
    decode_route,
)
from dissectors.flnet.wording import counted, first_few, hex_preview
from dissectors.grade import Grade

_UNITS = {Memory.PROGRAM: "step", Memory.TIMERS: "value"}


def describe_link(message: LinkMessage, data: bytes) -> Description:
    role = "command" if message.result is None else "response"
    at = LINK_HEADER_SIZE
    details = [
        _header_detail(data[:at]),
        Detail("ID", f"0x{data[at]:02x} ({role})", at, 1),
        Detail("ATTR", f"0x{data[at + 1]:02x}", at + 1, 1),
        Detail("command", f"0x{message.code:02x} ({message.command.name})", at + 2, 1),
    ]
    if message.result is not None:
        details.append(Detail("result", _result(message.result), at + 3, 1))
    for name, field in message.fields.items():
        if name == "data":
            details += data_details(field.raw, message.command.item_size == 2, field.offset)
        else:
            label = name.replace("_", " ")
            details.append(Detail(label, _value(message, name), field.offset, len(field.raw)))
    return Description(f"computer link: {message.command.name}", _summary(message), tuple(details))


def _header_detail(header: bytes) -> Detail:
    if route := decode_route(header):
        path = (
            f"from Ethernet station {route.pseudo_source} through station "
            f"{route.pseudo_destination}, slot {route.transit_slot}, to node {route.end_node}"
        )
        return Detail("link header", path, 0, len(header), Grade.UNCONFIRMED)
    if any(header):
        return data_details(header, label="link header")[0]
    return Detail("link header", "all zero", 0, len(header))


def _result(result: int) -> str:
    return f"0x{result:02x} ({RESULTS.get(result, 'unknown')})"


def _summary(message: LinkMessage) -> str:
    if message.result:
        return f"error {_result(message.result)}"
    fields = message.fields
    place = _place(message)
    if "length" in fields:
        unit = _UNITS.get(message.command.memory or Memory.DATA, "byte")
        place = f"{counted(fields['length'].number, unit)} at {place}"
    summary = ": ".join(filter(None, (place, _contents(message))))
    return summary or ("" if message.result is None else "done")


def _contents(message: LinkMessage) -> str:
    fields = message.fields
    parts = []
    if "data" in fields:
        parts.append(hex_preview(fields["data"].raw, message.command.item_size == 2))
    if "fill" in fields:
        parts.append(f"all {fields['fill'].raw.hex()}")
    if "year" in fields:
        parts.append("'" + "-".join(fields[name].raw.hex() for name in ("year", "month", "day")))
    if "hour" in fields:
        parts.append(":".join(fields[name].raw.hex() for name in ("hour", "minute", "second")))
    parts += [_value(message, name) for name in fields if name in VALUE_NAMES]
    return ", ".join(filter(None, parts))


def _value(message: LinkMessage, name: str) -> str:
    field = message.fields[name]
    if name in VALUE_NAMES:
        return VALUE_NAMES[name].get(field.number, f"unknown value 0x{field.number:02x}")
    if name in BCD_FIELDS:
        return field.raw.hex()
    if name in ("address", "timer"):
        return f"0x{field.number:04x} ({_place(message)})"
    if name == "attributes":
        return _timer_kinds(field)
    return str(field.number) if name in ("bit", "length") else f"0x{field.number:02x}"


def _timer_kinds(field: LinkField) -> str:
    return first_few([TIMER_KINDS.get(kind, f"0x{kind:02x}") for kind in field.raw], ", ")


def _place(message: LinkMessage) -> str:
    fields = message.fields
    if "timer" in fields:
        return sharp_addresses.timer_name(fields["timer"].number)
    if "address" not in fields:
        return ""
    segment, address = fields["segment"].number, fields["address"].number
    unnamed = f"segment 0x{segment:02x} address 0x{address:04x}"
    if "bit" in fields:
        bit = fields["bit"].number
        return sharp_addresses.relay_name(segment, address, bit) or f"{unnamed} bit {bit}"
    if message.command.memory is Memory.PROGRAM:
        return sharp_addresses.program_name(segment, address) or unnamed
    if message.command.memory is Memory.SYSTEM:
        return sharp_addresses.system_name(address) or unnamed
    return sharp_addresses.data_name(segment, address) or unnamed
