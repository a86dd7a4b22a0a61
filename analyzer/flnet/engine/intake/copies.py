"""Tells a mirror port's copy of a frame from a frame that was sent twice.

A node with a fixed IP id and unchanging data sends the same bytes on every turn, so equal bytes
alone prove nothing.
"""

from collections import deque
from collections.abc import Callable, Iterable
from itertools import chain, islice

from analyzer.findings.quality import Tally
from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.engine.intake.arrivals import Arrival, Floor
from analyzer.flnet.engine.intake.order import CLOSE
from analyzer.flnet.engine.membership.members import MFT_UNIT, Members
from analyzer.flnet.engine.node.node import Node
from analyzer.model import END_OF_TIME, MICROSECOND, MILLISECOND, Packet
from dissectors.flnet.codes import Tcd
from dissectors.flnet.frame import Frame
from dissectors.inet import IP_ID_OFFSET

_SAME_ID_WINDOW = 100 * MILLISECOND
AT_ONCE = 2 * CLOSE
_BYTE_TIME = 800  # at 10 Mbit/s; a copy queues behind its original
_BACK_TO_BACK = 150 * MICROSECOND
_INTERLEAVED = 50 * MICROSECOND
_SNAPPED_BY_A_TAG = 8
_REACH = 32  # frames
_INTERLEAVED_FRAMES = 4
_USUAL_COPIES = 8


class Copies:
    def __init__(
        self, clock: Clock, members: Members, queue: deque[Arrival], floor: Callable[[], Floor]
    ) -> None:
        """`queue` holds the frames that the trackers have yet to see."""
        self._clock = clock
        self._members = members
        self._queue = queue
        self._floor = floor
        self.tally = Tally()

    @property
    def _are_usual(self) -> bool:
        """Then a copy that is out of order is likelier than a repeat."""
        count = self.tally.count
        return count >= _USUAL_COPIES or (count > 1 and 3 * count >= self._clock.frame)

    def leaves_out(self, node: Node, frame: Frame, packet: Packet) -> bool:
        """Whether a frame that arrives is the copy of one just before it. If so, it is counted."""
        queue = self._queue
        near = list(islice(reversed(queue), _REACH)) if queue else []
        own = [each.packet for each in near if each.shape.node is node]
        twin = _twin(frame, packet, chain(own, reversed(node.recent)))
        if twin is None:
            return False
        is_adjacent = twin[0] == (queue[-1].packet[0] if queue else self._clock.frame)
        is_due = self._has_had_token(node, twin, near)
        reach = _INTERLEAVED_FRAMES * (3 if self._are_usual else 1)
        if not (node.ids.vary or is_adjacent) and packet[0] - twin[0] > reach:
            return False
        if not self._is_copy(node, frame, packet[1] - twin[1], is_adjacent, is_due):
            return False
        self.tally.add(packet[0], packet[1])
        return True

    def is_late_copy(self, frame: Arrival) -> bool:
        """To be asked only once a second laptop has been ruled out, whose frames look the same."""
        shape, node = frame.shape, frame.shape.node
        is_unique = node.ids.rise or (node.ids.vary and not self._floor().fits(shape))
        if not (is_unique and shape.in_turn):
            return False
        twin = _twin(shape.frame, frame.packet, reversed(node.recent))
        return twin is not None and abs(frame.stamp - twin[1]) <= _SAME_ID_WINDOW

    def _has_had_token(self, node: Node, twin: Packet, near: list[Arrival]) -> bool:
        """Whether the node has been given the token since it sent the twin."""
        since = [each.shape for each in near if each.packet[0] > twin[0]]
        targets = [shape.target for shape in since if shape.is_token]
        if len(since) < len(near):  # one token is no rotation, unless the ring has two nodes
            return node in targets and (len(targets) > 1 or len(self._members.nodes) < 3)
        is_in_turn = node.turn.is_open and twin[0] >= node.turn.first_frame
        return (
            node in targets
            or len(near) < len(self._queue)
            or (self._floor().holder is node and not is_in_turn)
        )

    def _is_copy(
        self, node: Node, frame: Frame, later_by: int, is_adjacent: bool, is_due: bool
    ) -> bool:
        apart = abs(later_by)
        if node.ids.vary and (node.ids.rise or not is_due):
            return is_adjacent or apart <= AT_ONCE
        if self._are_usual and not is_due:
            # A node whose only peer is dead sends the same token again.
            is_token = frame.header is not None and frame.header.tcd == Tcd.TOKEN
            if apart <= AT_ONCE or (is_adjacent and not (is_token and later_by > 0)):
                return True
        if is_adjacent:
            return apart <= self._too_soon_for_a_new_frame(frame)
        return not is_due and apart <= _INTERLEAVED and self._clock.resolution < _INTERLEAVED

    def _too_soon_for_a_new_frame(self, frame: Frame) -> float:
        own_interval = frame.header.mft * MFT_UNIT if frame.header else 0
        tick = self._clock.resolution if self._clock.resolution < END_OF_TIME else 0
        return max(_BACK_TO_BACK, frame.end * _BYTE_TIME, 0.8 * own_interval, 1.5 * tick)


def _twin(frame: Frame, packet: Packet, latest_first: Iterable[Packet]) -> Packet | None:
    """The latest packet with the same datagram, whatever its link header."""
    data, end = packet[3], frame.end
    if end > len(data):
        end = max(frame.data_start, len(data) - _SNAPPED_BY_A_TAG)
    datagram = data[frame.link.end + IP_ID_OFFSET : end]
    for earlier in latest_first:
        if earlier[3].find(datagram) >= 0:  # `in` first tries to read it as a number
            return earlier
    return None
