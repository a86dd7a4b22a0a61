"""The engine's verbs: `feed`, `advance`, `flush`, `snapshot` and `finish`."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from analyzer.devicenet.engine.bus import Bus
from analyzer.devicenet.engine.reporter import Reporter
from analyzer.devicenet.engine.summary import summarize
from analyzer.devicenet.model.buses import MAX_BUSES, bus_id
from analyzer.devicenet.model.options import BusOptions
from analyzer.devicenet.model.results import BusReport
from analyzer.devicenet.rules.catalogue import RULES
from analyzer.devicenet.rules.doubts import EXCUSES
from analyzer.findings.finding import Finding, Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.findings.quality import Quality
from analyzer.model import LONGEST_SEAM, Drops, FileStart, Interface, Packet, Tick
from dissectors import can
from dissectors.traffic import can_traffic_name

_Point = tuple[Interface, int | None]


class BusResult(NamedTuple):
    buses: tuple[BusReport, ...]
    findings: tuple[Finding, ...]
    unsettled_frames: list[int]


class BusEngine:
    """The capture as a whole is another's to report: this one only adds to its `quality`."""

    def __init__(self, options: BusOptions, quality: Quality) -> None:
        self._options, self._quality = options, quality
        self._ledger = Ledger(RULES, EXCUSES, options.listener_for(Occurrence), options)
        notices = Ledger(RULES, EXCUSES, None)
        notices.share_losses(self._ledger)
        self._losses = Quality(notices)
        """It turns drop counters into doubt."""
        self._buses: dict[str, Bus] = {}
        self._in_this_file: dict[str, Bus] = {}
        self._latest = 0

    def take_packets(self, packets: list[Packet]) -> list[Packet]:
        """Returns those that are not CAN."""
        by_point, others = _sort_out(packets, self._quality.add_cut)
        for (interface, device), frames in by_point.items():
            self._losses.add_packets(frames)
            if bus := self._bus(bus_id(interface, device), frames[0]):
                bus.feed(frames)
            else:
                self._quality.unfollowed.add(*frames[0][:2], len(frames))
            self._latest = frames[-1][1]
        for bus in self._in_this_file.values():  # another channel shows that the capture goes on
            if len(self._in_this_file) > 1 and self._latest - bus.now > LONGEST_SEAM:
                bus.advance(self._latest - LONGEST_SEAM // 2)
        return others

    def take_notice(self, notice: FileStart | Drops | Tick) -> None:
        if isinstance(notice, Tick):
            self.advance(notice.time_ns)
        elif isinstance(notice, FileStart):
            self._losses.start_file(notice)
            if not notice.is_beside:
                self._in_this_file.clear()
        else:
            self._losses.add_drops(notice)
            self._ledger.add_gap(notice)
            for bus in self._in_this_file.values() if notice.count and notice.end_ns else ():
                bus.note_loss()

    def look_for_losses(self, packets: list[Packet]) -> list[Packet]:
        """In the margin of a time span. Returns those that are not CAN."""
        scout = BusEngine(BusOptions(), Quality(Ledger(RULES, EXCUSES, None)))
        scout._ledger.share_losses(self._ledger)
        others = scout.take_packets(packets)
        scout.flush()
        return others

    def advance(self, time_ns: int) -> None:
        """No packet has arrived up to this capture time: let the timers run."""
        for bus in self._in_this_file.values():
            bus.advance(time_ns)

    def flush(self) -> None:
        for bus in self._buses.values():
            bus.flush()

    def finish(self) -> None:
        for bus in self._buses.values():
            bus.finish()

    def unread_frames(self) -> list[int]:
        return [bus.held[0][0] for bus in self._buses.values() if bus.held]

    def snapshot(self) -> BusResult:
        buses = tuple(summarize(bus) for bus in self._buses.values() if bus.is_devicenet)
        now = max((bus.now for bus in self._buses.values()), default=0)
        told = map(self._with_hindsight, self._ledger.findings(now))
        findings = tuple(map(self._quality.places.locate, told))
        unsettled = [frame for bus in self._buses.values() for frame in bus.open_frames()]
        return BusResult(buses, findings, unsettled)

    def _with_hindsight(self, finding: Finding) -> Finding:
        """A drift is told as far as it went."""
        if finding.rule != "dnet.drift":
            return finding
        drift = self._buses[finding.network or ""].routes.drift
        evidence, nodes = drift.describe(drift.worst) if drift.worst else (finding.evidence, ())
        return replace(finding, evidence=evidence, others=tuple(sorted(nodes)))

    def _bus(self, name: str, first: Packet) -> Bus | None:
        bus = self._buses.get(name)
        if bus is None:
            if len(self._buses) == MAX_BUSES:
                return None
            reporter = Reporter(name, self._ledger, self._options)
            bus = self._buses[name] = Bus(reporter, self._count_foreign)
        elif name not in self._in_this_file:
            bus.start_file(first[1])
        self._in_this_file[name] = bus
        self._ledger.add_network(name, first[2].index)
        return bus

    def _count_foreign(self, packet: Packet, protocol: str | None) -> None:
        frame = can.find_can(can.SOCKETCAN, packet[3])
        assert frame is not None
        self._quality.foreign.add(packet[0], packet[1])
        self._quality.traffic[
            protocol if protocol and not frame.is_error else can_traffic_name(frame)
        ] += 1


def _sort_out(
    packets: list[Packet], on_cut: Callable[[Packet], None]
) -> tuple[dict[_Point, list[Packet]], list[Packet]]:
    """The whole CAN frames in SocketCAN's layout, by where they were heard; and all else."""
    interface = packets[0][2]
    if interface.link_type == can.SOCKETCAN and all(
        [each[2] is interface and 8 <= len(data := each[3]) >= 8 + data[4] for each in packets]  # noqa: C419 (quicker)
    ):
        return {(interface, None): packets}, []
    by_point: defaultdict[tuple[int, int | None], list[Packet]] = defaultdict(list)
    others = []
    for packet in packets:
        frame = can.find_can(packet[2].link_type, packet[3])
        if frame is None:
            others.append(packet)
        elif len(frame.data) < frame.length and not frame.can_id & can.REMOTE:
            on_cut(packet)
        else:
            data = can.pack_can(frame.can_id, frame.data, frame.is_fd)
            by_point[id(packet[2]), frame.device].append((*packet[:3], data, *packet[4:]))
    return {(frames[0][2], device): frames for (_, device), frames in by_point.items()}, others
