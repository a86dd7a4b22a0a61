"""A frame that waits in the intake, and what the ring's rules say should come next."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from analyzer.flnet.engine.node.ip_ids import precedes
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.model.shapes import Counters
from analyzer.model import Packet


@dataclass(slots=True, eq=False)
class Arrival:
    shape: BoundShape
    packet: Packet
    ip_id: int
    seq: int
    counters: Counters
    time: int
    """When it passed on the wire, as far as we can tell."""
    is_timed: bool = True
    """False if that time, or the one before it, is only an estimate."""
    is_late: bool = False
    """It belongs to a turn whose token has gone by."""
    follows_break: bool = False
    """Neither its time nor its turn carries on from the frame before."""

    @property
    def stamp(self) -> int:
        return self.packet[1]

    def precedes(self, other: "Arrival") -> bool:
        """Whether their IP ids prove that it was sent first."""
        ours, theirs = self.shape, other.shape
        if ours.node is not theirs.node or not precedes(self.ip_id, other.ip_id):
            return False
        ids = ours.node.ids
        is_apart = ids.counts_unicast_apart and (ours.is_unicast or theirs.is_unicast)
        return (ids.rise or not ids.vary) and not is_apart

    @property
    def lead(self) -> int | None:
        """Of its IP id over its sender's last."""
        return self.shape.node.ids.lead(self.ip_id, self.shape.is_unicast)


def comes_next(shape: BoundShape, blocks: int, has_all: bool) -> bool:
    """Whether the frame continues a turn that holds so many blocks."""
    if shape.is_message or not shape.declared:
        return True
    first = 0 if shape.node.blocks.counts_from_zero else 1
    if shape.is_block:
        return shape.header.cbn == first + blocks and not has_all
    return has_all or not first


def may_follow(shape: BoundShape, ip_id: int) -> bool:
    """Whether an id other than the next one is nothing unusual for its sender."""
    ids = shape.node.ids
    if ids.expected < 0 or not ids.rise or (shape.is_unicast and ids.counts_unicast_apart):
        return True
    return (ids.lead(ip_id, unicast=False) or 0) > 0 and ids.idle_jumps > 0


@dataclass(slots=True)
class Floor:
    """Who has the token, and how far its turn has got. It judges nothing."""

    holder: Node | None
    blocks: int = 0
    has_all: bool = False

    def fits(self, shape: BoundShape) -> bool:
        if not shape.in_turn or self.holder is None:
            return True
        return shape.node is self.holder and comes_next(shape, self.blocks, self.has_all)

    def follow(self, shape: BoundShape) -> None:
        if not shape.in_turn:
            return
        if shape.is_token:
            target = shape.target if shape.target.can_exist else None
            self.holder, self.blocks, self.has_all = target, 0, False
            return
        if shape.node is not self.holder:
            self.holder, self.blocks, self.has_all = shape.node, 0, False
        if shape.is_block:
            self.blocks, self.has_all = self.blocks + 1, shape.closes_blocks

    def copy(self) -> "Floor":
        return Floor(self.holder, self.blocks, self.has_all)

    def misfits(self, frames: Iterable[Arrival]) -> int:
        """How many of the frames make no sense in this order. An id that runs back counts twice."""
        floor, count = self.copy(), 0
        latest: dict[Node, Arrival] = {}
        for frame in frames:
            shape = frame.shape
            before = latest.get(shape.node)
            count += (not floor.fits(shape)) + 2 * (before is not None and frame.precedes(before))
            floor.follow(shape)
            latest[shape.node] = frame
        return count


def forks(frames: Iterable[Arrival]) -> int:
    """How often a sender uses a token other than the one that was passed last."""
    tokens: Counter[Node] = Counter()
    holder: Node | None = None
    overtaker: BoundShape | None = None
    count = 0
    for frame in frames:
        shape, node = frame.shape, frame.shape.node
        if not shape.in_turn:
            continue
        if shape.is_token and overtaker and shape.target is overtaker.node:  # a mere swap
            tokens[node] = max(0, tokens[node] - 1)
            tokens[overtaker.node] += not overtaker.is_token
            overtaker = None
            continue
        count += node is not holder and tokens[node] > 0
        overtaker = shape if node is not holder and not tokens[node] else None
        holder = node
        if shape.is_token:
            tokens[node] = max(0, tokens[node] - 1)
            holder = shape.target
            tokens[holder] += 1
    return count
