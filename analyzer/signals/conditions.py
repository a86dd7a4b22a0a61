"""Filters that ask for values: `value`, `rises`, `falls`, `changes` and `stalls`.

Each call becomes a filter field that reads the `History` in a packet's context.
"""

import operator
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import tzinfo
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple

from analyzer.filters.field import Context, FieldType, FilterField, Reader, Values
from analyzer.filters.filter import Filter
from analyzer.filters.literals import read_literal
from analyzer.filters.syntax import Node
from analyzer.filters.table import FieldTable
from analyzer.model import SECOND, InputError, Packet, Text
from analyzer.model.spelling import fold
from analyzer.signals.addresses import Notation
from analyzer.signals.history import Course, History
from analyzer.signals.selection import one_item
from analyzer.signals.tags import Tags
from analyzer.signals.values import Item, Kind

MAX_STALL_SECONDS = 86_400
_REMEMBERED_VALUES = 1024
_EDGES: dict[str, Callable[[Any, Any], bool]] = {
    "rises": operator.gt,
    "falls": operator.lt,
    "changes": operator.ne,
}
_INFINITIES = {"Infinity": float("inf"), "-Infinity": float("-inf")}
_NO = (0,)

_Ask = Callable[[Course, int, Packet], Any]
"""Given the place in a course of its last change up to a packet. None is no answer."""


class Edge(NamedTuple):
    signal: str
    read: Callable[[int], Any]
    holds: Callable[[Any, Any], bool]

    def hits(self, history: History, first: int, last: int) -> list[tuple[int, int]]:
        """Its frames from `first` to `last`, with their times. This is quicker than asking each."""
        found: list[tuple[int, int]] = []
        for course in history.courses[self.signal]:
            start, end = (
                max(1, bisect_left(course.frames, first)),
                bisect_right(course.frames, last),
            )
            values = list(map(self.read, course.codes[start - 1 : end]))
            holds = map(self.compare if None in values else self.holds, values[1:], values)
            found += compress(zip(course.frames[start:], course.times[start:], strict=True), holds)
        return sorted(found)

    def compare(self, new: Any, old: Any) -> bool:
        return old is not None and new is not None and self.holds(new, old)


