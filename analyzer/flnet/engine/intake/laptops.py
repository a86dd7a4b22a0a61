"""Notices that one network's frames come from two laptops, and what can be done about it."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from itertools import islice, pairwise
from operator import attrgetter

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.intake.arrivals import Arrival, Floor, forks
from analyzer.flnet.engine.intake.copies import AT_ONCE
from analyzer.flnet.engine.intake.echo import Echo, offset_by_data, offset_by_ids, offset_by_sense
from analyzer.flnet.engine.intake.history import LONGEST_OFFSET, History
from analyzer.flnet.engine.intake.order import CLOSE
from analyzer.flnet.engine.node.ip_ids import is_before
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import END_OF_TIME, SECOND, Text

_SAMPLE = 64
_MANY_FORKS = 6
_TWO_TOKENS_FORKS = 14  # more than frames that change places can make
_SUSPECTS = 6
_BREAK = SECOND // 20
_FRAMES_WITHOUT_MEETING = 2048
_LULL = SECOND  # while both tokens wait for a watchdog, there are no forks
_WRAPS_WITHOUT_MEETING = 12  # a ring settles between two tokens within a rotation or two
_packet_of, _is_token = attrgetter("packet"), attrgetter("shape.is_token")


class Laptops(Tracker):
    def __init__(self, report: Reporter, past: History) -> None:
        super().__init__(report)
        self._past = past
        self.echo: Echo | None = None
        self.offset: int | None = None
        """Between the two clocks, once that has been found."""
        self.unreadable: Text | None = None
        self._watches: Arrival | None = None
        """The last frame so far of two tokens, while we wait to see if they meet."""
        self._settled_until = (0, 0)
        self._next_try = 0

    @property
    def _stamp_error(self) -> int:
        """Of an offset between two clocks that are both as coarse as ours."""
        resolution = self._clock.resolution
        return 2 * resolution if CLOSE / 2 < resolution < END_OF_TIME else 0

    def is_waiting(self, queue: deque[Arrival]) -> bool:
        if self._watches is None:
            return False
        if abs(queue[-1].stamp - queue[0].stamp) > LONGEST_OFFSET:
            return False
        if not len(queue) % _SAMPLE and _are_forked(_last(queue)):
            self._watches = queue[-1]
        return abs(queue[-1].stamp - self._watches.stamp) < _LULL

    def look(self, queue: deque[Arrival], floor: Floor, is_last: bool) -> bool:
        """At an odd frame. False if it must wait for more, or has been taken into the echo."""
        first = queue[0]
        if self._settled_until[0] <= first.stamp <= self._settled_until[1]:
            return True
        sample, last_frame = list(islice(queue, _SAMPLE)), queue[-1].packet[0]
        is_forked = _are_forked(sample)
        is_fixed = not first.shape.node.ids.vary
        is_jumbled = is_forked or (is_fixed and floor.misfits(sample) >= 2 * _MANY_FORKS)
        if not (is_jumbled or self._may_repeat(sample, last_frame)):
            return self._leave_unexplained(sample, floor)
        if not (is_forked or self._watches or self._may_have_twins(sample)):
            return self._leave_unexplained(sample, floor)
        has_waited, self._watches = self._watches is not None or is_last, None
        tick = self._stamp_error
        offset = offset_by_ids(sample, self._past, last_frame)
        if offset is not None and offset <= AT_ONCE and not is_jumbled:
            return True  # they have been left out as copies
        if offset is None and is_jumbled:
            offset = offset_by_data(sample, self._past, last_frame)
        if offset is None and _has_two_tokens(sample):
            offset = offset_by_sense(sample, self._past, last_frame, floor, tick)
        if offset is not None and self.echo is None and first.packet[0] >= self._next_try:
            self._begin_echo(queue, offset, floor)
            return False
        if is_forked and not has_waited:
            self._watches = sample[-1]
            return False
        if is_forked:
            self._judge_two_tokens(list(queue))
        return self._leave_unexplained(sample, floor)

    def has_seen(self, frame: Arrival) -> bool:
        """Whether it is a lone echo: of a member's old request to join, or of a message."""
        shape, node = frame.shape, frame.shape.node
        if shape.is_message:
            is_unique = node.ids.vary
        else:
            is_unique = (
                not shape.in_turn
                and node.membership.is_active
                and frame.stamp - node.recent[-1][1] < SECOND
            )
        return is_unique and bool(self._past.twins(frame.packet, frame.packet[0]))

    def goes_back_in_time(self, queue: deque[Arrival]) -> bool:
        """After a pause: whether the frames go on with an earlier stretch of the ring's life."""
        sample = [frame for frame in islice(queue, _SAMPLE) if frame.shape.in_turn]
        firsts = {f.shape.node: f for f in reversed(sample) if not f.shape.is_unicast}
        counted = [
            frame for node, frame in firsts.items() if node.ids.rise and node.membership.is_active
        ]
        return len(counted) > 1 and all((frame.lead or 0) <= 0 for frame in counted)

    def doubt_old_message(self, frame: Arrival) -> None:
        """Without ids, a message that comes again after a break in the ring may be an echo."""
        twins = self._past.twins(frame.packet, frame.packet[0])
        breaks = (length for _, length in self._clock.pauses if length > _BREAK)
        if twins and not frame.shape.node.ids.vary and (self.offset or any(breaks)):
            self._doubt(frame.time)

    def release(self, now: int | None) -> Iterator[tuple[Arrival, bool]]:
        echo = self.echo
        if echo is None:
            return
        for frame, goes_on in echo.release(now):
            if echo.has_guessed or echo.is_over:
                echo.has_guessed = False
                self._doubt(frame.stamp)
            yield frame, goes_on
            if echo.is_over:
                self.echo = None
                yield from echo.release(None)
                return

    def _leave_unexplained(self, sample: Sequence[Arrival], floor: Floor) -> bool:
        """No offset was found, but the ids may still show a second laptop."""
        first = sample[0]
        is_early = first.time - self._clock.now < first.shape.node.settings.watchdog / 4
        if is_early and not floor.fits(first.shape) and _ids_run_back(sample):
            self._doubt(first.time)
        return True

    def _may_have_twins(self, sample: Sequence[Arrival]) -> bool:
        """It spares a look at each. Mended frames may be a little out of their order."""
        return self._past.may_have_twins(min(map(_packet_of, sample))[0])

    def _may_repeat(self, sample: Sequence[Arrival], last_frame: int) -> bool:
        """Two laptops need show no fork: one may begin after the other, or run in step with it."""
        unique = (frame for frame in sample if frame.shape.node.ids.vary)
        return any(
            (frame.lead or 0) <= 0 and self._past.twins(frame.packet, last_frame)
            for frame in islice(unique, _SUSPECTS)
        )

    def _begin_echo(self, queue: deque[Arrival], offset: int, floor: Floor) -> None:
        self._next_try = queue[0].packet[0] + _SAMPLE
        earlier = list(self._past.before(queue[0].packet, offset + SECOND))
        self.echo, self.offset = Echo(offset, self._stamp_error, floor, earlier), offset
        twins = (apart for last in earlier[-3:] for apart in self._past.twins(last, last[0]))
        if any(abs(apart - offset) < CLOSE for apart in twins):  # it passed for the ring's own
            self._doubt(self._clock.now)
        span = self._clock.now, self._clock.now + offset
        self._report.doubts.open(Reason.SECOND_LAPTOP_BEGINS, span=span)
        last_frame = queue[-1].packet[0]
        while queue:
            self.echo.add(queue.popleft())
        self.echo.pair_with_copies(self._past, last_frame)

    def _doubt(self, time: int) -> None:
        self._report.doubts.open(Reason.TWO_LAPTOPS, span=(time, time))
        if self.offset is not None:
            self._report.doubts.open(Reason.MERGE_SLIPS, span=(time, time))

    def _judge_two_tokens(self, frames: list[Arrival]) -> None:
        samples = (frames[at : at + _SAMPLE] for at in range(0, len(frames), _SAMPLE))
        forked = [frame for sample in filter(_has_two_tokens, samples) for frame in sample]
        if not forked:
            self._settled_until = frames[0].stamp, frames[-1].stamp
            return
        shapes = {frame.shape for frame in forked}
        senders = {(shape.node, shape.frame.link.src_mac) for shape in shapes}
        has_twins = len(senders) > len({node for node, _ in senders})
        wraps = sum(f.shape.is_token and f.shape.header.dst <= f.shape.header.src for f in forked)
        first, last = forked[0], forked[-1]
        self._settled_until = first.stamp, last.stamp
        is_short = wraps < _WRAPS_WITHOUT_MEETING and len(forked) < _FRAMES_WITHOUT_MEETING
        if (is_short and not self.unreadable) or has_twins or _one_counter_serves_both(forked):
            return
        self._report.doubts.open(Reason.TWO_TOKENS, span=(self._clock.now, last.stamp))
        last.follows_break = True
        self.unreadable = doubt_of(Reason.TWO_TOKENS).text
        self._report("capture.clock", None, self.unreadable, at=Mark(*first.packet[:2]))


