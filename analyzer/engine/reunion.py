"""Allows for the confusion when a cable is plugged back in.

Nodes that were cut off have run a ring of their own. When the two meet, healthy nodes send a
second token and pass over members that they had dropped.
"""

from analyzer.engine.node import Node
from analyzer.engine.reporter import Reporter
from analyzer.model.text import Text

_ROTATIONS_TO_SETTLE = 10
_AFFECTED_RULES = (
    *("token.duplicate", "token.out-of-turn", "token.skip", "token.timeout", "node.left"),
)


class Reunion:
    def __init__(self, report: Reporter) -> None:
        self._report = report
        self.rotations_left = 0

    def begin(self, returned: Node) -> None:
        doubt = Text(
            "Node {node} had been cut off and has just come back. Healthy nodes do this when two "
            "parts of a ring are connected again.",
            node=returned.number,
        )
        self._report.standing_doubts = dict.fromkeys(_AFFECTED_RULES, doubt)
        self.rotations_left = _ROTATIONS_TO_SETTLE

    def count_rotation(self) -> None:
        self.rotations_left -= 1
        if not self.rotations_left:
            self._report.standing_doubts = {}
