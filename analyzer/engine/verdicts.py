"""Puts the ring tracker's facts into findings: timeouts, long holds and skipped members."""

from analyzer.engine.bystanders import Bystanders
from analyzer.engine.clock import Clock
from analyzer.engine.commands import excuse_for_leaving
from analyzer.engine.compatibility import is_flagged
from analyzer.engine.disputes import Stall
from analyzer.engine.ip_ids import Witness
from analyzer.engine.members import Members, lies_between
from analyzer.engine.node import Node
from analyzer.engine.reporter import Mark, Reporter
from analyzer.engine.rotations import Rotations
from analyzer.model.text import Text
from analyzer.model.units import milliseconds
from dissectors.language import translatable

_ROTATIONS_TO_AGREE = 5  # each member counts a node's misses for itself
MAY_BE_TWO_TURNS = Text("The turn was so long that it may be two, with frames missed in between.")


def report_unseen_frames(report: Reporter, node: Node, at: Mark | None = None) -> None:
    evidence = Text(
        "Node {node}'s IP id jumped by {count}, so it sent frames that are not in the capture.",
        node=node.number,
        count=node.ids.missed + 1,
    )
    report.gap(evidence, at)


def report_unheard(report: Reporter, node: Node) -> None:
    evidence = Text(
        "Its IP ids show that it did send, yet the next node waited for the watchdog. So the ring "
        "did not hear those frames either."
    )
    report("node.unheard", node.number, evidence)


class TokenVerdicts:
    def __init__(
        self, clock: Clock, report: Reporter, members: Members, rotations: Rotations
    ) -> None:
        self._clock = clock
        self._report = report
        self._members = members
        self._rotations = rotations
        self._newcomers: set[Node] = set()
        self.bystanders = Bystanders(members, rotations)

    def expect_newcomer(self, node: Node) -> None:
        self._newcomers.add(node)

    def is_expected(self, node: Node) -> bool:
        return node in self._newcomers

    def is_newcomer(self, node: Node, ring_is_learned: bool) -> bool:
        """Otherwise it may have been a member all along, whose turn the capture missed."""
        asked = node in self._newcomers
        self._newcomers.discard(node)
        return asked or node.missed > 0 or (ring_is_learned and self._rotations.wraps > 2)

    def timeouts(self, stall: Stall, doubt: Text | None, passer: Node | None) -> None:
        self._rotations.excuse()
        # Receivers may have discarded a malformed token, which is its sender's fault.
        excused = stall.holder if passer and passer.turn.spoiled else None
        is_unproven = stall.taker.ids.since(stall.granted.frame) is Witness.CANNOT_TELL
        if is_unproven and stall.taken.frame == self._clock.frame:
            self.bystanders.ask(stall.taken.time - stall.granted.time, (*stall.silent, stall.taker))
        for node in stall.silent:
            if stall.may_blame and node is not excused:
                others = tuple(other.number for other in stall.silent if other is not node)
                evidence = _with_caveat(
                    self._describe_timeout(stall, node), stall.taker, stall.granted.frame
                )
                self._report(
                    "token.timeout",
                    node.number,
                    evidence,
                    at=stall.taken,
                    doubt=doubt or self._excuse_silence(stall, node),
                    others=others,
                )
            if not node.regular or node.turn.first_frame < stall.taken.frame:
                node.timed_out = True
                self._members.missed_turn(node, stall.taken)

    def long_hold(self, node: Node, hold: int, judged: bool) -> bool:
        """The hold is over the node's TW. Returns whether it is a true measurement."""
        if not node.watchdog or hold <= node.watchdog + self._clock.slack:
            return True
        witness = node.ids.since(node.turn.granted_frame)
        if witness is Witness.FRAMES_MISSED:
            report_unseen_frames(self._report, node)
            self._rotations.void()
            return False
        if judged:
            self._rotations.excuse()
            if witness is Witness.CANNOT_TELL:
                self.bystanders.ask(hold, (node,))
            evidence = Text(
                "It passed the token after {hold:.1f} ms; its watchdog (TW) is {tw:.0f} ms. "
                "A forward step of the capture's clock would look the same.",
                hold=milliseconds(hold),
                tw=milliseconds(node.watchdog),
            )
            evidence = _with_caveat(self._with_pacer(evidence, node), node, node.turn.granted_frame)
            has_odd_blocks = node.layout is not None and node.turn.layout is None
            doubt = MAY_BE_TWO_TURNS if witness is Witness.CANNOT_TELL and has_odd_blocks else None
            self._report("token.hold", node.number, evidence, doubt=doubt)
        return judged

    def passed_over(self, sender: Node, nodes: list[Node], target: Node, judged: bool) -> None:
        skipped = tuple(node.number for node in nodes if node.regular and not is_flagged(node))
        if judged and skipped:
            template = (
                translatable(
                    "It passed the token to node {target}, over node {skipped}, which had taken "
                    "its last turn."
                )
                if len(skipped) == 1
                else translatable(
                    "It passed the token to node {target}, over nodes {skipped}, which had "
                    "taken their last turns."
                )
            )
            evidence = Text(template, target=target.number, skipped=skipped)
            self._report("token.skip", sender.number, evidence, others=skipped)
        for node in nodes:
            self._members.missed_turn(node)

    def _excuse_silence(self, stall: Stall, node: Node) -> Text | None:
        return (
            (None if node is stall.holder else self._excuse_waiting(stall, node))
            or self._members.founding.excuse_silence(node)
            or excuse_for_leaving(node, stall.taken.time)
        )

    def _excuse_waiting(self, stall: Stall, node: Node) -> Text | None:
        """It waits one TW longer than the taker if it counts one more member before itself."""
        recently = stall.granted.time - _ROTATIONS_TO_AGREE * self._rotations.recent_shortest
        for dropped, at in self._members.drops.items():
            if at > recently and lies_between(stall.holder, dropped, node):
                return Text(
                    "It may still have been waiting for node {node}, which had only just been "
                    "dropped.",
                    node=dropped.number,
                )
        ahead = [each.number for each in self._newcomers if lies_between(stall.holder, each, node)]
        if not ahead:
            return None
        return Text(
            "It may have been waiting for node {node}, which had asked to join.", node=min(ahead)
        )

    def _with_pacer(self, evidence: Text, node: Node) -> Text:
        pacers = self._members.pacers()
        if not pacers or node in pacers:
            return evidence
        return Text(
            "{fact} Before each frame it must wait {interval:.1f} ms, the MFT of node {pacer}.",
            fact=evidence,
            interval=milliseconds(self._members.frame_interval),
            pacer=pacers[0].number,
        )

    def _describe_timeout(self, stall: Stall, node: Node) -> Text:
        holder, taker = stall.holder.number, stall.taker.number
        wait = milliseconds(stall.taken.time - stall.granted.time)
        if node is not stall.holder:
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
            tw=milliseconds(node.watchdog),
            taker=taker,
            wait=wait,
        )
        if node.longest_hold <= node.watchdog:
            return evidence
        evidence = Text("{fact} Its TW may be too short: turns have overrun it.", fact=evidence)
        return self._with_pacer(evidence, node)


def _with_caveat(evidence: Text, witness: Node, since: int) -> Text:
    if witness.ids.since(since) is not Witness.CANNOT_TELL:
        return evidence
    return Text(
        "{fact} The IP ids cannot rule out that the capture missed this time.", fact=evidence
    )
