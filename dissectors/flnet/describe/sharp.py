"""Describes the messages of Sharp's computer link."""

from dissectors.flnet.describe.tree import Description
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
from dissectors.grade import Grade
from dissectors.language import in_context, listed, translate
from dissectors.tree import Detail, data_details
from dissectors.wording import count_bytes, first_few, glossed, hex_preview

FIELD_LABELS = {
    "segment": in_context("Sharp field", "segment"),
    "address": in_context("Sharp field", "address"),
    "timer": in_context("Sharp field", "timer"),
    "bit": in_context("Sharp field", "bit"),
    "length": in_context("Sharp field", "length"),
    "state": in_context("Sharp field", "state"),
    "fill": in_context("Sharp field", "fill"),
    "write_mode": in_context("Sharp field", "write mode"),
    "run_state": in_context("Sharp field", "run state"),
    "halt": in_context("Sharp field", "halt"),
    "year": in_context("Sharp field", "year"),
    "month": in_context("Sharp field", "month"),
    "day": in_context("Sharp field", "day"),
    "weekday": in_context("Sharp field", "weekday"),
    "hour": in_context("Sharp field", "hour"),
    "minute": in_context("Sharp field", "minute"),
    "second": in_context("Sharp field", "second"),
    "clock": in_context("Sharp field", "clock"),
    "attributes": in_context("Sharp field", "attributes"),
}


def describe_link(message: LinkMessage, data: bytes) -> Description:
    role = translate("command" if message.result is None else "response")
    command = message.command.name
    at = LINK_HEADER_SIZE
    details = [
        _header_detail(data[:at]),
        Detail("ID", glossed(f"0x{data[at]:02x}", role), at, 1),
        Detail("ATTR", f"0x{data[at + 1]:02x}", at + 1, 1),
        Detail(translate("command"), glossed(f"0x{message.code:02x}", command), at + 2, 1),
    ]
    if message.result is not None:
        details.append(Detail(translate("result"), _result(message.result), at + 3, 1))
    for name, field in message.fields.items():
        if name == "data":
            details += data_details(field.raw, message.command.item_size == 2, field.offset)
        else:
            label = translate(FIELD_LABELS[name])
            details.append(Detail(label, _value(message, name), field.offset, len(field.raw)))
    return Description(message.service, _summary(message), tuple(details))


def _header_detail(header: bytes) -> Detail:
    label = translate("link header")
    if route := decode_route(header):
        path = translate(
            "from Ethernet station {pseudo_source} through station {pseudo_destination}, "
            "slot {transit_slot}, to node {end_node}",
            **route._asdict(),
        )
        return Detail(label, path, 0, len(header), Grade.UNCONFIRMED)
    if any(header):
        return data_details(header, label=label)[0]
    return Detail(label, translate("all zero"), 0, len(header))


def _result(result: int) -> str:
    return glossed(f"0x{result:02x}", RESULTS.get(result) or translate("unknown"))


def _summary(message: LinkMessage) -> str:
    if message.result:
        return translate("error {code}", code=_result(message.result))
    fields = message.fields
    place = _place(message)
    if "length" in fields:
        size = _size(fields["length"].number, message.command.memory)
        place = translate("{size} at {place}", size=size, place=place)
    summary = ": ".join(filter(None, (place, _contents(message))))
    return summary or ("" if message.result is None else translate("done"))


def _size(count: int, memory: Memory | None) -> str:
    if memory is Memory.PROGRAM:
        return translate("{count} step" if count == 1 else "{count} steps", count=count)
    if memory is Memory.TIMERS:
        return translate("{count} value" if count == 1 else "{count} values", count=count)
    return count_bytes(count)


def _contents(message: LinkMessage) -> str:
    fields = message.fields
    parts = []
    if "data" in fields:
        parts.append(hex_preview(fields["data"].raw, message.command.item_size == 2))
    if "fill" in fields:
        parts.append(translate("all {byte}", byte=fields["fill"].raw.hex()))
    if "year" in fields:
        parts.append("'" + "-".join(fields[name].raw.hex() for name in ("year", "month", "day")))
    if "hour" in fields:
        parts.append(":".join(fields[name].raw.hex() for name in ("hour", "minute", "second")))
    parts += [_value(message, name) for name in fields if name in VALUE_NAMES]
    return listed(filter(None, parts))


def _value(message: LinkMessage, name: str) -> str:
    field = message.fields[name]
    if name in VALUE_NAMES:
        if meaning := VALUE_NAMES[name].get(field.number):
            return translate(meaning)
        return translate("unknown value 0x{number:02x}", number=field.number)
    if name in BCD_FIELDS:
        return field.raw.hex()
    if name in ("address", "timer"):
        return glossed(f"0x{field.number:04x}", _place(message))
    if name == "attributes":
        return _timer_kinds(field)
    return str(field.number) if name in ("bit", "length") else f"0x{field.number:02x}"


def _timer_kinds(field: LinkField) -> str:
    return listed(
        first_few([translate(TIMER_KINDS.get(kind, f"0x{kind:02x}")) for kind in field.raw])
    )


def _place(message: LinkMessage) -> str:
    fields = message.fields
    if "timer" in fields:
        return sharp_addresses.timer_name(fields["timer"].number)
    if "address" not in fields:
        return ""
    segment, address = fields["segment"].number, fields["address"].number
    unnamed = translate(
        "segment 0x{segment:02x} address 0x{address:04x}", segment=segment, address=address
    )
    if "bit" in fields:
        bit = fields["bit"].number
        unnamed = translate("{place} bit {bit}", place=unnamed, bit=bit)
        name = sharp_addresses.relay_name(segment, address, bit)
    elif message.command.memory is Memory.PROGRAM:
        name = sharp_addresses.program_name(segment, address)
    elif message.command.memory is Memory.SYSTEM:
        name = sharp_addresses.system_name(address)
    else:
        name = sharp_addresses.data_name(segment, address)
    return translate(name) if name else unnamed
