"""Tells a mirror port's copy of a frame from a frame that was sent twice.

A node with a fixed IP id and unchanging data sends the same bytes on every turn, so equal bytes
alone prove nothing.
"""

from analyzer.engine.clock import Clock
from analyzer.engine.node import Node
from analyzer.model.packets import Packet
from analyzer.model.units import END_OF_TIME, MICROSECOND, MILLISECOND
from dissectors.flnet.frame import Frame

_SAME_ID_WINDOW = 100 * MILLISECOND
# A switch forwards a copy within about one frame time: 120 us for a full block at 100 Mbit/s.
_BACK_TO_BACK = 150 * MICROSECOND
_INTERLEAVED = 50 * MICROSECOND


def is_copy(node: Node, frame: Frame, packet: Packet, clock: Clock) -> bool:
    _, time, _, data, _, _ = packet
    start, end = frame.link.end, frame.end
    datagram = data[start:end]
    for earlier_number, earlier_time, _, earlier, _, _ in reversed(node.recent):
        if earlier.startswith(datagram, start):
            apart = abs(time - earlier_time)
            if node.ids.vary:
                return apart <= _SAME_ID_WINDOW
            if earlier_number == clock.frame:
                return apart <= _BACK_TO_BACK or _within_a_tick(apart, clock)
            return apart <= _INTERLEAVED and clock.resolution < _INTERLEAVED
    return False


def _within_a_tick(apart: int, clock: Clock) -> bool:
    return apart <= 1.5 * clock.resolution < END_OF_TIME
