"""One network's intake. Frames pass straight through until one is odd, and then wait in a queue.

With a short look-ahead the odd frame is explained: it is a copy, is out of order, bears a wrong
stamp, or comes from a second laptop. Otherwise it is the ring's own doing, and goes on as it is.
"""

from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import Protocol

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.intake import order, stamps
from analyzer.flnet.engine.intake.arrivals import Arrival, Floor, may_follow
from analyzer.flnet.engine.intake.copies import Copies
from analyzer.flnet.engine.intake.history import MAX_HISTORY, History
from analyzer.flnet.engine.intake.laptops import Laptops
from analyzer.flnet.engine.intake.losses import SHORT_LOOKS, Losses
from analyzer.flnet.engine.intake.timing import Timing
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.rules.doubts import Reason
from analyzer.model import MILLISECOND, Text, counted, milliseconds
from dissectors.flnet.header import Header

LOOK_AHEAD = 64
_FRAMES_OF_DISORDER = 50_000
_NOTHING_FOLLOWS = 100 * MILLISECOND
_MAX_MESSAGE_SHAPES = 4096


class Trackers(Protocol):
    """What the intake needs of the network behind it."""

    def floor(self) -> Floor: ...
    def has_just_passed(self, node: Node) -> bool: ...
    def granted_at(self) -> int: ...
    def follow_if_steady(self, frame: Arrival) -> bool: ...
    def follow(self, frame: Arrival) -> None: ...
    def set_clock(self, frame: Arrival) -> None: ...


