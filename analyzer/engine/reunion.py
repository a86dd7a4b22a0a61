"""Allows for the confusion when a cable is plugged back in.

Nodes that were cut off have run a ring of their own, or none. When they meet again, healthy nodes
send a second token and pass over members that they had dropped.
"""

from analyzer.engine.node import Node
from analyzer.engine.reporter import Reporter
from analyzer.model.text import Text
from analyzer.rules.stories import AFTER_SILENCE

_ROTATIONS_TO_SETTLE = 10
_AFFECTED_RULES = (
    *("token.duplicate", "token.out-of-turn", "token.skip", "token.timeout", "node.left"),
)


class Reunion:
    def __init__(self, report: Reporter) -> None:
        self._report = report
        self.rotations_left = 0

    def node_returns(self, node: Node) -> None:
        doubt = Text(
            "Node {node} had been cut off and has just come back. Healthy nodes do this when two "
            "parts of a ring are connected again.",
            node=node.number,
        )
        self._begin(doubt)

    def strangers_appear(self, sender: Node, target: Node) -> None:
        doubt = Text(
            "Nodes {nodes} appeared with a ring of their own. Healthy nodes do this when two "
            "rings are connected.",
            nodes=(sender.number, target.number),
        )
        self._begin(doubt)

    def silence_ends(self) -> None:
        self._begin(AFTER_SILENCE)

    def count_rotation(self) -> None:
        self.rotations_left -= 1
        if not self.rotations_left:
            self._report.standing_doubts = {}

    def _begin(self, doubt: Text) -> None:
        if AFTER_SILENCE not in self._report.standing_doubts.values():  # that is the first cause
            self._report.standing_doubts = dict.fromkeys(_AFFECTED_RULES, doubt)
        self.rotations_left = _ROTATIONS_TO_SETTLE
