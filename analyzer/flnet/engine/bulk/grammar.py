"""Which header may follow which, in the turns that a ring's members are known to take."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from analyzer.flnet.engine.intake.arrivals import comes_next
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.node.records import Layout
from analyzer.flnet.model.shapes import Shape
from analyzer.model.records import Column

# How far a turn has got.
_GRANTED, _MESSAGE_SENT, _IN_BLOCKS, _WHOLE = 1, 2, 4, 8
_BEFORE_BLOCKS = _GRANTED | _MESSAGE_SENT
_AFTER_HEADER = 256
"""Added to a header's index, it makes a state that no node's place can be taken for."""


class _Role(NamedTuple):
    """A state is a node's place in the run or the header just sent, and the stage of the turn."""

    needs: int = -1
    needed_stages: int = 0
    leaves: int = -1
    stage: int = 0
    is_due: bool = False
    """The hot path takes it even if its IP id is not the next one."""
    has_acks: bool = False
    is_whole: bool = True
    """Of a token: its turn held all the data that its sender declares."""


_NONE = _Role()


class Grammar:
    """Tables by a header's index."""

    def __init__(
        self,
        order: Sequence[Node],
        shapes: Sequence[BoundShape | None],
        has_no_news: Callable[[BoundShape], bool],
    ) -> None:
        """`order` has the members as they take their turns, beginning with the holder."""
        self._places = {
            node: place
            for place, node in enumerate(order)
            if node.membership.is_active and node.ids.expected >= 0
        }
        self._count = len(order)
        self._indexes: dict[Shape, int] = {
            shape: index
            for index, shape in enumerate(shapes)
            if shape and shape.node in self._places and not shape.own_faults
            if shape.epoch is shape.node.epoch or has_no_news(shape)
        }
        self._roles: dict[int, _Role] = {}
        self.layouts: dict[int, Layout] = {}
        """By the header of the last block."""
        for node in self._places:
            for layout in _layouts_of(node):
                self._add_layout(node, layout, shapes)
        for index in self._indexes.values():
            if index not in self._roles and (shape := shapes[index]):
                self._roles[index] = self._role_without_blocks(shape)
        roles = [self._roles.get(index, _NONE) for index in range(len(shapes))]
        *self._states, is_due, has_acks, is_whole = np.array(roles, np.intp).T.copy()
        self.is_due, self.has_acks, self.is_whole = is_due > 0, has_acks > 0, is_whole > 0

    def breaks(self, headers: Column) -> Column:
        """Where a frame does not carry on from the one before. The first opens a turn."""
        needs, needed_stages, leaves, stages = self._states
        before = headers[:-1]
        is_break = np.empty(len(headers), bool)
        is_break[0] = needs[headers[0]] != 0 or not needed_stages[headers[0]] & _GRANTED
        is_break[1:] = needs[headers[1:]] != leaves[before]
        is_break[1:] |= needed_stages[headers[1:]] & stages[before] == 0
        return is_break

    def _add_layout(self, node: Node, layout: Layout, shapes: Sequence[BoundShape | None]) -> None:
        place, last = self._places[node], layout.shapes[-1]
        roles: dict[int, _Role] = {}
        state = place, _BEFORE_BLOCKS
        for count, each in enumerate(layout.shapes):
            index = self._indexes.get(each)
            if index is None or index in roles or (shape := shapes[index]) is None:
                return
            if shape is not last and (shape.closes_blocks or shape.is_token):
                return
            if shape.is_token and not self._passes_on(shape):
                return
            before = state
            state = (_AFTER_HEADER + index, _IN_BLOCKS) if shape is not last else (place, _WHOLE)
            is_due = comes_next(shape, count, has_all=False) and (shape.declared > 0 or not count)
            has_acks = shape is last and layout is not node.blocks.layout
            leaves = self._granted_by(node) if shape.is_token else state
            roles[index] = _Role(*before, *leaves, is_due, has_acks)
        if all(self._roles.get(index, role) == role for index, role in roles.items()):
            self._roles |= roles
            self.layouts[self._indexes[last]] = layout

    def _role_without_blocks(self, shape: BoundShape) -> _Role:
        node = shape.node
        place = self._places[node]
        if shape.is_message:
            return _Role(place, _GRANTED, place, _MESSAGE_SENT, is_due=True)
        if not (shape.is_token and self._passes_on(shape)):
            return _NONE
        owes_nothing = not shape.declared or node.settings.flags_overlap
        may_be_bare = owes_nothing and not shape.is_block and _kind(node) == (None, False)
        stages = _WHOLE | _BEFORE_BLOCKS * may_be_bare
        is_due = comes_next(shape, 0, has_all=not may_be_bare)
        is_whole = not (may_be_bare and shape.declared)
        return _Role(place, stages, *self._granted_by(node), is_due, shape.is_block, is_whole)

    def _granted_by(self, node: Node) -> tuple[int, int]:
        return (self._places[node] + 1) % self._count, _GRANTED

    @staticmethod
    def _passes_on(token: BoundShape) -> bool:
        return token.target.number == token.node.membership.successor


def _layouts_of(node: Node) -> Iterator[Layout]:
    """Those between which it changes without any count of its turns changing."""
    own, kind = node.blocks, _kind(node)
    tap = own.last_layout and own.last_layout.tap
    with_acks = (each for each in own.ack_layouts.values() if each.shapes[-1].closes_blocks)
    for layout in (own.layout, *with_acks):
        is_alike = layout and (layout.mode, len(layout.shapes) > 1) == kind
        if layout and is_alike and layout.mode == own.mode and layout.tap == tap:
            yield layout


def _kind(node: Node) -> tuple[str | None, bool]:
    last = node.blocks.last_layout
    return (last.mode, len(last.shapes) > 1) if last else (None, False)
