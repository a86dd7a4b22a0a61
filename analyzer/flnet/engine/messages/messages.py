"""Follows messages: one a turn, their numbers, their ACKs and their responses."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from analyzer.findings.doubts import Doubt
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.evidence.witness import Missing
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.messages.bodies import Bodies
from analyzer.flnet.engine.messages.commands import Commands
from analyzer.flnet.engine.messages.log_errors import LogErrors
from analyzer.flnet.engine.messages.placement import Placement
from analyzer.flnet.engine.messages.resends import Resends
from analyzer.flnet.engine.messages.sequences import Content, Numbered, Sequences
from analyzer.flnet.engine.messages.service_use import ServiceUse
from analyzer.flnet.engine.messages.transactions import Transactions
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.options import RingOptions
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.token.ring import Ring
from analyzer.flnet.model.makers import is_dialect_request, serving_maker
from analyzer.flnet.model.services import is_refusal, service_of
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import SECOND, Text
from dissectors.flnet.acks import ACK_DELIVERED, ACK_STATUS_NAMES, Ack
from dissectors.flnet.codes import RESPONSE_OFFSET, SERVICE_NAMES
from dissectors.flnet.dialects import Maker
from dissectors.flnet.dialects.sharp_link import decode_link
from dissectors.flnet.header import EVERYONE, Header, with_counters
from dissectors.flnet.services import Log, decode_body

MAX_PAIRS = 8192
_REMEMBERED_MESSAGES = 8
_new = tuple.__new__  # a named tuple's own constructor takes twice as long


@dataclass(slots=True)
class _Path:
    """What we have seen of the messages from one node to another."""

    recent: list[tuple[int, int]] = field(default_factory=list)
    """SEQ and TCD."""
    last: tuple[int, int, int] | None = None
    """V_SEQ, SEQ and TCD of the message that could be sent again."""
    content: Content | None = None
    """Of that message."""
    misnumbered_frame: int = 0
    """Where SEQ last stayed or went back, so that the peer may have discarded the message."""
    last_unseen_frame: int = 0
    """Where an ACK last showed a message that the capture lacks."""
    repeats_request_seq: bool = False

    def is_repeat(self, message: Numbered) -> bool:
        header = message.header
        if self.last != (header.v_seq, header.seq, header.tcd) or self.content is None:
            return False
        return self.content.may_equal(message.content)

    def had_response_numbered(self, header: Header) -> bool:
        if self.last is None or self.last[:2] != (header.v_seq, header.seq):
            return False
        return self.last[2] - RESPONSE_OFFSET in SERVICE_NAMES


class Messages(Tracker):
    def __init__(
        self,
        report: Reporter,
        ring: Ring,
        members: Members,
        options: RingOptions,
        node: Callable[[int], Node],
        log_errors: LogErrors,
    ) -> None:
        super().__init__(report)
        self._log_errors = log_errors
        self._ring = ring
        self._node = node
        self._timeout = options.response_timeout_ns
        self._bodies = Bodies(report, self._doubt_pairing)
        self._paths: defaultdict[tuple[int, int], _Path] = defaultdict(_Path)
        self._placement = Placement(report, members, ring.witness)
        self.resends = Resends(report)
        self.sequences = Sequences(report, ring.rotations, ring.witness, self.resends)
        self.transactions = Transactions(report.network, options, self._judge_overdue)
        self.commands = Commands(report)
        self.use = ServiceUse()
        self.frames = 0
        self._has_forgotten = False

    def receive(self, shape: BoundShape, packet: bytes, seq: int, rct: int) -> None:
        node, clock = shape.node, self._clock
        self.frames += 1
        if len(self._paths) > MAX_PAIRS:
            self._forget_pairs()
        turn, target = node.turn, shape.target
        turn.messages += 1
        if turn.messages == 1 and turn.judged:
            node.activities[Activity.MESSAGE_TURN] += 1
            self._placement.judge(shape, packet)
        elif turn.messages == 2:
            self._judge_burst(node)
        header, data = with_counters(shape.header, seq, rct), shape.data(packet)
        body = None if data else shape.empty_body  # a poll repeats itself
        if body is None:
            body = decode_body(header, data)
            shape.empty_body = None if data else body
        message = _new(Message, (clock.frame, clock.now, header, data, body, node.settings.header))
        fields = header.tcd, header.m_add, header.m_sz, header.m_rlt, shape.data_size
        content = _new(Content, (fields, len(data), hash(data)))
        numbered = _new(Numbered, (node, target, header, content))
        path = self._paths[node.number, target.number]
        back = self._paths.get((target.number, node.number))
        repeats_request = back is not None and (seq, header.tcd - RESPONSE_OFFSET) in back.recent
        maker = (
            serving_maker(header, self._maker_of)
            if node.settings.maker or target.settings.maker
            else None
        )
        if shape.is_response or (maker and self._is_dialect_response(node, message, maker)):
            self._receive_response(numbered, message, path, maker, repeats_request)
        else:
            self._receive_request(numbered, message, path, maker, repeats_request)
        path.recent.append((seq, header.tcd))
        del path.recent[:-_REMEMBERED_MESSAGES]
        path.last, path.content = (header.v_seq, seq, header.tcd), content

    def start_afresh(self, node: int | None = None) -> None:
        """The node, or else the capture, begins again: a number that repeats is no resend."""
        if node is None:
            self.sequences.forget_all()
        else:
            self.sequences.forget(node)
        for (sender, peer), path in self._paths.items():
            if path.last is None or node not in (None, sender, peer):
                continue
            # A sender that stayed goes on resending until it has its ACK.
            sent = self.transactions.find(sender, peer, *path.last[1:]) if node == peer else None
            if sent is None or sent.ack_status is not None:
                path.last = None

    def receive_acks(self, node: Node, acks: tuple[Ack, ...]) -> None:
        for ack in acks:
            self.transactions.acknowledge(node.number, ack)
            if ack.status != ACK_DELIVERED:
                evidence = Text(
                    "Its ACK for SEQ {seq} from node {sender} has status {status} ({meaning}). "
                    "The layout of ACKs is unconfirmed.",
                    seq=ack.seq,
                    sender=ack.node,
                    status=ack.status,
                    meaning=ACK_STATUS_NAMES.get(ack.status) or Text("unknown"),
                )
                self._report("message.ack-error", node.number, evidence, others=(ack.node,))
            path = self._paths[ack.node, node.number]
            is_seen = (ack.seq, ack.tcd) in path.recent
            if not is_seen and self._is_unseen(ack, path):
                self._note_unseen(node, ack, path)
            elif is_seen and ack.status == ACK_DELIVERED:
                node.activities[Activity.ACK] += 1
                if self.resends.unacknowledged:
                    self.resends.acknowledged(self._node(ack.node), node, ack.seq)

    def _is_unseen(self, ack: Ack, path: _Path) -> bool:
        is_known = self._ring.learned and not self._has_forgotten
        return is_known and all(seq != ack.seq for seq, _ in path.recent)

    def _forget_pairs(self) -> None:
        self._has_forgotten = True
        self._paths.clear()
        self.sequences.forget_all()
        evidence = Text(
            "More than {limit:,} pairs of nodes exchange messages, so their sequence numbers were "
            "not followed throughout.",
            limit=MAX_PAIRS,
        )
        self._report("capture.limit", None, evidence)

    def _maker_of(self, node: int) -> Maker | None:
        return self._node(node).settings.maker

    def _is_dialect_response(self, node: Node, message: Message, maker: Maker) -> bool:
        """Another maker may use the same code for a message of its own."""
        header = message.header
        if header.dst == EVERYONE or not is_dialect_request(header.tcd - RESPONSE_OFFSET, maker):
            return False
        return (
            node.settings.maker is maker
            or decode_link(header.tcd, message.data) is not None
            or self.transactions.request_for(message) is not None
        )

    def _receive_request(
        self,
        numbered: Numbered,
        message: Message,
        path: _Path,
        maker: Maker | None,
        repeats_request: bool,
    ) -> None:
        node, header = numbered.node, message.header
        src, dst = node.number, numbered.peer.number
        is_resend = path.is_repeat(numbered)
        if repeats_request:  # a transparent response in a dialect that we do not know
            self.sequences.count_loose(numbered, is_resend)
        elif not self.sequences.count(numbered, is_own=True):
            path.misnumbered_frame = message.frame
        if is_resend:
            if transaction := self.transactions.find(src, dst, header.seq, header.tcd):
                transaction.resends += 1
            return
        back = self._paths.get((dst, src))
        if back and back.last and back.last[1:] == (header.seq, header.tcd + RESPONSE_OFFSET):
            back.last = None  # the answer to this request may look just like the last one
        is_request = header.tcd in SERVICE_NAMES or is_dialect_request(header.tcd, maker)
        self.transactions.open(message, is_request and dst != EVERYONE, maker, self._ring.learned)
        self._bodies.read(node, message, maker)
        if service := service_of(message, maker):
            self.use.add_request(message, service)
        if service and service.is_control:
            self.commands.note(self._node(dst), message, service)
            evidence = Text("It sent node {peer} a request: {name}.", name=service.name, peer=dst)
            self._report("message.control", src, evidence, others=(dst,))

    def _receive_response(
        self,
        numbered: Numbered,
        message: Message,
        path: _Path,
        maker: Maker | None,
        repeats_request: bool,
    ) -> None:
        node, header = numbered.node, message.header
        is_resend = path.is_repeat(numbered)
        absence = max(node.membership.absent_frame, numbered.peer.membership.absent_frame)
        transaction = None if is_resend else self.transactions.request_for(message, absence)
        # Without its request we cannot see whether it repeats that request's SEQ.
        is_own = (
            transaction is not None
            and transaction.first_message.header.seq != header.seq
            and not self._doubt_pairing(transaction)
        )
        # A server that does not repeat this request's SEQ has not repeated the last one's.
        if is_stuck := is_own and path.had_response_numbered(header):
            self.sequences.report_stuck(numbered)
        may_repeat = path.repeats_request_seq or not is_own
        if is_stuck or repeats_request or (may_repeat and not self.sequences.fits_count(header)):
            self.sequences.count_loose(numbered, is_resend)
        else:
            self.sequences.count(numbered, is_own)
        if is_resend:
            return
        path.repeats_request_seq = repeats_request
        self._bodies.read(node, message, maker)
        if isinstance(message.body, Log):
            self.use.add_log(message, message.body)
            self._log_errors.add(node, message, message.body, self._ring.learned)
        if transaction is None:
            self.transactions.add_orphan(message, maker)
            return
        if was_refused := is_refusal(message, maker):
            self.commands.note_refusal(node, transaction.first_message)
        self._bodies.compare(node, transaction, message)
        self.transactions.answer(transaction, message)
        self.use.add_answer(transaction, was_refused)
        is_prompt = message.time_ns - transaction.first_message.time_ns <= self._timeout
        if is_prompt and transaction.first_message.header.tcd in SERVICE_NAMES:
            node.activities[Activity.ANSWER] += 1

    def _doubt_pairing(self, transaction: Transaction) -> Doubt | None:
        client, server = transaction.client, transaction.server
        asked = transaction.first_message.frame
        missing = self._ring.witness.missing(self._node(client), asked)
        by_server = self._ring.witness.missing(self._node(server), asked)
        could_hide_one = self._report.has_gap and self._ring.rotations.could_hide_one(asked)
        has_had_a_turn = self._node(client).turn.first_frame > asked
        could_ask_again = has_had_a_turn and self._may_lack_frames(client)
        if (
            not transaction.is_in_context
            or self._paths[client, server].last_unseen_frame
            or self._paths[server, client].last_unseen_frame
            or missing is Missing.FRAMES
            or (missing is Missing.CANNOT_TELL and could_ask_again)
            or by_server is Missing.FRAMES
            or (by_server is Missing.CANNOT_TELL and could_hide_one)
        ):
            return doubt_of(Reason.UNSEEN_REQUEST)
        return None

    def _may_lack_frames(self, client: int) -> bool:
        """Ids that rise by random steps are no reason to think so."""
        return self._report.has_gap or not self._node(client).ids.rise

    def _judge_burst(self, node: Node) -> None:
        if node.turn.judged:
            evidence = Text("It sent a second message before it passed the token.")
            self._ring.witness.judge_turn("message.burst", node, evidence, node.turn.first_frame)

    def _note_unseen(self, receiver: Node, ack: Ack, path: _Path) -> None:
        path.last_unseen_frame = self._clock.frame
        self.sequences.add_loose(ack.node, receiver.number, ack.seq)
        evidence = Text(
            "Node {receiver} acknowledged a message from node {sender} that is not in the capture.",
            receiver=receiver.number,
            sender=ack.node,
        )
        self._report("capture.no-unicast", None, evidence)

    def _who_left(self, transaction: Transaction) -> int | None:
        """A node that leaves the ring gives up its exchanges, and so do its peers."""
        asked, parties = transaction.first_message.frame, (transaction.client, transaction.server)
        return next(
            (each for each in parties if self._node(each).membership.absent_frame > asked), None
        )

    def _judge_overdue(self, transaction: Transaction) -> None:
        request, server = transaction.first_message, transaction.server
        service = SERVICE_NAMES.get(request.header.tcd)
        was_refused = transaction.ack_status not in (None, ACK_DELIVERED)
        answered_unseen = self._paths[server, transaction.client].last_unseen_frame > request.frame
        transaction.is_overdue = not (was_refused or answered_unseen)
        if self._paths[transaction.client, server].misnumbered_frame >= request.frame:
            return
        if service is None or not transaction.is_overdue:  # a dialect's code is never a finding
            return
        doubt = None
        if self._ring.witness.missing(self._node(server), request.frame) is Missing.FRAMES:
            doubt = doubt_of(Reason.UNSEEN_ANSWER)
        elif gone := self._who_left(transaction):
            doubt = doubt_of(Reason.PARTY_LEFT, node=gone)
        evidence = Text(
            "Node {client}'s {service} (SEQ {seq}) got no response within {limit:g} s.",
            client=transaction.client,
            service=service,
            seq=request.header.seq,
            limit=self._timeout / SECOND,
        )
        at, others = Mark(request.frame, request.time_ns), (transaction.client,)
        self._report("message.no-response", server, evidence, at=at, doubt=doubt, others=others)
