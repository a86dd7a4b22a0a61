"""Scrubs one packet that is not CAN: a frame keeps its length, and other traffic is cut."""

from collections.abc import Callable, Hashable
from functools import partial

from analyzer.flnet.engine.intake.fragments import is_fragment
from analyzer.flnet.model.dissection import Dissection, once_a_shape
from analyzer.flnet.model.shapes import JOIN_KINDS, Shape
from analyzer.flnet.scrub.bodies import scrub_body, scrub_names
from analyzer.flnet.scrub.cyclic import Blocks
from analyzer.flnet.scrub.marks import MAX_REMEMBERED, Marks
from analyzer.model import Packet
from analyzer.model.recent import Recent
from dissectors.flnet.dialects import sharp_link
from dissectors.flnet.frame import Frame, is_setup_traffic
from dissectors.flnet.header import FIELD_BY_NAME, HEADER_SIZE, MAGIC, decode_header
from dissectors.inet import Envelope, decode_arp, nested_envelopes
from dissectors.outline import Outline, may_be_lookalike, outline_of, up_to_unknown_wrapper

_NODE = FIELD_BY_NAME["sa"].offset + FIELD_BY_NAME["sa"].size - 1
_LINK_CODES = (sharp_link.COMMAND_TCD, sharp_link.RESPONSE_TCD)

Plan = Callable[[bytes], bytes | None]


class PacketScrubber:
    def __init__(self) -> None:
        self._plan_for = once_a_shape(self._plan)
        self._blocks: Recent[Hashable, Blocks] = Recent(MAX_REMEMBERED)
        self._versions: Recent[tuple[int, int], None] = Recent(MAX_REMEMBERED)
        """Each node's V_SEQ."""
        self._marks = Marks()

    def scrub(self, packet: Packet) -> bytes | None:
        """None for an IP fragment, which only its datagram explains."""
        return self._plan_for(packet)(packet[3])

    def _plan(self, dissection: Dissection) -> Plan:
        (_, _, interface, data, _, _), envelope, frame, network = dissection
        if is_true_fragment(envelope, data):
            return lambda _: None
        if frame is None:
            return partial(_other_traffic, interface.link_type, envelope)
        outline = outline_of(interface.link_type, data, nested_envelopes(interface.link_type, data))
        if (header := frame.header) is None:
            return partial(_headless, outline, frame)
        outline, shape = outline.keeping(frame.start, frame.data_start), Shape(frame, header)
        self._versions[header.src, header.v_seq] = None
        if not shape.data_size:
            return lambda packet: outline.copy(packet, len(packet))
        body_of: Callable[[bytes], bytes] = partial(self._message, shape)
        if shape.is_block:
            key = network, frame.link.src_mac, header.sa, header.v_seq, shape.declared
            blocks = self._blocks[key] = self._blocks.get(key) or Blocks()
            body_of = partial(blocks.scrub, shape, self._is_known)
        elif shape.kind in JOIN_KINDS:
            body_of = partial(_joining, shape)
        start = frame.data_start
        return lambda packet: outline.copy(packet, len(packet), body_of(packet), start)

    def _is_known(self, node: int, v_seq: int) -> bool:
        return (node, v_seq) in self._versions

    def _message(self, shape: Shape, packet: bytes) -> bytes:
        header, data = decode_header(packet, shape.frame.start), shape.data(packet)
        body = scrub_body(header, data)
        if data and (not body or header.tcd in _LINK_CODES):  # then its first byte is free
            return bytes([self._marks.of(shape.frame.ip.src[:3], header, data)]) + body[1:]
        return body


def is_true_fragment(envelope: Envelope, packet: bytes) -> bool:
    return is_fragment(envelope) and not may_be_lookalike(envelope, packet)


def _joining(shape: Shape, packet: bytes) -> bytes:
    return scrub_names(shape.data(packet))


def _headless(outline: Outline, frame: Frame, packet: bytes) -> bytes:
    """A datagram that is too short for a header may hold anything, so only its sender stays."""
    start = packet[frame.start : frame.end]
    if frame.udp.payload_size < HEADER_SIZE:
        start = (MAGIC.ljust(_NODE, b"\0") + start[_NODE : _NODE + 1])[: len(start)]
    return outline.copy(packet, len(packet), start, frame.start)


def _other_traffic(link_type: int, envelope: Envelope, packet: bytes) -> bytes:
    link = envelope.link
    envelopes = nested_envelopes(link_type, packet) if link and link.tunnel else [envelope]
    if link and decode_arp(link, packet):
        return outline_of(link_type, packet, envelopes).copy(packet, len(packet))
    known = up_to_unknown_wrapper(link_type, packet, envelopes)
    if (link := known[-1].link) is None:
        return bytes(len(packet))
    outline = outline_of(link_type, packet, known)
    if is_setup_traffic(known[-1], packet) and packet.startswith(MAGIC, outline.end):
        return outline.copy(packet, outline.end + len(MAGIC), MAGIC, outline.end)
    return outline.copy(packet, max(outline.end, link.end + 1))  # less would read as a runt
