"""The only code that can send a packet. Use it through `GuardedPort`, which guards it."""

import select
import socket
import sys
import time
from typing import Protocol

from analyzer.capture.live.adapters import IS_LINUX, Adapter
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.libpcap import PcapHandle
from analyzer.capture.live.sniffer import Heard, Sniffer
from analyzer.model import InputError, Text

_POLL_SECONDS = 0.0003


class Port(Sniffer, Protocol):
    """Listens and sends as one, so both are certain to be on the same interface."""

    @property
    def hears_itself(self) -> bool: ...

    def send(self, packet: bytes) -> None:
        """Raises `OSError` if the packet was not sent."""

    def wait(self, seconds: float) -> None:
        """Returns soon after a packet has arrived, and perhaps before."""


class _PcapPort(PcapHandle):
    def __init__(self, adapter: Adapter, converses: bool) -> None:
        super().__init__(adapter, at_once=converses)
        self.hears_itself = not IS_LINUX or adapter.device == "lo"
        self._sender: PcapHandle = self
        if converses and adapter.device != "lo":  # on any system, a handle hears another's packets
            try:
                self._sender, self.hears_itself = PcapHandle(adapter), True
            except BaseException:
                super().close()
                raise

    def send(self, packet: bytes) -> None:
        if self._pcap.pcap_sendpacket(self._sender._handle, packet, len(packet)) < 0:
            raise OSError(0, self._sender._last_error())

    def wait(self, seconds: float) -> None:
        time.sleep(min(seconds, _POLL_SECONDS))

    def close(self) -> Heard:
        if self._sender is not self:
            self._sender.close()
        return super().close()


if sys.platform == "linux":
    from analyzer.capture.live.af_packet import PacketSocket

    class _SocketPort(PacketSocket):
        def __init__(self, adapter: Adapter, converses: bool) -> None:
            super().__init__(adapter)
            self.hears_itself = self.is_loopback or converses
            self._sender = self._socket
            if converses:  # a socket hears what another one sends
                self._sender = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
                self._sender.setblocking(False)
                self._sender.bind((adapter.device, 0))

        def send(self, packet: bytes) -> None:
            self._sender.send(packet)

        def wait(self, seconds: float) -> None:
            select.select([self._socket], [], [], seconds)

        def close(self) -> Heard:
            self._sender.close()
            return super().close()


def open_port(adapter: Adapter, backend: Backend | None, converses: bool = False) -> Port:
    """A port that `converses` hands on each packet at once, its own too, with the driver's time."""
    if sys.platform == "linux" and backend in (None, Backend.AF_PACKET):
        return _SocketPort(adapter, converses)
    if backend in (None, Backend.SCAPY):
        return _PcapPort(adapter, converses)
    raise InputError(Text("--backend {backend} cannot send here: leave it out", backend=backend))
