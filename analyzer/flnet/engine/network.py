"""One ring. Hands each frame to the trackers.

`receive` is the hot path. A frame whose shape is known, and whose sender, IP id and time are the
expected ones, goes straight to its turn. Every other frame passes through the intake to `follow`.
`bulk` does the hot path's work for many turns at once, so the two change together.
"""

from functools import partial

from analyzer.findings.finding import Mark
from analyzer.findings.ledger import Ledger
from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.engine.cyclic.cyclic import Cyclic
from analyzer.flnet.engine.cyclic.memory import CommonMemory
from analyzer.flnet.engine.evidence.witness import Missing
from analyzer.flnet.engine.frame_checks import unreadable_frame
from analyzer.flnet.engine.intake.arrivals import Arrival, Floor, comes_next, may_follow
from analyzer.flnet.engine.intake.history import History
from analyzer.flnet.engine.intake.intake import Intake
from analyzer.flnet.engine.membership.inspection import Inspection
from analyzer.flnet.engine.membership.joins import Joins
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.messages.log_errors import LogErrors
from analyzer.flnet.engine.messages.messages import Messages
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.options import RingOptions
from analyzer.flnet.engine.reporter import Reporter
from analyzer.flnet.engine.rotations import Rotations
from analyzer.flnet.engine.token.drift import RingDrift
from analyzer.flnet.engine.token.ring import Ring
from analyzer.flnet.engine.token.silence import SilenceWatch
from analyzer.flnet.model.networks import NetworkKey
from analyzer.flnet.model.shapes import JOIN_KINDS, Counters
from analyzer.flnet.model.turns import Hold, SettingsChange, TurnRecord
from analyzer.flnet.rules.doubts import Reason
from analyzer.model import SECOND, Interface, Packet
from dissectors.flnet.codes import Kind
from dissectors.flnet.frame import Frame

_SPOILING = ("frame.malformed", "frame.port")


