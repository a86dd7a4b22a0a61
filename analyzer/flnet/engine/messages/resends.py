"""Resends: how often one message is sent again, and whether its sender gives up by itself."""

from dataclasses import dataclass

from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.turns import Activity
from analyzer.model import SECOND, Text
from dissectors.flnet.header import EVERYONE

MAX_RESENDS = 3
_TURNS_TO_HAVE_GIVEN_UP = 5
_TIME_TO_HAVE_GIVEN_UP = SECOND  # ten times the wait for an ACK, as far as we know that


@dataclass(slots=True)
class _Run:
    seq: int
    count: int
    frame: int
    time: int
    tokens: int
    """How many its sender had passed by the last resend."""


class Resends(Tracker):
    def __init__(self, report: Reporter) -> None:
        super().__init__(report)
        self.unacknowledged: dict[tuple[Node, Node], _Run] = {}
        """By sender and peer. Only a run that no ACK ends puts the limit to the test."""

    def add(self, node: Node, peer: Node, seq: int, count: int) -> None:
        node.activities[Activity.RESEND] += 1
        values, others = {"peer": peer_name(peer.number), "seq": seq}, peers(peer.number)
        evidence = Text("It sent SEQ {seq} to {peer} again.", **values)
        self._report("message.retransmit", node.number, evidence, others=others)
        if count <= MAX_RESENDS and others:
            run = _Run(seq, count, *self._report.here(), node.times.tokens)
            self.unacknowledged[node, peer] = run
        elif count == MAX_RESENDS + 1:
            self.unacknowledged.pop((node, peer), None)
            node.activities[Activity.RESENDS_COUNTED] += 1
            evidence = Text("It sent SEQ {seq} to {peer} again more than three times.", **values)
            self._report("message.retries", node.number, evidence, others=others)

    def acknowledged(self, node: Node, peer: Node, seq: int) -> None:
        if (run := self.unacknowledged.get((node, peer))) and run.seq == seq:
            del self.unacknowledged[node, peer]

    def count_rotation(self) -> None:
        for (node, peer), run in list(self.unacknowledged.items()):
            if max(node.membership.absent_frame, peer.membership.absent_frame) > run.frame:
                del self.unacknowledged[node, peer]
            elif (
                node.times.tokens - run.tokens > _TURNS_TO_HAVE_GIVEN_UP
                and self._clock.now - run.time > _TIME_TO_HAVE_GIVEN_UP
            ):
                del self.unacknowledged[node, peer]
                # Short of the limit, it may have had an ACK that we lack or cannot read.
                sees_acks = peer.activities[Activity.ACK] > 0 and not self._report.has_gap
                node.activities[Activity.RESENDS_COUNTED] += run.count == MAX_RESENDS or sees_acks


def peer_name(peer: int) -> Text:
    return Text("everyone") if peer == EVERYONE else Text("node {node}", node=peer)


def peers(peer: int) -> tuple[int, ...]:
    """As the other nodes of a finding."""
    return () if peer == EVERYONE else (peer,)
