"""What makes the flight recorder keep an incident: a severity, a rule, a filter or a condition."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from typing import NamedTuple

from analyzer.findings.finding import Occurrence, Severity, is_about_plan
from analyzer.findings.rule import find_rules
from analyzer.model import InputError, Packet, Text
from analyzer.protocols import RULES, compile_filter
from analyzer.signals.conditions import Condition
from analyzer.signals.tags import Tags

_FAMILIES = {rule.partition(".")[0] for rule in RULES}
# The engine counts these over the whole capture: they have no moment.
_TALLIES = frozenset({"capture.foreign", "capture.snaplen", "capture.duplicate", "capture.limit"})


class Cause(NamedTuple):
    name: str
    """A rule's id, or a filter's text."""
    node: int | None = None
    network: str | None = None


class Hit(NamedTuple):
    time_ns: int
    cause: Cause
    shift: int = 0
    """As in `Timeline`."""

    @property
    def steady_ns(self) -> int:
        return self.time_ns + self.shift


class Triggers:
    def __init__(
        self, texts: Iterable[str], zone: tzinfo | None = None, tags: Tags | None = None
    ) -> None:
        self._rules: set[str] = set()
        self.filters: list[Condition] = []
        self.conditions: list[Condition] = []
        """On values. Finding where they hold takes an engine."""
        self.needs_plan = False
        for text in texts:
            self._add(text, zone, tags)

    def __bool__(self) -> bool:
        return bool(self._rules or self.filters or self.conditions)

    def among_findings(self, occurrences: Sequence[Occurrence]) -> Iterator[Hit]:
        for each in occurrences:
            if each.rule in self._rules:
                yield Hit(each.time_ns, Cause(each.rule, each.node, each.network))

    def among_packets(self, packets: Sequence[Packet]) -> Iterator[Hit]:
        for chosen in self.filters:
            for packet in packets:
                if chosen.matches(packet):
                    yield Hit(packet[1], Cause(chosen.text))

    def _add(self, text: str, zone: tzinfo | None, tags: Tags | None) -> None:
        name = unicodedata.normalize("NFKC", text).strip().lower().removesuffix(".*")
        if not name:
            raise InputError(Text("--trigger takes a severity, a rule or a filter"))
        if name in _TALLIES:
            raise InputError(Text("{rule} has no moment, so it cannot be a --trigger", rule=name))
        if name in list(Severity):
            least = Severity(name).rank
            self._rules |= {rule.id for rule in RULES.values() if rule.severity.rank >= least}
        elif name in RULES or name in _FAMILIES:
            self._rules |= {rule for rule in RULES if name in (rule, rule.partition(".")[0])}
            self.needs_plan |= is_about_plan(f"{name}.")
        else:
            chosen = _compile(text, name, zone, tags)
            (self.conditions if chosen.signals else self.filters).append(chosen)


def _compile(text: str, name: str, zone: tzinfo | None, tags: Tags | None) -> Condition:
    try:
        chosen = compile_filter(text, zone, tags)
    except InputError as error:
        if re.fullmatch(r"[a-z]+\.[a-z-]+", name) and name.partition(".")[0] in _FAMILIES:
            find_rules(name, RULES)  # it names the nearest rule
        raise InputError(
            Text(
                "--trigger '{text}' is not error, warning, note, a rule or a filter: {reason}",
                text=text,
                reason=error.text,
            )
        ) from None
    if chosen.needs_findings:  # many judgements come long after their frame has passed
        raise InputError(Text("to trigger on a finding, name its rule: --trigger token.timeout"))
    return chosen
