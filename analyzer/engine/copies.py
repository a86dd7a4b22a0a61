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


def recent_twin(node: Node, frame: Frame, packet: Packet) -> Packet | None:
    """The node's latest packet with the same datagram."""
    start = frame.link.end
    datagram, since = packet[3][start : frame.end], packet[1] - _SAME_ID_WINDOW
    for earlier in reversed(node.recent):
        if earlier[3].startswith(datagram, start):
            return earlier
        if earlier[1] < since:
            break
    return None


def is_copy(
    node: Node, frame: Frame, packet: Packet, twin: Packet, clock: Clock, is_due: bool
) -> bool:
    """`is_due` says that the node has been given the token since it sent the twin."""
    apart = abs(packet[1] - twin[1])
    if node.ids.are_counted or (node.ids.vary and not is_due):
        return apart <= _SAME_ID_WINDOW
    if twin[0] == clock.frame:
        return apart <= _too_soon_for_a_new_frame(frame, clock)
    return apart <= _INTERLEAVED and clock.resolution < _INTERLEAVED


def _too_soon_for_a_new_frame(frame: Frame, clock: Clock) -> float:
    own_interval = frame.header.mft * MFT_UNIT if frame.header else 0
    tick = clock.resolution if clock.resolution < END_OF_TIME else 0
    return max(_BACK_TO_BACK, frame.end * _BYTE_TIME, 0.8 * own_interval, 1.5 * tick)
