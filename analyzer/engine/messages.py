"""Follows messages: one a turn, their numbers, their ACKs and their responses."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from analyzer.engine.clock import Clock
from analyzer.engine.ip_ids import Witness
from analyzer.engine.node import Node
from analyzer.engine.options import Options
from analyzer.engine.reporter import Mark, Reporter
from analyzer.engine.ring import Ring
from analyzer.engine.sequences import Sequences
from analyzer.engine.shape import Shape
from analyzer.engine.transactions import Transactions
from analyzer.engine.verdicts import report_unseen_frames
from analyzer.model.results import MessageCounts
from analyzer.model.text import Text
from analyzer.model.transactions import Message, Transaction
from analyzer.model.units import SECOND
from dissectors.flnet import codes
from dissectors.flnet.acks import ACK_DELIVERED, ACK_STATUS_NAMES, Ack
from dissectors.flnet.codes import RESPONSE_OFFSET, SERVICE_NAMES, Kind, Tcd, name_of
from dissectors.flnet.header import EVERYONE, Header

CONTROL_CODES = frozenset(
    {Tcd.STOP, Tcd.START, Tcd.BYTE_WRITE, Tcd.WORD_WRITE, Tcd.PARAMETER_WRITE}
)
_REMEMBERED_MESSAGES = 8


@dataclass(slots=True)
class _Path:
    """What we have seen of the 1:1 messages from one node to another."""

    recent: deque[tuple[int, int]] = field(
        default_factory=lambda: deque(maxlen=_REMEMBERED_MESSAGES)
    )
    """SEQ and TCD."""
    unseen_in_a_row: int = 0
    last_unseen_frame: int = 0
    repeats_request_seq: bool = False


class Messages:
    def __init__(
        self,
        clock: Clock,
        report: Reporter,
        ring: Ring,
        options: Options,
        node: Callable[[int], Node],
    ) -> None:
        self._clock = clock
        self._report = report
        self._ring = ring
        self._node = node
        self._timeout = options.response_timeout_ns
        self.sequences = Sequences(clock, report)
        self.transactions = Transactions(clock, report, options, self._judge_overdue)
        self._paths: dict[tuple[int, int], _Path] = {}
        self._requests = self._answered = self._frames = 0

    @property
    def counts(self) -> MessageCounts:
        return MessageCounts(self._requests, self._answered, self._frames)

    def receive(self, shape: Shape, packet: bytes, seq: int, rct: int) -> None:
        node, clock = shape.node, self._clock
        self._frames += 1
        node.turn.messages += 1
        if node.turn.messages == 2:
            self._judge_burst(node)
        header = shape.header._replace(seq=seq, rct=rct)
        is_whole = len(packet) >= shape.end and header.bsize <= shape.frame.udp.payload_size
        message = Message(clock.frame, clock.now, header, shape.data(packet), is_whole)
        path = self._path(header.src, header.dst)
        if shape.kind is Kind.RESPONSE or self._answers_transparent(header):
            self._receive_response(node, message, path)
        else:
            self._receive_request(node, message, shape.kind)
        path.recent.append((seq, header.tcd))
        path.unseen_in_a_row = 0

    def receive_acks(self, node: Node, acks: tuple[Ack, ...]) -> None:
        for ack in acks:
            if transaction := self.transactions.find(ack.node, node.number, ack.seq, ack.tcd):
                transaction.ack_status = ack.status
            if ack.status != ACK_DELIVERED:
                evidence = Text(
                    "Its ACK for SEQ {seq} from node {sender} has status {status} ({meaning}). "
                    "The layout of ACKs is unconfirmed.",
                    seq=ack.seq,
                    sender=ack.node,
                    status=ack.status,
                    meaning=ACK_STATUS_NAMES.get(ack.status, "unknown"),
                )
                self._report("message.ack-error", node.number, evidence, others=(ack.node,))
            path = self._path(ack.node, node.number)
            if self._ring.learned and all(seq != ack.seq for seq, _ in path.recent):
                self._note_unseen(node, ack, path)

    def _receive_request(self, node: Node, message: Message, kind: Kind) -> None:
        header = message.header
        src, dst = header.src, header.dst
        is_resend = self.sequences.is_resend(src, dst, header.v_seq, header.seq)
        is_resend = is_resend and (header.seq, header.tcd) in self._path(src, dst).recent
        self.sequences.count(node, dst, header.v_seq, header.seq)
        if is_resend:
            if transaction := self.transactions.find(src, dst, header.seq, header.tcd):
                transaction.resends += 1
            return
        expects_response = kind is Kind.REQUEST and dst != EVERYONE
        self._requests += expects_response
        self.transactions.open(message, expects_response)
        if header.tcd in CONTROL_CODES:
            evidence = Text(
                "It sent a {name} to node {peer}.", name=name_of(header.tcd), peer=header.dst
            )
            self._report("message.control", src, evidence, others=(dst,))

    def _receive_response(self, node: Node, message: Message, path: _Path) -> None:
        header = message.header
        src, dst, seq = header.src, header.dst, header.seq
        is_resend = (seq, header.tcd) in path.recent and self._is_same_as_last(path, header)
        transaction = None if is_resend else self.transactions.request_for(message)
        repeats_request = (seq, header.tcd - RESPONSE_OFFSET) in self._path(dst, src).recent
        # Without its request we cannot see whether it repeats that request's SEQ.
        may_repeat = (transaction is None or path.repeats_request_seq) and not is_resend
        if repeats_request or (may_repeat and self._fits_no_count(header)):
            self.sequences.add_loose(src, dst, seq)
        else:
            self.sequences.count(node, dst, header.v_seq, seq)
        if is_resend:
            return
        path.repeats_request_seq = repeats_request
        if transaction is not None:
            self._answered += header.tcd - RESPONSE_OFFSET in SERVICE_NAMES
            self.transactions.answer(transaction, message)
        else:
            self.transactions.add_orphan(message)
        self._judge_result(header)

    def _fits_no_count(self, header: Header) -> bool:
        return not self.sequences.follows_last(header.src, header.dst, header.seq)

    @staticmethod
    def _is_same_as_last(path: _Path, header: Header) -> bool:
        return path.recent[-1] == (header.seq, header.tcd)

    def _answers_transparent(self, header: Header) -> bool:
        return False

    def _judge_result(self, header: Header) -> None:
        service = SERVICE_NAMES.get(header.tcd - RESPONSE_OFFSET)
        if service is None:
            return
        if header.m_rlt == codes.RESULT_ERROR:
            rule, template = (
                "message.failed",
                "It answered node {client}'s {service} with an error.",
            )
        elif header.m_rlt == codes.RESULT_UNSUPPORTED:
            rule = "message.unsupported"
            template = "It answered node {client}'s {service} with 'not supported'."
        else:
            return
        evidence = Text(template, client=header.dst, service=service)
        self._report(rule, header.src, evidence, others=(header.dst,))

    def _judge_burst(self, node: Node) -> None:
        if not node.turn.judged:
            return
        witness, doubt = node.ids.since(node.turn.first_frame), None
        if witness is Witness.FRAMES_MISSED:
            report_unseen_frames(self._report, node)
            return
        if witness is Witness.CANNOT_TELL and self._ring.could_hide_rotation(node):
            doubt = Text("The turn was so long that it may be two, with frames missed in between.")
        evidence = Text("It sent a second message before it passed the token.")
        self._report("message.burst", node.number, evidence, doubt=doubt)

    def _note_unseen(self, receiver: Node, ack: Ack, path: _Path) -> None:
        path.unseen_in_a_row += 1
        path.last_unseen_frame = self._clock.frame
        self.sequences.add_loose(ack.node, receiver.number, ack.seq)
        evidence = Text(
            "Node {receiver} acknowledged a message from node {sender} that is not in the capture.",
            receiver=receiver.number,
            sender=ack.node,
        )
        self._report("capture.no-unicast", None, evidence)

    def _judge_overdue(self, transaction: Transaction) -> None:
        request, server = transaction.first_message, transaction.server
        service = SERVICE_NAMES.get(request.header.tcd)
        was_refused = transaction.ack_status not in (None, ACK_DELIVERED)
        answered_unseen = self._path(server, transaction.client).last_unseen_frame > request.frame
        if service is None or was_refused or answered_unseen:
            return
        doubt = None
        if self._node(server).ids.since(request.frame) is Witness.FRAMES_MISSED:
            doubt = Text(
                "Its IP ids show frames that are not in the capture; one may be the answer."
            )
        evidence = Text(
            "Node {client}'s {service} (SEQ {seq}) got no response within {limit:g} s.",
            client=transaction.client,
            service=service,
            seq=request.header.seq,
            limit=self._timeout / SECOND,
        )
        at, others = Mark(request.frame, request.time_ns), (transaction.client,)
        self._report("message.no-response", server, evidence, at=at, doubt=doubt, others=others)

    def _path(self, sender: int, receiver: int) -> _Path:
        path = self._paths.get((sender, receiver))
        if path is None:
            path = self._paths[sender, receiver] = _Path()
        return path
