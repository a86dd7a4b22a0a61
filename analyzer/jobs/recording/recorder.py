"""The flight recorder's second half: it tells what happens, and finds what sets off an incident."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from operator import attrgetter

from analyzer.findings.finding import Occurrence
from analyzer.jobs.conditions import HitFinder
from analyzer.jobs.recording.announcer import Announcer
from analyzer.jobs.recording.incidents import CALM, Incidents
from analyzer.jobs.recording.lookout import Lookout
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.timeline import Timeline
from analyzer.jobs.recording.triggers import Cause, Hit
from analyzer.model import SECOND, Interface, Item, Packet, Text, Tick
from analyzer.model.listeners import Listener
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.plans import apply_plan
from analyzer.protocols.results import Analysis
from analyzer.report.announcements import Announcement
from analyzer.signals import hits
from analyzer.signals.conditions import Condition

_MOST_QUEUED_PACKETS = 400_000
_TIME_FOR_DATA = 10 * SECOND
_steady_time = attrgetter("steady_ns")


class Recorder:
    def __init__(
        self,
        plan: IncidentPlan,
        interfaces: Sequence[Interface],
        options: Options,
        tell: Callable[[Text], None],
        announce: Callable[[Announcement], None] = lambda _: None,
        in_background: bool = False,
    ) -> None:
        """The source keeps `interfaces` complete, in the order of their indexes.

        Opening an incident takes seconds on a busy ring. `in_background`, it holds up no
        announcement, but `tell` and `announce` are then called from two threads.
        """
        self._triggers, self._announce, self._ignoring = plan.triggers, announce, options.ignoring
        self.incidents = Incidents(plan, interfaces, _unheard(options), tell, announce)
        self._timeline, self._sheet, self._tell = Timeline(), plan.sheet, tell
        self._awaits_data = bool(plan.triggers.conditions)
        self._worker = ThreadPoolExecutor(1) if in_background else None
        self._queued: deque[tuple[Future[None], int]] = deque()
        self._queued_packets = 0
        self._occurrences: list[Occurrence] = []
        self._last_matches: dict[Cause, int] = {}
        # A stall is judged 2 s late, when it is known whether the capture was whole. An engine
        # of its own keeps the other conditions from waiting too.
        self._edges = [each for each in plan.triggers.conditions if not each.stalls]
        self._stalls = [each for each in plan.triggers.conditions if each.stalls]
        options = replace(options, lists_episodes=False)
        self._stall_finder = None
        if self._stalls:
            self._stall_finder = HitFinder(
                self._stalls, NetworkChoice(None), plan.byte_order, _unheard(options)
            )
        options = options.with_listeners(Listener(Occurrence, self._occurrences.append))
        announcer = Announcer(options.ignoring)
        self.lookout = Lookout(
            options, announcer, announce, plan.sheet, self._edges, plan.byte_order
        )
        self.lookout.on_difference = self._occurrences.append
        self.analysis: Analysis | None = None
        """Once it is closed."""

    def feed(self, item: Item) -> None:
        for piece in self._timeline.pieces(item):
            if self._stall_finder and isinstance(piece, list) and piece:
                self._look_into_pause(self._stall_finder, piece[0][1])
            found = self.lookout.feed(piece)
            if self._stall_finder:
                self._stall_finder.watch.feed(self._timeline.shifted(piece))
            self._keep(piece, found)
        if self._awaits_data and self.lookout.has_heard_for(_TIME_FOR_DATA):
            self._tell_of_unseen()

    def close(self) -> None:
        try:
            self.analysis, found = self.lookout.finish()
            if self._stall_finder:
                self._stall_finder.watch.finish()
            self._keep([], found)
            if self._sheet is not None:
                self.analysis = apply_plan(self.analysis, self._sheet)
            if self._awaits_data and self.analysis.capture.has_frames:
                self._tell_of_unseen()
            while self._queued:
                self._queued.popleft()[0].result()
        finally:
            if self._worker:
                self._worker.shutdown(cancel_futures=True)
            self.incidents.close()

    def _look_into_pause(self, finder: HitFinder, until: int) -> None:
        """A pipe has no ticks, so a silence shows only at its end."""
        if self.lookout.now and until - self.lookout.now > CALM:
            finder.watch.feed(self._timeline.shifted(Tick(until)))
            self._keep([], [[] for _ in self._edges])

    def _keep(self, item: Item, found: list[list[hits.Hit]]) -> None:
        if not self._triggers:
            self._occurrences.clear()
            return
        packets, shift = item if isinstance(item, list) else [], self._timeline.shift
        place = partial(self._timeline.place, now=self.lookout.now)
        true = list(map(place, _came_true(self._edges, found, 0)))
        if finder := self._stall_finder:
            true += _came_true(self._stalls, finder.find(finder.watch.take()), shift)
            true += _came_true(self._stalls, finder.find_in_silence(), shift)
        for hit in sorted(true, key=_steady_time):
            self._tell_of(hit)
        new = sorted([*map(place, self._matches(packets)), *true], key=_steady_time)
        if self._worker is None:
            self.incidents.feed(item, shift, new)
            return
        weight = len(packets) + 100  # so ticks cannot pile up either
        self._queued.append((self._worker.submit(self.incidents.feed, item, shift, new), weight))
        self._queued_packets += weight
        while self._queued and (
            self._queued[0][0].done() or self._queued_packets > _MOST_QUEUED_PACKETS
        ):
            work, weight = self._queued.popleft()
            self._queued_packets -= weight
            work.result()

    def _matches(self, packets: list[Packet]) -> Iterator[Hit]:
        found = [it for it in self._occurrences if not self._ignoring.covers(it.rule, it.node)]
        self._occurrences.clear()
        for hit in self._triggers.among_findings(found):
            is_loss = hit.cause.name == "capture.drops"  # it bears the time at which it began
            yield hit._replace(time_ns=self.lookout.now) if is_loss else hit
        for hit in self._triggers.among_packets(packets):  # a filter may match every packet
            if abs(hit.time_ns - self._last_matches.get(hit.cause, 0)) > CALM:
                self._tell_of(hit)
            self._last_matches[hit.cause] = hit.time_ns
            yield hit

    def _tell_of_unseen(self) -> None:
        """A trigger on a mistyped address would stay quiet for months."""
        self._awaits_data = False
        for finder in filter(None, (self.lookout.finder, self._stall_finder)):
            if text := finder.watch.describe_unseen():
                self._tell(text)

    def _tell_of(self, hit: Hit) -> None:
        cause = hit.cause.name
        text = Text("Came true: {condition}", condition=cause)
        if self.lookout.announcer.admits((cause, None, None), text):
            self._announce(Announcement("trigger", hit.time_ns, text, more={"trigger": cause}))


def _came_true(
    conditions: list[Condition], found: list[list[hits.Hit]], shift: int
) -> Iterator[Hit]:
    for condition, own in zip(conditions, found, strict=True):
        yield from (Hit(time - shift, Cause(condition.text), shift) for _, time in own)


def _unheard(options: Options) -> Options:
    """Another engine reads the same packets, and its listeners would hear them twice."""
    return replace(options, listeners=())
