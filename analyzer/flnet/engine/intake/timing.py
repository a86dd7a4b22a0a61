"""Decides what an odd step between two stamps was: the ring's own pause, or a flaw of the clock."""

from collections import deque
from collections.abc import Callable
from itertools import islice, pairwise, takewhile
from statistics import median_low

from analyzer.findings.doubts import Flaw
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.intake import stamps
from analyzer.flnet.engine.intake.arrivals import Arrival, Floor
from analyzer.flnet.engine.intake.order import CLOSE
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.rules.doubts import Reason
from analyzer.model import END_OF_TIME, MILLISECOND, Text, milliseconds

_SLOW_REACTION = 3 * MILLISECOND
_LONG_PAUSES = 4
_TURNS_OF_A_HABIT = range(1, 32)  # within which a node's last pauses came
_LONGEST_EXCURSION = 64  # frames


class Timing(Tracker):
    def __init__(
        self,
        report: Reporter,
        members: Members,
        set_clock: Callable[[Arrival], None],
        granted_at: Callable[[], int],
    ) -> None:
        super().__init__(report)
        self._members = members
        self._set_clock, self._granted_at = set_clock, granted_at
        self._stamp_of_now = self._clock.now, self._clock.now
        self._run_stamp = self._run = 0
        """How many frames have had one stamp."""
        self._went_back = 0
        """The clock's last step back, which it may yet undo."""
        self.may_go_back = False
        """The queue may hold a step back."""
        self.is_frozen = False
        self.unreadable: Text | None = None

    @property
    def longest_step(self) -> int:
        """Any longer is a pause."""
        return self._members.frame_interval + _SLOW_REACTION + self._clock.tick

    @property
    def last_stamp(self) -> int:
        time, stamp = self._stamp_of_now
        return stamp if time == self._clock.now else self._clock.now

    def shares_tick(self, shape: BoundShape) -> bool:
        """Another frame has the last one's stamp. Whether a coarse clock explains that."""
        clock = self._clock
        if self._run_stamp != clock.now:
            self._run_stamp, self._run = clock.now, 0
        self._run += 1
        return clock.is_coarse and (
            self._run < stamps.TICKS_OF_A_FROZEN_CLOCK  # spares most frames the estimate
            or self._run < stamps.most_frames_a_tick(shape, self._members, clock.tick)
        )

    @property
    def shared_stamps(self) -> int:
        """How many frames in a row have had the stamp of the one before, up to the current one."""
        return self._run if self._run_stamp == self._clock.now else 0

    def pass_over(self, stamp: int, shared_stamps: int) -> None:
        """The last stamp that frames of a run in bulk had in common."""
        self._run_stamp, self._run = stamp, shared_stamps

    def is_ordinary(self, frame: Arrival) -> bool:
        step = frame.time - self._clock.now
        if not frame.is_timed:
            return True
        if frame.packet[0] == self._clock.frame:  # a cold start may open with a driver's burst
            return frame.shape.in_turn
        if self.is_frozen:
            frame.is_timed = bool(step)
            return not step
        if step > self.longest_step and self.is_habit(frame.shape, frame.time):
            self._clock.pauses.append((frame.packet[0], step))
            return True
        return 0 < step <= self.longest_step or (not step and self.shares_tick(frame.shape))

    def is_habit(self, shape: BoundShape, time: int) -> bool:
        """Whether its sender is used to a pause that ends at that time."""
        return time - self._granted_at() <= self.usual_hold(shape)

    def usual_hold(self, shape: BoundShape) -> int:
        """How far into its sender's turn such a frame may follow a pause; 0 without that habit."""
        node = shape.node
        limits = node.pauses.usual, node.settings.easy_hold, self._members.silence_limit
        return min(limits) if shape.in_turn else 0

    def is_long_pause(self, frame: Arrival) -> bool:
        return frame.time - self._clock.now > _LONG_PAUSES * self.longest_step

    def may_be_timeout(self, frame: Arrival) -> bool:
        is_silence = frame.time - self._clock.now > self._members.silence_limit
        return frame.shape.in_turn and self.is_long_pause(frame) and not is_silence

    def deliver(self, frame: Arrival) -> None:
        self._stamp_of_now = frame.time, frame.stamp

    def mend(self, queue: deque[Arrival], floor: Floor) -> None:
        first, now = queue[0], self._clock.now
        step = first.time - now
        if not first.is_timed or (0 < step <= self.longest_step and not self.is_frozen):
            return
        if first.packet[0] == self._clock.frame:  # the first of all, or after a break
            if not first.shape.in_turn and stamps.burst(queue, self._members, self._tick_in(queue)):
                self._report.doubts.open(Flaw.STALLS, span=(now, now))
            return
        if self.is_frozen:
            self.is_frozen = False
            self._set_clock(first)
        elif not step:
            self._mend_standstill(queue, floor)
        elif -CLOSE <= step < 0:
            first.time, first.is_timed = now, False
        elif not self._mend_excursion(queue, floor):
            self._mend_step(queue, floor, step)

    def _mend_excursion(self, queue: deque[Arrival], floor: Floor) -> bool:
        now = self._clock.now
        if queue[0].time > now and not self.may_go_back:
            return False
        frames = list(islice(queue, _LONGEST_EXCURSION))
        count = stamps.excursion(frames, now)
        self.may_go_back = any(b.time - a.time < -CLOSE for a, b in pairwise(queue))
        if count:
            evidence = Text(
                "The clock was {offset:+,.1f} ms off up to frame {frame}, and then came back.",
                offset=milliseconds(frames[0].time - now),
                frame=frames[count - 1].packet[0],
            )
            self._estimate("capture.clock", evidence, frames[: count + 1], floor)
        return bool(count)

    def _mend_step(self, queue: deque[Arrival], floor: Floor, step: int) -> None:
        first = queue[0]
        at = Mark(first.packet[0], first.time)
        if step < 0:
            evidence = Text("Time went back by {step:.3f} ms.", step=milliseconds(-step))
            self._report("capture.clock", None, evidence, at=at)
            self._went_back = -step
            self._set_clock(first)
        elif count := stamps.burst(queue, self._members, self._tick_in(queue)):
            self._mend_stall(list(islice(queue, count + 1)), count, floor)
        elif self._went_back and abs(step - self._went_back) <= 2 * self.longest_step:
            self._went_back = 0
            self._set_clock(first)
        elif len(queue) == 1 and step > self._members.silence_limit and _carries_on(first, floor):
            evidence = Text(
                "The last frame is stamped {step:,.0f} ms late.", step=milliseconds(step)
            )
            self._report("capture.clock", None, evidence, at=at)
            self._set_clock(first)
        else:
            self._clock.pauses.append((first.packet[0], step))
            if _carries_on(first, floor):
                _learn_pause(first.shape.node, first.time - self._granted_at())

    def _mend_stall(self, frames: list[Arrival], count: int, floor: Floor) -> None:
        """The frame after the burst is the first with a true stamp, unless it too is late."""
        last, after = frames[count - 1], frames[-1]
        step = after.time - last.time
        takes_over = after.shape.node not in (last.shape.node, last.shape.target)
        is_takeover = takes_over or (last.shape.is_token != (after.shape.node is last.shape.target))
        is_plain_timeout = step >= self._members.watchdog_of(last.shape.target)
        if step < 0 or (step > self.longest_step and (is_plain_timeout or not is_takeover)):
            del frames[count:]
        evidence = Text(
            "After a pause of {pause:.1f} ms, {count:,} frames are stamped within {span:.2f} ms.",
            pause=milliseconds(frames[0].time - self._clock.now),
            count=count,
            span=milliseconds(last.time - frames[0].time),
        )
        self._estimate("capture.stall", evidence, frames, floor)

    def _mend_standstill(self, queue: deque[Arrival], floor: Floor) -> None:
        now = self._clock.now
        frames = list(takewhile(lambda frame: frame.time == now, queue))
        count, tick = len(frames), self._tick_in(queue) or self._clock.finest_step
        has_moved = tick < END_OF_TIME
        most = stamps.most_frames_a_tick(queue[0].shape, self._members, tick) if has_moved else 8
        if count + self.shared_stamps <= most:
            return
        evidence = Text(
            "The clock stood still: {count:,} frames or more have the same time.", count=count + 1
        )
        if count < len(queue) and queue[count].time > now:
            frames.append(queue[count])
        else:
            self.is_frozen = True
            self.unreadable = Text(
                "The capture's clock stands still, so waits and timeouts cannot be judged."
            )
        self._estimate("capture.clock", evidence, frames, floor)

    def _tick_in(self, queue: deque[Arrival]) -> int:
        """The clock's tick, by what is to come too; 0 if no two frames share a stamp."""
        clock = self._clock
        if not clock.is_coarse and (len(queue) < 2 or queue[0].time != queue[1].time):
            return 0
        steps = (b.time - a.time for a, b in pairwise(queue))
        first = queue[0].time - clock.now
        return min(s for s in (clock.finest_step, first, *steps) if s > 0)

    def _estimate(self, rule: str, evidence: Text, frames: list[Arrival], floor: Floor) -> None:
        now, first = self._clock.now, frames[0]
        stamps.estimate(frames, now, frames[-1].time, floor, self._members)
        span = min(now + 1, frames[-1].time), frames[-1].time
        self._report.doubts.open(Reason.UNTIMED, span=span)
        self._report.doubts.open(Flaw.STALLS, span=span)
        self._report(rule, None, evidence, at=Mark(first.packet[0], first.time))


def _learn_pause(node: Node, held: int) -> None:
    latest = node.pauses.latest
    latest.append((node.times.tokens, held))
    if len(latest) == latest.maxlen and node.times.tokens - latest[0][0] in _TURNS_OF_A_HABIT:
        node.pauses.usual = median_low(held for _, held in latest) + _SLOW_REACTION


def _carries_on(frame: Arrival, floor: Floor) -> bool:
    return frame.shape.in_turn and frame.shape.node is floor.holder and floor.fits(frame.shape)
