"""One node's turn, from getting the token to passing it: what it sends, and when."""

from collections import deque
from collections.abc import Callable

from analyzer.flnet.simulator.clock import Timer
from analyzer.flnet.simulator.cyclic import CyclicFrames
from analyzer.flnet.simulator.device import Claim, Device, Log
from analyzer.flnet.simulator.frames import Frame
from analyzer.flnet.simulator.memory import Signals
from analyzer.flnet.simulator.messenger import Messenger
from analyzer.flnet.simulator.timing import TOKEN_GAP, allowed_cycle, reaction_time, wire_time
from analyzer.flnet.simulator.wire import Wire
from analyzer.model.units import MICROSECOND, MILLISECOND
from dissectors.flnet.header import HEADER_SIZE, node_address
from dissectors.flnet.status import ULS_RUN

_MAX_TURNS_HELD_BACK = 2
_BARELY_LATE = 500 * MICROSECOND


class Turn:
    def __init__(
        self,
        device: Device,
        wire: Wire,
        messenger: Messenger,
        holder_heard_at: Callable[[], int],
        finished: Callable[[bool], None],
    ) -> None:
        """`finished` is told whether the node overran its TW."""
        self.has_begun = False
        self._device = device
        self._clock = device.clock
        self._wire = wire
        self._messenger = messenger
        self._holder_heard_at = holder_heard_at
        self._finished = finished
        self._cyclic = CyclicFrames(device)
        self._signals = Signals(device)
        self._tw = device.settings.tw * MILLISECOND
        self._reaction = reaction_time(device.spec)
        self._timer = Timer(device.clock)
        self._frames: deque[Frame] = deque()
        self._in_flight: Frame | None = None
        self._claimed_at = 0
        self._fixed_gap: int | None = None  # set by a fault, in place of the device's own timing
        self._last_rotation: tuple[int, int] | None = None  # its start, and the messages by then
        self._turns_held_back = 0

    def cancel(self) -> None:
        self._device.claim = self._in_flight = None
        self.has_begun = False
        self._timer.cancel()

    def forget_ring(self) -> None:
        self.cancel()
        self._last_rotation = None

    def take(self, claim: Claim) -> None:
        device, now = self._device, self._clock.now
        device.claim = claim
        self._claimed_at = now
        self._fixed_gap = None
        interval = device.roster.order.interval
        jitter = int(device.random.random() * device.spec.jitter_us * MICROSECOND)
        wait = max(interval, self._reaction) + jitter
        if claim is Claim.STOLEN:
            wait = self._fixed_gap = TOKEN_GAP
        elif device.faults:
            if device.faults.strikes("stalled-node"):
                wait = self._tw + 1
            elif interval and device.faults.strikes("no-interval"):
                wait = self._fixed_gap = interval // 10
        self._timer.set(now + wait, self._begin)

    def has_sent(self, frame: Frame) -> None:
        if frame is not self._in_flight:
            return
        if self._frames:
            self._timer.set(self._clock.now + self._gap_before(self._frames[0]), self._send_next)
        else:
            self._finish()

    def _finish(self) -> None:
        self.cancel()
        self._finished(self._clock.now - self._claimed_at > self._tw)

    def _begin(self) -> None:
        device = self._device
        claim = device.claim
        if claim is Claim.REISSUE and self._holder_heard_at() > self._claimed_at:
            self.cancel()
            return
        if self._clock.now - self._claimed_at > self._tw:  # too late: the next member takes over
            self._finish()
            return
        self.has_begun = True
        if claim is not Claim.STOLEN:
            self._measure_rotation()
            device.log[Log.OTHERS_EXITS] += device.roster.next_rotation()
        if claim is Claim.REISSUE:
            device.log[Log.REISSUES] += 1
        if device.roster.is_alone:
            self._finish()
            return
        messenger = self._messenger
        messages = messenger.take_frames() if messenger.is_busy() and self._has_time() else []
        data = self._signals.sample(bool(device.uls() & ULS_RUN))
        successor = device.roster.order.successor
        cyclic = self._cyclic.make(data, messenger.take_acks(), successor)
        self._frames = deque(messages + cyclic)
        if device.faults and (delay := self._drag_out()):
            self._timer.set(self._clock.now + delay, self._send_next)
        else:
            self._send_next()

    def _measure_rotation(self) -> None:
        device, now, messages = self._device, self._claimed_at, self._wire.messages_carried
        if self._last_rotation is not None:
            began, messages_before = self._last_rotation
            cycle = now - began
            _, longest, shortest = device.cycles
            device.cycles = cycle, max(cycle, longest), min(cycle, shortest or cycle)
            if messages == messages_before or not device.rct:
                device.rct = allowed_cycle(cycle)
        self._last_rotation = now, messages

    def _has_time(self) -> bool:
        device = self._device
        if not device.rct or device.claim is Claim.STOLEN:
            return False
        is_behind = device.cycles[0] > device.rct * MILLISECOND
        if is_behind and self._turns_held_back < _MAX_TURNS_HELD_BACK:
            self._turns_held_back += 1
            return False
        self._turns_held_back = 0
        return True

    def _drag_out(self) -> int:
        """Spread the frames of a slow turn evenly. Returns the delay before the first one."""
        frames, strikes = self._frames, self._device.faults.strikes
        if strikes("late-token"):
            # A node that was silent for much longer than its TW would lose the token instead.
            length = self._tw * 5 // 4 if len(frames) > 1 else self._tw + _BARELY_LATE
        elif strikes("slow-node"):
            length = self._tw * 4 // 5
        else:
            return 0
        sending = sum(wire_time(HEADER_SIZE + len(f.body), self._wire.link_mbps) for f in frames)
        waiting = (length - sending) // len(frames)
        self._fixed_gap = max(waiting, self._device.roster.order.interval)
        return max(0, self._claimed_at + waiting - self._clock.now)

    def _gap_before(self, frame: Frame) -> int:
        if self._fixed_gap is not None:
            return self._fixed_gap
        is_bare_token = frame.is_token and not frame.is_block
        own = TOKEN_GAP if is_bare_token else self._device.spec.block_gap_us * MICROSECOND
        return max(own, self._device.roster.order.interval)

    def _send_next(self) -> None:
        frame = self._in_flight = self._frames.popleft()
        if frame.is_token:
            self._address(frame)
        self._wire.send(self._device, frame)

    def _address(self, token: Frame) -> None:
        """Decided last of all, since a newcomer may have asked to join during the turn."""
        device, roster = self._device, self._device.roster
        successor = roster.order.successor
        if device.faults and len(roster.adverts) > 2 and device.faults.strikes("token-skip"):
            successor = roster.after(successor)
        if successor != token.dst:
            token.dst = successor
            token.amend(da=node_address(successor))
