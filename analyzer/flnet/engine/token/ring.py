"""Follows the token.

A turn begins with a node's first frame and ends with its token. When the sender is not the holder:

- the holder's watchdog has run out and the sender is next in line: a reissue (`token.timeout`);
- otherwise we cannot tell yet, and `disputes` decides later.

The ring is *learned* once the token reaches a node for the second time. Until then nobody is
blamed, and the same holds after every break in the capture.
"""

from collections.abc import Callable

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.clock import NO_NODE_IS_FASTER
from analyzer.flnet.engine.evidence.witness import Missing, Witness
from analyzer.flnet.engine.intake.order import CLOSE
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.membership.newcomers import Newcomers
from analyzer.flnet.engine.node.membership import ACTIVE
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import ALMOST_A_ROTATION, Rotations
from analyzer.flnet.engine.token.disputes import Disputes, Takeover
from analyzer.flnet.engine.token.dropping import Dropping
from analyzer.flnet.engine.token.faults import TokenFaults
from analyzer.flnet.engine.token.margin import Margin
from analyzer.flnet.engine.token.pace import TURNS_A_STEP, Pace
from analyzer.flnet.model.turns import Activity

_TIMER_TOLERANCE = 0.9  # a node's watchdog timer may run a little fast
_LATEST_REISSUE = 1.5  # or rather slow


