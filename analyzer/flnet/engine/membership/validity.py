"""Follows whether a node vouches for its data, by the flags of its link status (LKS).

A node that has just joined may not have data yet, so it gets a while to mark it valid. Once it
has, clearing the flag counts at once.
"""

from dataclasses import dataclass

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.model import SECOND, Text, translatable
from dissectors.flnet.status import LKS_DATA_VALID, LKS_OVERLAP, LKS_SIGNAL_ERROR

_TIME_TO_START = 10 * SECOND
_RULE = "node.invalid"


@dataclass(slots=True)
class _Start:
    """A node whose data has yet to be valid."""

    since: Mark
    counted_to: int
    tokens: int
    lasted: int = 0


class Validity(Tracker):
    def __init__(self, report: Reporter) -> None:
        super().__init__(report)
        self._were_valid: set[Node] = set()
        """Since they last joined."""
        self.starting: dict[Node, _Start] = {}

    def is_invalid(self, node: Node) -> bool:
        return self._has(node, _RULE)

    def start_afresh(self, node: Node) -> None:
        """It joins, or we have not been listening."""
        self._were_valid.discard(node)
        self.starting.pop(node, None)
        node.recheck_shapes()

    def hear(self, node: Node, shape: BoundShape) -> None:
        """A token or a block with a new header."""
        lks, here = shape.header.lks, self._report.here()
        if not node.membership.is_member:
            self._were_valid.discard(node)
        owes_data = shape.declared > 0 and not lks & LKS_OVERLAP
        is_clear = owes_data and not lks & LKS_DATA_VALID
        if not is_clear:
            self.starting.pop(node, None)
            (self._were_valid.add if owes_data else self._were_valid.discard)(node)
        if lks & LKS_SIGNAL_ERROR:
            template = translatable(
                "Its link status (LKS 0x{lks:02X}) reports an upper-layer signal error."
            )
            self._begin(node, here, Text(template, lks=lks))
        elif not is_clear:
            self._end(node)
        elif node in self._were_valid:
            template = translatable("It cleared data-valid in its link status (LKS 0x{lks:02X}).")
            self._begin(node, here, Text(template, lks=lks))
        elif node not in self.starting and not self.is_invalid(node):
            self.starting[node] = _Start(here, here.time, node.times.tokens)

    def count_rotation(self, usual: int) -> None:
        """Only time in which a node took turns counts, and no step of the clock does."""
        now, longest = self._clock.now, 2 * usual + SECOND // 4
        for node, start in list(self.starting.items()):
            if node.times.tokens > start.tokens:
                start.lasted += min(max(0, now - start.counted_to), longest)
            start.counted_to, start.tokens = now, node.times.tokens
            if start.lasted >= _TIME_TO_START:
                evidence = Text(
                    "Data-valid in its link status (LKS) has been clear for {limit} s, since "
                    "frame {frame}.",
                    limit=_TIME_TO_START // SECOND,
                    frame=start.since.frame,
                )
                self._begin(node, start.since, evidence, at=Mark(*node.recent[-1][:2]))

    def _begin(self, node: Node, since: Mark, evidence: Text, at: Mark | None = None) -> None:
        self.starting.pop(node, None)
        if self._begins(node, _RULE):
            self._report(_RULE, node.number, evidence, at=at, since=since)

    def _end(self, node: Node) -> None:
        self._begins(node, _RULE, False)