class Condition(Filter):
    """Where it has `signals`, it matches only with their history in the context."""

    def __init__(
        self,
        text: str,
        fields: FieldTable,
        zone: tzinfo | None,
        tags: Tags | None,
        notation: Notation,
        network_of: Callable[[Packet, Context], str | None],
    ) -> None:
        self._tags, self._notation, self._network_of = tags, notation, network_of
        self.signals: list[Item] = []
        self.edges: list[Reader] = []
        """The parts that hold only at the frame of a change."""
        self.stalls: list[tuple[str, int]] = []
        """Each signal that may stall, and after how long."""
        self.lone_edge: Edge | None = None
        """If the condition is nothing else."""
        functions = {
            "value": self._value,
            **dict.fromkeys(_EDGES, self._edge),
            "stalls": self._stall,
        }
        super().__init__(text, fields.with_functions(functions), zone)
        if not (
            self.tree and self.tree.kind == "presence" and self.tree.children[0].kind == "call"
        ):
            self.lone_edge = None

    def is_same_as(self, other: "Condition") -> bool:
        """However they were spaced, quoted or spelt in full-width letters."""
        ours, theirs = (re.sub("[ \"']", "", fold(each.text)) for each in (self, other))
        return ours == theirs

    def _value(self, call: Node) -> FilterField:
        item = self._item(call)
        read = _decoder(item)
        field = _field(call, self._reader(item, lambda it, at, _: read(it.codes[at]), ()))
        if item.kind is Kind.BIT:
            return field
        if item.kind is Kind.UNSIGNED and item.scale is None:
            return replace(field, type=FieldType.NUMBER, bits=8 * item.size)
        return replace(field, type=FieldType.TEXT if item.kind is Kind.TEXT else FieldType.REAL)

    def _edge(self, call: Node) -> FilterField:
        item, word = self._item(call), call.children[0].text.lower()
        if item.kind is Kind.TEXT and word != "changes":
            reason = Text("'{name}' is a text: it changes, but cannot rise or fall", name=item.name)
            raise call.refusal(reason)
        read = _decoder(item, keeps_oddities=word == "changes")
        self.lone_edge = edge = Edge(item.name, read, _EDGES[word])

        def ask(course: Course, at: int, packet: Packet) -> int:
            if not at or course.frames[at] != packet[0]:
                return 0
            return edge.compare(read(course.codes[at]), read(course.codes[at - 1]))

        self.edges.append(self._reader(item, ask, _NO))
        return _field(call, self.edges[-1])

    def _stall(self, call: Node) -> FilterField:
        item, limit = self._item(call), _stall_time(call)
        self.stalls.append((item.name, limit))

        def ask(course: Course, at: int, packet: Packet) -> int:
            return packet[1] - _still_since(course, at, packet[0], limit) >= limit

        return _field(call, self._reader(item, ask, _NO))

    def _item(self, call: Node) -> Item:
        function, *arguments = call.children
        word = function.text.lower()
        if word == "stalls" and len(arguments) != 2:
            raise call.refusal(Text("stalls takes a signal and seconds, as in stalls('CW0040', 2)"))
        if word != "stalls" and len(arguments) != 1:
            reason = Text("{word} takes one address or tag, as in {word}('CB0004-1')", word=word)
            raise call.refusal(reason)
        try:
            item = one_item(_name_in(arguments[0]), self._tags, self._notation)
        except InputError as error:
            raise arguments[0].refusal(error.text) from None
        if item not in self.signals:
            self.signals.append(item)
        return item

    def _reader(self, item: Item, ask: _Ask, unseen: Values) -> Reader:
        name, network_of = item.name, self._network_of

        def read(packet: Packet, context: Context) -> Values:
            courses: Sequence[Course] = context.signals.courses[name] if context.signals else ()
            if len(courses) > 1:  # two rings use the same addresses
                own = network_of(packet, context)
                courses = [each for each in courses if each.network == own] or courses
            answers: Values = ()
            for course in courses:
                at = bisect_right(course.frames, packet[0]) - 1
                if at >= 0 and (answer := ask(course, at, packet)) is not None:
                    answers += (answer,)
            return answers or unseen

        return read


def _field(call: Node, read: Reader) -> FilterField:
    return FilterField(call.text, FieldType.FLAG, Text("a condition"), lambda _: read)


def _still_since(course: Course, at: int, frame: int, limit: int) -> int:
    """The time of the change at `at`, or the end of a later loss in which others could hide."""
    since = course.times[at]
    for blank in course.blanks:
        is_long = 2 * (blank.end_ns - blank.start_ns) > limit
        if is_long and blank.hides_changes and blank.first_frame < frame:
            since = max(since, blank.end_ns)
    return since


def _decoder(item: Item, keeps_oddities: bool = False) -> Callable[[int], Any]:
    """An oddity is no number where one is due: NaN, or bad BCD. Unless kept, it is None."""
    if item.kind in (Kind.BIT, Kind.UNSIGNED) and item.scale is None:
        return int

    def read(code: int) -> float | str | None:
        value = item.value_of(code)
        is_odd = isinstance(value, str) and item.kind is not Kind.TEXT and not keeps_oddities
        return _INFINITIES.get(str(value)) if is_odd else value

    return lru_cache(_REMEMBERED_VALUES)(read)


def _name_in(argument: Node) -> str:
    """A backslash is part of a name, unless it stands before a quotation mark or another one."""
    return re.sub(r"""\\(["'\\])""", r"\1", argument.text)


def _stall_time(call: Node) -> int:
    argument = call.children[2]
    field = FilterField("stalls", FieldType.SECONDS, Text("a condition"), lambda _: ())
    limit: int = read_literal(argument, field, None)[0]
    if not 0 < limit <= MAX_STALL_SECONDS * SECOND:
        reason = Text("the seconds must be above 0 and at most {most}", most=MAX_STALL_SECONDS)
        raise argument.refusal(reason)
    return limit
