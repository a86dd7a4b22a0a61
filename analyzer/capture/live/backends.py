"""Chooses and opens a capture back end."""

import sys
from enum import StrEnum

from analyzer.capture.live import npcap
from analyzer.capture.live.adapters import IS_LINUX, Adapter
from analyzer.capture.live.canbus.naming import CanAdapter
from analyzer.capture.live.dumpcap import Dumpcap
from analyzer.capture.live.libpcap import PcapHandle
from analyzer.capture.live.sniffer import NoPermissionError, Sniffer
from analyzer.capture.tools import find_tool
from analyzer.model import InputError, Text


class Backend(StrEnum):
    AF_PACKET = "af-packet"
    DUMPCAP = "dumpcap"
    SCAPY = "scapy"


def open_sniffer(adapter: Adapter | CanAdapter, backend: Backend | None) -> Sniffer:
    if isinstance(adapter, CanAdapter):
        from analyzer.capture.live.canbus.drivers import open_can

        return open_can(adapter)
    if backend is None:
        return _open_best(adapter)
    if backend is Backend.DUMPCAP:
        return Dumpcap(adapter)
    if backend is Backend.SCAPY:
        return PcapHandle(adapter)
    if sys.platform != "linux":
        raise InputError(Text("--backend af-packet needs Linux: choose dumpcap or scapy"))
    from analyzer.capture.live.af_packet import PacketSocket

    return PacketSocket(adapter)


def _open_best(adapter: Adapter) -> Sniffer:
    if not IS_LINUX:
        # Windows would ask for permission again for each dumpcap that is started.
        use_dumpcap = find_tool("dumpcap") and not npcap.asks_for_permission()
        return open_sniffer(adapter, Backend.DUMPCAP if use_dumpcap else Backend.SCAPY)
    try:
        return open_sniffer(adapter, Backend.AF_PACKET)
    except NoPermissionError:
        if find_tool("dumpcap") is None:
            raise
    return Dumpcap(adapter)  # it may have the privilege that we lack
