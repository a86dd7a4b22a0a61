"""`message.order`: a turn's message comes ahead of its cyclic data.

A laptop swaps close frames, and a mirror port delivers 1:1 frames late. So a message that stands
behind a block counts against its sender only if IP ids or times prove that it was sent there.
"""

from analyzer.flnet.engine.evidence.witness import Witness
from analyzer.flnet.engine.intake.order import CLOSE, LATE_UNICAST
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.ip_ids import ID_MASK, precedes
from analyzer.flnet.engine.node.node import BoundShape
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.token.pace import TOLERATED_SHARE
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text


class Placement(Tracker):
    def __init__(self, report: Reporter, members: Members, witness: Witness) -> None:
        super().__init__(report)
        self._members = members
        self._witness = witness

    def judge(self, message: BoundShape, packet: bytes) -> None:
        """The first message of a judged turn."""
        node = message.node
        turn = node.turn
        if not turn.is_open:  # it was put back ahead of its token
            return
        if not turn.shapes:
            node.activities[Activity.MESSAGE_FIRST] += message.declared > 0
            return
        is_after = self._by_ids(message, packet)
        if is_after or (is_after is None and self._is_after_by_time(message)):
            evidence = Text("It sent a message after a cyclic block of the same turn.")
            self._witness.judge_turn("message.order", node, evidence, turn.first_frame)
        elif is_after is None:
            node.activities[Activity.MESSAGE_UNPLACED] += 1

    @staticmethod
    def _by_ids(message: BoundShape, packet: bytes) -> bool | None:
        """Whether it was sent after a block, if the ids tell."""
        turn, ids, own = message.node.turn, message.node.ids, message.ip_id(packet)
        first, last = (turn.shapes[at].ip_id(turn.packets[at]) for at in (0, -1))
        if not ids.rise or (message.is_unicast and ids.counts_unicast_apart):
            return None
        # A counter for each destination may lie near the other by chance, but hardly just behind.
        if own == (last + 1) & ID_MASK or (precedes(first, own) and not message.is_unicast):
            return True
        return False if precedes(own, first) else None

    def _is_after_by_time(self, message: BoundShape) -> bool:
        clock, turn, interval = self._clock, message.node.turn, self._members.frame_interval
        if not turn.timed or clock.last_estimate >= turn.granted_frame:
            return False
        lateness, error = clock.now - turn.began_at, clock.slack + clock.skew
        if lateness > (LATE_UNICAST if message.is_unicast else CLOSE) + error:
            return True
        # Sent first, it would have taken a frame interval ahead of the block, and none behind.
        had_no_room = turn.began_at - turn.granted_at + error < 2 * interval
        own_slot = max(TOLERATED_SHARE * interval, CLOSE + clock.resolution + clock.skew)
        return had_no_room and lateness >= own_slot
