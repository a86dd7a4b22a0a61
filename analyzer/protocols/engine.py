"""One engine over both protocols. DeviceNet's starts with the first packet that may be CAN."""

from dataclasses import replace
from typing import TYPE_CHECKING

from analyzer.flnet.engine.engine import Engine as RingEngine
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.flnet.model.results import RingAnalysis
from analyzer.model import END_OF_TIME, Drops, FileStart, Margin, Merged, Packet, Tick
from analyzer.model.records import BulkItem, Records, unpacked
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis, diagnosed
from dissectors.can import CAN_LINK_TYPES, COOKED_CAN_TYPES, COOKED_TYPE_AT, find_can

if TYPE_CHECKING:
    from analyzer.devicenet.engine.engine import BusEngine

_MAX_EARLY_LOSSES = 1024


def may_hold_can(records: Records) -> bool:
    link_type = records.interface.link_type
    if (at := COOKED_TYPE_AT.get(link_type)) is None:
        return link_type in CAN_LINK_TYPES
    types = records.read(records.lengths >= at + 2, at, ">u2")
    return any((types == int.from_bytes(each)).any() for each in COOKED_CAN_TYPES)


class Engine:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._rings = RingEngine(options)
        self._buses: BusEngine | None = None
        self._early_losses: list[Drops] = []
        """Of the current file, from before its first CAN packet."""
        self._is_merged = False

    def feed(self, item: BulkItem) -> None:
        """Take a batch of packets, or a notice about the capture."""
        if isinstance(item, Records):
            if may_hold_can(item):
                for batch in unpacked(item):
                    self.feed(batch)
            else:
                self._rings.feed(item)
            return
        if isinstance(item, list):
            own = self._bus_engine().take_packets(item) if self._has_can(item) else item
            self._rings.feed(item, own)
            return
        if isinstance(item, Margin) and self._has_can(item.packets):
            item = Margin(self._bus_engine().look_for_losses(item.packets))
        self._is_merged |= isinstance(item, Merged)
        self._rings.feed(item)
        if self._buses and isinstance(item, FileStart | Drops | Tick):
            self._buses.take_notice(item)
        elif isinstance(item, FileStart):
            self._early_losses.clear()
        elif isinstance(item, Drops) and len(self._early_losses) < _MAX_EARLY_LOSSES:
            self._early_losses.append(item)

    def advance(self, time_ns: int) -> None:
        """No packet has arrived up to this capture time: let the timers run."""
        self._rings.advance(time_ns)
        if self._buses:
            self._buses.advance(time_ns)

    def flush(self) -> None:
        """Judge the frames that wait for a look-ahead, since none may come. No timer runs."""
        self._rings.flush()
        if self._buses:
            self._buses.flush()

    def first_unread_frame(self) -> int:
        """The first that still waits for a look-ahead, or a number beyond all."""
        unread = self._rings.unread_frames() + (self._buses.unread_frames() if self._buses else [])
        return min(unread, default=END_OF_TIME)

    def common_memory(self) -> dict[str, tuple[MemoryUpdate, ...]]:
        """That of each ring, as in a `snapshot`, which takes much longer."""
        return self._rings.common_memory()

    def snapshot(self) -> Analysis:
        """The result so far. Judgements on frames after `capture.settled_frame` may still come."""
        return self._with_buses(self._rings.snapshot())

    def finish(self) -> Analysis:
        if self._buses:
            self._buses.finish()
        return self._with_buses(self._rings.finish())

    def _has_can(self, packets: list[Packet]) -> bool:
        if not packets:
            return False
        first = packets[0][2]
        is_mixed = first.has_siblings or self._is_merged or packets[-1][2] is not first
        link_types = {packet[2].link_type for packet in packets} if is_mixed else {first.link_type}
        if link_types.isdisjoint(CAN_LINK_TYPES):
            return False
        return any(find_can(packet[2].link_type, packet[3]) for packet in packets)

    def _bus_engine(self) -> "BusEngine":
        if self._buses is None:
            from analyzer.devicenet.engine.engine import BusEngine  # not at every start

            self._buses = BusEngine(self._options, self._rings.quality)
            for loss in self._early_losses:
                self._buses.take_notice(loss)
        return self._buses

    def _with_buses(self, rings: RingAnalysis) -> Analysis:
        ignoring = self._options.ignoring
        analysis = Analysis(
            rings.capture, rings.networks, rings.findings, rings.diagnosis, ignoring=ignoring
        )
        if self._buses is None:
            return diagnosed(analysis) if ignoring else analysis
        buses, findings, unsettled = self._buses.snapshot()
        capture = replace(
            rings.capture,
            devicenet_frames=sum(bus.frames for bus in buses),
            settled_frame=min([rings.capture.settled_frame, *(frame - 1 for frame in unsettled)]),
        )
        ranked = sorted(
            (*rings.findings, *findings),
            key=lambda f: (-f.severity.rank, f.doubtful, f.first_frame),
        )
        return diagnosed(replace(analysis, capture=capture, findings=tuple(ranked), buses=buses))
