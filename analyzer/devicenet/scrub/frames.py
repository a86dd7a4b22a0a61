"""Scrubs CAN frames by how the engine has read them.

A frame does not show whether its first byte is a fragment byte, or whether it is explicit. So all
data is zeroed, unless the engine announces that it took some of it for structure.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from analyzer.devicenet.engine.exchanges import FRAGMENTED, MAC_BITS, MAX_MESSAGE_BYTES, MAX_WAITING
from analyzer.devicenet.engine.reporter import payload
from analyzer.devicenet.engine.streams import ACK, COUNT_BITS, FIRST, LAST, TYPE_BITS
from analyzer.devicenet.engine.survey import may_be_fragment
from analyzer.devicenet.model.events import Exchange, FrameRead, MessageRead, Role
from analyzer.devicenet.scrub.bodies import scrub_request, scrub_response
from analyzer.model import Packet
from analyzer.model.listeners import Listener
from analyzer.model.recent import Recent
from dissectors import can
from dissectors.devicenet.codes import RESPONSE_BIT

_ADDRESS_CHECK_BYTES = 7
_NO_FRAGMENT = b"\xff"
_MAX_IDENTIFIERS = 8192


@dataclass(slots=True)
class _Message:
    parts: list[tuple[int, int, bytes]] = field(default_factory=list)
    """Each frame's number, the offset of its part in the body, and its data."""
    size: int = 0


class FrameScrubber:
    def __init__(self) -> None:
        self._kept: dict[int, bytes] = {}
        """By frame number: the start of the new data."""
        self._taken = 0
        self._counts: Recent[Hashable, int] = Recent(_MAX_IDENTIFIERS)
        """That of the last I/O fragment."""
        self._unfinished: Recent[Hashable, _Message] = Recent(MAX_WAITING)
        self._latest = _Message()
        self._requests: Recent[Hashable, tuple[Exchange, bytes]] = Recent(_MAX_IDENTIFIERS)

    def listeners(self) -> tuple[Listener[Any], ...]:
        return Listener(FrameRead, self._hear_frame), Listener(MessageRead, self._hear_message)

    def is_settled(self, number: int) -> bool:
        """Whether no frame up to this one waits for the rest of its explicit message."""
        return not any(
            self._taken < each.parts[0][0] <= number for each in self._unfinished.values()
        )

    def scrub(self, packet: Packet) -> bytes | None:
        """Ask once a packet, in order. None unless it is CAN."""
        self._taken, link_type, data = packet[0], packet[2].link_type, packet[3]
        if (frame := can.find_can(link_type, data)) is None:
            return None
        kept = self._kept.pop(packet[0], b"")
        if frame.is_error:  # the adapter's own state
            kept = frame.data[: can.MAX_DATA_BYTES]
        return (can.bare_headers(link_type, data, frame) + kept).ljust(len(data), b"\0")

    def _keep(self, number: int, data: bytes) -> None:
        if number > self._taken:
            self._kept[number] = data

    def _hear_frame(self, read: FrameRead) -> None:
        bus, packet, role = read
        data, identifier = payload(packet), (bus, packet[3][:4])
        if role is Role.IO_FRAGMENT:
            self._keep(packet[0], self._fragment_byte(identifier, data))
        elif role is Role.ADDRESS_CHECK and len(data) >= _ADDRESS_CHECK_BYTES:
            self._keep(packet[0], data[:_ADDRESS_CHECK_BYTES])
        elif role is Role.EXPLICIT and data:
            self._hear_explicit((identifier, data[0] & MAC_BITS), packet[0], data)

    def _fragment_byte(self, identifier: Hashable, data: bytes) -> bytes:
        """A device that forgets the byte has data in its place."""
        count, before = data[0] & COUNT_BITS, self._counts.get(identifier, 0)
        self._counts[identifier] = count
        follows = data[0] & TYPE_BITS not in (FIRST, ACK) and count == before + 1 & COUNT_BITS
        is_first = data[0] in (FIRST, FIRST | COUNT_BITS)
        return data[:1] if follows or is_first or may_be_fragment(data) else _NO_FRAGMENT

    def _hear_explicit(self, key: Hashable, number: int, data: bytes) -> None:
        if not data[0] & FRAGMENTED:
            self._keep(number, data[:1])
            self._latest = _Message([(number, 0, data)])
            return
        kind = data[1] & TYPE_BITS if len(data) > 1 else None
        self._keep(number, data[: 3 if kind in (FIRST, ACK) else 2])  # with service, or status
        if kind == ACK or len(data) < 3:
            return
        message = _Message() if kind == FIRST else self._unfinished.pop(key, None)
        if message is None or len(message.parts) > MAX_MESSAGE_BYTES:
            self._latest = _Message()
            return
        if message.parts and not (message.parts[-1][2][1] ^ data[1]) & COUNT_BITS:  # sent again
            message.parts.append((number, message.parts[-1][1], data))
        else:
            message.parts.append((number, message.size, data))
            message.size += len(data) - 2
        self._latest = self._unfinished[key] = message
        if kind == LAST or data[1] == FIRST | COUNT_BITS:
            del self._unfinished[key]

    def _hear_message(self, read: MessageRead) -> None:
        is_response = read.message.body[0] & RESPONSE_BIT
        body = scrub_response(read) if is_response else self._request(read)
        for number, start, data in self._latest.parts:
            head = data[: 2 if data[0] & FRAGMENTED else 1]
            self._keep(number, head + body[start : start + len(data) - len(head)])

    def _request(self, read: MessageRead) -> bytes:
        """Zeros must not turn a new request into a repeat of one that is still unanswered."""
        exchange, old = read.exchange, read.message.body
        key = exchange.network, exchange.client, exchange.server
        earlier, earlier_body = self._requests.get(key) or (None, b"")
        if earlier is exchange:
            return earlier_body
        body = scrub_request(exchange, old, earlier)
        is_waiting = earlier is not None and not earlier.is_closed
        if earlier and is_waiting and body == earlier_body and old != earlier.first_message.body:
            body = body[:-1] + bytes([body[-1] ^ 1])
        self._requests[key] = exchange, body
        return body
