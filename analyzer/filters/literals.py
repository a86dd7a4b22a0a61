"""Reads a value in a filter. What it means depends on the field that it is compared with."""

import re
from collections.abc import Callable
from datetime import tzinfo
from ipaddress import IPv4Network
from typing import Any

from analyzer.filters.errors import nearest
from analyzer.filters.field import FieldType, FilterField
from analyzer.filters.syntax import Node
from analyzer.model import SECOND, InputError, Text
from analyzer.model.spelling import keyword
from analyzer.model.times import parse_time

Interval = tuple[Any, Any]
"""The lowest and the highest value that a literal stands for. They differ only for a subnet."""

_NUMBER = re.compile(r"0x[0-9a-f]{1,32}|0b[01]{1,64}|(0[0-7]{1,32})|0|[1-9][0-9]{0,31}", re.I)
_REAL = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{0,40})?(?:e-?[0-9]{1,2})?|(-?0x[0-9a-f]{1,16})", re.I)
_SECONDS = re.compile(r"(-?)([0-9]{1,12})(?:\.([0-9]{0,9}))?")
_BYTES = re.compile(r"[0-9a-f]{1,2}(?:[:.-][0-9a-f]{1,2})*|(?:[0-9a-f]{2}|[0-9a-f]{4}\.)+", re.I)
_DATE = re.compile(r"\s*(?:[0-9]{4}[-/]|[A-Za-z]{3} )")
_ESCAPE = re.compile(rb"\\(?:x([0-9a-fA-F]{1,2})|([0-3][0-7]{2}|[0-7]{1,2})|(.))", re.S)
_ESCAPED = dict(zip(b"abfnrtv\\\"'", b"\a\b\f\n\r\t\v\\\"'", strict=True))
_FLAGS = {"1": 1, "true": 1, "0": 0, "false": 0}
_MAC_SIZE = 6


def read_literal(node: Node, field: FilterField, zone: tzinfo | None) -> Interval:
    if field.type is FieldType.IPV4:
        return _subnet(node)
    value = _time(node, zone) if field.type is FieldType.TIME else _READERS[field.type](node, field)
    return value, value


def _number(node: Node, field: FilterField) -> int:
    match = _NUMBER.fullmatch(node.text)
    if match is None:
        return _named_code(node, field)
    value = int(node.text, 8 if match[1] else 0)  # a leading 0 means octal, as in Wireshark
    if value >> field.bits:
        limit = (1 << field.bits) - 1
        raise node.refusal(Text("{field} is {limit} at most", field=field.name, limit=limit))
    return value


def _named_code(node: Node, field: FilterField) -> int:
    codes = {keyword(name): code for code, name in field.names.items()}
    wanted = keyword(node.text)
    if wanted in codes:
        return codes[wanted]
    begun = [name for name in codes if wanted and name.startswith(wanted)]
    if guess := next(iter(begun), None) or nearest(wanted, codes):
        reason = Text(
            "{field} has no value '{value}'; did you mean '{guess}'?",
            field=field.name,
            value=node.text,
            guess=field.names[codes[guess]],
        )
    else:
        reason = Text(
            "{field} needs a number such as 7 or 0x1f, not '{value}'",
            field=field.name,
            value=node.text,
        )
    raise node.refusal(reason)


def _real(node: Node, field: FilterField) -> float:
    match = _REAL.fullmatch(node.text)
    if match is None:
        reason = Text(
            "{field} needs a number such as 7 or -0.5, not '{value}'",
            field=field.name,
            value=node.text,
        )
        raise node.refusal(reason)
    return int(node.text, 16) if match[1] else float(node.text)


def _flag(node: Node, field: FilterField) -> int:
    if node.text.lower() not in _FLAGS:
        raise node.refusal(Text("{field} is 1 or 0, or true or false", field=field.name))
    return _FLAGS[node.text.lower()]


