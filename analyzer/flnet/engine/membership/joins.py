"""Cold starts, and nodes that ask to join a running ring."""

from dataclasses import dataclass, field

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.evidence.witness import Missing, Witness
from analyzer.flnet.engine.membership.compatibility import overlaps
from analyzer.flnet.engine.membership.members import (
    COLD_START_SILENCE,
    MFT_UNIT,
    Members,
    lies_between,
)
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import MILLISECOND, Text, counted, milliseconds

REQUEST_DELAY_A_NODE = 4 * MILLISECOND
FIRST_TURN_DELAY = 1200 * MILLISECOND
_TIMING_TOLERANCE = 50 * MILLISECOND
_REQUESTS_UNTIL_IGNORED = 3
# The node before a newcomer may already have prepared its next token.
_PASSES_UNTIL_IGNORED = 2
_MAX_TRIGGERS = 16


@dataclass
class _ColdStart:
    triggers: list[int]
    follows_silence: bool = False
    """If the nodes were cut off from each other, each has sent a trigger that nobody heard."""
    requests: dict[Node, Mark] = field(default_factory=dict)


@dataclass
class _Applicant:
    first_request: Mark
    requests: int = 0
    passed_over: int = 0


@dataclass(frozen=True)
class _WrongStarter:
    starter: Node
    lowest: Node
    predecessor: Node
    """Had the capture missed any turns before the starter's, this node's would be one."""
    at: Mark
    may_follow_unseen_turns: bool


