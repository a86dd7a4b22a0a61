"""Keeps the recent past in memory, and saves it round each trigger, within a budget."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from analyzer.capture.live.record_file import why_unwritable
from analyzer.capture.live.recording import dated_path, earlier_files
from analyzer.jobs.recording.incident import Incident, packet_bytes
from analyzer.jobs.recording.incident_text import REPORT_ROOM, summary_of
from analyzer.jobs.recording.lookout import time_after
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.triggers import Hit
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
from analyzer.protocols.options import Options
from analyzer.report.announcements import Announcement, Phase

HISTORY_BYTES = 128 * 1024 * 1024
CALM = 5 * SECOND
"""An incident lasts until no trigger has come for this long, and for `after_ns`."""
_LATEST_JUDGEMENT = 15 * SECOND
_BETWEEN_LOOKS = 60 * SECOND
_MOST_LOSSES = 50


class Incidents:
    def __init__(
        self,
        plan: IncidentPlan,
        interfaces: Sequence[Interface],
        options: Options,
        tell: Callable[[Text], None],
        announce: Callable[[Announcement], None],
    ) -> None:
        self._plan = plan
        self._interfaces = interfaces
        self._options = options
        self._tell, self._announce = tell, announce
        self._lateness = _LATEST_JUDGEMENT + options.response_timeout_ns
        self._history: deque[tuple[Sequence[Packet], int]] = deque()
        self._history_bytes = 0
        self._forgotten_ns = 0
        self._losses: deque[Drops] = deque(maxlen=_MOST_LOSSES)
        self._now = self._looked_at = 0
        self._incident: Incident | None = None
        self._unsaved_until: int | None = None
        self._like = plan.folder / "incident.pcapng"
        earlier = earlier_files(self._like) if plan.resumes else []
        self._saved = deque(_with_report(each.path) for each in earlier)
        self._saved_bytes = sum(size for _, size in self._saved)
        self._number = max((each.number for each in earlier), default=0)
        self.count = 0
        self.unsaved = 0

    @property
    def disk_bytes(self) -> int:
        """Another thread may ask."""
        incident = self._incident
        return self._saved_bytes + (incident.size if incident else 0)

    def feed(self, item: Item, hits: Sequence[Hit]) -> None:
        """`hits` are those that came to light with this item."""
        self._now = time_after(item, self._now)
        packets = item if isinstance(item, list) else []
        if packets:
            self._remember(packets)
        elif isinstance(item, Drops):
            self._losses.append(item)
        if abs(self._now - self._looked_at) > _BETWEEN_LOOKS:
            self._look_what_is_left()
        with self._surviving():
            self._keep(item, packets, hits)

    def close(self) -> None:
        with self._surviving():
            self._end_incident()

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """Trouble with an incident's files must not end the main recording."""
        try:
            yield
        except InputError as error:
            self.unsaved += 1
            self._unsaved_until = self._calm_at(self._now)
            if self._incident:
                self._incident.abandon()
                self._retire(self._incident)
            text = Text(
                "Incident {number} is not saved whole: {cause}.",
                number=self._number,
                cause=error.text,
            )
            self._report(text, Phase.END, None)

    def _keep(self, item: Item, packets: list[Packet], hits: Sequence[Hit]) -> None:
        if self._incident and packets:
            self._incident.add_packets(packets)
        elif self._incident and isinstance(item, Drops):
            self._incident.add_loss(item)
        self._take_hits(hits)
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

    def _take_hits(self, hits: Sequence[Hit]) -> None:
        for hit in hits:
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

    def _begin_incident(self, hit: Hit) -> None:
        plan, room = self._plan, self._make_room()
        self.count += 1
        self._number += 1
        values = {"number": self._number, "time": Moment(hit.time_ns), "cause": hit.cause.name}
        if room < 2 * REPORT_ROOM:
            self.unsaved += 1
            self._unsaved_until = self._calm_at(hit.time_ns)
            text = Text(
                "Incident {number} at {time} ({cause}) is NOT saved: incidents fill their half "
                "of the --budget. Move them out of {folder} to make room.",
                folder=plan.folder,
                **values,
            )
            self._report(text, Phase.END, None)
            return
        try:
            plan.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise why_unwritable(plan.folder, error) from None
        path = dated_path(self._like, self._number, hit.time_ns, plan.zone)
        incident = self._incident = Incident(path, self._interfaces, hit, plan, room, self._options)
        text = Text("Incident {number} at {time}, set off by {cause}.", **values)
        self._report(text, Phase.BEGIN, incident)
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
            summary = summary_of(incident.close(), self._plan)
            self._retire(incident)
            text = Text("Saved {path}. {summary}", path=incident.path, summary=summary)
            self._report(text, Phase.END, incident)

    def _report(self, text: Text, phase: Phase, incident: Incident | None) -> None:
        files = {
            "file": incident and str(incident.path.absolute()),
            "report": incident and str(incident.report_path.absolute()),
        }
        self._tell(text)
        self._announce(Announcement("incident", self._now, text, phase, more=files))

    def _retire(self, incident: Incident) -> None:
        self._saved.append(_with_report(incident.path))
        self._incident = None
        self._saved_bytes += self._saved[-1][1]

    def _look_what_is_left(self) -> None:
        """The user may have taken some away."""
        self._looked_at = self._now
        self._saved = deque(each for each in self._saved if each[0][0].exists())
        self._saved_bytes = sum(size for _, size in self._saved)

    def _make_room(self) -> float:
        budget = self._plan.budget_bytes
        if budget is None:
            return float("inf")
        self._look_what_is_left()
        sizes = [size for _, size in self._saved]
        room, wanted = budget - sum(sizes), max([budget // 2, *sizes])
        for paths, size in self._saved if self._plan.may_delete else ():
            if room >= wanted:
                break
            with suppress(OSError):  # on Windows, while another program has it open
                paths[0].unlink(missing_ok=True)
                room += size
                self._saved_bytes -= size
                self._tell(Text("Deleted {path} to make room.", path=paths[0]))
                paths[1].unlink(missing_ok=True)
        return room


def _with_report(capture: Path) -> tuple[list[Path], int]:
    """An incident's files, and their size."""
    paths, size = [capture, capture.with_suffix(".txt")], 0
    for path in paths:
        with suppress(OSError):
            size += path.stat().st_size
    return paths, size
