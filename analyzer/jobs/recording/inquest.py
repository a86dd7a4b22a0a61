"""Analyzes an incident's file while it is written: its findings, and what changed first."""

from typing import NamedTuple

from analyzer.jobs.conditions import HitFinder
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.model import SECOND, Item
from analyzer.model.listeners import Tap, all_taps
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.plans import apply_plan
from analyzer.protocols.results import Analysis
from analyzer.signals.first_out.probes import Interest
from analyzer.signals.first_out.recorder import Recorder
from analyzer.signals.first_out.results import FirstOut
from analyzer.signals.hits import Hit
from analyzer.signals.senders import Sender

BEFORE = 2 * SECOND  # as in `flnet signals --first-out`


class Outcome(NamedTuple):
    analysis: Analysis
    first_outs: list[FirstOut]
    """For each cause that has stops in this incident, the earliest first."""


class Inquest:
    """A stop is where a condition comes true. If none does at the first trigger, that is one.

    Each cause is looked into alone: one's stop may be the very suspect of another.
    """

    def __init__(self, plan: IncidentPlan, options: Options, first_cause: str) -> None:
        self._plan, self._first_cause = plan, first_cause
        self._conditions = conditions = plan.triggers.conditions
        signals = {first_cause: [], **{each.text: each.signals for each in conditions}}
        self._causes = {
            cause: Recorder(Interest(plan.byte_order, list(plan.tags or ()), own, None), BEFORE)
            for cause, own in signals.items()
        }
        self._finder = HitFinder(
            conditions, NetworkChoice(None), plan.byte_order, options, self._tap
        )
        self.earlier_frame = 0
        """Stops up to here belong to the time before the incident."""
        self.at_first: Hit | None = None
        """The last frame up to the first trigger, and that trigger's time."""
        self._awaits_stop = True

    def feed(self, item: Item) -> None:
        self._finder.watch.feed(item)
        self._step(is_end=False)

    def finish(self) -> None:
        self._finder.watch.finish()
        self._step(is_end=True)

    def outcome(self) -> Outcome:
        analysis = self._finder.watch.snapshot()
        if self._plan.sheet is not None:
            analysis = apply_plan(analysis, self._plan.sheet)
        found = []
        for cause, senders in self._causes.items() if analysis.capture.has_frames else ():
            stops = senders.stops(analysis.episodes) if senders.stop_count else []
            if own := [each for each in stops if each.frame > self.earlier_frame]:
                count, lacks = (
                    senders.stop_count - len(stops) + len(own),
                    senders.has_left_out_senders,
                )
                found.append(FirstOut(cause, BEFORE, own, count, lacks, analysis.names))
        return Outcome(analysis, sorted(found, key=lambda each: each.stops[0].frame))

    def _tap(self, sender: Sender) -> Tap | None:
        return all_taps(each.tap(sender) for each in self._causes.values())

    def _step(self, is_end: bool) -> None:
        step = self._finder.watch.take()
        found = zip(self._conditions, self._finder.find(step), strict=True)
        stops = {each.text: hits for each, hits in found}
        if self._awaits_stop and (first := self.at_first):
            own = stops.setdefault(self._first_cause, [])
            self._awaits_stop = not any(self.earlier_frame < hit[0] <= first[0] for hit in own)
            if self._awaits_stop and (is_end or (step.packets and step.packets[-1][0] > first[0])):
                own[:], self._awaits_stop = sorted([*own, first]), False
        for cause, senders in self._causes.items():
            for frame, time in stops.get(cause, ()):
                senders.stop(frame, time)
            senders.tidy()
