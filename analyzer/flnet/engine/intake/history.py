"""The last seconds of the capture, to look for a frame that has been seen before.

It only keeps the batches. They are indexed when somebody asks, which a clean capture never does.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import islice

from analyzer.model import MILLISECOND, Packet
from dissectors.flnet.header import HEADER_SIZE, MAGIC
from dissectors.inet import LONGEST_ENVELOPE

LONGEST_OFFSET = 5500 * MILLISECOND
"""Between the clocks of two laptops, with some room for their stalls."""
MAX_HISTORY = 32_768
_IP_ID = slice(-24, -22)  # counted back from the FL-net header
_KEPT_DATA = 32
_UDP_LENGTH = slice(-4, -2)


def fingerprint(packet: Packet) -> bytes:
    """The same for a frame wherever it is captured; empty for other traffic."""
    data = packet[3]
    start = data.find(MAGIC, 0, LONGEST_ENVELOPE)
    if start < 0:
        return b""
    envelope = data[:start]
    size = min(HEADER_SIZE + _KEPT_DATA, int.from_bytes(envelope[_UDP_LENGTH]) - 8)
    return envelope[_IP_ID] + data[start : start + size]


class History:
    def __init__(self) -> None:
        self._batches: deque[Sequence[Packet]] = deque()
        self._count = 0
        self._index: defaultdict[bytes, list[Packet]] = defaultdict(list)
        self._indexed_batches = self._indexed_packets = 0
        self._last_twin = 0
        """The last indexed frame that looks like an earlier one."""

    def add(self, packets: Sequence[Packet]) -> None:
        batches = self._batches
        while batches and (
            self._count - len(batches[0]) > MAX_HISTORY
            or abs(batches[-1][-1][1] - batches[0][-1][1]) > LONGEST_OFFSET
        ):
            self._count -= len(batches.popleft())
            self._indexed_batches = max(0, self._indexed_batches - 1)
        if self._index and not self._indexed_batches:  # all that it holds has gone by
            self._index.clear()
            self._indexed_packets = 0
        batches.append(packets)
        self._count += len(packets)

    def clear(self) -> None:
        self._batches.clear()
        self._index.clear()
        self._count = self._indexed_batches = self._indexed_packets = 0

    def before(self, packet: Packet, span: int = LONGEST_OFFSET) -> Iterator[Packet]:
        """Oldest first."""
        for batch in self._batches:
            yield from (p for p in batch if p[0] < packet[0] and abs(packet[1] - p[1]) <= span)

    def twins(self, packet: Packet, last_frame: int) -> list[int]:
        """How long before the packet each of its twins came, up to that frame."""
        self._update_index()
        return [
            packet[1] - twin[1]
            for twin in self._index.get(fingerprint(packet), ())
            if twin[0] <= last_frame and twin[0] != packet[0]
            if abs(packet[1] - twin[1]) <= LONGEST_OFFSET
        ]

    def may_have_twins(self, first_frame: int) -> bool:
        """Whether any packet from this frame on has."""
        self._update_index()
        return self._last_twin >= first_frame

    def _update_index(self) -> None:
        if self._indexed_batches == len(self._batches):
            return
        if self._indexed_packets > 2 * self._count:
            self._index.clear()
            self._indexed_batches = self._indexed_packets = 0
        for batch in islice(self._batches, self._indexed_batches, None):
            self._indexed_packets += len(batch)
            for packet in batch:
                if key := fingerprint(packet):
                    alike = self._index[key]
                    if alike:
                        self._last_twin = max(self._last_twin, packet[0])
                    alike.append(packet)
        self._indexed_batches = len(self._batches)
