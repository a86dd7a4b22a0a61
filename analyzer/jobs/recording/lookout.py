"""Runs the engine on packets that are still arriving, and announces what happens."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from analyzer.findings.finding import Finding, Occurrence
from analyzer.findings.ledger import Entered
from analyzer.jobs.conditions import HitFinder
from analyzer.jobs.recording.announcer import Announcer
from analyzer.model import SECOND, ByteOrder, Gap, Item, Tick
from analyzer.model.listeners import Listener
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.plans import AnyPlan, compare_plan
from analyzer.protocols.results import Analysis
from analyzer.report.announcements import Announcement
from analyzer.signals.conditions import Condition
from analyzer.signals.hits import Hit

_TICK_LAG = 2 * SECOND  # more is a clock that was set back
_BETWEEN_SNAPSHOTS = SECOND
_BETWEEN_SNAPSHOTS_ON_NEWS = SECOND // 10
_COSTLY_SECONDS, _WORK_PER_SNAPSHOT = 0.05, 10
_BEFORE_COMPARING = 5 * SECOND  # until every node of the plan has had its turns


class Lookout:
    def __init__(
        self,
        options: Options,
        announcer: Announcer,
        announce: Callable[[Announcement], None],
        plan: AnyPlan | None = None,
        conditions: Sequence[Condition] = (),
        byte_order: ByteOrder = ByteOrder.LITTLE,
    ) -> None:
        self.announcer, self._announce, self._plan = announcer, announce, plan
        self.on_snapshot: Callable[[Analysis], None] = lambda _: None
        """It hears about one a second, and one soon after any news."""
        self.on_difference: Callable[[Occurrence], None] = lambda _: None
        """From the plan, as it appears."""
        self.now = 0
        options = options.with_listeners(Listener(Entered, announcer.hear))
        self.finder = HitFinder(conditions, NetworkChoice(None), byte_order, options)
        self._has_news = False
        self._snapshot_at = self._heard_since = 0
        self._rested_at = 0.0
        self.differences: Sequence[Finding] = ()
        """From the plan, at present."""

    def feed(self, item: Item) -> list[list[Hit]]:
        """Returns where each condition has come true. An empty batch is a quiet pipe."""
        self.now = time_after(item, self.now)
        self.finder.watch.feed(item)
        hits = self.finder.find(self.finder.watch.take())
        if self.announcer.has_heard:  # for the names
            self._has_news = True
            self._snapshot_if_due()
        for each in self.announcer.take(self.now):
            self._has_news = True
            self._announce(each)
        self._snapshot_if_due(is_quiet=item == [])
        return hits

    def finish(self) -> tuple[Analysis, list[list[Hit]]]:
        watch = self.finder.watch
        watch.finish()
        analysis = self._named(watch.snapshot())
        for each in self.announcer.take(self.now, is_end=True):
            self._announce(each)
        return analysis, self.finder.find(watch.take())

    def has_heard_for(self, time_ns: int) -> bool:
        return bool(self._heard_since) and abs(self.now - self._heard_since) >= time_ns

    def _snapshot_if_due(self, is_quiet: bool = False) -> None:
        wait = _BETWEEN_SNAPSHOTS_ON_NEWS if self._has_news else _BETWEEN_SNAPSHOTS
        began = time.monotonic()
        if began < self._rested_at or not (is_quiet or abs(self.now - self._snapshot_at) >= wait):
            return
        self._snapshot_at, self._has_news = self.now, self.announcer.has_heard
        cpu = time.thread_time()
        self.on_snapshot(self._named(self.finder.watch.snapshot()))
        if (cost := time.thread_time() - cpu) > _COSTLY_SECONDS:
            self._rested_at = began + _WORK_PER_SNAPSHOT * cost

    def _named(self, analysis: Analysis) -> Analysis:
        if analysis.capture.has_frames:
            self._heard_since = self._heard_since or self.now
        if self._plan is not None:
            analysis, comparison = compare_plan(analysis, self._plan)
            if self.has_heard_for(_BEFORE_COMPARING):
                self._note_differences(comparison.findings)
        self.announcer.learn(analysis)
        return analysis

    def _note_differences(self, findings: Sequence[Finding]) -> None:
        known = {(each.key, each.doubtful) for each in self.differences}
        for each in findings:
            if (each.key, each.doubtful) not in known:
                where = each.rule, each.network, each.node, each.last_frame
                found = Occurrence(*where, self.now, each.evidence, each.doubt)
                self.announcer.hear(Entered(found, partial(getattr, each, "doubt")))
                self.on_difference(found)
        self.differences = findings


def time_after(item: Item, now: int) -> int:
    """The capture's time, once this item has come."""
    if isinstance(item, list) and item:
        return item[-1][1]
    if isinstance(item, Gap):
        return max(now, item.end_ns or 0)
    if isinstance(item, Tick) and not 0 < now - item.time_ns < _TICK_LAG:
        return item.time_ns
    return now
