"""Keeps the recent past in memory, and saves it round each trigger, within a budget."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from analyzer.capture.live.record_file import why_unwritable
from analyzer.capture.live.recording import dated_path, earlier_files
from analyzer.jobs.recording.incident import LONGEST_STORM, Incident, fitting, packet_bytes
from analyzer.jobs.recording.incident_text import REPORT_ROOM, summary_of
from analyzer.jobs.recording.lookout import time_after
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.triggers import Cause, Hit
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


class _Past(NamedTuple):
    packets: Sequence[Packet]
    shift: int
    size: int


@dataclass
class _Unsaved:
    """An incident without a file. Its triggers are let pass, but others try again."""

    began: int
    last: int
    causes: set[Cause] = field(default_factory=set)

    def takes(self, hit: Hit, calm: int) -> bool:
        time = hit.steady_ns
        is_known = hit.cause in self.causes or time - self.began <= calm
        if not is_known or time - self.last > calm or time - self.began > LONGEST_STORM:
            return False
        self.last = max(self.last, time)
        self.causes.add(hit.cause)
        return True


class Incidents:
    """Its times are those of `Timeline`."""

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
        self._history: deque[_Past] = deque()
        self._history_bytes = 0
        self._forgotten: _Past | None = None
        self._losses: deque[tuple[Drops, int]] = deque(maxlen=_MOST_LOSSES)
        self._now = self._shift = self._looked_at = self._horizon = self._resumed_at = 0
        self._calm = max(CALM, plan.after_ns)
        self._incident: Incident | None = None
        self._unsaved: _Unsaved | None = None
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

    def feed(self, item: Item, shift: int, hits: Sequence[Hit]) -> None:
        """`hits` are those that came to light with this item."""
        before, self._shift = self._now, shift
        self._now = max(before, time_after(item, before - shift) + shift)
        if before and self._now - before > CALM:  # in a pipe, a silence is judged only as it ends
            self._resumed_at = self._now
        if self._now - self._resumed_at > CALM:
            self._horizon = before - self._lateness
        packets = item if isinstance(item, list) else []
        if packets:
            self._remember(packets)
        elif isinstance(item, Drops):
            self._losses.append((item, shift))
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
            self._note_unsaved(self._now)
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
            self._incident.add_packets(packets, self._shift)
        elif self._incident and isinstance(item, Drops):
            self._incident.add_loss(item, self._shift)
        self._take_hits(hits)
        if incident := self._incident:
            if isinstance(item, Tick):
                incident.advance(item.time_ns, self._shift)
            if self._now > incident.last_ns + self._calm:
                self._end_incident()

    def _note_unsaved(self, time_ns: int) -> _Unsaved:
        before = self._unsaved
        is_same_storm = before is not None and time_ns - before.last <= self._calm
        self._unsaved = _Unsaved(time_ns, time_ns)
        if before and is_same_storm and time_ns - before.began <= LONGEST_STORM:
            self._unsaved.causes |= before.causes
        return self._unsaved

    def _remember(self, packets: list[Packet]) -> None:
        history, size = self._history, packet_bytes(packets)
        history.append(_Past(packets, self._shift, size))
        self._history_bytes += size
        oldest_needed = self._horizon - self._plan.before_ns
        while history and (
            _end_of(history[0]) < oldest_needed or self._history_bytes > HISTORY_BYTES
        ):
            self._forgotten = history.popleft()
            self._history_bytes -= self._forgotten.size

    def _take_hits(self, hits: Sequence[Hit]) -> None:
        for hit in hits:
            if hit.steady_ns < self._horizon or not hit.time_ns:
                hit = Hit(self._now - self._shift, hit.cause, self._shift)
            if self._incident and self._incident.would_miss(hit):
                self._end_incident()
            if self._incident:
                self._incident.add_hit(hit)
            elif hit.time_ns and not (self._unsaved and self._unsaved.takes(hit, self._calm)):
                self._begin_incident(hit)

    def _begin_incident(self, hit: Hit) -> None:
        plan, room = self._plan, self._make_room()
        self.count += 1
        self._number += 1
        values = {"number": self._number, "time": Moment(hit.time_ns), "cause": hit.cause.name}
        if room < 2 * REPORT_ROOM:
            self.unsaved += 1
            self._note_unsaved(hit.steady_ns).causes.add(hit.cause)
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
        self._add_past(incident, hit.steady_ns - plan.before_ns, (room - REPORT_ROOM) / 2)

    def _add_past(self, incident: Incident, start: int, room: float) -> None:
        """`room` is for what came before the trigger."""
        for loss, shift in self._losses:
            if (loss.end_ns or 0) + shift >= start - DOUBT_MARGIN:
                incident.add_loss(loss, shift)
        past: deque[tuple[list[Packet], int]] = deque()
        forgotten = self._forgotten
        missing = forgotten.packets[-1] if forgotten and _end_of(forgotten) >= start else None
        for each in takewhile(lambda each: _end_of(each) >= start, reversed(self._history)):
            wanted = [packet for packet in each.packets if packet[1] + each.shift >= start]
            count = sum(packet[1] + each.shift < incident.first_ns for packet in wanted)
            earlier = wanted[:count]
            size = each.size if count == len(each.packets) else packet_bytes(earlier)
            left_out = count - len(fitting(earlier[::-1], room)) if size > room else 0
            past.appendleft((wanted[left_out:], each.shift))
            room -= size
            if left_out:
                missing = wanted[left_out - 1]
                break
        if missing:
            incident.add_note(
                Text("There was no room for the packets before {time}.", time=Moment(missing[1]))
            )
        for packets, shift in past:
            incident.add_packets(packets, shift)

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
        self._announce(Announcement("incident", self._now - self._shift, text, phase, more=files))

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


def _end_of(past: _Past) -> int:
    return past.packets[-1][1] + past.shift


def _with_report(capture: Path) -> tuple[list[Path], int]:
    """An incident's files, and their size."""
    paths, size = [capture, capture.with_suffix(".txt")], 0
    for path in paths:
        with suppress(OSError):
            size += path.stat().st_size
    return paths, size
