"""Puts the ring tracker's facts into findings: timeouts, long holds and skipped members."""

from typing import NamedTuple

from analyzer.findings.doubts import Doubt
from analyzer.flnet.engine.evidence.witness import Missing, Witness
from analyzer.flnet.engine.membership.members import Members, lies_between
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import ALMOST_A_ROTATION, Rotations
from analyzer.flnet.engine.token.disputes import Takeover
from analyzer.flnet.engine.token.dropping import Dropping
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import MILLISECOND, Text, milliseconds, translatable

_ROTATIONS_TO_AGREE = 5  # each member counts a node's misses for itself
_HABIT = 3
_UNNOTICED_PAUSE = 3 * MILLISECOND


class _Wait(NamedTuple):
    """Before a takeover."""

    is_long: bool
    """Too long for healthy turns that the capture lost."""
    is_punctual: bool
    """Just the watchdogs of the silent nodes."""
    is_overdue: bool
    """So far beyond them that the taker itself may be slow."""


class _Absence(NamedTuple):
    frames: int
    """How many the node had sent by then."""
    group: frozenset[Node]
    """All who were silent in that wait."""
    times: int
    """How often it has timed out."""

    def is_like(self, takeover: Takeover) -> bool:
        """A fault silences the same nodes again, or a few more or fewer. Lost frames hit any."""
        return self.group.issubset(takeover.silent) or self.group.issuperset(takeover.silent)


