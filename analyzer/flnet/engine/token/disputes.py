"""Decides what it meant when a node sent without the token.

The ring tracker follows such a sender at once, because the usual cause is a token that the capture
missed. The *takeover* is kept here until the passed-over holder's next frame:

- its IP id has jumped: it did take its turn, and the capture missed it (`capture.gap`);
- it carries on soon: there were two senders, and the early one is at fault;
- it comes back only a rotation later: the capture missed its turn.

Once there are two senders, the token that the ring tracker is not following is a *rival*. Rivals
blame nobody further: they end when the two tokens meet, or when the rival's holder stays silent.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass

from analyzer.findings.doubts import Doubt
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.evidence.witness import Missing, Witness
from analyzer.flnet.engine.membership.members import MISSES_UNTIL_DROPPED, Members
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import ALMOST_A_ROTATION, Rotations
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import Text, milliseconds, translatable

_SURELY_LESS_THAN_A_ROTATION = 0.45
_MAX_TAKEOVERS = 8


@dataclass(slots=True)
class Takeover:
    holder: Node
    granted: Mark
    taker: Node
    taken: Mark
    silent: list[Node]
    """Who timed out, if this was a reissue. Empty if the taker came too early for one."""
    may_blame: bool
    wraps: int
    taker_passed_token: bool = False
    token_came_round: bool = False
    is_whole: bool = False
    """The capture cannot have lost a whole rotation in the wait."""
    may_hide_turn: bool = False
    """The holder did carry on, but may also have had a turn in the wait that the capture lost."""

    @property
    def waited(self) -> int:
        return self.taken.time - self.granted.time


@dataclass(slots=True)
class Rival:
    expires: int
    offence: Takeover | None = None
    """Its holder sent without the token, and may yet pass one of its own."""
    overdue_since: int | None = None
    """Its holder timed out, and may yet finish its turn."""


class _Everyone:
    def __contains__(self, _: object) -> bool:
        return True


_EVERYONE = _Everyone()


class Disputes(Tracker):
    def __init__(
        self,
        report: Reporter,
        members: Members,
        rotations: Rotations,
        report_timeouts: Callable[[Takeover, Doubt | None], None],
    ) -> None:
        super().__init__(report)
        self._members = members
        self._rotations = rotations
        self._report_timeouts = report_timeouts
        self._takeovers: dict[Node, list[Takeover]] = {}
        self._latest: Takeover | None = None
        self._rivals: dict[Node, Rival] = {}
        self._followed: Rival | None = None
        """What was known of the current holder while it was a rival."""
        self._may_have_token: Node | None = None
        """A passed-over holder that has just spoken, though it may not have carried on."""
        self.are_open = False
        self.concerned: Container[Node] = ()
        """The nodes whose turns, or tokens to whom, may decide something."""

    @property
    def has_second_token(self) -> bool:
        return any(rival.overdue_since is None for rival in self._rivals.values())

    @property
    def oldest_frame(self) -> int | None:
        takeovers = [of_holder[0] for of_holder in self._takeovers.values()]
        takeovers += [rival.offence for rival in self._rivals.values() if rival.offence]
        return min((takeover.taken.frame for takeover in takeovers), default=None)

    def add_takeover(self, takeover: Takeover) -> None:
        # The token that the holder was given may itself have been an early sender's.
        if takeover.may_blame and not takeover.silent:
            takeover.may_blame = not any(map(self._may_still_carry_on, self._takeovers.values()))
        if takeover.taker is self._may_have_token:
            takeover.may_blame = False
        self._may_have_token = None
        takeovers = self._takeovers.setdefault(takeover.holder, [])
        if len(takeovers) == _MAX_TAKEOVERS:
            self._report_gap(takeovers.pop(0))
        takeovers.append(takeover)
        self._latest, self._followed = takeover, None
        self._update()

    def expect_late_turn(self, holder: Node, granted_at: int) -> None:
        span = int(ALMOST_A_ROTATION * self._rotations.recent_shortest)
        self._rivals[holder] = Rival(self._clock.now + span, overdue_since=granted_at)
        self._followed = None
        self._update()

    def has_own_token(self, sender: Node, holder: Node | None) -> bool:
        """A node starts sending. True if it has a token other than `holder`'s, now a rival."""
        self._end_expired_rivals()
        takeover = self._settle(sender)
        rival = self._rivals.pop(sender, None)
        if takeover is not None:
            offence = None if takeover.taker_passed_token else takeover
            if offence is None:
                self._report_duplicate(takeover)
            if takeover.taker is not holder and offence:
                self._add_rival(takeover.taker, Rival(0, offence))
            else:
                self._followed = Rival(0, offence)
        switches = (takeover is not None or rival is not None) and sender is not holder
        if switches:
            if holder is not None:
                self._add_rival(holder, self._followed or Rival(0))
            self._followed = rival
            if takeover is None or takeover.taker_passed_token:
                self._rotations.void()
        self._update()
        return switches

    def token_passed(self, sender: Node, target: Node) -> int | None:
        """Returns when the sender got this token, if it has already timed out with it."""
        followed, self._followed = self._followed, None
        if followed and followed.offence:
            self._report_duplicate(followed.offence)
        if self._latest and self._latest.taker is sender:
            self._latest.taker_passed_token = True
        self._latest = None
        for takeover in self._takeovers.get(target, ()):
            takeover.token_came_round = True
        if rival := self._rivals.pop(target, None):
            self._end_rival(rival)
        self._update()
        return followed.overdue_since if followed else None

    def is_rival(self, node: Node) -> bool:
        return node in self._rivals

    def end_old_takeovers(self) -> None:
        """A holder that has not come back for three rotations will not explain itself."""
        for holder, takeovers in list(self._takeovers.items()):
            if self._rotations.wraps - takeovers[0].wraps > MISSES_UNTIL_DROPPED:
                for takeover in self._takeovers.pop(holder):
                    self._end_unanswered(takeover, holder_is_gone=True)
        self._update()

    def holder_left(self, holder: Node) -> None:
        """It asks to join, so it was out of the ring, and the capture missed no turn of it."""
        for takeover in self._takeovers.pop(holder, ()):
            self._end_unanswered(takeover, holder_is_gone=True)
        self._update()

    def end_all(self) -> None:
        """The capture ends or breaks off. A takeover that has only just begun proves nothing."""
        for takeovers in self._takeovers.values():
            for takeover in takeovers:
                ring_moved_on = (
                    takeover.taker_passed_token and self._clock.frame > takeover.taker.recent[-1][0]
                )
                if ring_moved_on or takeover is not takeovers[-1] or takeover.token_came_round:
                    self._end_unanswered(takeover, holder_is_gone=False)
        for rival in (*self._rivals.values(), self._followed):
            if rival:
                self._end_rival(rival)
        self._takeovers, self._rivals = {}, {}
        self._latest = self._followed = None
        self._update()

    def _settle(self, holder: Node) -> Takeover | None:
        """The passed-over holder speaks. Returns the takeover if it carries on with its token."""
        takeovers = self._takeovers.pop(holder, None)
        if takeovers is None:
            return None
        last = takeovers[-1]
        missing = Witness.missing(holder, takeovers[0].granted.frame)
        carries_on = self._carries_on(last, missing)
        last.may_hide_turn = missing is not Missing.NOTHING and self._has_room_for_a_turn(last)
        for takeover in takeovers[:-1] if carries_on else takeovers:
            self._judge_absence(takeover, missing)
        if not carries_on:
            self._may_have_token = None if last.token_came_round or last.silent else holder
            return None
        # Whoever sent after the taker had only the taker's token.
        for other, later in list(self._takeovers.items()):
            if later[0].taken.frame > last.taken.frame:
                del self._takeovers[other]
        if last.token_came_round:
            self._report_duplicate(last)
            return None
        return last

    def _carries_on(self, takeover: Takeover, missing: Missing) -> bool:
        if takeover.silent or (missing is Missing.FRAMES and takeover.token_came_round):
            return False
        waited = self._clock.now - takeover.granted.time
        # A rotation without messages can take half as long as all the recent ones.
        is_unproven = missing is Missing.FRAMES or (
            takeover.token_came_round and missing is Missing.CANNOT_TELL
        )
        share = _SURELY_LESS_THAN_A_ROTATION if is_unproven else ALMOST_A_ROTATION
        rotation = self._rotations.recent_shortest - self._members.time_of_the_absent()
        if waited + self._clock.resolution < share * rotation:
            return True
        return (
            missing is Missing.NOTHING
            and not takeover.token_came_round
            and waited <= self._members.watchdog_of(takeover.holder)
        )

    def _has_room_for_a_turn(self, takeover: Takeover) -> bool:
        waited = takeover.waited + self._clock.tick
        return self._report.has_gap and waited >= takeover.holder.times.usual_hold

    def _may_still_carry_on(self, takeovers: list[Takeover]) -> bool:
        last = takeovers[-1]
        waited = self._clock.now - last.granted.time
        return not last.silent and waited <= self._members.watchdog_of(last.holder)

    def _judge_absence(self, takeover: Takeover, missing: Missing) -> None:
        if missing is not Missing.NOTHING:
            self._report_gap(takeover)
        elif takeover.silent:
            doubt = None if self._surely_waited(takeover) else doubt_of(Reason.COARSE_CLOCK)
            self._report_timeouts(takeover, doubt)
        else:
            self._report_duplicate(
                takeover, doubt_of(Reason.GAVE_WAY, holder=takeover.holder.number)
            )

    def _end_unanswered(self, takeover: Takeover, holder_is_gone: bool) -> None:
        if not takeover.silent:
            self._report_gap(takeover)
        elif holder_is_gone and self._surely_waited(takeover):
            self._report_timeouts(takeover, None)
        else:
            self._report_timeouts(takeover, doubt_of(Reason.UNSEEN_TURN))

    def _surely_waited(self, takeover: Takeover) -> bool:
        waited = takeover.waited - self._clock.resolution
        return waited > self._members.watchdog_of(takeover.holder) / 2

    def _add_rival(self, holder: Node, rival: Rival) -> None:
        rival.expires = self._clock.now + self._members.watchdog_of(holder)
        self._rivals[holder] = rival

    def _end_expired_rivals(self) -> None:
        for holder, rival in list(self._rivals.items()):
            if self._clock.now > rival.expires:
                self._end_rival(self._rivals.pop(holder))

    def _end_rival(self, rival: Rival) -> None:
        if rival.offence:
            template = translatable(
                "It sent while node {holder} held the token, and node {holder} carried on."
            )
            self._blame("token.out-of-turn", rival.offence, template, None)

    def _report_duplicate(self, takeover: Takeover, doubt: Doubt | None = None) -> None:
        template = translatable(
            "It took a turn {wait:.1f} ms after the token went to node {holder}, and passed on a "
            "token of its own."
        )
        self._blame("token.duplicate", takeover, template, doubt)

    def _blame(self, rule: str, takeover: Takeover, template: str, doubt: Doubt | None) -> None:
        if takeover.may_blame:
            holder = takeover.holder.number
            wait = milliseconds(takeover.waited)
            evidence = Text(template, holder=holder, wait=wait)
            if takeover.may_hide_turn:
                doubt = doubt_of(Reason.UNSEEN_HOLDER, holder=holder)
            self._report(
                rule,
                takeover.taker.number,
                evidence,
                at=takeover.taken,
                doubt=doubt,
                others=(holder,),
            )

    def _report_gap(self, takeover: Takeover) -> None:
        evidence = Text(
            "Node {taker} took its turn after node {holder}, but the token that led to it is not "
            "in the capture.",
            taker=takeover.taker.number,
            holder=takeover.holder.number,
        )
        self._report.gap(evidence, takeover.taken)

    def _update(self) -> None:
        self.are_open = bool(self._takeovers or self._rivals or self._followed)
        concerns_all = self.are_open and (self._rivals or self._followed or self._latest)
        self.concerned = _EVERYONE if concerns_all else self._takeovers
