"""The only code that can send a packet. Use it through `analyzer.jobs.sending`, which guards it."""

import sys
from typing import Protocol

from analyzer.capture.live.adapters import IS_LINUX, Adapter
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.libpcap import PcapHandle
from analyzer.capture.live.sniffer import Sniffer
from analyzer.model import InputError, Text


class Port(Sniffer, Protocol):
    """Listens and sends through one handle, so both are certain to be on the same interface."""

    @property
    def hears_itself(self) -> bool: ...

    def send(self, packet: bytes) -> None:
        """Raises `OSError` if the packet was not sent."""


class _PcapPort(PcapHandle):
    def __init__(self, adapter: Adapter) -> None:
        super().__init__(adapter)
        self.hears_itself = not IS_LINUX or adapter.device == "lo"

    def send(self, packet: bytes) -> None:
        if self._pcap.pcap_sendpacket(self._handle, packet, len(packet)) < 0:
            raise OSError(0, self._last_error())


if sys.platform == "linux":
    from analyzer.capture.live.af_packet import PacketSocket

    class _SocketPort(PacketSocket):
        @property
        def hears_itself(self) -> bool:
            return self.is_loopback

        def send(self, packet: bytes) -> None:
            self._socket.send(packet)


def open_port(adapter: Adapter, backend: Backend | None) -> Port:
    if sys.platform == "linux" and backend in (None, Backend.AF_PACKET):
        return _SocketPort(adapter)
    if backend in (None, Backend.SCAPY):
        return _PcapPort(adapter)
    raise InputError(Text("--backend {backend} cannot send here: leave it out", backend=backend))
