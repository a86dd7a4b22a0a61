"""What `flnet signals` draws, times or ranks."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from analyzer.findings.finding import Occurrence
from analyzer.findings.results import CaptureReport
from analyzer.jobs.analysis import narrow
from analyzer.jobs.conditions import HitFinder
from analyzer.jobs.signal_watch import SignalWatch
from analyzer.model import BulkItem, ByteOrder, InputError, Text
from analyzer.model.listeners import Listener
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.signals import values
from analyzer.signals.changes import Blank, Changes, Lack
from analyzer.signals.chart import Chart, require_few
from analyzer.signals.conditions import Condition
from analyzer.signals.delays import Delay, Stopwatch
from analyzer.signals.first_out.probes import Interest
from analyzer.signals.first_out.recorder import Recorder
from analyzer.signals.first_out.results import FirstOut
from analyzer.signals.selection import Picked
from analyzer.signals.tags import Tags

_LACKS = {"capture.gap": Lack.LOST, "capture.drops": Lack.LOST, "capture.clock": Lack.CLOCK}


@dataclass
class SignalQuery:
    choice: NetworkChoice
    byte_order: ByteOrder
    options: Options
    warn: Callable[[Text], None]
    capture: CaptureReport | None = None
    """Once one has been read."""

    def chart(
        self,
        items: Iterable[BulkItem],
        picked: Picked,
        keep_all: Callable[[list[Changes]], None] | None = None,
    ) -> Chart:
        """`keep_all` is given every change, however many the chart drops."""
        require_few(len(picked.required))
        watch = SignalWatch(picked.items, self.choice, self.byte_order, self.options)
        chart = Chart(picked)
        for packets, changes, blanks in watch.steps(items):
            placed = chart.add(changes, blanks)
            if keep_all:
                keep_all(placed)
            for packet in (*packets[:1], *packets[-1:]):
                chart.cover(*packet[:2])
        chart.finish(watch.refreshes())
        self._finish(watch, picked.required if chart.traces else picked.items)
        return chart

    def delay(self, items: Iterable[BulkItem], start: Condition, end: Condition) -> Delay:
        flaws: list[Blank] = []

        def note(each: Occurrence) -> None:
            """A loss that spares the signals matters only to a condition on frames."""
            lack = _LACKS.get(each.rule)
            if lack is Lack.CLOCK or (lack and (start.reads_packets or end.reads_packets)):
                frame, time = each.frame, each.time_ns
                flaws.append(Blank("", "", 0, lack, frame - 1, time - 1, frame, time))

        options = self.options.with_listeners(Listener(Occurrence, note))
        finder = HitFinder((start, end), self.choice, self.byte_order, options)
        stopwatch, now = Stopwatch(start.text, end.text, start.is_same_as(end)), (0, 0)
        for step in finder.watch.steps(items):
            now = step.packets[-1][:2] if step.packets else now
            is_in_order = not (step.packets and step.packets[0][2].has_siblings)
            starts, ends = finder.find(step)
            stopwatch.add(starts, ends, [*step.blanks, *flaws], now, is_in_order)
            flaws.clear()
            _require_one_network(finder.watch)
        refreshes = {name: each for (name, _), each in finder.watch.refreshes().items()}
        of_start, of_end = (
            {item.name: refreshes[item.name] for item in side.signals if item.name in refreshes}
            for side in (start, end)
        )
        stopwatch.delay.refreshes = of_start, of_end
        self._finish(finder.watch)
        return stopwatch.finish(now)

    def first_out(
        self,
        items: Iterable[BulkItem],
        stop: Condition,
        before: int,
        tags: Tags | None,
        only: Picked | None,
    ) -> FirstOut:
        interest = Interest(self.byte_order, list(tags or ()), stop.signals, only and only.items)
        recorder = Recorder(interest, before)
        finder = HitFinder((stop,), self.choice, self.byte_order, self.options, recorder.tap)
        for step in finder.watch.steps(items):
            for frame, time in finder.find(step)[0]:
                recorder.stop(frame, time)
            recorder.tidy()
            _require_one_network(finder.watch)
        analysis = self._finish(finder.watch)
        return FirstOut(
            *(stop.text, before, recorder.stops(analysis.episodes), recorder.stop_count),
            *(recorder.has_left_out_senders, analysis.names),
        )

    def _finish(
        self, watch: SignalWatch, required: Iterable[values.Item] | None = None
    ) -> Analysis:
        assert watch.analysis is not None
        watch.warn_of_doubts(self.warn, required)
        self.capture = watch.analysis.capture
        return narrow(watch.analysis, self.choice)


def _require_one_network(watch: SignalWatch) -> None:
    seen = watch.seen()
    for name, count in Counter(name for name, _ in seen).items():
        if count > 1:
            ids = tuple(f"'{network}'" for each, network in seen if each == name)
            raise InputError(
                Text("each network has its own memory: pick --network from {ids}", ids=ids)
            )
