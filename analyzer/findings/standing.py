"""The doubts that stand on one network, and the decision whether one excuses an occurrence."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import replace

from analyzer.findings.doubts import Doubt, Reason
from analyzer.flnet.rules.doubts import EXCUSES, doubt_of

_KEPT_A_REASON = 256  # one for each node; and some verdicts come rotations late


class Doubts:
    def __init__(self) -> None:
        self._standing: defaultdict[Reason, deque[Doubt]]
        self._standing = defaultdict(lambda: deque(maxlen=_KEPT_A_REASON))
        self.rotations_left: dict[Reason, int] = {}

    def open(
        self,
        reason: Reason,
        nodes: Iterable[int] | None = None,
        span: tuple[int, int] | None = None,
        **values: object,
    ) -> None:
        """Without a `span`, it stands for the table's rotations, or else until it is closed."""
        doubt = doubt_of(reason, **values)
        if nodes is not None:
            doubt = replace(doubt, nodes=frozenset(nodes))
        if span is not None:
            margin = EXCUSES[reason].margin
            doubt = replace(doubt, start_ns=span[0] - margin, end_ns=span[1] + margin)
        self._add(doubt)

    def close(self, reason: Reason, node: int | None = None) -> None:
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
        doubts = [
            doubt
            for reason, standing in self._standing.items()
            if EXCUSES[reason].applies_to(rule)
            if (doubt := next((d for d in reversed(standing) if d.covers(node, time)), None))
        ]
        if offered and EXCUSES[offered.reason].applies_to(rule):
            doubts.append(offered)
        if not doubts:
            return None
        doubt = min(doubts, key=lambda each: _PRECEDENCE[each.reason])
        if wider := EXCUSES[doubt.reason].spreads_to:
            self._add(Doubt(wider, doubt.text))
        return doubt

    def _add(self, doubt: Doubt) -> None:
        standing = self._standing[doubt.reason]
        if not standing or standing[-1] != doubt:
            standing.append(doubt)
        if rotations := EXCUSES[doubt.reason].rotations:
            self.rotations_left[doubt.reason] = rotations


# A doubt that repetition would lift must not cover up one that it would not.
_PRECEDENCE = {
    reason: (excuse.firm_after is not None, place)
    for place, (reason, excuse) in enumerate(EXCUSES.items())
}