def _are_forked(frames: Sequence[Arrival]) -> bool:
    return any(map(_is_token, frames)) and forks(frames) >= _MANY_FORKS


def _has_two_tokens(frames: Sequence[Arrival]) -> bool:
    return forks(frames) >= _TWO_TOKENS_FORKS


def _tokens_by_node(frames: Sequence[Arrival]) -> Collection[list[Arrival]]:
    tokens: defaultdict[Node, list[Arrival]] = defaultdict(list)
    for frame in filter(_is_token, frames):
        tokens[frame.shape.node].append(frame)
    return tokens.values()


def _one_counter_serves_both(frames: Sequence[Arrival]) -> bool:
    """Then a node really sent with both tokens."""
    return any(
        len(own) >= _MANY_FORKS and all(a.precedes(b) for a, b in pairwise(own))
        for own in _tokens_by_node(frames)
    )


def _ids_run_back(frames: Sequence[Arrival]) -> bool:
    """From one turn to the next, which no wire does."""
    counted = (own for own in _tokens_by_node(frames) if own[0].shape.node.ids.rise)
    return any(
        is_before(b.ip_id, a.ip_id) and a.shape.header.v_seq == b.shape.header.v_seq
        for own in counted
        for a, b in pairwise(own)
    )


def _last(queue: deque[Arrival]) -> list[Arrival]:
    return list(islice(reversed(queue), _SAMPLE))[::-1]
