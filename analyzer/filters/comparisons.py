"""Turns one comparison into a plan.

As in Wireshark 4, a comparison with an absent field is false. Of several values one must
satisfy it, except for `!=` and `===`, which all must satisfy.
"""

import operator
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo
from typing import Any

from analyzer.filters.field import Context, Dissected, FieldType, FilterField, Reader, Values
from analyzer.filters.literals import Interval, read_literal, read_text, require_choice
from analyzer.filters.syntax import Node
from analyzer.filters.table import FieldTable
from analyzer.filters.terms import BYTE_TYPES, is_literal, read_term
from analyzer.model import Packet, Text

Test = Callable[[Packet, Context], bool]
Plan = Callable[[Dissected], bool | Test]
"""Gives the answer for all packets of this shape, or else the test that is left for each."""

_Check = Callable[[Any], object]

_SYMBOLS = {
    "eq": "==",
    "any_eq": "==",
    "ne": "!=",
    "all_ne": "!=",
    "all_eq": "===",
    "any_ne": "!==",
    "gt": ">",
    "lt": "<",
    "ge": ">=",
    "le": "<=",
    "~": "matches",
}
_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "===": operator.eq,
    "!=": operator.ne,
    "!==": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    ">=": operator.ge,
    "<=": operator.le,
    "contains": operator.contains,
}
_MIRRORED = {">": "<", "<": ">", ">=": "<=", "<=": ">="}
_FOR_ALL = ("!=", "===")
_FAMILIES = {
    **dict.fromkeys(BYTE_TYPES, FieldType.BYTES),
    FieldType.FLAG: FieldType.NUMBER,
    FieldType.REAL: FieldType.NUMBER,
    FieldType.TIME: FieldType.SECONDS,
}


def presence(term: Node, fields: FieldTable) -> Plan:
    field = read_term(term, fields)
    if term.kind == "masked":
        return _plan(field, lambda value: any(value) if isinstance(value, bytes) else value)
    if term.kind == "call":
        return _plan(field, bool)
    return _plan(field, lambda _: True)


def comparison(
    left: Node, sign: Node, right: Node, zone: tzinfo | None, fields: FieldTable
) -> Plan:
    word = sign.children[0].text
    symbol = _SYMBOLS.get(word, word)
    searches = symbol in ("contains", "matches")
    is_value = is_literal(left, fields) and not _looks_like_field(left, fields)
    if is_value and not is_literal(right, fields) and not searches:
        left, right, symbol = right, left, _MIRRORED.get(symbol, symbol)
    field = read_term(left, fields)
    if searches and field.type not in (*BYTE_TYPES, FieldType.TEXT):
        reason = Text(
            "'{word}' needs text or bytes, and {field} is neither", word=word, field=field.name
        )
        raise sign.refusal(reason)
    if symbol == "matches":
        return _plan(field, _pattern(right, field).search)
    if _is_second_field(right, field, fields):
        return _between_fields(field, symbol, right, fields)
    if searches:
        sought = field if field.type is FieldType.TEXT else replace(field, type=FieldType.BYTES)
        part, _ = read_literal(right, sought, zone)
        if in_shift_jis := _in_shift_jis(right, part):
            return _plan(field, lambda value: part in value or in_shift_jis in value)
        return _plan(field, lambda value: part in value)
    low, high = read_literal(right, field, zone)
    if symbol not in _MIRRORED:
        require_choice(right, field, low)
    return _plan(field, _check(symbol, low, high), symbol in _FOR_ALL)


def membership(term: Node, members: Node, zone: tzinfo | None, fields: FieldTable) -> Plan:
    field = read_term(term, fields)
    intervals = [_member(member, field, zone) for member in members.children]
    singles = frozenset(low for low, high in intervals if low == high)
    ranges = [(low, high) for low, high in intervals if low != high]

    def has(value: Any) -> bool:
        return value in singles or any(low <= value <= high for low, high in ranges)

    return _plan(field, has if ranges else singles.__contains__)


