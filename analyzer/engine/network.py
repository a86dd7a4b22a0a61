"""One ring: one capture interface, VLAN and /24. Hands each frame to the trackers.

`receive` is the hot path. A frame whose shape is known, whose IP id follows and whose time is
ordinary goes straight to its turn; every other frame passes through `_admit` first.
"""

from collections.abc import Callable

from analyzer.engine import settings
from analyzer.engine.clock import Clock
from analyzer.engine.compatibility import Compatibility
from analyzer.engine.copies import is_copy, recent_twin
from analyzer.engine.cyclic import Cyclic
from analyzer.engine.flow import Flow
from analyzer.engine.frame_checks import LASTING_FAULTS, short_frame
from analyzer.engine.identity import Identities
from analyzer.engine.joins import Joins
from analyzer.engine.members import Members
from analyzer.engine.memory import CommonMemory
from analyzer.engine.messages import Messages
from analyzer.engine.node import Node
from analyzer.engine.options import Options
from analyzer.engine.reporter import Mark, Reporter
from analyzer.engine.reunion import Reunion
from analyzer.engine.ring import Ring
from analyzer.engine.rotations import Rotations
from analyzer.engine.shape import JOIN_KINDS, Shape
from analyzer.engine.tally import Tally
from analyzer.engine.verdicts import report_unheard, report_unseen_frames
from analyzer.model.findings import Occurrence
from analyzer.model.makers import merge_names
from analyzer.model.networks import NetworkKey
from analyzer.model.packets import Interface, Packet
from analyzer.model.turns import SettingsChange, TurnRecord
from dissectors.flnet.codes import Kind
from dissectors.flnet.frame import Frame
from dissectors.flnet.header import NODE_NUMBERS
from dissectors.flnet.names import decode_names


