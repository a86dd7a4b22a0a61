"""The frames that pass the display filter, found a chunk at a time."""

from datetime import tzinfo

from analyzer.filters.field import Context
from analyzer.jobs.browse.frame_set import FrameSet
from analyzer.jobs.browse.index import Index
from analyzer.model import Packet
from analyzer.protocols import compile_filter


class Matches:
    def __init__(
        self, index: Index, text: str, networks: tuple[str, ...] | None, zone: tzinfo | None
    ) -> None:
        self._index = index
        self.text, self.networks = text, networks
        self._filter = compile_filter(text, zone)
        self._on_network = compile_filter(_network_filter(networks))
        self._keeps_all = not text.strip() and networks is None
        self.frames = index.frames if self._keeps_all else FrameSet()
        self._scanned = 0

    @property
    def scanned(self) -> int:
        """Every frame up to this one has been looked at."""
        chunks = self._index.chunks
        return chunks[-1].last if self._keeps_all and chunks else self._scanned

    @property
    def is_behind(self) -> bool:
        chunks = self._index.chunks
        return bool(chunks) and self.scanned < chunks[-1].last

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
        return list(filter(self._on_network.matches, matching)) if self.networks else matching

    def _matching(self, run: list[Packet]) -> list[Packet]:
        wanted, index = self._filter, self._index
        if not (wanted.needs_findings or wanted.needs_times):
            return list(filter(wanted.matches, run))
        rules = index.occurrences.rules_by_frame(run[0][0], run[-1][0])
        before = index.frames[max(0, index.frames.rows_before(run[0][0]) - 1)]
        earlier = [index.chunks.packet(before), *run]
        return [
            packet
            for packet, previous in zip(run, earlier, strict=False)
            if wanted.matches_in(
                packet, Context(rules.get(packet[0], ()), index.origin_ns, previous[1])
            )
        ]


def _network_filter(networks: tuple[str, ...] | None) -> str:
    """Other traffic stays listed: it belongs to no network of ours."""
    if networks is None:
        return ""
    return " or ".join(["not flnet", *(f'flnet.network == "{each}"' for each in networks)])
