"""Judges when the token begins to pass over a silent member: too late, or too soon.

Each member counts a node's misses for itself. So a silence is measured in the sender's own turns,
which neither a second token nor the sender's own absence can inflate.
"""

from dataclasses import dataclass

from analyzer.findings.finding import Occurrence
from analyzer.flnet.engine.evidence.witness import Witness
from analyzer.flnet.engine.membership.members import MISSES_UNTIL_DROPPED, Members, lies_between
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import Rotations
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import Text

_ROTATIONS_TOO_MANY = 5
_BEYOND_ONE_LOSS = 7  # timeouts: a lost request or turn would rightly buy it three more


@dataclass(slots=True)
class _Silence:
    frames: int
    """How many the node had sent when it began."""
    tokens: dict[Node, int]
    """How many each member had passed by then."""
    is_whole: bool
    """The node is known to have taken the turn before its first timeout."""
    timeouts: int = 0
    firm_timeouts: int = 0
    is_judged: bool = False

    def turns_of(self, sender: Node) -> int:
        """Since the first timeout, the present one included."""
        return sender.times.tokens - self.tokens.setdefault(sender, sender.times.tokens)


class Dropping(Tracker):
    def __init__(
        self, report: Reporter, members: Members, rotations: Rotations, witness: Witness
    ) -> None:
        super().__init__(report)
        self._members = members
        self._rotations = rotations
        self._witness = witness
        self.silences: dict[Node, _Silence] = {}
        """Of the nodes that have timed out, until they speak or the token passes over them."""

    def timed_out(self, node: Node, timeout: Occurrence | None) -> None:
        """Call it before the node's state changes."""
        silence = self.silences.get(node)
        if silence is None or silence.frames != node.frames:
            tokens = {member: member.times.tokens for member in self._members.nodes}
            is_whole = node.membership.is_active and timeout is not None
            silence = self.silences[node] = _Silence(node.frames, tokens, is_whole)
        silence.timeouts += 1
        silence.firm_timeouts += timeout is not None and timeout.doubt is None

    def token_passed(self, sender: Node, target: Node) -> None:
        """Call it before the sender's state changes."""
        for node, silence in list(self.silences.items()):
            if node.frames != silence.frames:
                self._end(node)
            elif node is target:
                self._judge_keeping(sender, node, silence)
            elif target.can_exist and lies_between(sender, node, target):
                self._judge_dropping(sender, node, silence)
                self._end(node)

    def forget(self) -> None:
        for node in list(self.silences):
            self._end(node)

    def _end(self, node: Node) -> None:
        del self.silences[node]
        self._members.set_kept(node, False)

    def _judge_keeping(self, sender: Node, node: Node, silence: _Silence) -> None:
        if not node.membership.is_member:
            self._members.set_kept(node, True)
            members = (member.number for member in self._members.nodes)
            self._report.doubts.open(Reason.KEPT_MEMBER, members, node=node.number)
        turns = silence.turns_of(sender)
        if _has_missed_one(sender, node, silence):
            sender.activities[Activity.MEMBER_SPARED] += 1
        is_long = min(turns, silence.timeouts) >= _ROTATIONS_TOO_MANY
        if not is_long or silence.firm_timeouts < MISSES_UNTIL_DROPPED:
            return
        sender.activities[Activity.MEMBER_DROPPED] += not silence.is_judged
        silence.is_judged = True
        evidence = Text(
            "It passed the token to node {silent}, which had been silent for {count} rotations.",
            silent=node.number,
            count=turns,
        )
        self._report(
            "token.kept-member",
            sender.number,
            evidence,
            others=(node.number,),
            rules_out_loss=silence.firm_timeouts >= _BEYOND_ONE_LOSS,
        )

    def _judge_dropping(self, sender: Node, node: Node, silence: _Silence) -> None:
        is_in_time = 0 < silence.turns_of(sender) <= _ROTATIONS_TOO_MANY
        if not (silence.is_whole and is_in_time):
            return
        sender.activities[Activity.MEMBER_DROPPED] += 1
        if not _has_missed_one(sender, node, silence):
            return
        last_frame, last_time = node.recent[-1][:2]
        # One miss takes two rotations and a wait; three take four rotations and three waits.
        rotation = max(0, self._rotations.recent_shortest - self._members.time_of_the_absent())
        elapsed = self._clock.now - last_time + self._clock.tick
        is_too_soon = 0 < elapsed < 3 * rotation + 2 * self._members.watchdog_of(node)
        evidence = Text(
            "It passed over node {silent}, which had missed only one turn.", silent=node.number
        )
        others = (node.number,)
        if not silence.firm_timeouts:
            doubt = doubt_of(Reason.UNSEEN_MISSES)
            self._report("token.early-drop", sender.number, evidence, doubt=doubt, others=others)
            return
        self._witness.judge(
            "token.early-drop",
            sender,
            evidence,
            last_frame,
            unless=None if is_too_soon else doubt_of(Reason.UNSEEN_MISSES),
            others=others,
            is_sure=is_too_soon or None,
        )


def _has_missed_one(sender: Node, node: Node, silence: _Silence) -> bool:
    """As the sender must have counted too. A node that reports an overlap may stand back."""
    return (
        silence.is_whole
        and silence.timeouts == silence.turns_of(sender) == 1
        and sender.membership.is_active
        and not (node.settings.flags_overlap or node.turn.spoiled)
    )
