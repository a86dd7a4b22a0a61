"""A copy without process data, for `show -w --scrub`.

Filters test the original bytes. DeviceNet's engine reads every CAN frame, chosen or not, since
only the frames round it tell what a frame is.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from analyzer.capture.export import LateNotices, is_pcap
from analyzer.devicenet.scrub.frames import FrameScrubber
from analyzer.flnet.scrub.fragments import StreamScrubber
from analyzer.jobs.bus_frames import can_among
from analyzer.jobs.frame_findings import HOLD_NS, MAX_HELD_PACKETS, Batch, Batches
from analyzer.model import Drops, FileStart, Gap, Notice, Packet, Text, Tick
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options

REMARK = (
    "Scrubbed by flnet show --scrub: process data and all unknown bytes were set to zero, "
    "and other traffic was cut to its headers. These zeros were not on the wire."
)


def scrubbed(batches: Batches, choose: Callable[[Batches], Iterable[Packet]]) -> Iterator[Packet]:
    """`choose` takes one batch at a time, and gives its packets before it takes the next."""
    buses = _Buses()
    chosen = choose(buses.read(batches))
    return StreamScrubber().scrub((packet, buses.current.get(packet[0])) for packet in chosen)


def without_reasons(notices: LateNotices) -> LateNotices:
    """The reason for a gap is free text, and may quote a line of a log."""
    reason = Text("The reason was scrubbed.")
    return lambda: [
        replace(each, reason=reason) if isinstance(each, Gap) else each for each in notices()
    ]


def describe(saved: Text, path: Path) -> Text:
    text = Text(
        "{saved} Process data was zeroed. Headers, addresses, times, node names, settings, "
        "serial numbers and error counters remain.",
        saved=saved,
    )
    if is_pcap(path.name):
        return Text("{text} pcap cannot note that it was scrubbed; pcapng can.", text=text)
    return text


class _Buses:
    """Holds each batch back until the engine has read its CAN frames."""

    def __init__(self) -> None:
        self.current: dict[int, bytes | None] = {}
        """The new bytes of the CAN packets in the batch that was given last."""
        self._frames = FrameScrubber()
        self._engine = start_engine(Options(listeners=self._frames.listeners()))
        self._held: deque[tuple[Batch, list[Packet]]] = deque()
        self._count = 0

    def read(self, batches: Batches) -> Iterator[Batch | Notice]:
        for item in batches:
            if not isinstance(item, Batch):
                if isinstance(item, FileStart | Drops | Tick):
                    self._engine.feed(item)
                yield item
                continue
            packets = can_among(item.packets)
            self._engine.feed(packets)
            self._held.append((item, packets))
            self._count += len(item.packets)
            if not item.packets:  # a pipe has gone quiet
                self._engine.flush()
            while self._held and self._is_due(item.packets[-1][1] if item.packets else 0):
                yield self._release()
        self._engine.flush()
        while self._held:
            yield self._release()

    def _is_due(self, now: int) -> bool:
        packets = self._held[0][1]
        if not packets:
            return True
        number, time = packets[-1][:2]
        is_full = self._count > MAX_HELD_PACKETS
        if is_full and number >= self._engine.first_unread_frame():
            self._engine.flush()
        is_settled = is_full or now - time > HOLD_NS or self._frames.is_settled(number)
        return is_settled and number < self._engine.first_unread_frame()

    def _release(self) -> Batch:
        batch, packets = self._held.popleft()
        self._count -= len(batch.packets)
        self.current = {packet[0]: self._frames.scrub(packet) for packet in packets}
        return batch
