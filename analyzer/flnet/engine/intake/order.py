"""Puts close frames back in order, where the other order makes more sense."""

from collections import Counter
from collections.abc import Sequence

from analyzer.flnet.engine.intake.arrivals import Arrival, Floor
from analyzer.flnet.engine.node.node import Node
from analyzer.model import MICROSECOND, MILLISECOND

CLOSE = 1100 * MICROSECOND
"""Receive queues can swap frames that are this near."""
LATE_UNICAST = 5 * MILLISECOND
"""A mirror port copies 1:1 frames by another path than broadcasts."""
_PROVEN_LATE = 20 * MILLISECOND
WINDOW = 16
_FRAMES_AFTER = 3
_HABIT = 4


def sensible_order(frames: Sequence[Arrival], floor: Floor, since: int, tick: int) -> list[Arrival]:
    """The first few frames in a better order, or none. `since` is the stamp before them."""
    rest = list(frames[: max(WINDOW, len(frames)) - _FRAMES_AFTER])
    if not frames[0].is_timed:  # in a burst, all frames look close
        del rest[_FRAMES_AFTER:]
    trial = _likely_floor(rest, floor, tick)
    order: list[Arrival] = []
    while not order or set(order) != set(frames[: len(order)]):
        order.append(_next_frame(rest, trial, since, tick))
        rest.remove(order[-1])
        trial.follow(order[-1].shape)
    after = frames[len(order) : len(order) + _FRAMES_AFTER]
    overtaker = frames[0].shape.node
    has_left = overtaker is not order[0].shape.node and order[-1].shape.is_token
    again = next((frame.shape for frame in after if not frame.shape.is_unicast), None)
    if has_left and again and again.node is overtaker and not trial.fits(again):
        return []  # it takes its turn again, so the first one was really early
    if _follows_loss(order[0], frames):
        return []
    is_better = len(order) > 1 and (
        floor.misfits([*order, *after]) < floor.misfits([*frames[: len(order)], *after])
    )
    return order if is_better else []


class Habits:
    """A laptop swaps anybody's frames now and then. If one node keeps at it, it is that node."""

    def __init__(self) -> None:
        self._swaps: Counter[Node] = Counter()
        self._turns_before: dict[Node, int] = {}

    def is_own_doing(self, overtaker: Arrival, overtaken: Arrival) -> bool:
        node = overtaker.shape.node
        self._swaps[node] += 1
        turns = node.times.tokens - self._turns_before.setdefault(node, node.times.tokens)
        is_habit = len(self._swaps) == 1 and self._swaps[node] > max(_HABIT, turns / _HABIT)
        return is_habit and not overtaken.precedes(overtaker)


def is_straggler(frames: Sequence[Arrival], floor: Floor, tick: int, has_just_passed: bool) -> bool:
    """Whether the first belongs to an earlier turn of its sender, by its id or by its time."""
    frame, shape, node = frames[0], frames[0].shape, frames[0].shape.node
    # A 1:1 frame whose id is far ahead may have it from a counter of its own.
    if frame.lead is not None and not (shape.is_unicast and frame.lead > 1):
        is_stale = shape.epoch is node.epoch and not (shape.own_faults or floor.fits(shape))
        return frame.lead < 0 and (shape.is_message or is_stale)
    if shape.is_token or (shape.is_block and shape.declared) or not node.recent:
        return False
    lateness = frame.stamp - node.recent[-1][1] - tick
    turn = node.turn
    if turn.is_open or (turn.messages if shape.is_message else turn.shapes):
        return False
    following = next((each.shape for each in frames[1:] if each.shape.node is node), None)
    if floor.fits(shape) and not (following and following.is_message):
        return False
    return lateness <= LATE_UNICAST if shape.is_unicast else has_just_passed and lateness <= CLOSE


def _follows_loss(frame: Arrival, frames: Sequence[Arrival]) -> bool:
    """Whether it was given the token where it stands, and its id shows an earlier one lost."""
    ahead = (each.shape for each in frames[: frames.index(frame)])
    is_given = any(shape.is_token and shape.target is frame.shape.node for shape in ahead)
    return is_given and (frame.lead or 0) > 1


def _likely_floor(frames: list[Arrival], floor: Floor, tick: int) -> Floor:
    """After a loss, a timeout or a cold start, the turn that is due is not the holder's."""
    first = frames[0]
    if len(frames) < 2 or floor.holder in (first.shape.node, frames[1].shape.node):
        return floor.copy()
    second = frames[1].shape
    if first.shape.is_token and first.shape.target is second.node and (first.lead or 0) > 1:
        return Floor(first.shape.node, has_all=True)
    if abs(frames[1].stamp - first.stamp) <= CLOSE + tick:
        if second.is_token and second.target is first.shape.node:
            return Floor(second.node, has_all=True)
        if second.node is first.shape.node and not second.is_token and first.shape.is_token:
            return Floor(second.node)
    return floor.copy()


def _next_frame(rest: list[Arrival], floor: Floor, since: int, tick: int) -> Arrival:
    first = rest[0]
    own = [
        frame
        for frame in rest
        if frame.shape.node is floor.holder and frame.shape.in_turn
        if since - CLOSE <= frame.stamp <= first.stamp + tick + _reach(frame, first)
    ]
    earliest = [frame for frame in own if not any(other.precedes(frame) for other in own)]
    if not (earliest and first.shape.in_turn):
        return first
    return min(earliest, key=lambda frame: _misfit(frame, floor))


def _misfit(frame: Arrival, floor: Floor) -> int:
    """Where a block is lost nothing fits, and the token still comes last."""
    return 0 if floor.fits(frame.shape) else 1 + frame.shape.is_token


def _reach(frame: Arrival, first: Arrival) -> int:
    """Ids that prove the order need no closeness."""
    return _PROVEN_LATE if frame.precedes(first) else CLOSE