class TokenFaults(Tracker):
    def __init__(
        self,
        report: Reporter,
        members: Members,
        rotations: Rotations,
        witness: Witness,
        dropping: Dropping,
    ) -> None:
        super().__init__(report)
        self._members = members
        self._rotations = rotations
        self._witness = witness
        self._dropping = dropping
        self._waited_for: dict[Node, _Absence] = {}
        """The nodes that have timed out, each with the last time that it did."""

    def timeouts(self, takeover: Takeover, doubt: Doubt | None, passer: Node | None = None) -> None:
        self._rotations.excuse()
        # Receivers may have discarded a malformed token, which is its sender's fault.
        excused = takeover.holder if passer and passer.turn.spoiled else None
        if not takeover.is_whole and takeover.taken.frame == self._clock.frame:
            self._witness.cross_check(takeover.waited, (*takeover.silent, takeover.taker))
        wait, group = self._weigh_wait(takeover), takeover.silent
        for node in group:
            is_sure = self._surely_missed(takeover, node, wait)
            timeout = None
            if takeover.may_blame and node is not excused:
                evidence = self._describe_timeout(takeover, node)
                timeout = self._report(
                    "token.timeout",
                    node.number,
                    evidence if takeover.is_whole or is_sure else _with_caveat(evidence),
                    at=takeover.taken,
                    doubt=doubt or self._doubt_timeout(takeover, node, wait, is_sure),
                    others=tuple(other.number for other in group if other is not node),
                    rules_out_loss=is_sure,
                )
            if wait.is_long and (wait.is_punctual or takeover.is_whole or len(group) > 1):
                count = self._waited_for[node].times if node in self._waited_for else 0
                self._waited_for[node] = _Absence(node.frames, frozenset(group), count + 1)
            if not node.membership.is_active or node.turn.first_frame < takeover.taken.frame:
                self._members.absences.missed(node, takeover.granted, timeout)
                self._dropping.timed_out(node, timeout)
                self._members.timed_out(node, takeover.taken, is_sure)
            else:
                self._members.absences.came_back_meanwhile(node, takeover.granted, timeout)

    def _weigh_wait(self, takeover: Takeover) -> _Wait:
        taker, members = takeover.taker, self._members
        reaction = taker.times.usual_wait if taker.times.waits else members.frame_interval
        waited = takeover.waited - reaction - self._clock.tick
        longest = (
            sum(2 * node.times.longest_hold for node in takeover.silent)
            + 3 * members.frame_interval
        )
        due = sum(map(members.watchdog_of, takeover.silent))
        late = _UNNOTICED_PAUSE + min(takeover.holder.times.usual_hold, due // 20)
        return _Wait(
            waited > min(longest + _UNNOTICED_PAUSE, due) and not self._clock.is_estimate,
            0.95 * due < waited + self._clock.tick and waited < due + late,
            waited > 2 * due + late,
        )

    def _surely_missed(self, takeover: Takeover, node: Node, wait: _Wait) -> bool:
        """Whether no loss of the capture's can explain the timeout."""
        if not wait.is_long:
            return False
        last = self._waited_for.get(node)
        if (
            last
            and node.membership.has_timed_out
            and last.frames == node.frames
            and last.is_like(takeover)
        ):
            return True
        # A lost turn could have passed the token on to another node that is silent.
        if len(takeover.silent) > 1 or self._doubt_waiting(takeover, takeover.taker):
            return False
        # Lost rotations do not keep ending at the same successor, just after the watchdog.
        is_habit = last is not None and last.times >= _HABIT and len(self._waited_for) == 1
        is_again = wait.is_punctual and is_habit
        return is_again or (takeover.is_whole and not wait.is_overdue)

    def _doubt_timeout(
        self, takeover: Takeover, node: Node, wait: _Wait, is_sure: bool
    ) -> Doubt | None:
        if node is not takeover.holder and (waiting := self._doubt_waiting(takeover, node)):
            return waiting
        if len(takeover.silent) > 1:
            last = self._waited_for.get(node)
            is_again = last.is_like(takeover) if last else node.membership.has_timed_out
            return None if is_again else doubt_of(Reason.SHARED_OUTAGE)
        is_proven = (
            is_sure or node.membership.has_timed_out or takeover.is_whole or wait.is_punctual
        )
        return None if is_proven else doubt_of(Reason.UNSEEN_ROTATIONS)

    def long_hold(self, node: Node, hold: int, judged: bool, was_taken_over: bool = False) -> bool:
        """The hold is over the node's TW. Returns whether it is a true measurement."""
        if not node.settings.watchdog or hold <= node.settings.watchdog + self._clock.slack:
            return True
        since = min(node.turn.granted_frame, node.turn.first_frame - 1)
        missing = self._witness.missing(node, since)
        if missing is Missing.FRAMES:
            self._witness.report_loss(node)
            self._rotations.void()
            return False
        if not judged:
            return False
        self._rotations.excuse()
        evidence = Text(
            "It passed the token after {hold:.1f} ms; its watchdog (TW) is {tw:.0f} ms.",
            hold=milliseconds(hold),
            tw=milliseconds(node.settings.watchdog),
        )
        evidence = self.with_pacer(evidence, node)
        is_slow = self._was_slow(node, hold)
        reason = None if was_taken_over or is_slow else Reason.CLOCK_JUMP
        is_whole = missing is Missing.NOTHING or is_slow or not self._could_hide_one(hold)
        if not (is_whole or was_taken_over):
            self._witness.cross_check(hold, (node,))
            evidence = _with_caveat(evidence)
            if node.blocks.layout is not None and node.turn.layout is None:
                reason = Reason.TWO_TURNS
        self._report(
            "token.hold",
            node.number,
            evidence,
            doubt=doubt_of(reason) if reason else None,
            rules_out_loss=is_whole,
        )
        return True

    def _could_hide_one(self, hold: int) -> bool:
        rotation = self._rotations.recent_shortest
        return hold + self._clock.tick >= ALMOST_A_ROTATION * rotation

    def _was_slow(self, node: Node, hold: int) -> bool:
        """Whether one jump of the clock cannot explain the hold."""
        since = node.turn.granted_frame
        pauses = [length for frame, length in self._clock.pauses if frame > since]
        rest = hold - max(pauses, default=_UNNOTICED_PAUSE) - self._clock.slack
        return rest > node.settings.watchdog or (
            len(pauses) > 1 and rest > node.times.usual_hold + node.settings.watchdog / 4
        )

    def passed_over(self, sender: Node, nodes: list[Node], target: Node, judged: bool) -> None:
        regulars = [
            node for node in nodes if node.membership.is_active and not node.settings.flags_overlap
        ]
        if judged and regulars:
            skipped = tuple(node.number for node in regulars)
            since = max(node.turn.first_frame for node in regulars)
            template = translatable(
                "It passed the token to node {target}, over node {skipped}, which had taken "
                "its last turn."
                if len(skipped) == 1
                else "It passed the token to node {target}, over nodes {skipped}, which had "
                "taken their last turns."
            )
            evidence = Text(template, target=target.number, skipped=skipped)
            ago = self._clock.now - max(node.turn.granted_at for node in regulars)
            is_whole = self._witness.missing(sender, since) is Missing.NOTHING or (
                ago + self._clock.tick < (1 + ALMOST_A_ROTATION) * self._rotations.recent_shortest
            )
            self._report(
                "token.skip", sender.number, evidence, others=skipped, rules_out_loss=is_whole
            )
        for node in nodes:
            self._members.absences.missed(node, self._report.here(), None)
            self._members.missed_turn(node)

    def _doubt_waiting(self, takeover: Takeover, node: Node) -> Doubt | None:
        """It waits one TW longer if it counts one more member before itself than we do."""
        recently = takeover.granted.time - _ROTATIONS_TO_AGREE * self._rotations.recent_shortest
        for dropped, at in self._members.drops.items():
            if (
                at > recently
                and not dropped.membership.is_member
                and lies_between(takeover.holder, dropped, node)
            ):
                return doubt_of(Reason.WAITS_FOR_DROPPED, node=dropped.number)
        ahead = [
            each.number
            for each in self._members.expected
            if lies_between(takeover.holder, each, node)
        ]
        return doubt_of(Reason.WAITS_FOR_NEWCOMER, node=min(ahead)) if ahead else None

    def with_pacer(self, evidence: Text, node: Node) -> Text:
        pacers = self._members.pacers()
        if not pacers or node in pacers:
            return evidence
        return Text(
            "{fact} Before each frame it must wait {interval:.1f} ms, the MFT of node {pacer}.",
            fact=evidence,
            interval=milliseconds(self._members.frame_interval),
            pacer=pacers[0].number,
        )

    def _describe_timeout(self, takeover: Takeover, node: Node) -> Text:
        holder, taker = takeover.holder.number, takeover.taker.number
        wait = milliseconds(takeover.waited)
        if node is not takeover.holder:
            return Text(
                "Node {holder} before it was silent, and it did not take over. Node {taker} did, "
                "after {wait:.1f} ms.",
                holder=holder,
                taker=taker,
                wait=wait,
            )
        if not node.frames:
            return Text(
                "It was given the token, but the capture holds no frame from it: it was off "
                "already, or the node before it uses a wrong number. Node {taker} took over after "
                "{wait:.1f} ms.",
                taker=taker,
                wait=wait,
            )
        evidence = Text(
            "It did not pass the token on within its watchdog (TW) of {tw:.0f} ms. Node {taker} "
            "took over after {wait:.1f} ms.",
            tw=milliseconds(node.settings.watchdog),
            taker=taker,
            wait=wait,
        )
        if node.times.longest_hold <= node.settings.watchdog:
            return evidence
        evidence = Text("{fact} Its TW may be too short: turns have overrun it.", fact=evidence)
        return self.with_pacer(evidence, node)


def _with_caveat(evidence: Text) -> Text:
    return Text(
        "{fact} The IP ids cannot rule out that the capture missed this time.", fact=evidence
    )
