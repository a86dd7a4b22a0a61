"""A CAN packet, with what the analysis and the frames before it tell about it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from analyzer.devicenet.model.buses import bus_id
from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.model import Packet
from dissectors.can import CAN_LINK_TYPES, HEADER_BYTES, SOCKETCAN, CanFrame, find_can
from dissectors.devicenet.bodies import Request
from dissectors.devicenet.frame import (
    ACK,
    FIRST,
    LAST,
    NO_CLUES,
    Clues,
    Frame,
    decode_frame,
    is_explicit,
)
from dissectors.devicenet.identifiers import IDENTIFIERS, Kind, Usage
from dissectors.devicenet.table import XID

MAX_JOINED_BYTES = 4096
_REMEMBERED_FRAMES = 4096
_COUNTS = 64
_ONLY_FRAGMENT = 0x3F

_decode = lru_cache(_REMEMBERED_FRAMES)(decode_frame)  # a bus repeats itself


class CanDissection(NamedTuple):
    packet: Packet
    can: CanFrame
    bus: str
    is_on_devicenet: bool
    clues: Clues | None
    """None for plain CAN: all of another kind of bus, and the frames that DeviceNet never uses."""

    @property
    def frame(self) -> Frame | None:
        return _decode(self.can.can_id, self.can.data, self.clues) if self.clues else None


def is_can(packet: Packet) -> bool:
    link_type = packet[2].link_type
    if link_type == SOCKETCAN:
        return len(packet[3]) >= HEADER_BYTES
    return link_type in CAN_LINK_TYPES and find_can(link_type, packet[3]) is not None


def dissect_alone(packet: Packet) -> CanDissection | None:
    """For a caller without an analysis: whatever could be DeviceNet is taken for it."""
    can = find_can(packet[2].link_type, packet[3])
    if can is None:
        return None
    clues = NO_CLUES if _may_be_devicenet(can) else None
    return CanDissection(packet, can, bus_id(packet[2], can.device), True, clues)


def _may_be_devicenet(can: CanFrame) -> bool:
    return can.can_id < len(IDENTIFIERS) and not can.is_fd


class BusReader:
    """Give it each packet in turn: it joins fragments, and finds the request of a response."""

    def __init__(self, buses: Iterable[BusReport] = ()) -> None:
        self._buses: dict[str, _Bus] = {}
        self.learn(buses)

    def learn(self, buses: Iterable[BusReport]) -> None:
        """From an analysis, or from a later snapshot of it."""
        for report in buses:
            self.take_for_devicenet(report.id, report.usage, report.nodes)

    def take_for_devicenet(
        self, bus: str, usage: Mapping[int, Usage], nodes: Sequence[BusNode] = ()
    ) -> None:
        self._buses.setdefault(bus, _Bus()).learn(usage, nodes)

    def read(self, packet: Packet) -> CanDissection | None:
        """None unless it is a CAN packet."""
        can = find_can(packet[2].link_type, packet[3])
        if can is None:
            return None
        name = bus_id(packet[2], can.device)
        bus = self._buses.get(name)
        clues = bus.follow(can) if bus and _may_be_devicenet(can) else None
        return CanDissection(packet, can, name, bus is not None, clues)


class _Bus:
    def __init__(self) -> None:
        self._usage: Mapping[int, Usage] = {}
        self._nodes: Sequence[BusNode] = ()
        self._usual: dict[int, tuple[Clues, bool]] = {}
        """By identifier: its clues, and whether it is explicit."""
        self._begun: dict[tuple[int, int | None], tuple[int, bytes]] = {}
        """By identifier and explicit peer: the count of the last fragment, and the data so far."""
        self._asked: dict[tuple[int | None, ...], Request] = {}

    def learn(self, usage: Mapping[int, Usage], nodes: Sequence[BusNode]) -> None:
        self._usage, self._nodes = usage, nodes
        self._usual.clear()

    def follow(self, can: CanFrame) -> Clues:
        can_id, data = can[:2]
        clues, explicit = self._usual.get(can_id) or self._look_up(can_id)
        is_fragment = data and (data[0] & 0x80 if explicit else clues.usage.is_fragmented)
        peer = data[0] % _COUNTS if explicit and data else None
        for server, body_format in clues.usage.server_formats:
            if server == peer:
                clues = clues._replace(usage=clues.usage._replace(body_format=body_format))
        if len(data) < can.length:  # cut by the capture, so its message cannot be whole
            self._begun.pop((can_id, peer), None)
        elif is_fragment and (whole := self._join((can_id, peer), data[explicit:])) is not None:
            clues = clues._replace(whole=whole)
        return self._pair(can, clues) if explicit else clues

    def _look_up(self, can_id: int) -> tuple[Clues, bool]:
        _, _, mac_id, kind = IDENTIFIERS[can_id]
        clues = Clues(self._usage.get(can_id, Usage()))
        for node in self._nodes:
            if node.node == mac_id:
                is_cos_only = "cos" in node.connections and "poll" not in node.connections
                clues = clues._replace(is_cos_only=is_cos_only, has_size=_has_size(node, kind))
        found = self._usual[can_id] = clues, is_explicit(kind, clues.usage)
        return found

    def _join(self, key: tuple[int, int | None], fragment: bytes) -> bytes | None:
        """The whole message, if this completes one with nothing missing."""
        if not fragment or fragment[0] >> 6 == ACK:
            return None
        (kind, count), data = divmod(fragment[0], _COUNTS), fragment[1:]
        last_count, before = self._begun.pop(key, (None, b""))
        if kind == FIRST and count in (0, _ONLY_FRAGMENT):
            before, kind = b"", LAST if count else FIRST
        elif count == last_count and kind != LAST:  # a retry
            data = b""
        elif last_count is None or kind == FIRST or count != (last_count + 1) % _COUNTS:
            return None
        if kind == LAST:
            return before + data
        if len(before) < MAX_JOINED_BYTES:
            self._begun[key] = count, before + data
        return None

    def _pair(self, can: CanFrame, clues: Clues) -> Clues:
        frame = _decode(can.can_id, can.data, clues)
        if frame is None or frame.body is None or frame.body.is_ucmm:
            return clues
        xid = frame.number(XID.name)
        if not frame.body.is_response:
            self._asked.pop((frame.src, frame.dst, xid), None)
            if frame.body.request:
                self._asked[frame.src, frame.dst, xid] = frame.body.request
            return clues
        # A heartbeat has no receiver, unless a request shows that its code is the class's own.
        peer = can.data[0] % _COUNTS
        answer = clues._replace(asked=self._asked.get((peer, frame.src, xid)))
        paired = _decode(can.can_id, can.data, answer)
        if paired and paired.body and paired.body.request:
            del self._asked[peer, frame.src, xid]
            return answer
        return clues


def _has_size(node: BusNode, kind: Kind) -> bool:
    """Its sizes are sums over its connections, so they tell only of a slave that has one."""
    if kind is Kind.POLL_COMMAND:
        return node.connections in (("poll",), ("cos",)) and bool(node.output_size)
    own = {Kind.POLL_RESPONSE: "poll", Kind.COS_DATA: "cos", Kind.STROBE_RESPONSE: "strobe"}
    return node.connections == (own.get(kind),) and bool(node.input_size)
