"""Allows for a cold start in which the nodes did not all hear each other's requests."""

from collections.abc import Iterable

from analyzer.engine.node import Node
from analyzer.model.text import Text


class Founding:
    def __init__(self, founders: Iterable[Node] = ()) -> None:
        self._waiting = set(founders)
        """They asked to join, and have had no turn."""
        self._lowest = min(self._waiting, key=lambda node: node.number, default=None)
        self._speakers: set[int] = set()

    def took_turn(self, node: Node) -> None:
        self._waiting.discard(node)
        self._speakers.add(node.number)

    def may_start(self, node: Node) -> bool:
        """The lowest takes its first turn without a token."""
        return node is self._lowest and node in self._waiting

    def excuse_silence(self, node: Node) -> Text | None:
        if node not in self._waiting or len(self._waiting) < 2 or len(self._speakers) != 1:
            return None
        return Text(
            "Only node {node} has taken turns since the cold start, so the others may not have "
            "heard it.",
            node=min(self._speakers),
        )

    def excuse_drop(self, node: Node) -> Text | None:
        if node.timed_out or node not in self._waiting:
            return self.excuse_silence(node)
        return Text(
            "It asked to join at the cold start and was never given the token, so the node before "
            "it may not have heard the request."
        )
