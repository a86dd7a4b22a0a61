"""The grammar: from a filter's text to a tree whose nodes know their columns."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from analyzer.filters.errors import FilterError, Span
from analyzer.model import Text

if TYPE_CHECKING:
    from lark import Lark, Token, Tree

MAX_LENGTH = 4096
MAX_DEPTH = 32

WORD_PATTERN = r"-?[\w:](?:[\w:\/-]|\.(?!\.))*"
_GRAMMAR = rf"""
?either: odd (("or" | "||") odd)*
?odd: both (("xor" | "^^") both)*
?both: factor (("and" | "&&") factor)*
?factor: ("not" | "!") factor            -> negation
    | "(" either ")"                     -> group
    | term                               -> presence
    | term operator term                 -> comparison
    | term "in" members                  -> inside
    | term "not" "in" members            -> outside
!operator: "==" | "eq" | "any_eq" | "!=" | "ne" | "all_ne" | "===" | "all_eq" | "!==" | "any_ne"
    | ">" | "gt" | "<" | "lt" | ">=" | "ge" | "<=" | "le" | "contains" | "matches" | "~"
members: "{{" member (","? member)* "}}"
?member: literal | literal ".." literal  -> range
?term: part | part ("&" | "bitwise_and") literal -> masked
    | "(" part ("&" | "bitwise_and") literal ")" -> masked
?part: literal | WORD SLICE -> slice | WORD "(" (argument ("," argument)*)? ")" -> call
?argument: literal | WORD WORD+ -> words
?literal: WORD | STRING
WORD: /{WORD_PATTERN}/
STRING: /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/s
SLICE: /\[[^\]]*\]/
%ignore /\s+/
"""

# What a Japanese input method or a word processor types. One for one, so columns stay as they are.
_PLAIN = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys((0x201C, 0x201D), ord('"')),
    **dict.fromkeys((0x2018, 0x2019), ord("'")),
    ord("、"): ord(","),
}
_NESTING = ("group", "negation")


class Node(NamedTuple):
    kind: str
    """A rule of the grammar, or a terminal such as `WORD`."""
    text: str
    span: Span
    children: tuple[Node, ...] = ()

    def refusal(self, reason: Text) -> FilterError:
        return FilterError(reason, *self.span)


def plain(text: str) -> str:
    return text.translate(_PLAIN)


def parse(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        reason = Text("a filter can have {limit:,} characters at most", limit=MAX_LENGTH)
        raise FilterError(reason, MAX_LENGTH, len(text))
    from lark import UnexpectedCharacters, UnexpectedToken

    source = plain(text)
    try:
        return _node(_parser().parse(source), text, 0)
    except UnexpectedCharacters as error:
        raise _stray_character(source, error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        raise _stray_token(source, error.token, error.expected) from None


@cache
def _parser() -> Lark:
    from lark import Lark

    return Lark(_GRAMMAR, start="either", parser="lalr", lexer="basic", propagate_positions=True)


def _node(tree: Tree[Token] | Token, typed: str, depth: int) -> Node:
    if isinstance(tree, str):
        start, end = tree.start_pos or 0, tree.end_pos or 0
        # A quoted text keeps its full-width letters: a node's name may have them.
        text = typed[start + 1 : end - 1] if tree.type == "STRING" else str(tree)
        return Node(tree.type, text, (start, end))
    start, end = tree.meta.start_pos, tree.meta.end_pos
    depth += tree.data in _NESTING
    if depth > MAX_DEPTH:
        reason = Text("brackets and 'not' can nest {limit} deep at most", limit=MAX_DEPTH)
        raise FilterError(reason, start, start + 1)
    children = tuple(_node(child, typed, depth) for child in tree.children)
    return Node(str(tree.data), typed[start:end], (start, end), children)


def _stray_character(source: str, at: int) -> FilterError:
    character = source[at]
    if character in "\"'":
        return FilterError(Text("this quotation mark is never closed"), at, len(source))
    if character == "[":
        return FilterError(Text("this bracket is never closed"), at, at + 1)
    meant = {"=": "==", "|": "||"}.get(character)
    if meant:
        reason = Text(
            "{found} is not understood; did you mean {meant}?", found=character, meant=meant
        )
    else:
        reason = Text("'{found}' cannot stand here", found=character)
    return FilterError(reason, at, at + 1)


def _stray_token(source: str, token: Token, expected: set[str]) -> FilterError:
    start, end = token.start_pos or 0, token.end_pos or 0
    if token.type == "$END":
        if "RBRACE" in expected and source.count("{") > source.count("}"):
            reason = Text("the set needs its closing brace")
        elif "RPAR" in expected:
            reason = Text("a closing bracket is missing")
        else:
            reason = Text("the filter ends too early, after '{last}'", last=source[start:end])
    elif expected == {"LBRACE"}:
        reason = Text("a set in braces must follow 'in', such as {{1, 3..5}}")
    elif token.type == "WORD" and token != token.lower() and token.upper() in expected:
        reason = Text("write '{word}' in lower case", word=str(token))
    elif "WORD" in expected:
        reason = Text("a field or a value must come before '{found}'", found=str(token))
    elif token.type in ("WORD", "STRING"):
        reason = Text(
            "an operator such as == or 'and' must come before '{found}'", found=str(token)
        )
    else:
        reason = Text("'{found}' cannot stand here", found=str(token))
    return FilterError(reason, start, end)
