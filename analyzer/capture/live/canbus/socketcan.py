"""Linux's SocketCAN. The link is the user's: we check how it is set up, and never change it."""

import shlex
import socket
import struct
from contextlib import suppress

from can.interfaces.socketcan import SocketcanBus

from analyzer.capture.live.canbus.clock import Frame
from analyzer.capture.live.canbus.links import CanLink, can_links
from analyzer.capture.live.canbus.naming import CanAdapter, no_such_link
from analyzer.capture.live.canbus.receiving import CanSniffer
from analyzer.capture.live.sniffer import BUFFER_BYTES, MOST_IN_A_READ, UnsafeAdapterError
from analyzer.model import SECOND, InputError, Text
from dissectors.can import HEADER_BYTES, MAX_DATA_BYTES, pack_can

_SO_TIMESTAMPNS, _SO_RXQ_OVFL = 35, 40
_HEADER, _TIMESPEC, _COUNTER = struct.Struct("=IB"), struct.Struct("ll"), struct.Struct("I")
_LONGEST_FRAME, _CONTROL_BYTES = 72, 128
_BITRATE_TOLERANCE = 0.01


class SocketCan(CanSniffer):
    def __init__(self, adapter: CanAdapter) -> None:
        super().__init__(adapter)
        link = can_links().get(adapter.channel)
        if link is None:
            raise no_such_link(adapter.channel)
        self._check(link)
        self._bus = bus = SocketcanBus(adapter.channel, fd=True)
        self._socket = bus.socket
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_RXQ_OVFL, 1)
        self._socket.setblocking(False)
        self._all_dropped = 0

    def _check(self, link: CanLink) -> None:
        wanted, name = self._adapter.bitrate, shlex.quote(link.name)
        command = f"sudo ip link set {name} up"
        if link.bitrate or not link.is_silent:  # a virtual link has no settings
            command += f" type can bitrate {wanted or 'RATE'} listen-only on"
        if not link.is_up:
            remedy = Text("run '{command}'", command=command)
            raise InputError(Text("{name} is switched off: {remedy}", name=name, remedy=remedy))
        command = f"sudo ip link set {name} down; {command}"
        if wanted and link.bitrate and abs(link.bitrate / wanted - 1) > _BITRATE_TOLERANCE:
            raise UnsafeAdapterError(
                Text(
                    "{name} is set to {actual} bit/s, not {wanted}: run '{command}'",
                    name=name,
                    actual=link.bitrate,
                    wanted=wanted,
                    command=command,
                )
            )
        if not link.is_silent:
            self._accept_acks(
                Text("the link is already up without that mode; run '{command}'", command=command)
            )

    def _receive(self, frames: list[Frame]) -> None:
        with suppress(BlockingIOError):
            for _ in range(MOST_IN_A_READ):
                data, control, _, _ = self._socket.recvmsg(_LONGEST_FRAME, _CONTROL_BYTES)
                extras = {kind: value for _, kind, value in control}
                if _SO_RXQ_OVFL in extras:
                    (total,) = _COUNTER.unpack(extras[_SO_RXQ_OVFL])
                    self._dropped += (total - self._all_dropped) % 2**32
                    self._all_dropped = total
                seconds, nanoseconds = _TIMESPEC.unpack(extras[_SO_TIMESTAMPNS])
                can_id, length = _HEADER.unpack_from(data)
                body = data[HEADER_BYTES:]
                packet = pack_can(can_id, body[:length], len(body) > MAX_DATA_BYTES)
                frames.append((seconds * SECOND + nanoseconds, packet))
