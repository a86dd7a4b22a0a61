"""The quality of the capture as a whole: its files, its drop counters, and other traffic."""

from collections import Counter
from collections.abc import Iterable
from operator import itemgetter

from analyzer.findings.finding import Finding, Mark, Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.findings.places import Places
from analyzer.findings.results import CaptureReport
from analyzer.findings.rule import Catalogue, Rule
from analyzer.findings.unreadable import UnreadableLines
from analyzer.model import (
    Damage,
    Drops,
    FileStart,
    Gap,
    Packet,
    Packets,
    Records,
    Text,
    Unreadable,
    counted,
)
from dissectors.can import SOCKETCAN

_NAMED_KINDS_OF_TRAFFIC = 5


class Tally:
    """Counts packets that are too many to report one by one."""

    def __init__(self) -> None:
        self.count = 0
        self.first = Mark(0, 0)
        self.last_frame = self.last_time = 0

    def add(self, frame: int, time: int, count: int = 1) -> None:
        if not self.count:
            self.first = Mark(frame, time)
        self.count += count
        self.last_frame, self.last_time = frame, time

    def finding(self, rule: Rule, network: str | None, evidence: Text) -> Finding:
        frame, time = self.first
        span = frame, self.last_frame, time, self.last_time
        return Finding(rule.id, rule.severity, network, None, self.count, *span, (frame,), evidence)


class Quality:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.packets = 0
        self.last_frame = 0
        self.last_time: int | None = None
        self.foreign = Tally()
        self.traffic: Counter[str] = Counter()
        self.cut = Tally()
        self.shortest_cut = 0
        self.unfollowed = Tally()
        self.places = Places()
        self._unreadable, self._unreadable_lines = Tally(), UnreadableLines()
        self._has_can = False
        self._last_drops: Drops | None = None
        self._span: tuple[int, int] | None = None
        self._file_span: tuple[int, int] | None = None
        self._untimed_drops: dict[int, int | None] = {}
        """By interface: when the counting began, if we know."""

    def add_packets(self, packets: Packets) -> None:
        self.packets += len(packets)
        self.last_frame, self.last_time = packets[-1][:2]
        self._has_can |= packets[0][2].link_type == SOCKETCAN
        if isinstance(packets, Records):
            first, last = int(packets.times.min()), int(packets.times.max())
        else:
            by_time = sorted(packets, key=itemgetter(1))  # quicker than min and max, being in order
            first, last = by_time[0][1], by_time[-1][1]
        self._span = _widen(self._span, first, last)
        self._file_span = _widen(self._file_span, first, last)
        self._spread_untimed_drops()

    def add_cut(self, packet: Packet, count: int = 1) -> None:
        size = len(packet[3])
        self.shortest_cut = min(size, self.shortest_cut or size)
        self.cut.add(packet[0], packet[1], count)

    def start_file(self, start: FileStart) -> None:
        self.places.add(start)
        if not start.is_beside:
            self._file_span = None
            self._untimed_drops.clear()

    def add_drops(self, drops: Drops) -> None:
        if isinstance(drops, Unreadable):
            self._add_unreadable(drops)
            return
        evidence = counted(
            drops.count,
            "The capture's own counter says that 1 packet was dropped.",
            "The capture's own counter says that {count:,} packets were dropped.",
        )
        if drops != self._last_drops or drops.end_ns is None:  # files of a series repeat a loss
            evidence = drops.reason if isinstance(drops, Gap) else evidence
            self._record("capture.drops", evidence, drops.start_ns)
        self._last_drops = drops
        if drops.start_ns is not None and drops.end_ns is not None:
            self._ledger.add_loss(drops.interface, drops.start_ns, drops.end_ns)
            self._ledger.add_gap(drops)
        else:
            self._untimed_drops[drops.interface] = drops.start_ns
            self._spread_untimed_drops()

    def add_damage(self, damage: Damage) -> None:
        self._record("capture.truncated", damage.describe(self.places.files[-1].name))

    def findings(self, rules: Catalogue, network_limit: int) -> list[Finding]:
        traffic = name_traffic(self.traffic.most_common())
        foreign = Text("Not FL-net: {traffic}.", traffic=traffic)
        if self._has_can or any("CAN" in name for name in self.traffic):
            foreign = Text("Neither FL-net nor DeviceNet: {traffic}.", traffic=traffic)
        cut = Text("Frames were cut to as little as {size} bytes.", size=self.shortest_cut)
        limit = Text(
            "Only the first {limit} networks were analyzed; {count:,} frames of others were not.",
            limit=network_limit,
            count=self.unfollowed.count,
        )
        tallies = (
            ("capture.foreign", self.foreign, foreign),
            ("capture.snaplen", self.cut, cut),
            ("capture.limit", self.unfollowed, limit),
            ("capture.unreadable", self._unreadable, self._unreadable_lines.describe()),
        )
        return [
            tally.finding(rules[rule], None, text)
            for rule, tally, text in tallies
            if tally.count and text
        ]

    def report(self, frames: int, settled_frame: int) -> CaptureReport:
        start, end = self._span or (None, None)
        names = tuple(file.name for file in self.places.files)
        traffic = tuple(self.traffic.most_common())
        return CaptureReport(
            names,
            self.packets,
            frames,
            start,
            end,
            traffic,
            self.last_frame,
            self.last_time,
            settled_frame,
        )

    def _add_unreadable(self, lines: Unreadable) -> None:
        start, end = lines.start_ns or 0, lines.end_ns or 0
        self._unreadable.add(max(1, self.last_frame), self.last_time or start, lines.line_count)
        self._unreadable_lines.add(lines)
        if lines.count:
            self._ledger.add_loss(None, start, end)

    def _spread_untimed_drops(self) -> None:
        if self._file_span is not None:
            first, last = self._file_span
            for interface, began in self._untimed_drops.items():
                self._ledger.add_loss(interface, min(first, began or first), last)

    def _record(self, rule: str, evidence: Text, began: int | None = None) -> None:
        """At the last packet, or before the first."""
        frame, time = max(1, self.last_frame), self.last_time or began or 0
        self._ledger.record(Occurrence(rule, None, None, frame, time, evidence))


def _widen(span: tuple[int, int] | None, first: int, last: int) -> tuple[int, int]:
    return (first, last) if span is None else (min(span[0], first), max(span[1], last))


def name_traffic(traffic: Iterable[tuple[str, int]]) -> tuple[Text, ...]:
    names = [Text("{name} ({count:,})", name=name, count=count) for name, count in traffic]
    if len(names) > _NAMED_KINDS_OF_TRAFFIC:
        names[_NAMED_KINDS_OF_TRAFFIC:] = [Text("and more")]
    return tuple(names)
