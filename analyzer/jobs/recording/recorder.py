"""The flight recorder's second half: it watches for triggers and keeps the incidents."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from analyzer.capture.live.record_file import why_unwritable
from analyzer.capture.live.recording import dated_path
from analyzer.findings.finding import Occurrence
from analyzer.jobs.recording.incident import REPORT_ROOM, Incident, packet_bytes
from analyzer.jobs.recording.triggers import Hit, Triggers
from analyzer.model import (
    DOUBT_MARGIN,
    SECOND,
    Drops,
    InputError,
    Interface,
    Item,
    Moment,
    Packet,
    Text,
    Tick,
)
from analyzer.model.listeners import Listener
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options

HISTORY_BYTES = 128 * 1024 * 1024
CALM = 5 * SECOND
"""An incident lasts until no trigger has come for this long, and for `after_ns`."""
_LATEST_JUDGEMENT = 15 * SECOND
_TICK_LAG = 2 * SECOND
_MOST_LOSSES = 50


@dataclass(frozen=True)
class IncidentPlan:
    folder: Path
    triggers: Triggers
    before_ns: int
    after_ns: int
    budget_bytes: int | None = None
    may_delete: bool = False
    """Whether the oldest incidents of this run give way to new ones."""
    zone: tzinfo | None = None


class Recorder:
    def __init__(
        self,
        plan: IncidentPlan,
        interfaces: Sequence[Interface],
        options: Options,
        tell: Callable[[Text], None],
    ) -> None:
        """The source keeps `interfaces` complete, in the order of their indexes."""
        self._plan = plan
        self._interfaces = interfaces
        self._options = options
        self._tell = tell
        self._occurrences: list[Occurrence] = []
        self._engine = start_engine(
            options.with_listeners(Listener(Occurrence, self._occurrences.append))
        )
        self._lateness = _LATEST_JUDGEMENT + options.response_timeout_ns
        self._history: deque[tuple[Sequence[Packet], int]] = deque()
        self._history_bytes = 0
        self._forgotten_ns = 0
        self._losses: deque[Drops] = deque(maxlen=_MOST_LOSSES)
        self._now = 0
        self._incident: Incident | None = None
        self._unsaved_until: int | None = None
        self._saved: deque[tuple[list[Path], int]] = deque()
        self.count = 0
        self.unsaved = 0

    def feed(self, item: Item) -> None:
        self._engine.feed(item)
        packets = item if isinstance(item, list) else []
        if packets:
            self._now = packets[-1][1]
            self._remember(packets)
        elif isinstance(item, Tick):
            if not 0 < self._now - item.time_ns < _TICK_LAG:  # more is a clock that was set back
                self._now = item.time_ns
        elif isinstance(item, Drops):
            self._losses.append(item)
        with self._surviving():
            self._keep(item, packets)

    def close(self) -> None:
        self._engine.finish()
        with self._surviving():
            self._take_hits([])
            self._end_incident()

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """Trouble with an incident's files must not end the main recording."""
        try:
            yield
        except InputError as error:
            self._occurrences.clear()
            self.unsaved += 1
            self._unsaved_until = self._calm_at(self._now)
            if self._incident:
                self._incident.abandon()
                self._retire(self._incident)
            self._tell(
                Text(
                    "Incident {number} is not saved whole: {cause}.",
                    number=self.count,
                    cause=error.text,
                )
            )

    def _keep(self, item: Item, packets: list[Packet]) -> None:
        if self._incident and packets:
            self._incident.add_packets(packets)
        elif self._incident and isinstance(item, Drops):
            self._incident.add_loss(item)
        self._take_hits(packets)
        if incident := self._incident:
            if isinstance(item, Tick):
                incident.advance(item.time_ns)
            if self._now > self._calm_at(incident.last_ns):
                self._end_incident()

    def _calm_at(self, last_hit_ns: int) -> int:
        return last_hit_ns + max(CALM, self._plan.after_ns)

    def _remember(self, packets: list[Packet]) -> None:
        history, size = self._history, packet_bytes(packets)
        history.append((packets, size))
        self._history_bytes += size
        oldest_needed = self._now - self._plan.before_ns - self._lateness
        while history[0][0][-1][1] < oldest_needed or self._history_bytes > HISTORY_BYTES:
            forgotten, size = history.popleft()
            self._history_bytes -= size
            self._forgotten_ns = forgotten[-1][1]

    def _take_hits(self, packets: Sequence[Packet]) -> None:
        for hit in self._plan.triggers.hits(packets, self._occurrences):
            if hit.time_ns < self._now - self._lateness:  # a loss bears the last packet's time
                hit = hit._replace(time_ns=self._now)
            if self._incident and self._incident.would_miss(hit):
                self._end_incident()
            if self._incident:
                self._incident.add_hit(hit)
            elif self._unsaved_until is not None and hit.time_ns <= self._unsaved_until:
                self._unsaved_until = max(self._unsaved_until, self._calm_at(hit.time_ns))
            elif hit.time_ns:
                self._begin_incident(hit)
        self._occurrences.clear()

    def _begin_incident(self, hit: Hit) -> None:
        plan, room = self._plan, self._make_room()
        self.count += 1
        values = {"number": self.count, "time": Moment(hit.time_ns), "cause": hit.cause.name}
        if room < 2 * REPORT_ROOM:
            self.unsaved += 1
            self._unsaved_until = self._calm_at(hit.time_ns)
            self._tell(
                Text(
                    "Incident {number} at {time} ({cause}) is NOT saved: incidents fill their half "
                    "of the --budget. Move them out of {folder} to make room.",
                    folder=plan.folder,
                    **values,
                )
            )
            return
        try:
            plan.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise why_unwritable(plan.folder, error) from None
        path = dated_path(plan.folder / "incident.pcapng", self.count, hit.time_ns, plan.zone)
        incident = self._incident = Incident(
            path, self._interfaces, hit, plan.after_ns, room, self._options, plan.zone
        )
        self._tell(Text("Incident {number} at {time}, set off by {cause}.", **values))
        self._add_past(incident, hit.time_ns - plan.before_ns, (room - REPORT_ROOM) / 2)

    def _add_past(self, incident: Incident, start: int, room: float) -> None:
        for loss in self._losses:
            if (loss.end_ns or 0) >= start - DOUBT_MARGIN:
                incident.add_loss(loss)
        past: deque[list[Packet]] = deque()
        missing_until = self._forgotten_ns
        for packets, size in reversed(self._history):
            if packets[-1][1] < start:
                break
            if packets[-1][1] < incident.first_ns and (room := room - size) < 0:
                missing_until = packets[-1][1]
                break
            past.appendleft([packet for packet in packets if packet[1] >= start])
        if missing_until >= start:
            note = Text(
                "There was no room for the packets before {time}.", time=Moment(missing_until)
            )
            incident.add_note(note)
        for packets in past:
            incident.add_packets(packets)

    def _end_incident(self) -> None:
        if incident := self._incident:
            summary = incident.close().diagnosis.summary
            self._retire(incident)
            self._tell(Text("Saved {path}. {summary}", path=incident.path, summary=summary))

    def _retire(self, incident: Incident) -> None:
        self._incident, paths = None, [incident.path, incident.report_path]
        self._saved.append((paths, sum(path.stat().st_size for path in paths if path.exists())))

    def _make_room(self) -> float:
        budget = self._plan.budget_bytes
        if budget is None:
            return float("inf")
        self._saved = deque(each for each in self._saved if each[0][0].exists())
        sizes = [size for _, size in self._saved]
        room, wanted = budget - sum(sizes), max([budget // 2, *sizes])
        for paths, size in self._saved if self._plan.may_delete else ():
            if room >= wanted:
                break
            with suppress(OSError):  # on Windows, while another program has it open
                paths[0].unlink(missing_ok=True)
                room += size
                self._tell(Text("Deleted {path} to make room.", path=paths[0]))
                paths[1].unlink(missing_ok=True)
        return room
