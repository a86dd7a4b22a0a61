"""Why a finding may not be the named node's fault, and the decision whether a doubt excuses it.

A protocol names its reasons in an enum, and says in one table of `Excuses` what each is good for.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from analyzer.model import END_OF_TIME, Text

_KEPT_A_REASON = 256  # one for each node; and some judgements come rotations late


class Flaw(StrEnum):
    """The reasons that the ledger works out by itself."""

    LOSS = auto()
    STALLS = auto()


@dataclass(frozen=True, slots=True)
class Doubt:
    reason: StrEnum
    text: Text
    nodes: frozenset[int] | None = None
    """Whom it excuses. None is every node."""
    start_ns: int = 0
    end_ns: int = END_OF_TIME

    def covers(self, node: int | None, time_ns: int) -> bool:
        is_named = self.nodes is None or node in self.nodes
        return is_named and self.start_ns <= time_ns <= self.end_ns


@dataclass(frozen=True)
class Excuse:
    template: str
    rules: tuple[str, ...]
    margin: int = 0
    """It reaches this far either side of its event."""
    rotations: int | None = None
    """It ends after so many rotations."""
    firm_after: int | None = None
    """It no longer holds after so many occurrences at one node, if no other node has any."""
    spreads_to: StrEnum | None = None
    """Once it has excused something, the whole ring has this reason."""
    hides: tuple[str, ...] = ()
    """The rules whose occurrences are not even worth a doubtful finding."""

    def applies_to(self, rule: str) -> bool:
        return rule in self.rules or rule in self.hides

    def doubt(self, reason: StrEnum, **values: object) -> Doubt:
        return Doubt(reason, Text(self.template, **values))


Excuses = Mapping[StrEnum, Excuse]
"""Where several apply, the first is given."""


class Doubts:
    """Those that stand on one network."""

    def __init__(self, excuses: Excuses) -> None:
        self._excuses = excuses
        # A doubt that repetition would lift must not cover up one that it would not.
        self._precedence = {
            reason: (excuse.firm_after is not None, place)
            for place, (reason, excuse) in enumerate(excuses.items())
        }
        self._standing: defaultdict[StrEnum, deque[Doubt]]
        self._standing = defaultdict(lambda: deque(maxlen=_KEPT_A_REASON))
        self.rotations_left: dict[StrEnum, int] = {}

    def open(
        self,
        reason: StrEnum,
        nodes: Iterable[int] | None = None,
        span: tuple[int, int] | None = None,
        **values: object,
    ) -> None:
        """Without a `span`, it stands for the table's rotations, or else until it is closed."""
        doubt = self._excuses[reason].doubt(reason, **values)
        if nodes is not None:
            doubt = replace(doubt, nodes=frozenset(nodes))
        if span is not None:
            margin = self._excuses[reason].margin
            doubt = replace(doubt, start_ns=span[0] - margin, end_ns=span[1] + margin)
        self._add(doubt)

    def close(self, reason: StrEnum, node: int | None = None) -> None:
        """For all nodes, or the doubts that name this one."""
        if node is None:
            self._standing.pop(reason, None)
            self.rotations_left.pop(reason, None)
        elif standing := self._standing.get(reason):
            for doubt in [each for each in standing if node in (each.nodes or ())]:
                standing.remove(doubt)

    def count_rotation(self) -> None:
        for reason in list(self.rotations_left):
            self.rotations_left[reason] -= 1
            if not self.rotations_left[reason]:
                self.close(reason)

    def decide(
        self, rule: str, node: int | None, time: int, offered: Doubt | None = None
    ) -> Doubt | None:
        """`offered` is what the tracker knows of this one occurrence."""
        if not (offered or self._standing):
            return None
        doubts = [
            doubt
            for reason, standing in self._standing.items()
            if self._excuses[reason].applies_to(rule)
            if (doubt := next((d for d in reversed(standing) if d.covers(node, time)), None))
        ]
        if offered and self._excuses[offered.reason].applies_to(rule):
            doubts.append(offered)
        if not doubts:
            return None
        doubt = min(doubts, key=lambda each: self._precedence[each.reason])
        if wider := self._excuses[doubt.reason].spreads_to:
            self._add(Doubt(wider, doubt.text))
        return doubt

    def _add(self, doubt: Doubt) -> None:
        standing = self._standing[doubt.reason]
        if not standing or standing[-1] != doubt:
            standing.append(doubt)
        if rotations := self._excuses[doubt.reason].rotations:
            self.rotations_left[doubt.reason] = rotations
