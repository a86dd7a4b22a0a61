"""What could be typed next in a filter."""

import re

from analyzer.filters.field import FieldType, FilterField
from analyzer.filters.syntax import MAX_LENGTH, plain
from analyzer.filters.table import FieldTable
from analyzer.model.spelling import keyword

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*(?:(")|\\?$)|[\w.:/-]+|[=!<>]=+|&&|\|\||\^\^|\S', re.S)
_COMPARISONS = frozenset(
    {"==", "!=", "===", "!==", "<", ">", "<=", ">=", "contains"}
    | {"eq", "ne", "lt", "gt", "le", "ge", "any_eq", "all_eq", "any_ne", "all_ne"}
)
_BEFORE_A_FIELD = frozenset({"and", "or", "xor", "not", "&&", "||", "^^", "!", "("})


def complete(text: str, cursor: int, fields: FieldTable) -> list[str]:
    """Field names, or value names after a comparison.

    Each replaces `text[completion_start(text, cursor):cursor]`. They are those that begin with
    that part; failing any, those that hold it.
    """
    if len(text) > MAX_LENGTH:
        return []
    before, begun = _split(text, cursor)
    if not before or before[-1] in _BEFORE_A_FIELD:
        return _ranked(begun, list(fields))
    field = _compared_field(before, fields)
    if field is None:
        return []
    is_flag = field.type is FieldType.FLAG
    names = ["true", "false"] if is_flag else [*field.names.values(), *field.choices]
    if begun.startswith('"'):
        return _ranked(begun, [f'"{name}"' for name in names])
    bare = [re.sub(r"\s", "_", name) for name in names]
    return _ranked(begun, bare) or (_ranked(begun, list(fields)) if "." in begun else [])


def completion_start(text: str, cursor: int) -> int:
    return len(text[:cursor]) - len(_split(text, cursor)[1])


def _split(text: str, cursor: int) -> tuple[list[str], str]:
    """The finished tokens before the cursor, and the one that is still being typed."""
    typed = plain(text[:cursor])
    tokens = list(_TOKEN.finditer(typed))
    begun = ""
    if tokens and tokens[-1].end() == len(typed):
        last = tokens[-1]
        if re.match(r'["\w]', last[0]) and not last[1]:
            begun = tokens.pop()[0]
    return [token[0] for token in tokens], begun


def _compared_field(before: list[str], fields: FieldTable) -> FilterField | None:
    if before.count("{") > before.count("}"):
        opening = len(before) - 1 - before[::-1].index("{")
        before = [token for token in before[:opening] if token not in ("in", "not")]
    elif before[-1] in _COMPARISONS:
        before = before[:-1]
    else:
        return None
    return fields.get(before[-1].lower()) if before else None


def _ranked(begun: str, names: list[str]) -> list[str]:
    first = [name for name in names if name.lower().startswith(begun.lower())]
    part = keyword(begun.strip('"'))
    return first or [name for name in names if part in keyword(name)]