def _quoted_bytes(node: Node) -> bytes:
    def unescape(match: re.Match[bytes]) -> bytes:
        if match[3] is None:
            return bytes([int(match[1], 16) if match[1] else int(match[2], 8)])
        if match[3][0] not in _ESCAPED:
            raise node.refusal(Text("write a backslash twice inside quotation marks"))
        return bytes([_ESCAPED[match[3][0]]])

    return _ESCAPE.sub(unescape, node.text.encode(errors="replace"))


def read_text(node: Node, _: FilterField | None = None) -> str:
    return _quoted_bytes(node).decode(errors="replace")


def _bytes(node: Node, _: FilterField) -> bytes:
    if node.kind == "STRING":
        return _quoted_bytes(node)
    if (value := _hex_bytes(node.text)) is None:
        reason = Text(
            "write bytes as 46:41:43, or text in quotation marks, not '{value}'", value=node.text
        )
        raise node.refusal(reason)
    return value


def _hex_bytes(text: str) -> bytes | None:
    if re.fullmatch(r"0x[0-9a-f]{1,2}", text, re.I):
        return bytes([int(text, 16)])
    text = text.removeprefix(":")
    if not _BYTES.fullmatch(text):
        return None
    return bytes.fromhex("".join(part.zfill(2) for part in re.split("[:.-]", text) if part))


def _mac(node: Node, _: FilterField) -> bytes:
    value = _hex_bytes(node.text)
    if value is None or len(value) != _MAC_SIZE:
        reason = Text("'{value}' is not a MAC address such as 08:00:19:10:00:07", value=node.text)
        raise node.refusal(reason)
    return value


def _subnet(node: Node) -> Interval:
    try:
        subnet = IPv4Network(node.text, strict=False)
    except ValueError:
        reason = Text(
            "'{value}' is not an address such as 192.168.250.7 or 192.168.250.0/24", value=node.text
        )
        raise node.refusal(reason) from None
    return subnet.network_address.packed, subnet.broadcast_address.packed


def _seconds(node: Node, field: FilterField) -> int:
    match = _SECONDS.fullmatch(node.text)
    if match is None:
        reason = Text(
            "{field} needs seconds such as 0.05, not '{value}'", field=field.name, value=node.text
        )
        raise node.refusal(reason)
    nanoseconds = int(match[2]) * SECOND + int((match[3] or "").ljust(9, "0"))
    return -nanoseconds if match[1] else nanoseconds


def _time(node: Node, zone: tzinfo | None) -> int:
    try:
        if _DATE.match(node.text):
            return parse_time(node.text, zone).resolve(0)
    except InputError:
        pass
    raise node.refusal(Text("write the date and time like '2026-03-01 10:42:07'"))


def require_choice(node: Node, field: FilterField, value: str) -> None:
    """A misspelt rule would match nothing, and so pass for a healthy ring."""
    if not field.choices or value in field.choices:
        return
    if not field.reads_findings:
        reason = Text("{field} is one of {choices}", field=field.name, choices=field.choices)
    elif any(choice.startswith(f"{value}.") for choice in field.choices):
        reason = Text(
            "for a family of rules, write {field} contains '{value}.'",
            field=field.name,
            value=value,
        )
    elif guess := nearest(value, field.choices):
        reason = Text("no rule '{text}'; did you mean {id}?", text=value, id=guess)
    else:
        reason = Text("no rule '{text}'; 'flnet rules' lists the rules", text=value)
    raise node.refusal(reason)


_READERS: dict[FieldType, Callable[[Node, FilterField], object]] = {
    FieldType.NUMBER: _number,
    FieldType.REAL: _real,
    FieldType.FLAG: _flag,
    FieldType.TEXT: read_text,
    FieldType.BYTES: _bytes,
    FieldType.PROTOCOL: _bytes,
    FieldType.MAC: _mac,
    FieldType.SECONDS: _seconds,
}
