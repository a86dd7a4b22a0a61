"""Keeps the senders' data within a bound, and judges each stop before its data is forgotten."""

from bisect import bisect_left
from collections.abc import Iterable

from analyzer.findings.episodes import Episode
from analyzer.model import END_OF_TIME
from analyzer.model.listeners import BulkTap, Tap
from analyzer.signals.first_out.clock import SteadyClock
from analyzer.signals.first_out.habits import NumberHabit
from analyzer.signals.first_out.halts import (
    Halt,
    disturbed_spans,
    halt_at,
    opening_halt,
    spans_between,
)
from analyzer.signals.first_out.inquiry import Evidence, Findings, Inquiry
from analyzer.signals.first_out.lessons import Lessons
from analyzer.signals.first_out.probes import Interest, Probe
from analyzer.signals.first_out.ranking import Ranking
from analyzer.signals.first_out.results import Stop
from analyzer.signals.first_out.trace import Span, Trace
from analyzer.signals.senders import Sender

MAX_KEPT_BYTES = 32 << 20
MAX_BEFORE = 600
"""Seconds."""
MAX_STOPS = 200
MAX_SENDERS = 2000


class Recorder:
    """It owns no file or clock. Feed its taps, tell it of stops, and `tidy` now and then."""

    def __init__(self, interest: Interest, before: int) -> None:
        self.stop_count = 0
        """With those past the limit."""
        self.has_left_out_senders = False
        self._interest, self._before = interest, before
        self._clock = SteadyClock()
        self._traces: dict[Sender, Trace] = {}
        self._halts: list[Halt] = []
        self._opening: Halt | None = None
        self._judged: dict[Halt, Findings] = {}
        self._glances: dict[Probe, NumberHabit] = {}
        self._forgotten = self._learned = 0
        """Up to when, and how much normal running was in it."""
        self._closed: int | None = None
        """The first stop past the limit. What follows it is not known to be normal."""

    def tap(self, sender: Sender) -> Tap | None:
        if sender not in self._traces and sender.size:
            if len(self._traces) >= MAX_SENDERS:
                self.has_left_out_senders = True
                return None
            trace = self._traces[sender] = Trace(sender, self._interest, self._set_back)
            trace.shift = self._clock.shift(sender.network, END_OF_TIME)
        own = self._traces.get(sender)
        return BulkTap.of(own.add, own.extend) if own else None

    def stop(self, frame: int, time: int) -> None:
        """In the order of their frames, once the traces have been given that frame."""
        self.stop_count += 1
        time += self._clock.shift(None, frame)
        if self.stop_count > MAX_STOPS:
            self._closed = self._closed or time
            return
        watched = [(trace, probe) for trace in self._heard() for probe in trace.probes.condition]
        self._halts.append(halt_at(frame, time, watched))

    def tidy(self) -> None:
        """Forget the older half, once the bound is reached."""
        if sum(trace.kept_bytes for trace in self._traces.values()) <= MAX_KEPT_BYTES:
            return
        until, late = self._time_of_share(0.5), self._time_of_share(0.75)
        found, normal = self._judge(late)
        self._judged |= found
        normal = [Span(start, min(end, until)) for start, end in normal if start < until]
        for trace in self._heard():
            trace.forget(until, normal)
        self._learned += sum(end - start for start, end in normal)
        self._forgotten = until

    def stops(self, episodes: Iterable[Episode]) -> list[Stop]:
        """All so far. It may be asked again later, when more has been learned."""
        intervals: dict[tuple[str, int | None], int] = {}
        for trace in sorted(self._heard(), key=lambda each: -each.interval):
            intervals[trace.network, trace.node] = intervals[trace.network, None] = trace.interval
        found = self._judged | self._judge(None)[0]
        return Ranking(found, episodes, self._clock, intervals, self._before).stops()

    def _heard(self) -> list[Trace]:
        return [trace for trace in self._traces.values() if trace.times]

    def _set_back(self, network: str, frame: int, time: int) -> None:
        traces = [trace for trace in self._traces.values() if trace.network == network]
        self._clock.set_back(network, frame, max(trace.heard for trace in traces) - time)
        for trace in traces:
            trace.shift = self._clock.shift(network, frame)

    def _kept(self) -> Span:
        traces = self._heard()
        start = min((trace.times[0] for trace in traces), default=0)
        return Span(max(start, self._forgotten), max((trace.heard for trace in traces), default=0))

    def _time_of_share(self, share: float) -> int:
        """By when that share of the kept bytes had come."""
        traces, (start, end) = self._heard(), self._kept()
        wanted = share * sum(trace.kept_bytes for trace in traces)
        return start + bisect_left(
            range(start, end), wanted, key=lambda time: sum(t.bytes_until(time) for t in traces)
        )

    def _judge(self, until: int | None) -> tuple[dict[Halt, Findings], list[Span]]:
        """The stops that are still open, up to a time; and when the line ran normally."""
        traces, kept, halts = self._heard(), self._kept(), self._halts
        for halt, later in zip(
            halts, [*(each.time for each in halts[1:]), self._closed], strict=False
        ):
            halt.look_for_restart(later)
        if halts and not self._judged:
            self._opening = opening_halt(halts[0], kept.start)
        halts = [self._opening, *halts] if self._opening else halts
        disturbed = disturbed_spans(halts, self._before)
        known = Span(kept.start, self._closed - self._before) if self._closed else kept
        normal = list(spans_between(known, disturbed))
        due = [
            place
            for place, halt in enumerate(halts)
            if halt.frame and halt not in self._judged and (until is None or halt.time <= until)
        ]
        if not due:
            return {}, normal
        lessons = Lessons(traces, normal, halts[due[0]].time, self._glances)
        learned = self._learned + sum(end - start for start, end in normal)
        evidence = Evidence(traces, halts, kept, disturbed, lessons, learned, self._before)
        return {halts[place]: Inquiry(evidence, place).findings() for place in due}, normal
