"""Asks the other members about a pause that the nodes involved cannot vouch for.

If the capture missed whole rotations, every member that counts its IP ids up shows a jump in its
next frame. One jump beside a steady count means only that a node sent something else.
"""

from collections.abc import Collection

from analyzer.engine.disputes import ALMOST_A_ROTATION
from analyzer.engine.members import Members
from analyzer.engine.node import Node
from analyzer.engine.rotations import Rotations

_ENOUGH_WITNESSES = 2


class Bystanders:
    def __init__(self, members: Members, rotations: Rotations) -> None:
        self._members = members
        self._rotations = rotations
        self._asked: dict[Node, int] = {}
        """Each one's count of frames at the pause."""
        self._still_needed = 0

    def ask(self, pause: int, involved: Collection[Node]) -> None:
        if pause < ALMOST_A_ROTATION * self._rotations.recent_shortest:
            return
        self._asked = {
            node: node.frames
            for node in self._members.nodes
            if node.ids.are_counted and node.regular and node not in involved
        }
        self._still_needed = min(_ENOUGH_WITNESSES, len(self._asked))

    def confirm_loss(self, jumper: Node) -> bool:
        """A node's id has just jumped. Returns whether that settles it."""
        frames_before = self._asked.pop(jumper, None)
        if frames_before is None:
            return False
        is_contradicted = jumper.frames > frames_before + 1 or any(
            node.frames > frames for node, frames in self._asked.items()
        )
        self._still_needed -= 1
        if is_contradicted or not self._still_needed:
            self._asked = {}
        return not (is_contradicted or self._still_needed)
