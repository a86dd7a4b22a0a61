"""Checks each sender's message numbers (SEQ).

Makers count 1:1 messages either for each peer or with one counter for all, so a number is in order
if it follows by either way. Some messages may or may not use up a number, such as a response that
repeats its request's SEQ. These are *loose*: never judged, but allowed as a predecessor.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from analyzer.flnet.engine.evidence.witness import Witness
from analyzer.flnet.engine.messages.resends import Resends, peer_name, peers
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import Rotations
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import Text
from dissectors.flnet.header import EVERYONE, Header

_ODD_TURNS = 8
_MASK = 0xFFFF_FFFF


class Content(NamedTuple):
    """What a resend has in common with its message."""

    fields: tuple[int, ...]
    captured: int
    digest: int

    def may_equal(self, other: "Content") -> bool:
        """Data that was cut off at different lengths cannot be compared."""
        is_comparable = self.captured == other.captured
        return self.fields == other.fields and (self.digest == other.digest or not is_comparable)


class Numbered(NamedTuple):
    node: Node
    peer: Node
    header: Header
    content: Content


@dataclass(slots=True)
class _Stream:
    """The messages from one node to one peer."""

    seq: int
    highest: int
    frame: int
    content: Content
    is_own: bool
    """Its last SEQ surely came from the sender's counter."""
    time: int = 0
    resends: int = 0


@dataclass(slots=True)
class _Sender:
    v_seq: int
    streams: dict[int, _Stream] = field(default_factory=dict)
    loose: dict[int, int] = field(default_factory=dict)
    loose_resends: dict[int, int] = field(default_factory=dict)
    last: int | None = None
    last_unicast: int | None = None
    highest_unicast: int | None = None
    """A resend can come after a later message to another peer."""


class Sequences(Tracker):
    def __init__(
        self, report: Reporter, rotations: Rotations, witness: Witness, resends: Resends
    ) -> None:
        super().__init__(report)
        self._resends = resends
        self._rotations = rotations
        self._witness = witness
        self._senders: dict[int, _Sender] = {}

    def forget_all(self) -> None:
        self._senders.clear()
        self._resends.unacknowledged.clear()

    def forget(self, node: int) -> None:
        """The node starts afresh, and its peers may restart their counters for it as well."""
        self._senders.pop(node, None)
        for sender in self._senders.values():
            sender.streams.pop(node, None)

    def add_loose(self, node: int, peer: int, seq: int) -> None:
        if sender := self._senders.get(node):
            sender.loose[peer] = seq

    def count_loose(self, message: Numbered, is_resend: bool) -> None:
        """Its number is not judged, but it can still be sent again."""
        header = message.header
        sender, peer = self._sender(header), header.dst
        is_resend &= sender.loose.get(peer) == header.seq
        sender.loose[peer] = header.seq
        resends = sender.loose_resends[peer] = is_resend * (sender.loose_resends.get(peer, 0) + 1)
        if is_resend:
            self._resends.add(message.node, message.peer, header.seq, resends)

    def fits_count(self, header: Header) -> bool:
        """Whether it repeats or follows the sender's last counted message to that peer."""
        stream = self._stream(header)
        return stream is not None and (header.seq == stream.seq or _follows(header.seq, stream.seq))

    def _stream(self, header: Header) -> _Stream | None:
        sender = self._senders.get(header.src)
        return sender.streams.get(header.dst) if sender and sender.v_seq == header.v_seq else None

    def count(self, message: Numbered, is_own: bool) -> bool:
        """`is_own` rules out that it repeats a request's SEQ. False if its peer may discard it."""
        node, _, header, content = message
        peer, seq, sender = header.dst, header.seq, self._sender(header)
        stream, is_forward = sender.streams.get(peer), True
        if stream is None:
            stream = sender.streams[peer] = _Stream(seq, seq, 0, content, is_own)
        elif seq == stream.seq:
            if content.may_equal(stream.content):
                stream.resends += 1
                self._resends.add(node, message.peer, seq, stream.resends)
                return True
            if is_own and stream.is_own:
                self.report_stuck(message)
            stream.content, stream.is_own, stream.resends = content, is_own, 0
            return False
        else:
            node.activities[Activity.SEQ_STEP] += 1
            if not _follows(seq, stream.seq):
                is_forward = not _is_before(seq, stream.seq)
                self._judge_break(node, peer, sender, stream, seq)
        stream.seq, stream.content, stream.is_own, stream.resends = seq, content, is_own, 0
        stream.frame, stream.time = self._clock.frame, self._clock.now
        if _is_before(stream.highest, seq):
            stream.highest = seq
        sender.last = seq
        if peer != EVERYONE:
            sender.last_unicast = seq
            if sender.highest_unicast is None or _is_before(sender.highest_unicast, seq):
                sender.highest_unicast = seq
        return is_forward

    def report_stuck(self, message: Numbered) -> None:
        peer = message.peer.number
        evidence = Text(
            "SEQ to {peer} stayed at {seq} for another message.",
            peer=peer_name(peer),
            seq=message.header.seq,
        )
        self._report("message.seq-order", message.node.number, evidence, others=peers(peer))

    def _sender(self, header: Header) -> _Sender:
        sender = self._senders.get(header.src)
        if sender is None or sender.v_seq != header.v_seq:
            sender = self._senders[header.src] = _Sender(header.v_seq)
        return sender

    def _judge_break(
        self, node: Node, peer: int, sender: _Sender, stream: _Stream, seq: int
    ) -> None:
        evidence = Text(
            "SEQ to {peer} went from {old} to {new}.",
            peer=peer_name(peer),
            old=stream.seq,
            new=seq,
        )
        if _is_before(seq, stream.seq):
            self._report("message.seq-order", node.number, evidence, others=peers(peer))
            return
        of_any_peer = sender.last, sender.last_unicast, sender.highest_unicast
        predecessors = (stream.highest, *of_any_peer, *sender.loose.values())
        if any(before is not None and _follows(seq, before) for before in predecessors):
            return
        could_hide = self._rotations.could_hide_one(stream.frame)
        rotation = self._rotations.recent_shortest
        elapsed = abs(self._clock.now - stream.time) + self._clock.tick
        turns = elapsed / rotation if rotation else 0
        is_too_far = 0 < 2 * turns < ((seq - stream.highest) & _MASK) - _ODD_TURNS  # one a turn
        self._witness.judge(
            "message.seq-gap",
            node,
            Text("{jump} The capture may lack the messages in between.", jump=evidence),
            stream.frame,
            unless=doubt_of(Reason.TWO_ROTATIONS) if could_hide and not is_too_far else None,
            is_sure=is_too_far or None,
            others=peers(peer),
        )


def _follows(seq: int, before: int) -> bool:
    return seq == (before + 1) & _MASK or (before == _MASK and seq == 1)


def _is_before(seq: int, other: int) -> bool:
    return (seq - other) & _MASK > _MASK // 2