class Network:
    def __init__(
        self,
        key: NetworkKey,
        interface: Interface,
        first: Mark,
        options: RingOptions,
        ledger: Ledger,
        past: History,
    ) -> None:
        self.key = key
        self.also_on: list[NetworkKey] = []
        """Other capture points of the same ring."""
        self.interface = interface
        self.wrappers: set[str] = set()
        self._makers = options.makers
        self._on_turn = options.listener_for(TurnRecord)
        self._on_hold = options.listener_for(Hold)
        self.on_turns = options.table_listener_for(TurnRecord)
        self.on_holds = options.table_listener_for(Hold)
        self.tells_turns = bool(self._on_turn or self._on_hold)
        self.nodes: dict[int, Node] = {}
        self.clock = clock = Clock(interface.resolution_ns, *first)
        self.report = report = Reporter(key.id, clock, ledger)
        self.members = members = Members(report)
        self.drift = RingDrift(report, members)
        self.rotations = Rotations(report, self.drift.add)
        self.ring = Ring(report, members, self.rotations, self._on_rotation)
        self.joins = Joins(report, members, self.ring.witness)
        self.memory = CommonMemory(key.id, clock, self.rotations, options)
        self._log_errors = LogErrors(report, self.rotations)
        self.messages = Messages(report, self.ring, members, options, self.node, self._log_errors)
        self.inspection = Inspection(
            report,
            members,
            self._on_restart,
            self.messages.commands.take_stop_request,
            options.listener_for(SettingsChange),
        )
        self.intake = Intake(self, report, members, past)
        self.cyclic = Cyclic(report, self.ring, self.memory, self.messages.receive_acks)
        self._silence = SilenceWatch(
            report, members, self.joins, self.ring.witness, self._lose_track
        )
        self._steady_step = -1
        """The longest step between two frames that needs no explaining."""
        self._longest_step = -1
        """The same, or -1 while the hot path is shut."""
        self._listened_until = 0

    def node(self, number: int) -> Node:
        node = self.nodes.get(number)
        if node is None:
            node = self.nodes[number] = Node(number, self._makers.get(number))
        return node

    def receive(  # noqa: C901 (a call would cost each frame more than any of these branches)
        self, shape: BoundShape, packet: Packet, counters: Counters, is_admitted: bool
    ) -> None:
        ip_id, seq, rct = counters
        node, clock, ring = shape.node, self.clock, self.ring
        step = (time := packet[1]) - clock.now
        if (
            node is ring.holder
            and (shape.epoch is node.epoch or self.inspection.has_no_news(shape))
            and (clock.finest_step <= step <= self._longest_step or self._is_usual(shape, step))
            and (
                (is_next := ip_id == (ids := node.ids).expected)
                or self._is_plain(shape, ip_id, seq, time)
            )
        ):
            clock.frame, clock.now = packet[0], time
            node.frames += 1
            node.recent.append(packet)
            if step > self._longest_step:
                clock.pauses.append((clock.frame, step))
            if is_next:
                ids.expected = (ip_id + 1) & 0xFFFF
                ids.steady += 1
            else:
                self._hear_plain(shape, ip_id, seq)
            if node is not ring.sender:
                ring.begin_turn(node, False)
            if shape.own_faults:
                self.inspection.repeat(shape)
                self._spoil(shape)
        elif not is_admitted:
            self._longest_step = -1
            is_through = self.intake.take(Arrival(shape, packet, ip_id, seq, counters, time))
            is_open = is_through and self._silence.is_flowing
            self._longest_step = self._steady_step if is_open else -1
            return
        if shape.is_block:
            self.cyclic.add_block(node, shape, packet[3])
        if shape.is_token:
            layout = node.turn.layout or self.cyclic.end_unwhole_turn(node, shape)
            if layout is not node.blocks.last_layout and self.cyclic.change_layout(node, layout):
                self.members.changed = True
            if self.tells_turns:
                self._tell_turn(node, shape)
            if self.joins.applicants:
                self.joins.token_passed(node, shape.target)
            ring.pass_token(node, shape.target, rct)
        elif shape.is_message:
            self.messages.receive(shape, packet[3], seq, rct)

    @property
    def steady_step(self) -> int:
        """The longest that the hot path takes, if a turn may now go by in bulk; or else -1."""
        members = self.members
        is_steady = (
            self.ring.is_steady
            and self.joins.is_idle
            and not (members.changed or members.just_dropped or members.absences.runs)
            and not self.inspection.validity.starting
        )
        return self._longest_step if is_steady else -1

    def idle_until(self) -> int:
        """Up to this time a steady ring's rotations give `_on_rotation` nothing to do."""
        is_busy = (
            self.report.doubts.rotations_left
            or self.messages.resends.unacknowledged
            or self._log_errors.waiting
        )
        return -1 if is_busy else self.messages.transactions.next_expiry

    def follow_if_steady(self, frame: Arrival) -> bool:
        """Take a frame by the hot path, if it waited in the intake only behind another."""
        shape, packet = frame.shape, frame.packet
        node, step = shape.node, packet[1] - self.clock.now
        if not (
            node is self.ring.holder
            and (shape.epoch is node.epoch or self.inspection.has_no_news(shape))
            and frame.ip_id == node.ids.expected
            and (frame.is_timed and frame.time == packet[1] and self._silence.is_flowing)
            and self.clock.finest_step <= step <= self._steady_step
        ):
            return False
        self._longest_step = step
        self.receive(shape, packet, frame.counters, False)
        self._longest_step = -1
        return True

    def follow(self, frame: Arrival) -> None:
        """Take a frame that the intake has mended."""
        self.clock.is_estimate = not frame.is_timed
        if frame.time - self.clock.now > SECOND:  # that much may be the clock's
            self.messages.transactions.stop_timing()
        if self._admit(frame):
            self.receive(frame.shape, frame.packet, frame.counters, True)
        self.clock.is_estimate = False
        timing = self.intake.timing
        self._steady_step = (
            -1 if timing.is_frozen else min(timing.longest_step, self.members.silence_limit)
        )

    def floor(self) -> Floor:
        if (sender := self.ring.sender) is None:
            return Floor(self.ring.holder)
        return Floor(sender, len(sender.turn.shapes), sender.turn.layout is not None)

    def granted_at(self) -> int:
        return self.ring.granted_at

    def has_just_passed(self, node: Node) -> bool:
        return node is self.ring.passer

    def set_clock(self, frame: Arrival) -> None:
        """The clock was set just before this frame. The token is followed on, if it fits."""
        node, is_next = frame.shape.node, frame.ip_id == frame.shape.node.ids.expected
        self._silence.set_clock(Mark(frame.packet[0], frame.time))
        if frame.follows_break or node is not self.ring.holder or not self._may_carry_on(frame):
            self._lose_track()
            return
        frame.is_timed = False
        self.ring.forget_times()
        self.messages.transactions.stop_timing()
        if not is_next:  # rotations may be missing too
            self.messages.sequences.forget_all()

    def receive_unreadable(self, frame: Frame, packet: Packet) -> None:
        """A datagram that ends inside the header, or whose header is garbled."""
        self._longest_step = -1
        self.intake.after(packet[0], partial(self._follow_unreadable, frame, packet))

    def advance(self, time: int) -> None:
        """Nothing has arrived on this network up to `time`."""
        self._longest_step = -1
        if (until := self.intake.advance(time)) is not None:
            self._listened_until = until
            self._silence.advance(until)
            self.messages.transactions.expire(until)
            self._log_errors.expire(until)

    def start_afresh(self) -> None:
        """What comes next is another capture of the same network."""
        self.finish()
        self.report.break_off(Mark(self.clock.frame, max(self.clock.now, self._listened_until)))
        self.intake.start_afresh()
        self.ring.lose_track()
        self.members.forget(self.nodes.values())
        self.joins.start_afresh()
        self.messages.start_afresh()
        for node in self.nodes.values():
            node.ids.restart()
            self.inspection.validity.start_afresh(node)
        self._silence.start_afresh()
        self._listened_until = 0

    def flush(self) -> None:
        """Nothing more will explain the frames that wait in the intake."""
        self._longest_step = -1
        self.intake.flush()

    def finish(self) -> None:
        self.flush()
        self.ring.finish()
        self.members.absences.end_all(None)
        self.joins.end_all()
        self.inspection.compatibility.check_members()
        self.messages.transactions.expire(self.clock.now)
        self.messages.transactions.close_all()
        self._log_errors.finish()
        self.drift.finish()

    def open_frames(self) -> list[int]:
        """The frames on which a judgement is still to come."""
        oldest_request = next(iter(self.messages.transactions.waiting), None)
        frames = (
            self.ring.disputes.oldest_frame,
            oldest_request and oldest_request.first_message.frame,
            self.joins.oldest_frame,
            self._log_errors.oldest_frame,
            self.drift.oldest_frame,
            (waiting := self.intake.oldest) and waiting.packet[0],
        )
        return [frame for frame in frames if frame]

    def _tell_turn(self, node: Node, token: BoundShape) -> None:
        if self._on_turn is not None:
            self._on_turn(self._turn_record(node, token))
        if self._on_hold is not None:
            turn, clock = node.turn, self.clock
            hold = clock.now - turn.granted_at if turn.timed and not clock.is_estimate else None
            self._on_hold(
                Hold(self.report.network, node.number, self.rotations.wraps, clock.frame, hold)
            )

    def _turn_record(self, node: Node, token: BoundShape) -> TurnRecord:
        turn = node.turn
        return TurnRecord(
            self.report.network,
            node.number,
            token.target.number,
            self.rotations.wraps,
            turn.granted_frame if turn.timed else None,
            turn.first_frame,
            self.clock.frame,
            turn.layout is not None or not token.declared,
        )

    def _may_carry_on(self, frame: Arrival) -> bool:
        if frame.ip_id == frame.shape.node.ids.expected:
            return True
        return self.floor().fits(frame.shape) and may_follow(frame.shape, frame.ip_id)

    def _is_usual(self, shape: BoundShape, step: int) -> bool:
        """For a coarse clock, or for a node that is slow in every turn."""
        timing = self.intake.timing
        if not step:
            return self._longest_step > 0 and timing.shares_tick(shape)
        return 0 < self._longest_step < step and timing.is_habit(shape, self.clock.now + step)

    def _is_plain(self, shape: BoundShape, ip_id: int, seq: int, time: int) -> bool:
        """For senders whose ids do not count: it is a frame that is due."""
        node, has_begun = shape.node, self.ring.sender is not None
        turn = node.turn
        blocks, has_all = (len(turn.shapes), turn.layout is not None) if has_begun else (0, False)
        if shape.is_message:
            is_due = not has_begun and self.intake.is_new(shape, seq, node.idle_at(time))
        elif shape.is_token:
            is_due = shape.target.number == node.membership.successor
        else:
            is_due = shape.declared > 0 or not blocks
        return is_due and comes_next(shape, blocks, has_all) and may_follow(shape, ip_id)

    def _hear_plain(self, shape: BoundShape, ip_id: int, seq: int) -> None:
        self._hear_id(shape, ip_id, is_due=True)
        if shape.is_message:
            self.intake.note_seq(shape, seq)

    def _follow_unreadable(self, frame: Frame, packet: Packet) -> None:
        node = self.node(frame.ip.src[3] if frame.header else frame.sender(packet[3]))
        if self.intake.copies.leaves_out(node, frame, packet):
            return
        node.recent.append(packet)
        node.ids.record(frame.ip.id, packet[0], unicast=False)
        fault = unreadable_frame(frame)
        self.report(fault.rule, node.number, fault.evidence, at=Mark(*packet[:2]))
        self.clock.frame = packet[0]
        if node is self.ring.holder:
            if node is not self.ring.sender:
                self.clock.is_estimate = True
                self.ring.skip_timing()
                self.ring.begin_turn(node, is_midway=False)
                self.clock.is_estimate = False
            node.turn.spoiled = True

    def _admit(self, frame: Arrival) -> bool:
        """The slow path. True if the frame is part of a turn, which has then begun."""
        shape, packet, ring = frame.shape, frame.packet, self.ring
        node = shape.node
        node.frames += 1
        quiet_for = self._silence.keep_time(frame)
        if not frame.is_timed:
            ring.skip_timing()
        is_new = shape.epoch is not node.epoch and not self.inspection.has_no_news(shape)
        if is_new and not self.inspection.accepts(shape, packet[3], ring.has_floor(node)):
            return False
        if shape.own_faults and not is_new:
            self.inspection.repeat(shape)
        node.recent.append(packet)
        if not frame.is_late:
            self._hear_id(shape, frame.ip_id, self.floor().fits(shape))
        if not shape.in_turn:
            self._receive_outside_turn(shape, frame.seq, quiet_for or 0)
            return False
        if quiet_for is not None:
            self._resume(node, quiet_for)
        if frame.is_late:
            return shape.is_message
        if node is self.joins.awaited:
            self.joins.settle_starter(awaited_spoke=True)
        self._note_return(shape)
        if node is not ring.sender:
            ring.begin_turn(node, is_midway=not comes_next(shape, 0, has_all=False))
        self._spoil(shape)
        return True

    @staticmethod
    def _spoil(shape: BoundShape) -> None:
        for fault in shape.own_faults:
            shape.node.turn.spoiled |= fault.rule in _SPOILING and not shape.is_message

    def _hear_id(self, shape: BoundShape, ip_id: int, is_due: bool) -> None:
        node = shape.node
        if not shape.in_turn and shape.kind in JOIN_KINDS:  # it starts afresh
            node.ids.restart()
            self.members.sent_joining_frame(node)
        # A frame that was put back in order counts as later than those now ahead of it.
        frame, ring = self.clock.frame, self.ring
        if node is ring.sender and node.turn.first_frame > frame:
            frame = node.turn.first_frame + 1
        if frame <= ring.granted_frame:
            frame = ring.granted_frame + 1
        if (skipped := node.ids.record(ip_id, frame, shape.is_unicast)) and node.ids.rise:
            self.ring.witness.hear_jump(node, skipped, is_due)
        if node.membership.has_timed_out and is_due:
            self._note_return(shape)

    def _note_return(self, shape: BoundShape) -> None:
        """Nodes that were cut off have run a ring of their own, or none."""
        node, doubts = shape.node, self.report.doubts
        if not node.membership.has_timed_out:
            if not shape.is_message and self.ring.are_strangers(node, shape.target):
                doubts.open(Reason.RINGS_MEET, pair=(node.number, shape.target.number))
        elif not node.membership.is_member:
            doubts.open(Reason.RING_MERGE, node=node.number)
        elif self.ring.witness.missing(node, self.clock.frame - 1) is not Missing.NOTHING:
            doubts.open(Reason.CABLE_BACK, [node.number], node=node.number)

    def _receive_outside_turn(self, shape: BoundShape, seq: int, quiet_for: int) -> None:
        node = shape.node
        if not node.can_exist:
            return
        if shape.kind is Kind.TRIGGER:
            self.joins.trigger(node, quiet_for)
        elif shape.kind is Kind.PARTICIPATION:
            # It has left the ring by its own account, so passing over it is no fault.
            self.ring.disputes.holder_left(node)
            self.members.lose_sight([node])
            self.messages.commands.end_relocation(node)
            self._on_restart(node)
            ring_is_running = not self._silence.is_silent
            self.joins.request(node, ring_is_running)
            joins_running_ring = ring_is_running and not self.joins.is_cold_start
            self.ring.newcomers.asked(node, joins_running_ring)
            if joins_running_ring:
                self.members.expected.add(node)
        else:  # a code that we do not know may or may not use up a number
            self.messages.sequences.add_loose(node.number, shape.header.dst, seq)

    def _on_restart(self, node: Node) -> None:
        self.members.note_absence(node)
        self.messages.start_afresh(node.number)

    def _lose_track(self) -> None:
        self.ring.lose_track()
        self.messages.transactions.stop_timing()
        self.messages.sequences.forget_all()

    def _resume(self, starter: Node, quiet_for: int) -> None:
        was_silent = self._silence.resume(starter, quiet_for)
        requesters = self.joins.turns_resume(starter, quiet_for)
        if requesters is not None:
            self._lose_track()
            self.ring.start_cold(requesters)
            if awaited := self.joins.awaited:
                awaited.recheck_shapes()
        if was_silent and starter not in (requesters or ()):
            self.report.doubts.open(Reason.AFTER_SILENCE)

    def _on_rotation(self) -> None:
        if self.report.doubts.rotations_left:
            self.report.doubts.count_rotation()
        if self.members.absences.runs:
            self.members.absences.count_rotation()
        if self.messages.resends.unacknowledged:
            self.messages.resends.count_rotation()
        if self._log_errors.waiting:
            self._log_errors.expire(self.clock.now)
        if self.members.changed:
            self.drift.check_members()
            self.inspection.compatibility.check_members()
        if self.inspection.validity.starting:
            self.inspection.validity.count_rotation(self.rotations.recent_shortest)
        self.messages.transactions.expire(self.clock.now)
