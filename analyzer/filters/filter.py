"""Compiles a filter to closures.

Frames with the same headers have the same shape, and a ring repeats a few hundred shapes for
ever. A filter is worked out once for each shape. Mostly that settles it; otherwise a small test
is left, of what changes from packet to packet.
"""

from collections.abc import Callable, Collection, Iterator
from datetime import tzinfo

from analyzer.filters.comparisons import Plan, Test, comparison, membership, presence
from analyzer.filters.field import Context, Dissected, FieldType
from analyzer.filters.syntax import Node, parse
from analyzer.filters.table import SINCE_LISTED, FieldTable, needs_times
from analyzer.filters.terms import fields_in
from analyzer.model import Packet, Text

_NO_CONTEXT = Context()


class Filter:
    """It keeps a cache, so give each thread its own."""

    def __init__(self, text: str, fields: FieldTable, zone: tzinfo | None = None) -> None:
        """An empty text matches everything. `zone` is that of `frame.time`; the default is local.

        Raises `FilterError`.
        """
        self.text = text
        self.tree = tree = parse(text) if text.strip() else None
        self.plan: Plan = _compile(tree, zone, fields) if tree else lambda _: True
        """For a caller that has its own cache of shapes."""
        self._plan_for: Callable[[Packet], bool | Test] = fields.once_a_shape(self.plan)
        named = fields_in(tree, fields) if tree else []
        self.reads_packets = bool(named)
        self.needs_findings = any(field.reads_findings for field in named)
        self.reads_only_headers = bool(named) and all(field.is_in_header for field in named)
        self.needs_times = needs_times(named)
        self.hints = tuple(_hints(tree, fields)) if tree else ()
        """About parts that are valid, but seldom what was meant."""
        self._times: tuple[int, int] | None = None
        self._listed_ns = 0

    def matches(self, packet: Packet, findings: Collection[str] = ()) -> bool:
        """`findings` holds the rule ids of the occurrences at this frame.

        Relative times are right if it is given every packet in turn. Otherwise use `matches_in`.
        """
        if self.needs_times:
            time = packet[1]
            first, previous = self._times if self._times and packet[0] > 1 else (time, time)
            self._times = first, time
            return self.matches_in(packet, Context(findings, first, previous))
        answer = self._plan_for(packet)
        if answer is True or answer is False:
            return answer
        return answer(packet, Context(findings) if findings else _NO_CONTEXT)

    def matches_in(self, packet: Packet, context: Context) -> bool:
        answer = self._plan_for(packet)
        if not isinstance(answer, bool):
            answer = answer(packet, context._replace(listed_ns=self._listed_ns))
        if answer:
            self._listed_ns = packet[1]
        return answer


def _compile(node: Node, zone: tzinfo | None, fields: FieldTable) -> Plan:
    parts = node.children
    if node.kind == "presence":
        return presence(parts[0], fields)
    if node.kind == "comparison":
        return comparison(parts[0], parts[1], parts[2], zone, fields)
    if node.kind in ("inside", "outside"):
        inside = membership(parts[0], parts[1], zone, fields)
        return inside if node.kind == "inside" else _parity([inside], start=True)
    plans = [_compile(part, zone, fields) for part in parts]
    if node.kind == "group":
        return plans[0]
    if node.kind in ("negation", "odd"):
        return _parity(plans, start=node.kind == "negation")
    return _junction(plans, decisive=node.kind == "either")


def _junction(plans: list[Plan], decisive: bool) -> Plan:
    """One true part decides an `or`, and one false part an `and`."""

    def plan(dissection: Dissected) -> bool | Test:
        tests: list[Test] = []
        for part in plans:
            answer = part(dissection)
            if not isinstance(answer, bool):
                tests.append(answer)
            elif answer is decisive:
                return decisive

        def test(packet: Packet, context: Context) -> bool:
            for each in tests:
                if each(packet, context) is decisive:
                    return decisive
            return not decisive

        return test if len(tests) > 1 else tests[0] if tests else not decisive

    return plan


def _parity(plans: list[Plan], start: bool) -> Plan:
    """`xor`, of which `not` is a case: true xor its one part."""

    def plan(dissection: Dissected) -> bool | Test:
        answers = [part(dissection) for part in plans]
        known = start ^ bool(answers.count(True) % 2)
        tests = [answer for answer in answers if not isinstance(answer, bool)]

        def test(packet: Packet, context: Context) -> bool:
            result = known
            for each in tests:
                result ^= each(packet, context)
            return result

        return test if tests else known

    return plan


def _hints(node: Node, fields: FieldTable) -> Iterator[Text]:
    if node.kind == "presence":
        field = fields.get(node.children[0].text.lower())
        if field and field.type is FieldType.FLAG:
            yield Text(
                "{field} alone asks whether the field is there. To test it, write {field} == 1.",
                field=field.name,
            )
    elif node.kind == "WORD" and node.text.lower() == SINCE_LISTED:
        yield Text(
            "As in Wireshark, {field} is 0 until a packet has matched. To find pauses, use "
            "frame.time_delta.",
            field=SINCE_LISTED,
        )
    for child in node.children:
        yield from _hints(child, fields)