class Ring(Tracker):
    def __init__(
        self,
        report: Reporter,
        members: Members,
        rotations: Rotations,
        on_rotation: Callable[[], None],
    ) -> None:
        super().__init__(report)
        self._members = members
        self.rotations = rotations
        self._on_rotation = on_rotation
        self.witness = Witness(report, members.nodes, rotations)
        self._dropping = Dropping(report, members, rotations, self.witness)
        self._faults = TokenFaults(report, members, rotations, self.witness, self._dropping)
        self._margin = Margin(report, rotations, self.witness, self._faults)
        self.pace = Pace(report, members)
        self.disputes = Disputes(report, members, rotations, self._faults.timeouts)
        self.newcomers = Newcomers(report, members, rotations)
        self.learned = False
        self.holder: Node | None = None
        self.sender: Node | None = None
        """The holder, once it has begun its turn."""
        self.passer: Node | None = None
        """Who passed the current token; None if the holder took it."""
        self.granted_frame = 0
        self.granted_at = 0
        self._untimed_frame = 0
        """The last one whose time is an estimate."""
        self._is_presumed = False
        """The holder sent early, and nothing says that it has a token at all."""
        self._meets_rival = False
        self._reissuer: Node | None = None
        """The holder, if it took the token after a timeout."""
        self._reissued_at = -CLOSE
        self._crossed: set[Node] = set()
        """Reissuers whose turn another reissue has cut into, until they are given the token."""
        self._late_token = 0
        """The last frame in which a node passed the token after its TW."""

    def lose_track(self) -> None:
        """The capture broke off, or its clock did: what is under way cannot be judged."""
        self.disputes.end_all()
        self._dropping.forget()
        self._members.lose_sight(self._members.nodes)
        self.rotations.void()
        self.holder = self.sender = self.passer = None
        self.learned = self._is_presumed = self._meets_rival = False

    def forget_times(self) -> None:
        """The clock was set: follow the token on, but measure nothing from before."""
        self.disputes.end_all()
        self.rotations.void()
        self.granted_at = self._clock.now
        if self.sender is not None:
            self.sender.turn.granted_at, self.sender.turn.timed = self.granted_at, False

    def start_cold(self, requesters: list[Node]) -> None:
        self._members.start_cold(requesters)
        self.learned = self._members.are_known

    def finish(self) -> None:
        self.disputes.end_all()
        self.pace.finish()
        self.newcomers.end_all()

    def skip_timing(self) -> None:
        """The current frame's time is an estimate: measure nothing that begins or ends with it."""
        self._untimed_frame = self._clock.frame

    def has_floor(self, node: Node) -> bool:
        """Whether the node has been given the token, and has not used it yet."""
        return node is self.holder and self.sender is None

    def are_strangers(self, sender: Node, target: Node) -> bool:
        """Whether a token goes between two nodes that are not in the ring and have not asked."""
        return (
            self.learned
            and not (sender.membership.is_member or target.membership.is_member)
            and target.can_exist
            and sender not in self._members.expected
        )

    @property
    def is_steady(self) -> bool:
        """The token has just been passed, and nothing waits for what its holder does."""
        return (
            self.learned
            and self.sender is None
            and not (self._is_presumed or self._meets_rival or self._untimed_frame)
            and not (self.disputes.are_open or self._dropping.silences)
            and not any(node.membership.is_member for node in self.newcomers.entries)
        )

    def grant(self, passer: Node, holder: Node) -> None:
        """The current frame is the last token of a run in bulk."""
        self.holder, self.passer, holder.turn.is_open = holder, passer, False
        self.granted_frame, self.granted_at = self._clock.frame, self._clock.now

    def begin_turn(self, node: Node, is_midway: bool) -> None:
        """`is_midway` says that the frame is not one that a turn opens with."""
        if node in self.disputes.concerned and self.disputes.has_own_token(node, self.holder):
            self._follow(node, judged=False, resume=True)
        elif node is self.holder and not self._meets_rival:
            clock, turn = self._clock, node.turn
            turn.begin(self.granted_frame, self.granted_at, clock.frame, self.learned, True)
            turn.began_at, turn.began_with = clock.now, node.frames
            self.sender = node
            if self._untimed_frame and self._is_untimed(node):
                return
            wait, times = clock.now - self.granted_at, node.times
            if wait < times.shortest_wait:
                if 0 < wait < NO_NODE_IS_FASTER:  # a burst whose pause we did not see
                    return
                times.shortest_wait = wait
            times.wait_total += wait
            times.wait_due += self._members.frame_interval
            times.waits += 1
            if not times.waits % TURNS_A_STEP:
                self.pace.step(node)
        elif node is self.holder or self.holder is None:
            self._follow(node, judged=False)
        else:
            self._take_over(node, self.holder, is_midway)

    def pass_token(self, node: Node, target: Node, rct: int) -> None:
        clock, turn, times = self._clock, node.turn, node.times
        times.tokens += 1
        if turn.timed and not clock.is_estimate:
            hold = clock.now - turn.granted_at
            is_plain = hold <= node.settings.easy_hold and not turn.messages
            if is_plain or self._weigh_hold(node, target, hold):
                times.holds += 1
                times.hold_total += hold
                if hold > times.longest_hold:
                    times.longest_hold = hold
                if gaps := node.frames - turn.began_with:
                    times.spaced_turns += 1
                    times.gaps += gaps
                    times.gap_total += clock.now - turn.began_at
        disputes = self.disputes
        if disputes.are_open and (
            target in disputes.concerned or self._crossed or self._meets_rival
        ):
            self._pass_in_dispute(node, target)
        if self._dropping.silences:
            self._dropping.token_passed(node, target)
        own = node.membership
        if not (self.learned and own.state is ACTIVE and target.number == own.successor):
            self._pass_unusually(node, target)
        if self._members.just_dropped:
            self._members.note_token(node, target)
        turn.is_open = target.turn.is_open = self._is_presumed = False
        self.holder, self.sender, self.passer = target, None, node
        self.granted_frame, self.granted_at = clock.frame, clock.now
        if not target.can_exist:
            self.holder = None
            self.rotations.void()
        elif target.number <= node.number:
            self.wrap(rct)

    def _is_untimed(self, node: Node) -> bool:
        untimed, self._untimed_frame = self._untimed_frame, 0
        node.turn.timed = untimed != self.granted_frame
        if self._clock.is_estimate:  # it may be the token too
            self._untimed_frame = untimed
            node.turn.timed = False
        return self._clock.is_estimate or not node.turn.timed

    def _weigh_hold(self, node: Node, target: Node, hold: int) -> bool:
        """It is long, or has a message. Returns whether it is a true measurement."""
        own, turn = node.settings, node.turn
        if hold > own.watchdog and not self._pass_late(node, target, hold):
            return False
        if turn.messages:
            node.times.message_holds += 1
            node.times.message_hold_total += hold
            self.pace.allow_for_message(node)
        is_tight = 0 < own.easy_hold < hold <= own.watchdog + self._clock.slack
        if is_tight and turn.judged and not self.disputes.are_open:
            self._margin.add(node, hold)
        return True

    def _pass_late(self, node: Node, target: Node, hold: int) -> bool:
        """Returns whether the hold is a true measurement."""
        if node.settings.watchdog:
            self._late_token = self._clock.frame
            self.pace.start_over(target)  # it may be counting its wait from its own watchdog
        return self._faults.long_hold(node, hold, node.turn.judged)

    def _pass_in_dispute(self, node: Node, target: Node) -> None:
        has_token = self.disputes.is_rival(target) or target in self._crossed
        self._meets_rival = has_token and target.turn.is_open
        self._crossed.discard(target)
        overdue_since = self.disputes.token_passed(node, target)
        if overdue_since is not None:
            hold = self._clock.now - overdue_since
            is_true = self._faults.long_hold(node, hold, self.learned, was_taken_over=True)
            if is_true and not self._clock.is_estimate:
                times = node.times
                times.holds, times.hold_total = times.holds + 1, times.hold_total + hold
                times.longest_hold = max(times.longest_hold, hold)

    def _pass_unusually(self, node: Node, target: Node) -> None:
        members, was_learned = self._members, self.learned
        if not was_learned and (node.membership.is_active or target.membership.is_active):
            self.learned = True
            members.set_known(True)
        is_settled = was_learned and self.rotations.wraps > 2
        if not node.membership.is_active and members.took_turn(node, is_settled):
            self.newcomers.entered(node)
        if target.can_exist and target.number != node.membership.successor:
            self._faults.passed_over(node, members.between(node, target), target, was_learned)

    def _follow(self, node: Node, judged: bool, resume: bool = False) -> None:
        """Make the node the holder, though we saw no token reach it."""
        clock = self._clock
        if resume and node.turn.is_open:
            node.turn.timed = False
        else:
            since = self.granted_frame if judged else clock.frame
            node.turn.begin(since, clock.now, clock.frame, judged, timed=False)
        self.holder = self.sender = node
        self.passer = None
        self.granted_frame, self.granted_at = clock.frame, clock.now
        self._is_presumed = self._meets_rival = False

    def _take_over(self, taker: Node, holder: Node, is_midway: bool) -> None:
        granted, here = Mark(self.granted_frame, self.granted_at), self._report.here()
        waited = here.time - granted.time
        passed_over = [holder, *self._members.between(holder, taker)]
        silent = [] if self._is_presumed else self._timed_out(passed_over, waited)
        if not silent and holder.turn.is_open and holder.turn.spoiled:
            self._follow(taker, judged=False)  # the malformed frame may have been its token
            return
        trusted = self.learned and not self._is_presumed and not self.disputes.has_second_token
        is_crossing = self._crosses_reissue(holder)
        if is_crossing and holder.turn.is_open:
            self._crossed.add(holder)
        self._reissuer = taker if silent else None
        if silent:
            self._reissued_at = here.time
        elif is_crossing or self._may_send_unasked(taker):
            trusted = False
        takeover = Takeover(holder, granted, taker, here, silent, trusted, self.rotations.wraps)
        missing = self.witness.missing(taker, granted.frame)
        is_short = waited < ALMOST_A_ROTATION * self.rotations.recent_shortest
        takeover.is_whole = is_short or missing is Missing.NOTHING
        crosses_wrap = taker.number <= holder.number
        lacks_start = is_midway and missing is not Missing.NOTHING
        if not lacks_start and self._is_reissue(takeover, passed_over, missing):
            self._faults.timeouts(takeover, None, self.passer)
            taker.activities[Activity.REISSUE] += trusted
            self.disputes.expect_late_turn(holder, granted.time)
            self._follow(taker, judged=self.learned)
            if crosses_wrap:
                self.wrap(None)
            return
        self._members.lose_sight(passed_over)
        # The rotation is still true if the wait is just what the unseen turns would have taken.
        unseen_turns = sum(node.times.usual_hold for node in passed_over)
        leeway = self.rotations.recent_shortest / 2 or unseen_turns
        if crosses_wrap or not unseen_turns < waited < unseen_turns + leeway:
            self.rotations.void()
        self.rotations.excuse()
        self.disputes.add_takeover(takeover)
        self._follow(taker, judged=False)
        self._is_presumed = not silent
        if silent and crosses_wrap:
            self.wrap(None)

    def _crosses_reissue(self, holder: Node) -> bool:
        """Several watchdogs can run out together, and then nobody hears the others in time."""
        is_within_it = holder is self._reissuer and self.passer is None
        return is_within_it or 0 <= self._clock.now - self._reissued_at < CLOSE

    def _may_send_unasked(self, taker: Node) -> bool:
        """Its reissue may have crossed a late token. Or it opens a new ring."""
        return self.granted_frame == self._late_token or self._members.may_start(taker)

    def _timed_out(self, passed_over: list[Node], waited: int) -> list[Node]:
        """Those of the nodes whose watchdogs, one after another, fit into the wait."""
        remaining = (waited + self._clock.resolution) / _TIMER_TOLERANCE
        for count, node in enumerate(passed_over):
            remaining -= self._members.least_wait_for(node)
            if remaining < 0:
                # Our count of their misses may lag behind the ring's, which has dropped them.
                explained = all(later.membership.missed for later in passed_over[count:])
                return passed_over[: count if explained else min(count, 1)]
        return passed_over

    def _is_reissue(self, takeover: Takeover, passed_over: list[Node], missing: Missing) -> bool:
        """Whether the wait was a timeout beyond doubt, and not turns that the capture missed."""
        silent, resolution = takeover.silent, self._clock.resolution
        # If the wait covers only some of them, any that is not known to be silent may have spoken.
        have_all_missed = all(node.membership.missed for node in passed_over)
        if not silent or (silent != passed_over and not have_all_missed):
            return False
        waited = takeover.waited
        holds = sum(node.times.usual_hold for node in passed_over)
        unseen_turns = holds + self._members.frame_interval
        if waited - resolution <= 1.25 * unseen_turns:
            return False
        # If it is long enough for a whole lost rotation, only the taker's ids can tell.
        due = sum(map(self._members.watchdog_of, silent))
        is_punctual = waited - resolution < _LATEST_REISSUE * due + unseen_turns
        return takeover.is_whole or (missing is Missing.CANNOT_TELL and is_punctual)

    def wrap(self, rct: int | None) -> None:
        self.rotations.wrap(rct)
        if self.disputes.are_open:
            self.disputes.end_old_takeovers()
        if self.newcomers.entries:
            self.newcomers.count_rotation()
        self._on_rotation()
