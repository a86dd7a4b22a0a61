"""Analyzes an incident's file while it is written: its findings, and what changed first."""

from bisect import bisect_left
from operator import itemgetter
from typing import NamedTuple

from analyzer.jobs.conditions import HitFinder
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.triggers import Hit
from analyzer.model import SECOND, Item
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.plans import apply_plan
from analyzer.protocols.results import Analysis
from analyzer.signals.first_out.probes import Interest
from analyzer.signals.first_out.recorder import MAX_STOPS, Recorder
from analyzer.signals.first_out.results import FirstOut

_BEFORE = 2 * SECOND  # as in `flnet signals --first-out`


class Outcome(NamedTuple):
    analysis: Analysis
    first_out: FirstOut
    """Only the stops of this incident, and not those of the time before it."""
    causes: dict[int, str]
    """Of each stop, by its frame."""


class Inquest:
    """A stop is where a condition comes true. If none does at the first trigger, that is one."""

    def __init__(self, plan: IncidentPlan, options: Options, first: Hit) -> None:
        self._plan, self._first = plan, first
        self._conditions = conditions = plan.triggers.conditions
        signals = list(dict.fromkeys(item for each in conditions for item in each.signals))
        interest = Interest(plan.byte_order, list(plan.tags or ()), signals, None)
        self._senders = Recorder(interest, _BEFORE)
        self._finder = HitFinder(
            conditions, NetworkChoice(None), plan.byte_order, options, self._senders.tap
        )
        self._causes: dict[int, str] = {}
        self._frame_at_first = 0
        self._awaits_stop = True

    def feed(self, item: Item) -> None:
        self._finder.watch.feed(item)
        self._step()

    def finish(self) -> None:
        self._finder.watch.finish()
        self._step()
        self._stop_at_first()

    def outcome(self) -> Outcome:
        analysis = self._finder.watch.snapshot()
        if self._plan.sheet is not None:
            analysis = apply_plan(analysis, self._plan.sheet)
        senders, began = self._senders, self._first.time_ns - _BEFORE
        stops = senders.stops(analysis.episodes) if analysis.capture.has_frames else []
        own = [each for each in stops if each.time_ns >= began]
        count = senders.stop_count - len(stops) + len(own) if own else 0
        found = FirstOut("", _BEFORE, own, count, senders.has_left_out_senders, analysis.names)
        return Outcome(analysis, found, self._causes)

    def _step(self) -> None:
        step, first_ns = self._finder.watch.take(), self._first.time_ns
        found = zip(self._conditions, self._finder.find(step), strict=True)
        stops = {hit: each.text for each, hits in found for hit in hits}
        if reached := bisect_left(step.packets, first_ns + 1, key=itemgetter(1)):
            self._frame_at_first = step.packets[reached - 1][0]
        for (frame, time), cause in sorted(stops.items()):
            if time > first_ns + _BEFORE:
                self._stop_at_first()
            self._awaits_stop &= time < first_ns - _BEFORE
            self._stop(frame, time, cause)
        if step.packets and step.packets[-1][1] > first_ns + _BEFORE:
            self._stop_at_first()
        self._senders.tidy()

    def _stop_at_first(self) -> None:
        if self._awaits_stop and self._frame_at_first:
            self._stop(self._frame_at_first, self._first.time_ns, self._first.cause.name)
        self._awaits_stop = False

    def _stop(self, frame: int, time: int, cause: str) -> None:
        self._senders.stop(frame, time)
        if len(self._causes) < MAX_STOPS:
            self._causes[frame] = cause
