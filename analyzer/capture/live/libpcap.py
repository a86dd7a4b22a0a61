"""The back end that needs only Npcap or libpcap, through Scapy's binding of it.

Scapy's `sniff` would dissect every packet, round its time and hide the drop counter.
"""

import ctypes
from typing import Any

from analyzer.capture.live.adapters import Adapter
from analyzer.capture.live.pcap_library import OPENING, find_library
from analyzer.capture.live.sniffer import (
    BUFFER_BYTES,
    MOST_IN_A_READ,
    Heard,
    QuietClock,
    Record,
    explain_refusal,
    no_driver,
    not_ethernet,
)
from analyzer.model import MICROSECOND, SECOND
from analyzer.model.system import decode_message
from dissectors.link import ETHERNET

_SNAP_LENGTH = 65535
_DELIVERY_MS = 10


def _load_library() -> Any:
    pcap = find_library()
    if pcap is None or not hasattr(pcap, "pcap_create"):  # the second is WinPcap
        raise no_driver()
    return pcap


class PcapHandle:
    def __init__(self, adapter: Adapter, at_once: bool = False) -> None:
        pcap = self._pcap = _load_library()
        error = ctypes.create_string_buffer(pcap.PCAP_ERRBUF_SIZE)
        handle = self._handle = pcap.pcap_create(adapter.device.encode(), error)
        if not handle:
            raise explain_refusal(adapter, decode_message(error.value))
        pcap.pcap_set_snaplen(handle, _SNAP_LENGTH)
        pcap.pcap_set_promisc(handle, 1)
        pcap.pcap_set_timeout(handle, 1 if at_once else _DELIVERY_MS)
        pcap._lib.pcap_set_buffer_size(handle, BUFFER_BYTES)  # Scapy has no name for it
        if at_once and hasattr(pcap._lib, "pcap_set_immediate_mode"):
            pcap._lib.pcap_set_immediate_mode(handle, 1)
        try:
            with OPENING:
                status = pcap.pcap_activate(handle)
            if status < 0:
                summary = decode_message(pcap.pcap_statustostr(status))
                raise explain_refusal(adapter, f"{summary}: {self._last_error()}")
            if pcap.pcap_datalink(handle) != ETHERNET:
                raise not_ethernet(adapter)
            if pcap.pcap_setnonblock(handle, 1, error) < 0:
                raise explain_refusal(adapter, decode_message(error.value))
        except BaseException:
            pcap.pcap_close(handle)
            raise
        self._dropped = 0
        self._clock = QuietClock(SECOND)

    def read(self) -> Heard:
        pcap = self._pcap
        header, data = ctypes.POINTER(pcap.pcap_pkthdr)(), ctypes.POINTER(ctypes.c_ubyte)()
        arguments = self._handle, ctypes.byref(header), ctypes.byref(data)
        records: list[Record] = []
        status = 0
        while len(records) < MOST_IN_A_READ and (status := pcap.pcap_next_ex(*arguments)) > 0:
            head = header.contents
            time = head.ts.tv_sec * SECOND + head.ts.tv_usec * MICROSECOND
            records.append((time, ctypes.string_at(data, head.caplen), head.len))
        if status < 0 and not records:
            raise OSError(self._last_error())
        settled = self._clock.settled(records[-1][0] if records else None)
        return Heard(records, self._new_drops(), settled)

    def close(self) -> Heard:
        self._pcap.pcap_close(self._handle)
        return Heard()

    def _new_drops(self) -> int:
        counts = self._pcap.pcap_stat()
        if self._pcap.pcap_stats(self._handle, ctypes.byref(counts)) < 0:
            return 0
        before, self._dropped = self._dropped, int(counts.ps_drop)
        return (self._dropped - before) % 2**32

    def _last_error(self) -> str:
        return decode_message(bytes(self._pcap.pcap_geterr(self._handle)))
