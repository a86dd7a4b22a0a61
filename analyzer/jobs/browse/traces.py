"""A second run of the engine over the kept frames, for some signals."""

from itertools import accumulate
from typing import NamedTuple

from analyzer.jobs.browse.index import Index
from analyzer.jobs.signal_watch import SignalWatch
from analyzer.model import ByteOrder
from analyzer.model.networks import NetworkChoice
from analyzer.signals.chart import MAX_CHANGES
from analyzer.signals.traces import Trace
from analyzer.signals.values import Item


class Charted(NamedTuple):
    items: tuple[Item, ...]
    network: str
    byte_order: ByteOrder


class Traces:
    def __init__(self, index: Index, charted: Charted) -> None:
        self._index, self.charted = index, charted
        self._watch = SignalWatch(
            charted.items, NetworkChoice(None), charted.byte_order, index.options
        )
        self.by_name: dict[str, Trace] = {}
        self._read = 0

    @property
    def is_behind(self) -> bool:
        index = self._index
        is_due = index.is_finished and self._watch.analysis is None
        return bool(index.chunks) and (self._read < index.chunks[-1].last or is_due)

    def read_on(self) -> None:
        chunks = self._index.chunks
        end = chunks[chunks.index_of(self._read + 1)].last
        for run in chunks.runs(self._read + 1, end):
            self._watch.feed(run)
        self._read = end
        if self._index.is_finished and end == chunks[-1].last:
            self._watch.finish()
        _, changes, blanks = self._watch.take()
        most = MAX_CHANGES // len(self.charted.items)
        for each in (it for it in changes if it.network == self.charted.network):
            trace = self.by_name.setdefault(each.item.name, Trace(each.item))
            # Where the clock stepped back, the changes wait for it to catch up.
            times = list(accumulate(each.times, max, initial=max(trace.times[-1:], default=0)))
            trace.add(each.frames, times[1:], each.codes, most)
        for blank in blanks:
            if blank.network == self.charted.network and blank.signal in self.by_name:
                self.by_name[blank.signal].add_blank(blank)