class Intake(Tracker):
    def __init__(
        self, trackers: Trackers, report: Reporter, members: Members, past: History
    ) -> None:
        super().__init__(report)
        self._trackers = trackers
        self._members = members
        self.timing = Timing(report, members, trackers.set_clock, trackers.granted_at)
        self.laptops = Laptops(report, past)
        self._queue: deque[Arrival] = deque()
        self.copies = Copies(self._clock, members, self._queue, trackers.floor)
        self._next_ids: dict[Node, int] = {}
        """What follows on each sender's last frame in the queue."""
        self._habits = order.Habits()
        self._disorderly_until = 0
        """A frame. Up to it, frames have lately been out of order."""
        self._losses = Losses(self._clock, self.timing)
        self._last_seq: dict[Header, int] = {}
        """By a message's header without its counters."""
        self._later: deque[tuple[int, Callable[[], None]]] = deque()

    @property
    def is_holding(self) -> bool:
        return bool(self._queue) or self.laptops.echo is not None

    @property
    def oldest(self) -> Arrival | None:
        echo = self.laptops.echo
        return self._queue[0] if self._queue else echo.oldest if echo else None

    def take(self, frame: Arrival) -> bool:
        """Returns whether no frame is left waiting."""
        if echo := self.laptops.echo:
            echo.add(frame)
            self._take_from_echo(frame.stamp)
        else:
            self._enqueue(frame)
        return not self._queue and self.laptops.echo is None

    def is_new(self, message: BoundShape, seq: int, idle: int) -> bool:
        """Though its IP id does not say so. `idle` is the time since its sender's last frame."""
        is_disorderly = self._clock.frame < self._disorderly_until
        may_be_late = is_disorderly or (message.is_unicast and idle <= order.CLOSE)
        return not may_be_late and seq > self._last_seq.get(message.bare_header, -1)

    def note_seq(self, message: BoundShape, seq: int) -> None:
        if len(self._last_seq) >= _MAX_MESSAGE_SHAPES:
            self._last_seq.clear()
        self._last_seq[message.bare_header] = seq

    def after(self, number: int, action: Callable[[], None]) -> None:
        """Do something that a packet other than a whole frame asks for, in its place."""
        if self.is_holding and len(self._later) < MAX_HISTORY:
            self._later.append((number, action))
        else:
            action()

    def advance(self, time: int) -> int | None:
        """Nothing has arrived up to `time`. Returns how far the trackers' timers may run."""
        if echo := self.laptops.echo:
            self._take_from_echo(time)
            time -= echo.offset
        if self._queue and time - self._queue[-1].stamp > _NOTHING_FOLLOWS:
            self._drain(is_last=True)
        return None if self.oldest else time

    def flush(self) -> None:
        while self.oldest:
            self._take_from_echo(None)
            self._drain(is_last=True)
        self._catch_up(None)

    def start_afresh(self) -> None:
        self.laptops.echo = None
        self.timing.is_frozen = False

    def describe_copies(self) -> Text | None:
        if not (count := self.copies.tally.count):
            return None
        text = counted(count, "1 copy was left out.", "{count:,} copies were left out.")
        if self.laptops.offset is None:
            return text
        return Text(
            "{count} They come from a second capture point, whose clock differs by {ms:,.1f} ms.",
            count=text,
            ms=milliseconds(self.laptops.offset),
        )

    def _take_from_echo(self, now: int | None) -> None:
        echo = self.laptops.echo
        for frame, goes_on in self.laptops.release(now):
            if not goes_on:
                self.copies.tally.add(*frame.packet[:2])
            elif self.laptops.echo is echo:
                self._enqueue(frame)
            else:
                self.take(frame)

    def _enqueue(self, frame: Arrival) -> None:
        shape, node, queue = frame.shape, frame.shape.node, self._queue
        is_next = frame.ip_id == self._next_ids.get(node, node.ids.expected)
        is_new = is_next or (not queue and self._losses.are_usual and (frame.lead or 0) > 0)
        if not is_new and self.copies.leaves_out(node, shape.frame, frame.packet):
            return
        self._next_ids[node] = frame.ip_id + 1
        if queue and frame.time < queue[-1].packet[1] - order.CLOSE:
            self.timing.may_go_back = True
        queue.append(frame)
        count = len(queue)
        if count == 1 or count >= LOOK_AHEAD:
            self._drain(is_last=False)
        elif count in SHORT_LOOKS and self._losses.explain(queue, self._trackers.floor):
            self._deliver(queue.popleft())
            self._drain(is_last=False)

    def _drain(self, is_last: bool) -> None:
        queue = self._queue
        while queue:
            if queue[0].follows_break:
                self._trackers.set_clock(queue[0])
                queue[0].follows_break = False
            if not self._later and self._trackers.follow_if_steady(queue[0]):
                queue.popleft()
                continue
            floor = self._trackers.floor()
            if self._is_plain(queue[0], floor) or self._losses.explain(queue, floor.copy):
                self._deliver(queue.popleft())
            elif not ((is_last or self._has_seen_enough()) and self._explain(floor, is_last)):
                return
        self._next_ids.clear()
        if self._later and not self.is_holding:
            self._catch_up(None)

    def _deliver(self, frame: Arrival) -> None:
        if self._later:
            self._catch_up(frame.packet[0])
        if frame.shape.is_message:
            self.note_seq(frame.shape, frame.seq)
        self.timing.deliver(frame)
        self._trackers.follow(frame)

    def _is_plain(self, frame: Arrival, floor: Floor) -> bool:
        is_in_order = self._is_in_order(frame, floor) and not self._is_suspect(frame)
        return is_in_order and self.timing.is_ordinary(frame)

    def _is_suspect(self, frame: Arrival) -> bool:
        """It fits, but where ids are silent, so may a late frame or a second laptop's."""
        shape, node = frame.shape, frame.shape.node
        if not shape.in_turn:
            return node.membership.is_active
        if frame.ip_id == node.ids.expected:
            return False
        if not shape.is_message:
            return (
                shape.is_token
                and node.membership.is_active
                and shape.target.number != node.membership.successor
            )
        return not self.is_new(shape, frame.seq, node.idle_at(frame.stamp))

    @staticmethod
    def _is_in_order(frame: Arrival, floor: Floor) -> bool:
        shape = frame.shape
        if not shape.in_turn:
            return True
        if frame.ip_id == shape.node.ids.expected:
            return floor.holder in (shape.node, None)
        return floor.fits(shape) and may_follow(shape, frame.ip_id)

    def _has_seen_enough(self) -> bool:
        queue = self._queue
        if len(queue) < LOOK_AHEAD:
            return False
        # A burst behind an odd step is judged whole.
        is_odd_step = not 0 < queue[0].time - self._clock.now <= self.timing.longest_step
        is_in_burst = is_odd_step and stamps.is_hasty(queue[-2], queue[-1], self._members)
        return len(queue) >= MAX_HISTORY or not (is_in_burst or self.laptops.is_waiting(queue))

    def _explain(self, floor: Floor, is_last: bool) -> bool:
        """Mend the first frame of the queue, and pass it on. False if it must wait."""
        queue = self._queue
        first = queue[0]
        losses = self._losses.weigh(queue, floor)
        is_out_of_order = not self._is_in_order(first, floor)
        is_odd = is_out_of_order or self.timing.is_long_pause(first) or self._is_suspect(first)
        if is_odd and not self.laptops.look(queue, floor, is_last or len(queue) >= MAX_HISTORY):
            return False
        if is_odd and (self.copies.is_late_copy(first) or self.laptops.has_seen(first)):
            self.copies.tally.add(*queue.popleft().packet[:2])
            return True
        if first.shape.is_message and first.seq < self._last_seq.get(first.shape.bare_header, 0):
            self.laptops.doubt_old_message(first)
        if self.timing.may_be_timeout(first) and self.laptops.goes_back_in_time(queue):
            first.follows_break = True
            return True
        if is_odd and first.shape.in_turn and (evidence := self._mend_order(floor)):
            self._disorderly_until = first.packet[0] + _FRAMES_OF_DISORDER
            self._report("capture.order", None, evidence, at=Mark(*first.packet[:2]))
        if self.timing.may_be_timeout(queue[0]) and _two_take_over(queue, floor):
            self._report.doubts.open(Reason.TWO_REISSUES, span=(queue[0].time, queue[0].time))
        self.timing.mend(queue, floor)
        if queue[0] is first and first.is_timed and not (first.is_late or self.laptops.offset):
            self._losses.keep(losses)
        self._deliver(queue.popleft())
        return True

    def _mend_order(self, floor: Floor) -> Text | None:
        queue, tick = self._queue, self._clock.tick
        window = list(islice(queue, LOOK_AHEAD if tick and self._clock.skew else order.WINDOW))
        first, node = window[0], window[0].shape.node
        if order.is_straggler(window, floor, tick, self._trackers.has_just_passed(node)):
            first.is_late = True
            return Text(
                "This frame of node {node} makes sense only ahead of its token.", node=node.number
            )
        if floor.holder is not node and self._has_overrun(floor.holder):
            return None  # so this is a reissue, which its late frames cross
        better = order.sensible_order(window, floor, self.timing.last_stamp, tick)
        # Between two ports, it is always the same frames that change places.
        is_across_ports = self._clock.skew and better and better[0].shape.node is not node
        if not better or (not is_across_ports and self._habits.is_own_doing(first, better[0])):
            return None
        slots = sorted((frame.time, frame.is_timed) for frame in better)
        for place, frame in enumerate(better):
            frame.time, frame.is_timed = slots[place]
            queue[place] = frame
        if tick or self._clock.skew or self._report.has_gap or self.copies.tally.count:
            self._report.doubts.open(Reason.REORDERED, span=(slots[0][0], slots[-1][0]))
        return Text(
            "Frame {frame} makes sense only ahead of frame {other}.",
            frame=better[0].packet[0],
            other=first.packet[0],
        )

    def _has_overrun(self, holder: Node | None) -> bool:
        if holder is None or not (holder.turn.is_open and holder.turn.timed):
            return False
        return self._clock.now - holder.turn.granted_at >= holder.settings.watchdog > 0

    def _catch_up(self, number: int | None) -> None:
        while self._later and (number is None or self._later[0][0] < number):
            self._later.popleft()[1]()


def _two_take_over(queue: deque[Arrival], floor: Floor) -> bool:
    senders = [frame.shape.node for frame in islice(queue, 2) if frame.shape.in_turn]
    is_passed_on = queue[0].shape.is_token and queue[0].shape.target in senders
    return len({*senders} - {floor.holder}) == 2 and not is_passed_on
