"""The frames that pass the display filter, found a chunk at a time."""

from datetime import tzinfo
from itertools import repeat
from typing import NamedTuple

from analyzer.devicenet.model.buses import bus_id
from analyzer.devicenet.model.results import BusReport
from analyzer.filters.field import Context
from analyzer.jobs.browse.can_frames import CanFrames, clues_of
from analyzer.jobs.browse.frame_set import FrameSet
from analyzer.jobs.browse.index import Index
from analyzer.jobs.conditions import watch_for
from analyzer.jobs.signal_watch import SignalWatch
from analyzer.model import ByteOrder, Packet
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import compile_filter
from analyzer.signals.history import History
from analyzer.signals.tags import Tags
from dissectors.can import CAN_LINK_TYPES, find_can


class Reading(NamedTuple):
    """How a condition on values is read."""

    tags: Tags | None = None
    byte_order: ByteOrder = ByteOrder.LITTLE


USUAL = Reading()


class Matches:
    def __init__(
        self,
        index: Index,
        text: str,
        networks: tuple[str, ...] | None,
        zone: tzinfo | None,
        buses: tuple[BusReport, ...] = (),
        reading: Reading = USUAL,
    ) -> None:
        self._index = index
        self.text, self.networks = text, networks
        self._filter = compile_filter(text, zone, reading.tags)
        self._byte_order = reading.byte_order
        self._watch: SignalWatch | None = None
        self._history = History()
        self._on_ring = compile_filter(_ring_filter(networks))
        self._keeps_all = not text.strip() and networks is None
        self.frames = index.frames if self._keeps_all else FrameSet()
        self._scanned = 0
        self._can, self._clues = CanFrames(index.chunks, buses), clues_of(buses)

    @property
    def scanned(self) -> int:
        """Every frame up to this one has been looked at."""
        chunks = self._index.chunks
        return chunks[-1].last if self._keeps_all and chunks else self._scanned

    @property
    def is_behind(self) -> bool:
        chunks = self._index.chunks
        is_held = self._index.is_finished and self._watch is not None and not self._watch.analysis
        return bool(chunks) and (self.scanned < chunks[-1].last or is_held)

    def learn(self, buses: tuple[BusReport, ...]) -> None:
        """What the engine has found out can change how the frames so far are decoded."""
        if (clues := clues_of(buses)) != self._clues:
            self._can, self._clues = CanFrames(self._index.chunks, buses), clues
            if self.text.strip():
                self._start_over()

    def catch_up(self) -> None:
        """A frame that was scanned may since have had a late judgement, or been dropped."""
        news, chunks = self._index.occurrences.take_earliest_news(), self._index.chunks
        if self._filter.needs_findings and news <= self._scanned:
            self.frames.drop_from(news)
            self._scanned = news - 1
            if self._watch:
                self._start_over()
        if self.frames and self.frames[0] < chunks[0].first:
            self.frames.drop_before(chunks[0].first)

    def scan_on(self) -> None:
        chunks, start = self._index.chunks, self._scanned + 1
        end = chunks[chunks.index_of(start)].last
        for run in chunks.runs(start, end):
            self.frames.extend([packet[0] for packet in self.among(run)])
        self._scanned = end
        if self._index.is_finished and end == chunks[-1].last:
            self.frames.extend([packet[0] for packet in self.held_back()])

    def among(self, run: list[Packet]) -> list[Packet]:
        """The matches among packets that follow one another. Values may hold the last ones back."""
        if self._filter.signals:
            if self._watch is None:
                choice, options = NetworkChoice(None), self._index.options
                self._watch = watch_for([self._filter], choice, self._byte_order, options)
            self._watch.feed(run)
        return self._chosen(self._released() if self._watch else run)

    def held_back(self) -> list[Packet]:
        """The last matches, once no more packets will come."""
        if self._watch is None or self._watch.analysis:
            return []
        self._watch.finish()
        return self._chosen(self._released())

    def _start_over(self) -> None:
        self.frames, self._scanned, self._watch, self._history = FrameSet(), 0, None, History()

    def _released(self) -> list[Packet]:
        assert self._watch is not None
        packets, changes, blanks = self._watch.take()
        if packets:
            self._history.forget(packets[0][0] - 1)
        self._history.add(changes, blanks)
        return list(packets)

    def _chosen(self, run: list[Packet]) -> list[Packet]:
        matching = self._matching(run) if run else []
        return list(filter(self._is_on_network, matching)) if self.networks else matching

    def _is_on_network(self, packet: Packet) -> bool:
        if frame := find_can(packet[2].link_type, packet[3]):
            return bus_id(packet[2], frame.device) in (self.networks or ())
        return self._on_ring.matches(packet)

    def _matching(self, run: list[Packet]) -> list[Packet]:
        wanted, index = self._filter, self._index
        links = {packet[2].link_type for packet in run} if self.text.strip() else set()
        may_be_can = not CAN_LINK_TYPES.isdisjoint(links)
        if not (may_be_can or wanted.needs_findings or wanted.needs_times or wanted.signals):
            return list(filter(wanted.matches, run))
        rules = index.occurrences.rules_by_frame(run[0][0], run[-1][0])
        before = index.frames[max(0, index.frames.rows_before(run[0][0]) - 1)]
        earlier = [index.chunks.packet(before), *run]
        decoded = self._can.read_run(run) if may_be_can else repeat(None)
        return [
            packet
            for packet, previous, each in zip(run, earlier, decoded, strict=False)
            if wanted.matches_in(
                packet,
                Context(
                    rules.get(packet[0], ()), index.origin_ns, previous[1], 0, each, self._history
                ),
            )
        ]


def _ring_filter(networks: tuple[str, ...] | None) -> str:
    """Other traffic stays listed: it belongs to no network of ours."""
    if networks is None:
        return ""
    return " or ".join(["not flnet", *(f'flnet.network == "{each}"' for each in networks)])
