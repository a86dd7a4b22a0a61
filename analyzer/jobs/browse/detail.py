"""One frame in full: its fields, and what the engine knows about it."""

from collections.abc import Iterator
from dataclasses import dataclass

from analyzer.devicenet.model.events import Poll
from analyzer.devicenet.views.packets.tree import field_tree as can_tree
from analyzer.findings.finding import Occurrence
from analyzer.flnet.model.dissection import Dissection, dissect
from analyzer.flnet.model.turns import TurnRecord
from analyzer.flnet.views.packets.summary import summarize
from analyzer.flnet.views.packets.tree import field_tree
from analyzer.jobs.browse.chunks import Chunks
from analyzer.jobs.browse.messages import MessageRow
from analyzer.jobs.browse.scan import Round, polls_with, round_at
from analyzer.jobs.browse.session import Flag, Position, Session
from dissectors.flnet.describe import Detail, describe_message

_LONGEST_TURN = 600  # frames; 256 blocks and their mirror copies
_REACH = 2  # chunks; a rotation of 254 nodes fits in one


@dataclass(frozen=True)
class Turn:
    record: TurnRecord
    wait_ns: int | None
    hold_ns: int | None
    frames: tuple[tuple[int, str], ...]
    """What the holder sent in it, each with its summary."""
    previous: Position | None
    """The tokens of the same node's turns before and after."""
    following: Position | None
    passed_ns: int


@dataclass(frozen=True)
class FrameDetail:
    position: Position
    network: str | None
    data: bytes
    fields: list[Detail]
    occurrences: list[tuple[Flag, Occurrence]]
    turn: Turn | None
    message: MessageRow | None
    polls: list[Poll]
    """Those that the frame makes or answers."""
    scan: Round | None


def frame_detail(session: Session, frame: int) -> FrameDetail:
    index = session.index
    number, time, _, data, _, _ = packet = index.chunks.packet(frame)
    turn, scan, polls, message = None, None, [], index.messages.row_with(number)
    if can := session.can_frames().read(packet):
        network, fields = can.bus if can.is_on_devicenet else None, can_tree(can, session.zone)
        if polls := polls_with(session, can):
            scan = round_at(session, can.bus, polls[0].frame)
        if message is None and (own := can.frame) and own.is_explicit and own.is_fragment:
            message = index.messages.row_before(number, can.bus, {own.src, own.dst})
    else:
        each = dissect(packet)
        network, turn = each.network, _turn_of(session, each)
        fields = field_tree(each, session.maker_for(each), session.zone, folds=True)
    found = [(session.flag_of(one), one) for one in index.occurrences.at(number)]
    return FrameDetail(
        Position(number, time), network, data, fields, found, turn, message, polls, scan
    )


def message_bodies(session: Session, frames: tuple[int, ...]) -> dict[int, tuple[Detail, ...]]:
    row = session.index.messages.row_with(frames[0])
    if row and "exchange" in row:
        sides = row["exchange"].describe().details
        return {frame: side.children for frame, side in zip(frames, sides, strict=False)}
    bodies = {}
    for frame in frames:
        each = dissect(session.index.chunks.packet(frame))
        if each.number == frame and each.frame and (header := each.frame.header):
            bodies[frame] = describe_message(header, each.body, session.maker_for(each)).details
    return bodies


def _turn_of(session: Session, each: Dissection) -> Turn | None:
    if each.frame is None:
        return None
    chunks, sender = session.index.chunks, (each.network, each.frame.sender(each.data))
    turns = [turn for turn in _turns_near(chunks, each.number) if turn[:2] == sender]
    at = next((i for i, t in enumerate(turns) if t.token_frame >= each.number), None)
    if at is None or turns[at].first_frame > each.number:
        return None
    record = turns[at]
    granted = chunks.time_of(record.granted_frame) if record.granted_frame else None
    began, passed = (session.position(f).time_ns for f in (record.first_frame, record.token_frame))
    first = max(record.first_frame, record.token_frame - _LONGEST_TURN)
    sent = tuple(
        (other.number, summarize(other, session.maker_for(other)).info)
        for run in chunks.runs(first, record.token_frame)
        for other in map(dissect, run)
        if other.frame and (other.network, other.frame.sender(other.data)) == sender
    )
    return Turn(
        record,
        wait_ns=None if granted is None else began - granted,
        hold_ns=None if granted is None else passed - granted,
        frames=sent,
        previous=session.position(turns[at - 1].token_frame) if at else None,
        following=session.position(turns[at + 1].token_frame) if turns[at + 1 :] else None,
        passed_ns=passed,
    )


def _turns_near(chunks: Chunks, frame: int) -> Iterator[TurnRecord]:
    at = chunks.index_of(frame)
    for chunk in chunks[max(0, at - _REACH) : at + _REACH + 1]:
        yield from chunks.timeline(chunk).turns