def _in_shift_jis(node: Node, sought: str | bytes) -> bytes | None:
    """Japanese text as devices send it, if it is sought among bytes."""
    if isinstance(sought, str) or node.text.isascii():
        return None
    try:
        return sought.decode().encode("cp932")
    except UnicodeError:
        return None


def _looks_like_field(node: Node, fields: FieldTable) -> bool:
    return node.kind == "WORD" and node.text.startswith(fields.prefixes)


def _is_second_field(node: Node, first: FilterField, fields: FieldTable) -> bool:
    """In `ip.proto == udp` and `flnet.finding == frame.port`, the right side is a value."""
    if node.text.lower() in (name.lower() for name in first.names.values()):
        return False
    named = fields.get(node.text.lower()) if node.kind == "WORD" else None
    if first.type is FieldType.TEXT and named and named.type is FieldType.PROTOCOL:
        return False  # a node may be called dns
    return not is_literal(node, fields) or (_looks_like_field(node, fields) and not first.choices)


def _member(member: Node, field: FilterField, zone: tzinfo | None) -> Interval:
    if member.kind != "range":
        interval = read_literal(member, field, zone)
        require_choice(member, field, interval[0])
        return interval
    (low, _), (_, high) = (read_literal(end, field, zone) for end in member.children)
    if low > high:
        raise member.refusal(Text("the range ends before it starts"))
    return low, high


def _check(symbol: str, low: Any, high: Any) -> _Check:
    checks: dict[str, _Check] = {
        "==": lambda value: low <= value <= high,
        "!=": lambda value: not low <= value <= high,
        ">": lambda value: value > high,
        ">=": lambda value: value >= low,
        "<": lambda value: value < low,
        "<=": lambda value: value <= high,
    }
    return checks[symbol[:2]]


def _pattern(node: Node, field: FilterField) -> re.Pattern[Any]:
    if node.kind != "STRING":
        raise node.refusal(Text("put the regular expression in quotation marks"))
    text = read_text(node) if "\\\\" in node.text else node.text
    source = text if field.type is FieldType.TEXT else text.encode(errors="replace")
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.compile(source, re.IGNORECASE)
    except (re.error, OverflowError, RecursionError, ValueError) as error:
        reason = Text("this is no regular expression: {cause}", cause=str(error))
        raise node.refusal(reason) from None


def _plan(field: FilterField, check: _Check, for_all: bool = False) -> Plan:
    def holds(values: Values) -> bool:
        return bool(values) and all(map(check, values)) if for_all else any(map(check, values))

    def plan(dissection: Dissected) -> bool | Test:
        bound = field.bind(dissection)
        if isinstance(bound, tuple):
            return holds(bound)
        return lambda packet, context: holds(bound(packet, context))

    return plan


def _between_fields(first: FilterField, symbol: str, right: Node, fields: FieldTable) -> Plan:
    second = read_term(right, fields)
    if _FAMILIES.get(first.type, first.type) != _FAMILIES.get(second.type, second.type):
        reason = Text(
            "{first} cannot be compared with {second}", first=first.name, second=second.name
        )
        raise right.refusal(reason)
    relation = _RELATIONS[symbol]

    def holds(ours: Values, theirs: Values) -> bool:
        results = [relation(one, other) for one in ours for other in theirs]
        return bool(results) and (all(results) if symbol in _FOR_ALL else any(results))

    def plan(dissection: Dissected) -> bool | Test:
        ours, theirs = first.bind(dissection), second.bind(dissection)
        if isinstance(ours, tuple) and isinstance(theirs, tuple):
            return holds(ours, theirs)
        read, read_other = _reader(ours), _reader(theirs)
        return lambda packet, context: holds(read(packet, context), read_other(packet, context))

    return plan


def _reader(bound: Values | Reader) -> Reader:
    return (lambda *_: bound) if isinstance(bound, tuple) else bound
