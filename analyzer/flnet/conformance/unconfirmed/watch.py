"""Reads each packet on its way to the engine, which keeps none of these raw values."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from analyzer.findings.check.unconfirmed import Agreement, Fact, NodeFacts
from analyzer.flnet.conformance.unconfirmed.facts import ASSUMED, Notes
from analyzer.flnet.conformance.unconfirmed.headers import JOIN_CODES, read_headers
from analyzer.flnet.conformance.unconfirmed.messages import Messages, is_text
from analyzer.flnet.conformance.unconfirmed.turns import Block, Turns
from analyzer.flnet.model.dissection import Dissection, once_a_shape
from analyzer.flnet.model.networks import NetworkKey, Wire
from analyzer.flnet.model.results import NetworkReport, NodeReport, RingAnalysis, capture_points
from analyzer.flnet.model.turns import Activity
from analyzer.model import BulkItem, Packet, Records, Text
from dissectors.flnet.codes import SETUP_PORT, Tcd
from dissectors.flnet.frame import is_setup_traffic
from dissectors.flnet.header import HEADER_SIZE, Header, decode_header

MAX_NODES = 1024
_RANKS = {agreement: rank for rank, agreement in enumerate(Agreement)}


class _Node:
    def __init__(self) -> None:
        self.notes = Notes()
        self.messages = Messages(self.notes)
        self.turns = Turns(self.notes, self.messages.received)


class _Shape(NamedTuple):
    sender: _Node
    network: str
    header: Header
    start: int
    end: int
    """Of the data in the packet."""


def _product(node: NodeReport) -> tuple[str | None, str | None]:
    """A joining frame with another layout could hold anything in their place."""
    vendor, model = (it if it and is_text(it) else None for it in (node.vendor, node.model))
    return vendor, model


class FactWatch:
    def __init__(self) -> None:
        self._nodes: dict[tuple[str, int], _Node] = {}
        self._shape_of = once_a_shape(self._prepare)

    def watch(self, items: Iterable[BulkItem]) -> Iterator[BulkItem]:
        for item in items:
            if isinstance(item, list | Records):
                for packet in item:
                    if shape := self._shape_of(packet):
                        self._read(shape, packet)
            yield item

    def finish(
        self, analysis: RingAnalysis, judged: set[tuple[str | None, int]]
    ) -> tuple[NodeFacts, ...]:
        return tuple(
            NodeFacts(ring, node.node, *_product(node), tuple(self._facts(network, node)))
            for ring, network in enumerate(analysis.networks, 1)
            for node in network.nodes
            if (network.id, node.node) in judged
        )

    def _facts(self, network: NetworkReport, node: NodeReport) -> Iterator[Fact]:
        heard = filter(None, (self._nodes.get((at, node.node)) for at in capture_points(network)))
        notes = [each.notes.sightings for each in heard]
        for fact, assumed in ASSUMED.items():
            found = {it[:2]: it for each in reversed(notes) for it in each[fact]}
            # Only the engine can tell a resend from a late copy.
            if fact == "resend.delay" and Activity.RESEND not in node.deeds:
                found = {}
            ranked = sorted(found.values(), key=lambda it: (_RANKS[it.agreement], it.frame))
            yield Fact(fact, assumed, tuple(ranked))

    def _node(self, network: str, number: int) -> _Node | None:
        if (network, number) not in self._nodes and len(self._nodes) < MAX_NODES:
            self._nodes[network, number] = _Node()
        return self._nodes.get((network, number))

    def _prepare(self, dissection: Dissection) -> _Shape | tuple[()]:
        frame, network = dissection.frame, dissection.network
        if frame is None or frame.header is None or network is None:
            self._read_foreign(dissection)
        elif sender := self._node(network, frame.header.src):
            read_headers(sender.notes, frame, frame.header, dissection.number)
            return _Shape(sender, network, frame.header, frame.data_start, frame.end)
        return ()

    def _read_foreign(self, dissection: Dissection) -> None:
        link, ip, _ = dissection.envelope
        if link and ip and is_setup_traffic(dissection.envelope, dissection.data):
            network = NetworkKey(Wire.of(dissection.packet[2].index, link), ip.src[:3]).id
            if sender := self._node(network, ip.src[3]):
                seen = Text("UDP port {port}", port=SETUP_PORT)
                sender.notes.add("version3", None, seen, dissection.number)

    def _read(self, shape: _Shape, packet: Packet) -> None:
        sender, network, header, start, end = shape
        number, time, data = packet[0], packet[1], packet[3]
        if header.tcd in (Tcd.TOKEN, Tcd.CYCLIC):
            sender.messages.turns += header.tcd == Tcd.TOKEN
            sender.turns.add(Block(header, end - start, number, data, start))
        elif header.tcd in JOIN_CODES:
            sender.messages.add_join(data[start:end], number)
        else:
            # RCT may have changed by the time that a message is sent again.
            header = decode_header(data, start - HEADER_SIZE)._replace(rct=0)
            sender.messages.add(header, data[start:end], number, time)
            if receiver := self._nodes.get((network, header.dst)):
                receiver.messages.received.append(header)
