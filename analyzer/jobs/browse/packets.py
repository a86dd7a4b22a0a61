"""Pages of the packet list and of the message list, and finding a frame."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from analyzer.devicenet.fields.dissection import CanDissection
from analyzer.devicenet.views.packets.summary import summarize as summarize_can
from analyzer.findings.finding import Occurrence
from analyzer.flnet.model.dissection import dissect
from analyzer.flnet.views.packets.summary import Summary, summarize
from analyzer.jobs.browse.frame_set import FrameSet
from analyzer.jobs.browse.messages import MessageRow
from analyzer.jobs.browse.occurrences import Subject
from analyzer.jobs.browse.session import Flag, Position, Session, Steps
from analyzer.model import Packet, translate

_Content = TypeVar("_Content")


class Aim(NamedTuple):
    """A row of a list that may grow and shrink at any time, so it is found by its frame."""

    frame: int
    move: int
    reach: int
    """How many rows are wanted on each side."""


@dataclass(frozen=True)
class Row(Generic[_Content]):
    position: Position
    network: str | None
    delta_ns: int
    """Since the row above."""
    flags: tuple[Flag, ...]
    content: _Content


@dataclass(frozen=True)
class Page(Generic[_Content]):
    aim: Aim
    rows: list[Row[_Content]]
    first_row: int
    cursor: int
    """The row that was aimed at, or the nearest."""
    total: int
    is_settled: bool = True
    """False while the filter has yet to reach the frame."""

    def row_at(self, at: int) -> Row[_Content] | None:
        """None unless that row of the list was fetched."""
        return self.rows[at - self.first_row] if 0 <= at - self.first_row < len(self.rows) else None


class PacketRow(NamedTuple):
    summary: Summary
    is_routine: bool
    """A token, cyclic data or I/O."""


def packet_page(session: Session, aim: Aim) -> Steps[Page[PacketRow]]:
    matches, chunks = session.matches, session.index.chunks
    cursor, first_row, frames = _frames_around(matches.frames, aim)
    total, is_settled = len(matches.frames), not matches.is_behind or matches.scanned >= aim.frame
    rows: list[Row[PacketRow]] = []
    before = session.position(matches.frames[max(0, first_row - 1)]).time_ns if frames else 0
    can_frames = session.can_frames()
    for frame in frames:
        packet = chunks.packet(frame)
        can, time = can_frames.read(packet), packet[1]
        network, content = _of_can(can) if can else _of_ethernet(session, packet)
        rows.append(
            Row(Position(frame, time), network, time - before, _flags(session, frame), content)
        )
        before = time
        yield
    return Page(aim, rows, first_row, cursor, total, is_settled)


def _of_can(each: CanDissection) -> tuple[str | None, PacketRow]:
    row = PacketRow(summarize_can(each), bool(each.frame and each.frame.is_io))
    return each.bus if each.is_on_devicenet else None, row


def _of_ethernet(session: Session, packet: Packet) -> tuple[str | None, PacketRow]:
    each = dissect(packet)
    summary = summarize(each, session.maker_for(each))
    is_routine = summary.info.startswith((translate("token"), translate("data")))
    return each.network, PacketRow(summary, is_routine)


def message_page(session: Session, aim: Aim) -> Steps[Page[MessageRow]]:
    messages = session.index.messages
    listed = messages.frames(session.matches.networks)
    own = messages.row_with(aim.frame)
    cursor, first_row, frames = _frames_around(
        listed, aim._replace(frame=own["frame"]) if own else aim
    )
    rows: list[Row[MessageRow]] = []
    total, before = len(listed), None
    for frame in frames:
        if row := messages.row_with(frame):
            time = int(row["time_epoch"].replace(".", ""))
            flags = _flags(session, frame) + _flags(session, row["response_frame"] or 0)
            delta, before = time - (before or time), time
            rows.append(Row(Position(frame, time), row["network"], delta, flags, row))
        yield
    return Page(aim, rows, first_row, cursor, total)


def frame_at_time(session: Session, time_ns: int) -> Position:
    return session.position(session.index.chunks.first_at(time_ns))


def frame_beside(session: Session, frame: int, step: int) -> Position:
    """Among the listed frames, if there are any."""
    frames = session.matches.frames or session.index.frames
    return session.position(_frames_around(frames, Aim(frame, step, 0))[2][0])


class Found(NamedTuple):
    position: Position
    occurrence: Occurrence
    is_doubtful: bool
    later: int
    """How many more occurrences its finding has after it."""


def occurrence_beside(
    session: Session, frame: int, forward: bool, subject: Subject | None
) -> Found | None:
    occurrences = session.index.occurrences
    found = occurrences.beside(frame, forward, subject, session.matches.networks)
    if found is None:
        return None
    by_subject = {Subject.of(o): o for o in occurrences.at(found)}
    subject = subject or max(by_subject, key=lambda each: session.flag(each, 0, False).rank)
    later = occurrences.count_after(found, subject)
    occurrence = by_subject[subject]
    return Found(session.position(found), occurrence, session.flag_of(occurrence).doubtful, later)


def _frames_around(frames: FrameSet, aim: Aim) -> tuple[int, int, list[int]]:
    row = frames.rows_before(aim.frame)
    if aim.move > 0 and aim.frame not in frames:
        row -= 1
    cursor = max(0, min(row + aim.move, len(frames) - 1))
    rows = range(max(0, cursor - aim.reach), min(len(frames), cursor + aim.reach + 1))
    return cursor, rows.start, [frames[each] for each in rows]


def _flags(session: Session, frame: int) -> tuple[Flag, ...]:
    flags = map(session.flag_of, session.index.occurrences.at(frame))
    return tuple(sorted(flags, key=lambda flag: flag.rank, reverse=True))
