"""Which adapters have a link, by the flags in libpcap's list of them.

Npcap opens every adapter to make that list, which is too slow for a caller that is taking its
turn in a ring. So the list is renewed in a thread, for as long as somebody asks.
"""

import ctypes
import math
import threading
import time
from collections.abc import Callable

from analyzer.capture.live.pcap_library import OPENING, find_library

_CONNECTION_STATUS = 0x30  # both bits are set where it does not apply
_HAS_LINK = {0x10: True, 0x20: False}
_SECONDS_UNTIL_RENEWED = 0.25
_SECONDS_UNTIL_STALE = 1.5


def _read_flags() -> dict[str, int] | None:
    if (pcap := find_library()) is None:
        return None
    first = ctypes.POINTER(pcap.pcap_if_t)()
    error = ctypes.create_string_buffer(pcap.PCAP_ERRBUF_SIZE)
    with OPENING:
        if pcap.pcap_findalldevs(ctypes.byref(first), error) < 0:
            return None
    flags, entry = {}, first
    while entry:
        flags[entry.contents.name.decode(errors="replace")] = entry.contents.flags
        entry = entry.contents.next
    pcap.pcap_freealldevs(first)
    return flags


class LinkFlags:
    def __init__(self, read: Callable[[], dict[str, int] | None] = _read_flags) -> None:
        self._read = read
        self._flags: dict[str, int] | None = None
        self._read_at = -math.inf
        self._renewal = threading.Thread()
        self._lock = threading.Lock()

    def has_link(self, device: str) -> bool | None:
        """None if the driver does not say. It waits only where its last answer is stale."""
        with self._lock:
            age = abs(time.time() - self._read_at)  # by the wall clock, which counts sleep too
            if age > _SECONDS_UNTIL_RENEWED and not self._renewal.is_alive():
                self._renewal = threading.Thread(target=self._renew, daemon=True)
                self._renewal.start()
            if age > _SECONDS_UNTIL_STALE:
                self._renewal.join()
        if (flags := self._flags) is None:
            return None
        if device not in flags:  # the adapter itself has been unplugged
            return False
        return _HAS_LINK.get(flags[device] & _CONNECTION_STATUS)

    def _renew(self) -> None:
        self._flags = self._read()
        self._read_at = time.time()
