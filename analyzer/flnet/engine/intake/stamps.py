"""Finds timestamps that cannot be true, and estimates when their frames really passed.

Each flaw is a run of frames between two true stamps: a driver's burst after a stall, a clock that
stands still, or one that leaves and comes back. The estimates keep the trackers on their feet, and
are never measured or judged.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

from analyzer.flnet.engine.clock import NO_NODE_IS_FASTER
from analyzer.flnet.engine.intake.arrivals import Arrival, Floor
from analyzer.flnet.engine.intake.order import CLOSE
from analyzer.flnet.engine.membership.joins import REQUEST_DELAY_A_NODE
from analyzer.flnet.engine.membership.members import Members, asked_interval
from analyzer.flnet.engine.node.node import BoundShape
from analyzer.model import MICROSECOND
from analyzer.model.records import Column

_LEAST_USUAL_STEP = 50 * MICROSECOND
_TURNS_TO_KNOW_A_NODE = 4
_FAR_BELOW = 3
_BELOW_MFT = 0.7
TICKS_OF_A_FROZEN_CLOCK = 3

_Steps = TypeVar("_Steps", int, Column)


def usual_step(shape: BoundShape, members: Members) -> int:
    """The time that a frame of this sender takes, or a lower bound while we do not know it."""
    node = shape.node
    is_known = node.times.holds >= _TURNS_TO_KNOW_A_NODE
    mean = node.times.usual_hold * node.times.tokens // node.frames if is_known else 0
    return max(mean, least_step(shape, members))


def least_step(shape: BoundShape, members: Members) -> int:
    return max(_interval(shape, members), _LEAST_USUAL_STEP)


def most_frames_a_tick(shape: BoundShape, members: Members, tick: int) -> int:
    """More than this with one stamp, and the clock is not just coarse."""
    return frames_a_tick(usual_step(shape, members), tick)


def frames_a_tick(step: _Steps, tick: int) -> _Steps:
    frames: _Steps = TICKS_OF_A_FROZEN_CLOCK * (1 + tick // step)
    return frames


def excursion(frames: Sequence[Arrival], now: int) -> int:
    """How many frames are stamped far off before the clock comes back; 0 if it does not."""
    away = frames[0].time - now
    for count, (before, frame) in enumerate(pairwise(frames), 1):
        back = frame.time - before.time
        if away * back < 0 and max(CLOSE, abs(away) / 2) < abs(back) < 2 * abs(away) + CLOSE:
            return count if frame.time >= now - CLOSE else 0
    return 0


def is_hasty(before: Arrival, frame: Arrival, members: Members) -> bool:
    """Whether it follows sooner than the MFT allows, or far sooner than is its sender's way."""
    shape, node = frame.shape, frame.shape.node
    waited = node is not before.shape.node and node.times.waits >= _TURNS_TO_KNOW_A_NODE
    usual = node.times.usual_wait if waited else usual_step(shape, members)
    least = max(_BELOW_MFT * _interval(shape, members), usual / _FAR_BELOW, NO_NODE_IS_FASTER)
    return -CLOSE < frame.time - before.time < least


def burst(frames: Sequence[Arrival], members: Members, tick: int) -> int:
    """How many frames follow a pause faster than a ring can send them; 0 if that is no stall."""
    count, handovers, is_impossible, due = 1, 0, False, 0
    for before, frame in pairwise(frames):
        if not is_hasty(before, frame, members):
            break
        step, shape = frame.time - before.time, frame.shape
        usual, interval = usual_step(shape, members), _interval(shape, members)
        is_own = shape.node is before.shape.node
        is_handover = not is_own and before.shape.is_token and before.shape.target is shape.node
        if not (is_own or shape.in_turn):  # each asks to join at its own time
            is_handover = True
            usual = abs(shape.node.number - before.shape.node.number) * REQUEST_DELAY_A_NODE
        count, handovers, due = count + 1, handovers + is_handover, due + usual
        # With no MFT, a node may send its own frames back to back.
        is_impossible |= step < NO_NODE_IS_FASTER and (is_handover or (is_own and interval > 0))
    # One node that ignores the MFT makes one quick handover.
    return count if (is_impossible or handovers > 1) and due > 2 * tick else 0


def estimate(
    frames: Sequence[Arrival], start: int, end: int, floor: Floor, members: Members
) -> None:
    """Spread the frames up to `end`. Time to spare goes to where a node took over."""
    steps = [usual_step(frame.shape, members) for frame in frames]
    watchdogs = {}
    floor = floor.copy()
    for index, frame in enumerate(frames):
        holder, shape = floor.holder, frame.shape
        if shape.in_turn and holder is not None and shape.node is not holder:
            silent = (holder, *members.between(holder, shape.node))
            watchdogs[index] = sum(map(members.watchdog_of, silent))
        floor.follow(shape)
    span, waited = max(0, end - start), sum(watchdogs.values())
    spare = span - sum(steps)
    if not (span > waited and spare > waited / 2):
        watchdogs, waited = {}, 0
    scale = (span - waited) / sum(steps)
    steps = [round(step * scale) + watchdogs.get(index, 0) for index, step in enumerate(steps)]
    for frame, elapsed in zip(frames, accumulate(steps), strict=True):
        frame.time, frame.is_timed = start + min(elapsed, span), False
    frames[-1].time = start + span


def _interval(shape: BoundShape, members: Members) -> int:
    return max(members.frame_interval, asked_interval(shape.header.mft))
