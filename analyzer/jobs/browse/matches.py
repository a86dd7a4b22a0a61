"""The frames that pass the display filter, found a chunk at a time."""

from datetime import tzinfo
from itertools import repeat

from analyzer.devicenet.model.buses import bus_id
from analyzer.devicenet.model.results import BusReport
from analyzer.filters.field import Context
from analyzer.jobs.browse.can_frames import CanFrames, clues_of
from analyzer.jobs.browse.frame_set import FrameSet
from analyzer.jobs.browse.index import Index
from analyzer.model import Packet
from analyzer.protocols import compile_filter
from dissectors.can import CAN_LINK_TYPES, find_can


class Matches:
    def __init__(
        self,
        index: Index,
        text: str,
        networks: tuple[str, ...] | None,
        zone: tzinfo | None,
        buses: tuple[BusReport, ...] = (),
    ) -> None:
        self._index = index
        self.text, self.networks = text, networks
        self._filter = compile_filter(text, zone)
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
        return bool(chunks) and self.scanned < chunks[-1].last

    def learn(self, buses: tuple[BusReport, ...]) -> None:
        """What the engine has found out can change how the frames so far are decoded."""
        if (clues := clues_of(buses)) != self._clues:
            self._can, self._clues = CanFrames(self._index.chunks, buses), clues
            if self.text.strip():
                self.frames, self._scanned = FrameSet(), 0

    def catch_up(self) -> None:
        """A frame that was scanned may since have had a late judgement, or been dropped."""
        news, chunks = self._index.occurrences.take_earliest_news(), self._index.chunks
        if self._filter.needs_findings and news <= self._scanned:
            self.frames.drop_from(news)
            self._scanned = news - 1
        if self.frames and self.frames[0] < chunks[0].first:
            self.frames.drop_before(chunks[0].first)

    def scan_on(self) -> None:
        chunks, start = self._index.chunks, self._scanned + 1
        end = chunks[chunks.index_of(start)].last
        for run in chunks.runs(start, end):
            self.frames.extend([packet[0] for packet in self.among(run)])
        self._scanned = end

    def among(self, run: list[Packet]) -> list[Packet]:
        """The matches among packets that follow one another."""
        matching = self._matching(run)
        return list(filter(self._is_on_network, matching)) if self.networks else matching

    def _is_on_network(self, packet: Packet) -> bool:
        if frame := find_can(packet[2].link_type, packet[3]):
            return bus_id(packet[2], frame.device) in (self.networks or ())
        return self._on_ring.matches(packet)

    def _matching(self, run: list[Packet]) -> list[Packet]:
        wanted, index = self._filter, self._index
        links = {packet[2].link_type for packet in run} if self.text.strip() else set()
        may_be_can = not CAN_LINK_TYPES.isdisjoint(links)
        if not (may_be_can or wanted.needs_findings or wanted.needs_times):
            return list(filter(wanted.matches, run))
        rules = index.occurrences.rules_by_frame(run[0][0], run[-1][0])
        before = index.frames[max(0, index.frames.rows_before(run[0][0]) - 1)]
        earlier = [index.chunks.packet(before), *run]
        decoded = self._can.read_run(run) if may_be_can else repeat(None)
        return [
            packet
            for packet, previous, each in zip(run, earlier, decoded, strict=False)
            if wanted.matches_in(
                packet, Context(rules.get(packet[0], ()), index.origin_ns, previous[1], 0, each)
            )
        ]


def _ring_filter(networks: tuple[str, ...] | None) -> str:
    """Other traffic stays listed: it belongs to no network of ours."""
    if networks is None:
        return ""
    return " or ".join(["not flnet", *(f'flnet.network == "{each}"' for each in networks)])
