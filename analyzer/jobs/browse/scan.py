"""A bus's polls and answers: column by column along time, and scan by scan."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from operator import attrgetter

from analyzer.devicenet.fields.dissection import CanDissection
from analyzer.devicenet.model.events import Direction, IoKind, Poll, Scan
from analyzer.jobs.browse.bus_log import Block, BusLog, Events
from analyzer.jobs.browse.lanes import ALL_NODES, Lanes, Window, fault_marks
from analyzer.jobs.browse.session import Position, Session, Steps
from dissectors.devicenet.identifiers import Kind

_REACH = 4096  # frames; a scan of 63 slaves with 19 fragments each way takes 2,400
_COLUMNS_A_SCAN = 3  # where scans are narrower, their starts would fill the lane
_FRAME = attrgetter("frame")
_IO_KINDS = {  # and whether it is the answer
    Kind.POLL_COMMAND: (IoKind.POLL, False),
    Kind.POLL_RESPONSE: (IoKind.POLL, True),
    Kind.STROBE_COMMAND: (IoKind.STROBE, False),
    Kind.STROBE_RESPONSE: (IoKind.STROBE, True),
}


class Polling(IntEnum):
    WAITING = 1
    SENDING = 2
    MESSAGE = 3
    UNANSWERED = 4
    SCAN = 5


@dataclass(frozen=True)
class Round:
    """One scan."""

    number: int
    start: Scan
    following: Scan | None
    polls: list[Poll]

    @property
    def length_ns(self) -> int | None:
        return self.following.time_ns - self.start.time_ns if self.following else None

    def polls_of(self, node: int | None) -> list[Poll]:
        return [poll for poll in self.polls if poll.node == node]


def scan_lanes(session: Session, bus: str, window: Window) -> Steps[Lanes]:
    lanes = yield from fault_marks(session, bus, window)
    log = session.index.buses[bus]
    master = next((each.master for each in session.buses if each.id == bus), None)
    painted: set[object] = set()
    for block in log.blocks():
        if block.end_ns < window.start_ns or block.start_ns > window.end_ns:
            continue
        if (block.end_ns - block.start_ns) * window.columns <= window.span_ns:
            _paint_summary(lanes, block, master, painted)
        else:
            _paint_exactly(lanes, log.events(block), master)
        yield
    return lanes


def round_at(session: Session, bus: str, frame: int) -> Round | None:
    """The scan that had begun last at that frame."""
    log = session.index.buses[bus]
    number, start = next(_scans_from(log, frame, forward=False), (0, None))
    if start is None:
        return None
    _, following = next(_scans_from(log, frame, forward=True), (0, None))
    last = min(start.frame + _REACH, following.frame - 1) if following else start.frame + _REACH
    near = (poll for events in log.between(start.frame, last) for poll in events.polls)
    polls = sorted((poll for poll in near if start.frame <= poll.frame <= last), key=_FRAME)
    return Round(number, start, following, polls)


def round_beside(session: Session, bus: str, frame: int, steps: int) -> Round | None:
    """That many scans later or earlier, as far as there are any."""
    scans = _scans_from(session.index.buses[bus], frame, forward=steps > 0)
    if steps < 0:
        next(scans, None)
    passed = [scan for _, (_, scan) in zip(range(abs(steps)), scans, strict=False)]
    return round_at(session, bus, passed[-1].frame) if passed else None


def unanswered_beside(session: Session, bus: str, frame: int, forward: bool) -> Steps[Poll | None]:
    """The nearest other poll or strobe that has no answer."""
    log, sign = session.index.buses[bus], 1 if forward else -1
    nearest = None
    for block in log.blocks()[::sign]:
        near, far = (block.first, block.last)[::sign]
        is_too_far = nearest is not None and sign * near > sign * nearest.frame
        if block.unanswered and sign * far > sign * frame and not is_too_far:
            polls = [poll for poll in log.events(block).polls if poll.answer_frame is None]
            beyond = [p for p in (nearest, *polls) if p and sign * p.frame > sign * frame]
            nearest = min(beyond, key=lambda poll: sign * poll.frame, default=None)
            yield
    return nearest


def polls_with(session: Session, each: CanDissection) -> list[Poll]:
    """Those that a frame makes or answers."""
    frame, number = each.frame, each.packet[0]
    if frame is None or not frame.is_io or frame.identifier.kind not in _IO_KINDS:
        return []
    kind, is_answer = _IO_KINDS[frame.identifier.kind]
    log = session.index.buses[each.bus]
    near = [poll for events in log.between(number - _REACH, number) for poll in events.polls]
    earlier = [poll for poll in near if poll.kind is kind and poll.frame <= number]
    if not is_answer and kind is IoKind.STROBE:  # one frame for all slaves
        return sorted(poll for poll in earlier if poll.frame == number)
    own = [poll for poll in earlier if poll.node == frame.identifier.mac_id]
    latest = max(own, key=_FRAME, default=None)
    if latest is None or (is_answer and (latest.answer_frame or number + 1) > number):
        return []
    is_later_fragment = bool(frame.is_fragment and frame.data[0])
    return [latest] if is_answer or latest.frame == number or is_later_fragment else []


def position_of(event: Scan | Poll) -> Position:
    return Position(event.frame, event.time_ns)


def _scans_from(log: BusLog, frame: int, forward: bool) -> Iterator[tuple[int, Scan]]:
    """With their numbers: those after the frame, or else those up to it, the latest first."""
    sign = 1 if forward else -1
    for block in log.blocks()[::sign]:
        if block.first_scan is None:
            continue
        if block.last > frame if forward else block.first_scan <= frame:
            scans = list(enumerate(log.events(block).scans, block.scans_before + 1))
            yield from (each for each in scans[::sign] if (each[1].frame > frame) == forward)


def _paint_summary(lanes: Lanes, block: Block, master: int | None, painted: set[object]) -> None:
    """Many blocks share a column, and most would only paint the same again."""
    start, end, column_of = block.start_ns, block.end_ns, lanes.window.column_of
    middle = (start + end) // 2
    polling = bytes([master]) if master is not None and block.polled else b""
    for nodes, what, first, last in (
        (block.senders + polling, Polling.SENDING, start, end),
        (block.servers, Polling.MESSAGE, middle, middle),
        (block.unanswered, Polling.UNANSWERED, middle, middle),
    ):
        if (stroke := (column_of(first), column_of(last), nodes, what)) not in painted:
            painted.add(stroke)
            for node in nodes:
                lanes.paint(node, first, last, what)


def _paint_exactly(lanes: Lanes, events: Events, master: int | None) -> None:
    window = lanes.window
    column_of = window.column_of
    dots = {
        (each.node, column_of(each.time_ns), Polling.SENDING)
        for each in events.data
        if each.direction is Direction.INPUT
    }
    for _, node, _, _, asked, _, answered in events.polls:
        column = column_of(asked)
        if master is not None:
            dots.add((master, column, Polling.SENDING))
        if answered is None:
            dots.add((node, column, Polling.UNANSWERED))
            continue
        dots.add((node, last := column_of(answered), Polling.SENDING))
        if last != column:
            lanes.paint(node, asked, answered, Polling.WAITING)
    dots |= {(each.node, column_of(each.time_ns), Polling.MESSAGE) for each in events.requests}
    starts = [column_of(scan.time_ns) for scan in events.scans]
    if starts and starts[-1] - starts[0] >= _COLUMNS_A_SCAN * (len(starts) - 1):
        dots |= {(ALL_NODES, column, Polling.SCAN) for column in starts}
    for node, column, what in dots:
        lanes.paint_columns(node, column, column, what)
