"""A timing chart of a whole capture, within a bound on what it keeps."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from analyzer.model import END_OF_TIME, InputError, Text
from analyzer.signals.changes import Blank, Changes, Lack, Refresh
from analyzer.signals.selection import Picked
from analyzer.signals.traces import Trace
from analyzer.signals.values import Item, Kind

MAX_SIGNALS = 256
MAX_CHANGES = 1_000_000
"""Shared out among the signals. One of a text counts for more."""
_BYTES_A_CHANGE = 20
_LEAST_CHANGES = 64
_MAX_CLOCK_STEPS = 64


class ClockStep(NamedTuple):
    """Between two frames the capture's clock was set back."""

    first_frame: int
    last_frame: int
    before_ns: int
    length_ns: int


class Chart:
    def __init__(self, picked: Picked) -> None:
        self._picked = picked
        self._items = {item.name: item for item in picked.items}
        self._traces: dict[tuple[str, str], Trace] = {}
        self.traces: list[Trace] = []
        """Once it is finished. A signal has one for each network that it is on."""
        self.start_ns, self.end_ns = END_OF_TIME, 0
        self.clock_steps: list[ClockStep] = []
        """Times after one are moved on, so that they do not lie over earlier ones."""

    @property
    def span_ns(self) -> int:
        return max(1, self.end_ns - self.start_ns)

    def add(self, changes: Iterable[Changes], blanks: Iterable[Blank]) -> list[Changes]:
        """Returns the changes with their times on the chart."""
        for blank in blanks:
            self._trace(blank.signal, blank.network).add_blank(blank)
            if blank.lack is Lack.CLOCK:
                self._note_clock_step(blank)
        traces = [(self._trace(each.item.name, each.network), each) for each in changes]
        placed = []
        for trace, each in traces:
            if self.clock_steps:
                each = each._replace(times=self._moved_on(trace, each))
            trace.add(each.frames, each.times, each.codes, self._share_of(each.item))
            placed.append(each)
        return placed

    def cover(self, frame: int, time: int) -> None:
        """A packet of the capture, which the chart must reach."""
        time = self._on_chart(frame, time)
        self.start_ns, self.end_ns = min(self.start_ns, time), max(self.end_ns, time)

    def finish(self, refreshes: Mapping[tuple[str, str], Refresh]) -> None:
        for key, trace in self._traces.items():
            trace.refresh = refreshes.get(key)
            self.start_ns = min(self.start_ns, trace.times[0])
            self.end_ns = max(self.end_ns, trace.times[-1])
        for trace in self._traces.values():
            for blank in trace.blanks:
                blank.start_ns = self._on_chart(blank.first_frame, blank.start_ns)
                blank.end_ns = min(self.end_ns, self._on_chart(blank.last_frame, blank.end_ns))
        seen = {name for name, _ in self._traces}
        unseen = [Trace(item) for item in self._picked.required if item.name not in seen]
        places = {name: place for place, name in enumerate(self._items)}
        self.traces = sorted(
            (*self._traces.values(), *unseen), key=lambda it: (places[it.item.name], it.network)
        )

    def labels(self) -> list[str]:
        """One for each trace."""
        names = [trace.item.name for trace in self.traces]
        return [
            f"{name} [{trace.network}]" if names.count(name) > 1 else name
            for name, trace in zip(names, self.traces, strict=True)
        ]

    def _trace(self, name: str, network: str) -> Trace:
        trace = self._traces.get((name, network))
        if trace is None:
            require_few(len(self._traces) + 1)
            trace = self._traces[name, network] = Trace(self._items[name], network)
        return trace

    def _share_of(self, item: Item) -> int:
        weight = 3 + item.size // _BYTES_A_CHANGE if item.kind is Kind.TEXT else 1
        count = max(len(self._traces), len(self._picked.required))
        return max(_LEAST_CHANGES, MAX_CHANGES // count // weight)

    def _note_clock_step(self, blank: Blank) -> None:
        """Each signal tells of the same step."""
        steps = self.clock_steps
        if len(steps) < _MAX_CLOCK_STEPS and (
            not steps or blank.first_frame >= steps[-1].last_frame
        ):
            length = blank.start_ns - blank.end_ns + blank.period_ns
            steps.append(ClockStep(blank.first_frame, blank.last_frame, blank.start_ns, length))

    def _moved_on(self, trace: Trace, changes: Changes) -> Sequence[int]:
        if changes.frames[0] >= self.clock_steps[-1].last_frame:
            shift = sum(step.length_ns for step in self.clock_steps)
            times = [time + shift for time in changes.times]
        else:
            times = list(map(self._on_chart, changes.frames, changes.times))
        return list(accumulate(times, max, initial=trace.times[-1] if trace.times else 0))[1:]

    def _on_chart(self, frame: int, time: int) -> int:
        return time + sum(
            length
            for first, last, before, length in self.clock_steps
            if frame >= last or (frame > first and time < before)
        )


def require_few(count: int) -> None:
    if count > MAX_SIGNALS:
        raise InputError(Text("a chart has {limit} signals at most: pick fewer", limit=MAX_SIGNALS))
