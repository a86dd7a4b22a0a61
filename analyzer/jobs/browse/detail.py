"""One frame in full: its fields, and what the engine knows about it."""

from collections.abc import Iterator
from dataclasses import dataclass

from analyzer.findings.finding import Occurrence
from analyzer.flnet.model.dissection import Dissection, dissect
from analyzer.flnet.model.turns import TurnRecord
from analyzer.flnet.views.packets.summary import summarize
from analyzer.flnet.views.packets.tree import field_tree
from analyzer.jobs.browse.chunks import Chunks
from analyzer.jobs.browse.messages import MessageRow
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


def frame_detail(session: Session, frame: int) -> FrameDetail:
    index = session.index
    each = dissect(index.chunks.packet(frame))
    return FrameDetail(
        Position(each.number, each.time_ns),
        each.network,
        each.data,
        field_tree(each, session.maker_for(each), session.zone, folds=True),
        [(session.flag_of(found), found) for found in index.occurrences.at(each.number)],
        _turn_of(session, each),
        index.messages.row_with(each.number),
    )


def message_bodies(session: Session, frames: tuple[int, ...]) -> dict[int, tuple[Detail, ...]]:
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
