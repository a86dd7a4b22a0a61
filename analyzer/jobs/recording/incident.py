"""One incident: a capture of the time round a trigger, and a short report."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path

from analyzer.capture.drafts import replacing
from analyzer.capture.live.record_file import RecordFile, stored_size, why_unwritable
from analyzer.jobs.recording.incident_text import REPORT_ROOM, incident_report
from analyzer.jobs.recording.inquest import BEFORE, Inquest, Outcome
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.triggers import Cause, Hit
from analyzer.model import (
    END_OF_TIME,
    SECOND,
    Drops,
    FileStart,
    Gap,
    InputError,
    Interface,
    Moment,
    Packet,
    Text,
    Tick,
)
from analyzer.protocols.options import Options

LONGEST_STORM = 600 * SECOND
_MOST_CAUSES = 12
_MOST_NOTES = 8


def packet_bytes(packets: Iterable[Packet]) -> int:
    return sum(stored_size(packet[3]) for packet in packets)


def fitting(packets: Iterable[Packet], room: float) -> list[Packet]:
    """The first ones."""
    kept = []
    for packet in packets:
        if (room := room - stored_size(packet[3])) < 0:
            break
        kept.append(packet)
    return kept


def _up_to(packets: Sequence[Packet], time_ns: int) -> list[Packet]:
    return list(takewhile(lambda packet: packet[1] <= time_ns, packets))


class Incident:
    """Packets wait until they are known to lie before the end, which each new hit moves on.

    Its times are those of `Timeline`, and `shift` turns a packet's into one.
    """

    def __init__(
        self,
        path: Path,
        interfaces: Sequence[Interface],
        first: Hit,
        plan: IncidentPlan,
        room: float,
        options: Options,
    ) -> None:
        self.path = path
        self.report_path = path.with_suffix(".txt")
        self._first = first
        self.first_ns = self.last_ns = first.steady_ns
        self._plan, self._after = plan, plan.after_ns
        self._room = room - REPORT_ROOM
        self._interfaces = interfaces  # the recorder adds to it
        self._file = RecordFile(path, interfaces)
        self._inquest = Inquest(plan, options, first.cause.name)
        self._inquest.feed(FileStart(path.name, 1))
        self._waiting: deque[tuple[Sequence[Packet], int]] = deque()
        self._causes: dict[Cause, tuple[int, int]] = {}
        self._last_hits: dict[Cause, int] = {}
        self._notes: list[Text] = []
        self._is_cut = False
        self.add_hit(first)
        self._write_report(None)  # in case we are killed

    @property
    def end_ns(self) -> int:
        return self.last_ns + self._after

    @property
    def size(self) -> int:
        return self._file.size

    def would_miss(self, hit: Hit) -> bool:
        """Whether the file has ended, and this is no part of the storm that goes on."""
        return self._is_cut and hit.steady_ns - self._last_hits.get(hit.cause, 0) > LONGEST_STORM

    def add_hit(self, hit: Hit) -> None:
        self.last_ns = max(self.last_ns, hit.steady_ns)
        cause = hit.cause
        self._last_hits[cause] = hit.steady_ns
        if cause in self._causes or len(self._causes) < _MOST_CAUSES:
            first, count = self._causes.get(cause, (hit.time_ns, 0))
            self._causes[cause] = first, count + 1

    def add_note(self, note: Text) -> None:
        if len(self._notes) < _MOST_NOTES:
            self._notes.append(note)

    def add_loss(self, loss: Drops, shift: int) -> None:
        if isinstance(loss, Gap):
            self.add_note(loss.reason)
        if not self._is_cut:
            self._inquest.feed(loss)
            self._file.add_loss(loss)
            self._file.flush()
            self._cut_if_full(loss.end_ns or 0, shift, 0)

    def add_packets(self, packets: Sequence[Packet], shift: int) -> None:
        if not self._is_cut:
            self._waiting.append((packets, shift))
        self._write_due()

    def advance(self, time_ns: int, shift: int) -> None:
        self._write_due()
        if not self._is_cut:  # what still waits lies past the end
            self._file.listened_ns = min(time_ns, self.end_ns - shift)
            self._inquest.feed(Tick(self._file.listened_ns))
            self._file.mark_silence()
            self._file.flush()

    def close(self) -> Outcome:
        try:
            self._write_due()
            if self._waiting:  # a later packet shows that listening went on
                self.advance(END_OF_TIME, self._waiting[0][1])
            if self._file.is_deleted:
                raise InputError(
                    Text("{path} was deleted while it was being written", path=self.path)
                )
        finally:
            self._file.close()
        self._inquest.finish()
        self._write_report(outcome := self._inquest.outcome())
        return outcome

    def abandon(self) -> None:
        self._file.close()

    def _write_due(self) -> None:
        while self._waiting:
            packets, shift = self._waiting.popleft()
            due = _up_to(packets, self.end_ns - shift)
            size = packet_bytes(due)
            if due and self._file.size + size > self._room:
                if kept := fitting(due, self._room - self._file.size):
                    self._write(kept, shift)
                self._cut_if_full(due[len(kept)][1], shift, size)
            elif due and not self._cut_if_full(due[0][1], shift, size):
                self._write(due, shift)
            if len(due) < len(packets) and not self._is_cut:
                self._waiting.appendleft((packets[len(due) :], shift))
                return

    def _write(self, packets: list[Packet], shift: int) -> None:
        written, first = self._file.packets, self.first_ns - shift
        if count := len(_up_to(packets, first - BEFORE)):
            self._inquest.earlier_frame = written + count
        if count := len(_up_to(packets, first)):
            self._inquest.at_first = written + count, first
        numbered = enumerate(packets, written + 1)
        self._inquest.feed([(number, *packet[1:]) for number, packet in numbered])
        self._file.declare(self._interfaces)
        self._file.add_packets([(p[1], p[3], p[4], p[2].index) for p in packets])
        self._file.flush()

    def _cut_if_full(self, time_ns: int, shift: int, more_bytes: int) -> bool:
        """A storm may not take the room that later incidents need."""
        overtime = time_ns + shift - (self.first_ns + self._after)
        size = self._file.size + more_bytes
        if size > self._room:
            note = Text(
                "The file ends at {time}, for want of room in the --budget.", time=Moment(time_ns)
            )
        elif overtime > LONGEST_STORM or (overtime > 0 and size > self._room / 2):
            note = Text("The triggers went on, but the file ends at {time}.", time=Moment(time_ns))
        else:
            return False
        self._notes.append(note)
        self._is_cut = True
        self._waiting.clear()
        self._write_report(self._inquest.outcome())  # the storm may last for days
        return True

    def _write_report(self, outcome: Outcome | None) -> None:
        text = incident_report(
            self._plan, self.path, self._first.time_ns, self._causes, self._notes, outcome
        )
        try:
            self.path.parent.mkdir(exist_ok=True)  # the user may have moved it away to make room
            with replacing(self.report_path) as draft:
                # With a BOM, Notepad on a Japanese Windows does not take it for Shift-JIS.
                draft.write_text(text, encoding="utf-8-sig", errors="replace")
        except OSError as error:
            raise why_unwritable(self.report_path, error) from None