class Joins(Tracker):
    def __init__(self, report: Reporter, members: Members, witness: Witness) -> None:
        super().__init__(report)
        self._members = members
        self._witness = witness
        self._cold_start: _ColdStart | None = None
        self._ring_has_run = False
        self._wrong_starter: _WrongStarter | None = None
        self.applicants: dict[Node, _Applicant] = {}
        self.first_requests: dict[Node, Mark] = {}
        """Of the nodes that asked before this network ever had a token."""
        self.has_had_turns = False

    @property
    def is_cold_start(self) -> bool:
        return self._cold_start is not None

    @property
    def awaited(self) -> Node | None:
        """The node before a wrong starter of a cold start. Its next frame decides."""
        return self._wrong_starter.predecessor if self._wrong_starter else None

    @property
    def oldest_frame(self) -> int | None:
        marks = [*self._cold_start.requests.values()] if self._cold_start else []
        marks += [
            applicant.first_request
            for node, applicant in self.applicants.items()
            if not self._has(node, "join.ignored")
        ]
        marks += [self._wrong_starter.at] if self._wrong_starter else []
        return min((mark.frame for mark in marks), default=None)

    def trigger(self, node: Node, quiet_for: int) -> None:
        now, cold_start, is_restart = self._clock.now, self._cold_start, self._ring_has_run
        if is_restart:
            evidence = Text(
                "Node {node} sent a trigger {quiet:.0f} ms after the last turn.",
                node=node.number,
                quiet=milliseconds(quiet_for),
            )
            self._report("ring.restart", None, evidence, others=(node.number,))
            self._ring_has_run = False
        if cold_start and now - cold_start.triggers[-1] < FIRST_TURN_DELAY:
            cold_start.triggers = [*cold_start.triggers[-_MAX_TRIGGERS:], now]
        else:
            self._judge_timing(None)
            self._cold_start = _ColdStart([now], is_restart)

    def request(self, node: Node, ring_is_running: bool) -> None:
        here = self._report.here()
        if not self.has_had_turns:
            self.first_requests.setdefault(node, here)
        if self._cold_start is not None:
            self._cold_start.requests.setdefault(node, here)
        elif ring_is_running and not node.settings.flags_overlap:
            applicant = self.applicants.setdefault(node, _Applicant(here))
            applicant.requests += 1
            if applicant.requests > _REQUESTS_UNTIL_IGNORED and applicant.passed_over:
                self._report_ignored(node, applicant)

    @property
    def is_idle(self) -> bool:
        """No token between members would mean anything."""
        return all(
            applicant.requests < _REQUESTS_UNTIL_IGNORED and not node.membership.is_member
            for node, applicant in self.applicants.items()
        )

    def token_passed(self, sender: Node, target: Node) -> None:
        for node in (sender, target):
            if self.applicants.pop(node, None):
                self._begins(node, "join.ignored", False)
        for node, applicant in self.applicants.items():
            if lies_between(sender, node, target) and applicant.requests >= _REQUESTS_UNTIL_IGNORED:
                applicant.passed_over += 1
                if applicant.passed_over >= _PASSES_UNTIL_IGNORED:
                    self._report_ignored(node, applicant)

    def cancel_cold_start(self) -> None:
        """The clock stepped, so this cold start's times cannot be judged."""
        if self._cold_start is not None:
            self._cold_start = _ColdStart([self._clock.now - COLD_START_SILENCE])

    def turns_resume(self, starter: Node, quiet_for: int) -> list[Node] | None:
        """The first frame of a turn after joining frames or silence.

        After a cold start, returns the nodes that are due to take turns.
        """
        cold_start = self._cold_start
        self.has_had_turns = True
        # A ring that runs on has ignored the trigger; its sender does not hear the ring.
        restarted = cold_start is not None and (
            not self._members.are_known
            or quiet_for > min(self._members.silence_limit, FIRST_TURN_DELAY)
        )
        self._ring_has_run = True
        requesters = None
        if cold_start is not None and restarted:
            requesters = _able_to_join(list(cold_start.requests))
            delay = self._clock.now - cold_start.triggers[0]
            if delay > FIRST_TURN_DELAY / 2:
                self._judge_timing(delay - FIRST_TURN_DELAY)
                for node in cold_start.requests:  # a lower one that stood back has shown nothing
                    node.activities[Activity.COLD_START] += node.number >= starter.number
                self._judge_starter(starter, requesters, delay)
            self.applicants.clear()
        self._cold_start = None
        return requesters

    def settle_starter(self, awaited_spoke: bool) -> None:
        wrong, self._wrong_starter = self._wrong_starter, None
        if wrong is None:
            return
        missing = Missing.CANNOT_TELL
        if awaited_spoke:
            missing = self._witness.missing(wrong.predecessor, wrong.at.frame)
        if missing is Missing.FRAMES:
            self._witness.report_loss(wrong.predecessor)
            return
        is_unproven = missing is Missing.CANNOT_TELL and wrong.may_follow_unseen_turns
        doubt = doubt_of(Reason.UNSEEN_START) if is_unproven else None
        evidence = Text(
            "It took the first turn after the cold start, though node {lowest} had asked to join.",
            lowest=wrong.lowest.number,
        )
        others = (wrong.lowest.number,)
        self._report(
            "join.first-token",
            wrong.starter.number,
            evidence,
            at=wrong.at,
            doubt=doubt,
            others=others,
            rules_out_loss=not is_unproven,
        )

    def end_all(self) -> None:
        self._judge_timing(None)
        self.settle_starter(awaited_spoke=False)
        self._cold_start = None
        self.applicants.clear()

    def start_afresh(self) -> None:
        self.end_all()
        self._ring_has_run = False

    def _judge_timing(self, first_turn_error: int | None) -> None:
        cold_start = self._cold_start
        if cold_start is None:
            return
        tolerance = _TIMING_TOLERANCE + self._clock.resolution
        for node, at in cold_start.requests.items():
            due = node.number * REQUEST_DELAY_A_NODE
            delay = min(
                (at.time - sent for sent in cold_start.triggers), key=lambda d: abs(d - due)
            )
            # If the first turn is off by as much, the clock stepped. If the request is seconds
            # late, the capture missed a later trigger.
            stepped = (
                first_turn_error is not None and abs(delay - due - first_turn_error) < tolerance
            )
            is_off = abs(delay - due) > tolerance
            if is_off and (stepped or delay >= COLD_START_SILENCE):
                continue
            node.activities[Activity.COLD_START_REQUEST] += 1
            if is_off:
                evidence = Text(
                    "It asked {delay:.0f} ms after the trigger; its time is {due:.0f} ms.",
                    delay=milliseconds(delay),
                    due=milliseconds(due),
                )
                may_be_earlier = cold_start.follows_silence and delay < due
                doubt = doubt_of(Reason.UNSEEN_TRIGGER) if may_be_earlier else None
                self._report("join.timing", node.number, evidence, at=at, doubt=doubt)

    def _judge_starter(self, starter: Node, requesters: list[Node], delay: int) -> None:
        lower = [node for node in requesters if node.number < starter.number]
        if not lower:
            return
        lower.sort(key=lambda node: node.number)
        lowest, here = lower[0], self._report.here()
        late_by = delay - FIRST_TURN_DELAY + self._clock.resolution
        if late_by < 0.9 * self._members.watchdog_of(lowest):  # any later, it was a reissue
            # After an unseen turn, it would have waited at least this long.
            may_follow = late_by > max(node.settings.mft for node in lower) * MFT_UNIT
            self._wrong_starter = _WrongStarter(starter, lowest, lower[-1], here, may_follow)

    def _report_ignored(self, node: Node, applicant: _Applicant) -> None:
        if self._begins(node, "join.ignored"):
            evidence = Text(
                "It sent {requests} to the running ring, and the token still passed over it.",
                requests=counted(applicant.requests, "1 request", "{count} participation requests"),
            )
            # We saw the token pass over it, so no lost frame can explain that.
            at = applicant.first_request
            self._report("join.ignored", node.number, evidence, at=at, rules_out_loss=True)


def _able_to_join(requesters: list[Node]) -> list[Node]:
    """A node with overlapping areas may stand back."""
    overlapping = {node for pair in overlaps(requesters) for node in pair[:2]}
    return [
        node for node in requesters if node not in overlapping and not node.settings.flags_overlap
    ]
