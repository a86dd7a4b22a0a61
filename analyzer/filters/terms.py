"""The things that a filter compares: a field, a slice or a mask of one, or a function of one.

Each is a `FilterField` again, so a comparison need not know which it has.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from analyzer.filters.errors import nearest
from analyzer.filters.field import Dissected, FieldType, FilterField, Reader, Values
from analyzer.filters.literals import read_literal
from analyzer.filters.syntax import Node
from analyzer.filters.table import FieldTable
from analyzer.model import Text

BYTE_TYPES = (FieldType.BYTES, FieldType.PROTOCOL, FieldType.MAC)
_SLICE = re.compile(r"(-?[0-9]{1,6})?(?:(:)([0-9]{1,6})?|-([0-9]{1,6}))?")


def is_literal(node: Node, fields: FieldTable) -> bool:
    return node.kind == "STRING" or (node.kind == "WORD" and node.text.lower() not in fields)


def fields_in(node: Node, fields: FieldTable) -> list[FilterField]:
    if node.kind == "WORD" and not is_literal(node, fields):
        return [fields[node.text.lower()]]
    if node.kind == "call" and node.children[0].text.lower() in fields.functions:
        return []
    return [field for child in node.children for field in fields_in(child, fields)]


def read_term(node: Node, fields: FieldTable) -> FilterField:
    if is_literal(node, fields):
        raise node.refusal(no_field_here(node, fields))
    if node.kind == "WORD":
        return fields[node.text.lower()]
    if node.kind == "call":
        return fields.functions.get(node.children[0].text.lower(), partial(_called, fields))(node)
    first, second = node.children
    return {"masked": _masked, "slice": _sliced}[node.kind](first, second, fields)


def no_field_here(node: Node, fields: FieldTable) -> Text:
    if node.kind == "WORD" and node.text.lower() in fields.functions:
        return Text("write the signal in brackets, as in {word}('CB0004-1')", word=node.text)
    if node.kind == "WORD" and (node.text[0].isalpha() or node.text[0] == "_"):
        return fields.no_such_field(node.text)
    return Text("a field such as flnet.src must stand here, not '{value}'", value=node.text)


def _derived(field: FilterField, change: Callable[[Values], Values]) -> FilterField:
    def bind(dissection: Dissected) -> Values | Reader:
        bound = field.bind(dissection)
        if isinstance(bound, tuple):
            return change(bound)
        return lambda packet, context: change(bound(packet, context))

    return replace(field, bind=bind, names={}, choices=())


def _masked(subject: Node, literal: Node, fields: FieldTable) -> FilterField:
    field = read_term(subject, fields)
    mask, _ = read_literal(literal, field, None)
    if field.type in (FieldType.NUMBER, FieldType.FLAG):
        return _derived(field, lambda values: tuple(value & mask for value in values))
    if not isinstance(mask, bytes):
        reason = Text("& needs a number or bytes, and {field} is neither", field=field.name)
        raise subject.refusal(reason)
    return _derived(
        field,
        lambda values: tuple(
            bytes(a & b for a, b in zip(value, mask, strict=False)) for value in values
        ),
    )


def _sliced(subject: Node, brackets: Node, fields: FieldTable) -> FilterField:
    field = read_term(subject, fields)
    if field.type not in (*BYTE_TYPES, FieldType.IPV4, FieldType.TEXT):
        raise brackets.refusal(Text("{field} has no bytes to pick", field=field.name))
    start, size = _slice_bounds(brackets)

    def pick(values: Values) -> Values:
        parts = (value[start:][:size] for value in values if -len(value) <= start < len(value))
        return tuple(part for part in parts if size in (None, len(part)))

    kind = FieldType.TEXT if field.type is FieldType.TEXT else FieldType.BYTES
    return replace(_derived(field, pick), type=kind)


def _slice_bounds(brackets: Node) -> tuple[int, int | None]:
    match = _SLICE.fullmatch(brackets.text[1:-1].replace(" ", ""))
    if match and (match[1] or match[3]):
        start, (colon, length, last) = int(match[1] or 0), match.groups()[1:]
        if colon and not length:
            return start, None
        size = int(length) if colon else int(last) - start + 1 if last else 1
        if size > 0:
            return start, size
    reason = Text("write a slice as [offset], [offset:length] or [first-last]")
    raise brackets.refusal(reason)


def _called(fields: FieldTable, call: Node) -> FilterField:
    function, *arguments = call.children
    if function.text not in ("len", "count"):
        raise function.refusal(_no_such_function(function.text, fields))
    if len(arguments) != 1 or arguments[0].kind == "words":
        raise call.refusal(Text("{function}() takes one field", function=function.text))
    field = read_term(argument := arguments[0], fields)
    if function.text == "count":
        counted = _derived(field, lambda values: (len(values),) if values else ())
    elif field.type in (*BYTE_TYPES, FieldType.TEXT):
        counted = _derived(field, lambda values: tuple(map(len, values)))
    else:
        raise argument.refusal(Text("len() needs text or bytes"))
    return replace(counted, type=FieldType.NUMBER, bits=32, name=f"{function.text}({field.name})")


def _no_such_function(name: str, fields: FieldTable) -> Text:
    names = (*fields.functions, "len", "count")
    if guess := nearest(name, names):
        return Text("no function '{name}'; did you mean {guess}?", name=name, guess=guess)
    return Text("no function '{name}'; there are {names}", name=name, names=names)