class Network:
    def __init__(
        self,
        key: NetworkKey,
        interface: Interface,
        first: Mark,
        options: Options,
        record: Callable[[Occurrence], None],
    ) -> None:
        self.key = key
        self.interface = interface
        self._makers = options.makers
        self._on_turn, self._on_settings = options.on_turn, options.on_settings
        self.nodes: dict[int, Node] = {}
        self.clock = clock = Clock(interface.resolution_ns, *first)
        self.report = report = Reporter(key.id, clock, record)
        self.members = members = Members(report)
        self.rotations = Rotations(clock, report)
        self.joins = Joins(clock, report, members)
        self.ring = Ring(clock, report, members, self.rotations, self._on_rotation)
        self.memory = CommonMemory(key.id, clock, options)
        self.messages = Messages(clock, report, self.ring, options, self.node)
        self.identities = Identities(clock, report)
        self.copies = Tally()
        self._cyclic = Cyclic(clock, report, self.ring, self.memory, self.messages.receive_acks)
        self._settings = settings.Settings(clock, report)
        self._compatibility = Compatibility(members, report)
        self._reunion = Reunion(report)
        self._flow = Flow(clock, report, members, self.joins, self._lose_track)

    def node(self, number: int) -> Node:
        node = self.nodes.get(number)
        if node is None:
            node = self.nodes[number] = Node(number, self._makers.get(number))
        return node

    def receive(self, shape: Shape, packet: Packet, ip_id: int, seq: int, rct: int) -> None:
        node, clock, ring = shape.node, self.clock, self.ring
        step = packet[1] - clock.now
        is_ordinary = (
            shape.epoch is node.epoch
            and (
                clock.finest_step <= step <= self.members.patience or (clock.is_coarse and not step)
            )
            and self._flow.is_flowing
        )
        if is_ordinary and ip_id == (ids := node.ids).expected:
            clock.frame, clock.now = packet[0], packet[1]
            ids.expected = (ip_id + 1) & 0xFFFF
            ids.steady += 1
            node.frames += 1
            node.recent.append(packet)
            if node is not ring.sender:
                ring.begin_turn(node)
        elif not self._admit(shape, packet, ip_id, seq, is_ordinary):
            return
        if shape.is_block:
            self._cyclic.add_block(node, shape, packet[3])
        if shape.is_token:
            if layout := node.turn.layout or self._cyclic.end_unwhole_turn(node, shape):
                node.data_turns += layout.mode is not None
                node.split_turns += len(layout.shapes) > 1
                if layout.mode != node.mode:
                    node.mode, self.members.changed = layout.mode, True
            if self._on_turn is not None:
                self._on_turn(self._turn_record(node, shape))
            if self.joins.applicants:
                self.joins.token_passed(node, shape.target)
            ring.pass_token(node, shape.target, rct)
        elif shape.is_message:
            self.messages.receive(shape, packet[3], seq, rct)

    def receive_short(self, frame: Frame, packet: Packet) -> None:
        """A datagram that ends inside the header."""
        node = self.node(frame.sender(packet[3]))
        if self._leaves_out_copy(node, frame, packet):
            return
        self._flow.keep_time(packet[0], packet[1], in_turn=False)
        node.recent.append(packet)
        node.ids.record(frame.ip.id, packet[0], unicast=False)
        fault = short_frame(frame)
        self.report(fault.rule, node.number, fault.evidence)
        if node is self.ring.holder:
            if node is not self.ring.sender:
                self.ring.begin_turn(node)
            node.turn.spoiled = True

    def advance(self, time: int) -> None:
        """Nothing has arrived on this network up to `time`."""
        self._flow.advance(time)
        self.messages.transactions.expire(time)

    def start_afresh(self) -> None:
        """What comes next is another capture of the same network."""
        self.finish()
        self.ring.lose_track()
        self.members.forget()
        self.joins.start_afresh()
        self.messages.start_afresh()
        for node in self.nodes.values():
            node.ids.restart()
            node.missed, node.timed_out = 0, False
        self._flow.start_afresh()

    def finish(self) -> None:
        self.ring.finish()
        self.joins.end_all()
        self._compatibility.check_members()
        self.messages.transactions.expire(self.clock.now)
        self.messages.transactions.close_all()

    def open_frames(self) -> list[int]:
        """The frames on which a verdict is still to come."""
        oldest_request = next(iter(self.messages.transactions.waiting), None)
        frames = (
            self.ring.disputes.oldest_frame,
            oldest_request and oldest_request.first_message.frame,
            self.joins.oldest_frame,
        )
        return [frame for frame in frames if frame]

    def _turn_record(self, node: Node, token: Shape) -> TurnRecord:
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

    def _admit(self, shape: Shape, packet: Packet, ip_id: int, seq: int, is_ordinary: bool) -> bool:
        """The slow path. True if the frame is part of a turn, which has then begun."""
        node, ring = shape.node, self.ring
        if ip_id != node.ids.expected and self._leaves_out_copy(node, shape.frame, packet):
            return False
        node.frames += 1
        if is_ordinary:  # but for its IP id, which some senders never count up
            self.clock.frame, self.clock.now = packet[0], packet[1]
            node.recent.append(packet)
            self._hear_id(shape, ip_id)
            if node is not ring.sender:
                ring.begin_turn(node)
            return True
        return self._admit_unusual(shape, packet, ip_id, seq)

    def _admit_unusual(self, shape: Shape, packet: Packet, ip_id: int, seq: int) -> bool:
        node, ring = shape.node, self.ring
        quiet_for = self._flow.keep_time(packet[0], packet[1], shape.in_turn)
        if shape.epoch is not node.epoch and not self._inspect(shape, packet[3]):
            return False
        node.recent.append(packet)
        self._hear_id(shape, ip_id)
        if not shape.in_turn:
            self._receive_outside_turn(shape, seq, quiet_for or 0)
            return False
        if quiet_for is not None:
            self._resume(node, quiet_for)
        if node is self.joins.awaited:
            self.joins.settle_starter(awaited_spoke=True)
        if node is not ring.sender:
            ring.begin_turn(node)
        if any(fault.rule in ("frame.malformed", "frame.port") for fault in shape.faults):
            node.turn.spoiled |= not shape.is_message
        return True

    def _leaves_out_copy(self, node: Node, frame: Frame, packet: Packet) -> bool:
        twin = recent_twin(node, frame, packet)
        if twin is None:
            return False
        ring = self.ring
        is_due = ring.has_floor(node) or (node is ring.sender and twin[0] < node.turn.first_frame)
        if not is_copy(node, frame, packet, twin, self.clock, is_due):
            return False
        self.copies.add(packet[0], packet[1])
        return True

    def _hear_id(self, shape: Shape, ip_id: int) -> None:
        node = shape.node
        if not shape.in_turn and shape.kind in JOIN_KINDS:  # it starts afresh
            node.ids.restart()
            node.timed_out = False
        jumped = node.ids.record(ip_id, self.clock.frame, shape.is_unicast)
        if jumped and node.missed and node.member:
            report_unseen_frames(self.report, node)
            if node.timed_out:
                report_unheard(self.report, node)
        elif jumped and self.ring.bystanders.confirm_loss(node):
            report_unseen_frames(self.report, node)
        if node.timed_out and shape.in_turn and (jumped or not node.member):
            self._reunion.node_returns(node)
        elif shape.in_turn and not shape.is_message and self.ring.are_strangers(node, shape.target):
            self._reunion.strangers_appear(node, shape.target)

    def _inspect(self, shape: Shape, packet: bytes) -> bool:
        """Check a shape that is new, or new since its sender changed. False for a twin's frame."""
        node, ring = shape.node, self.ring
        node.first_frame = node.first_frame or self.clock.frame
        self._report_faults(shape)
        has_floor = ring.has_floor(node)
        if node.number in NODE_NUMBERS and not self.identities.accepts(node, shape, has_floor):
            return False
        tells_settings = shape.is_token or shape.is_block or shape.kind in JOIN_KINDS
        if tells_settings and node.number in NODE_NUMBERS and settings.differs(node, shape):
            self._adopt_settings(shape)
        if shape.kind in JOIN_KINDS:
            node.names = merge_names(node.names, decode_names(shape.data(packet)))
        elif shape.in_turn and all(fault.setting for fault in shape.faults):
            shape.epoch = node.epoch
        return True

    def _report_faults(self, shape: Shape) -> None:
        node = shape.node
        wrong_settings = {fault.setting for fault in shape.faults}
        for setting in LASTING_FAULTS:
            if setting in node.states and setting not in wrong_settings:
                node.enters(setting, False)
                node.recheck_shapes()
        for fault in shape.faults:
            if fault.setting is None or node.enters(fault.setting, True):
                self.report(fault.rule, node.number, fault.evidence)
                if fault.setting:
                    node.recheck_shapes()

    def _adopt_settings(self, shape: Shape) -> None:
        node = shape.node
        is_first = node.header is None
        if settings.has_restarted(node, shape):
            node.ids.restart()
            self.messages.start_afresh(node.number)
        self._settings.adopt(node, shape, quietly=self.identities.is_contested(node))
        if is_first and shape.in_turn and not self.members.are_known:
            node.areas_since = 0  # it was there before the capture began
        self._compatibility.check_flag(node)
        if self._on_settings is not None:
            self._on_settings(
                SettingsChange(self.report.network, *self.report.here(), shape.header)
            )
        if node.member:
            self.members.refresh()

    def _receive_outside_turn(self, shape: Shape, seq: int, quiet_for: int) -> None:
        node = shape.node
        if node.number not in NODE_NUMBERS:
            return
        if shape.kind is Kind.TRIGGER:
            self.joins.trigger(node, quiet_for)
        elif shape.kind is Kind.PARTICIPATION:
            # It has left the ring by its own account, so passing over it is no fault.
            self.ring.disputes.holder_left(node)
            node.regular, node.relocation = False, None
            self.messages.start_afresh(node.number)
            ring_is_running = not self._flow.is_silent
            self.joins.request(node, ring_is_running)
            if ring_is_running and not self.joins.is_cold_start:
                self.ring.expect_newcomer(node)
        else:  # a code that we do not know may or may not use up a number
            self.messages.sequences.add_loose(node.number, shape.header.dst, seq)

    def _lose_track(self) -> None:
        self.ring.lose_track()
        self.messages.transactions.stop_timing()
        self.messages.sequences.forget_all()

    def _resume(self, starter: Node, quiet_for: int) -> None:
        was_silent = self._flow.is_silent and self.members.are_known
        self._flow.resume(starter, quiet_for, self.rotations.recent_shortest)
        founders = self.joins.turns_resume(starter, quiet_for)
        if founders is not None:
            self._lose_track()
            self.ring.start_cold(founders)
            if awaited := self.joins.awaited:
                awaited.recheck_shapes()
        if was_silent and starter not in (founders or ()):
            self._reunion.silence_ends()

    def _on_rotation(self) -> None:
        if self._reunion.rotations_left:
            self._reunion.count_rotation()
        if self.members.changed:
            self._compatibility.check_members()
        self.messages.transactions.expire(self.clock.now)
