"""Tells a mirror port's copy of a frame from a frame that was sent twice.

A node with a fixed IP id and unchanging data sends the same bytes on every turn, so equal bytes
alone prove nothing.
"""

from analyzer.engine.clock import Clock
from analyzer.engine.members import MFT_UNIT
from analyzer.engine.node import Node
from analyzer.model.packets import Packet
from analyzer.model.units import END_OF_TIME, MICROSECOND, MILLISECOND
from dissectors.flnet.frame import Frame

_SAME_ID_WINDOW = 100 * MILLISECOND
_BYTE_TIME = 800  # at 10 Mbit/s; a copy queues behind its original
_BACK_TO_BACK = 150 * MICROSECOND
_INTERLEAVED = 50 * MICROSECOND


def is_copy(node: Node, frame: Frame, packet: Packet, clock: Clock, has_floor: bool) -> bool:
    """`has_floor` says that the node has just been given the token."""
    _, time, _, data, _, _ = packet
    start, end = frame.link.end, frame.end
    datagram = data[start:end]
    for earlier_number, earlier_time, _, earlier, _, _ in reversed(node.recent):
        if earlier.startswith(datagram, start):
            apart = abs(time - earlier_time)
            if node.ids.are_counted or (node.ids.vary and not has_floor):
                return apart <= _SAME_ID_WINDOW
            if earlier_number == clock.frame:
                return apart <= _too_soon_for_a_new_frame(frame, clock)
            return apart <= _INTERLEAVED and clock.resolution < _INTERLEAVED
    return False


def _too_soon_for_a_new_frame(frame: Frame, clock: Clock) -> float:
    own_interval = frame.header.mft * MFT_UNIT if frame.header else 0
    tick = clock.resolution if clock.resolution < END_OF_TIME else 0
    return max(_BACK_TO_BACK, frame.end * _BYTE_TIME, 0.8 * own_interval, 1.5 * tick)
