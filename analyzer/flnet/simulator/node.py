"""A node: it hears frames, runs its timers and decides for itself.

`Joiner` gets it into the ring, `Receiver` follows the token and `Turn` does its sending. This file
is the life of a member: taking and reissuing the token, settling between two tokens, and leaving.
"""

from analyzer.flnet.simulator.clock import Timer
from analyzer.flnet.simulator.device import Claim, Device, Log
from analyzer.flnet.simulator.frames import Advert, Frame
from analyzer.flnet.simulator.joining import Joiner, State
from analyzer.flnet.simulator.memory import MemoryView, view_of
from analyzer.flnet.simulator.messenger import Messenger
from analyzer.flnet.simulator.receiver import Receiver
from analyzer.flnet.simulator.roster import MISSES_TO_DROP
from analyzer.flnet.simulator.scenario import Service, Traffic
from analyzer.flnet.simulator.services import request_for
from analyzer.flnet.simulator.turn import Turn
from analyzer.flnet.simulator.wire import Wire
from analyzer.model.units import MILLISECOND
from dissectors.flnet.header import EVERYONE

_WATCHDOG_TICK = MILLISECOND  # a watchdog counts whole milliseconds, so it fires just after the TW
_OVERRUNS_TO_LEAVE = 3


class Node(Receiver):
    def __init__(self, device: Device, wire: Wire) -> None:
        super().__init__(device)
        self.messenger = Messenger(device)
        self._number = device.number
        self._clock = device.clock
        self._wire = wire
        self._joiner = Joiner(device, wire, self._admit)
        self._turn = Turn(
            device, wire, self.messenger, lambda: self.holder_heard_at, self._end_turn
        )
        self._watchdog = Timer(device.clock)
        self._wraps_without_turn = 0
        self._overruns = 0
        self._settings_at_joining = device.settings
        wire.attach(self)

    @property
    def is_on(self) -> bool:
        return self._joiner.state is not State.OFF

    def power_on(self) -> None:
        self.device.reset()
        self.images.clear()
        self._joiner.listen()

    def power_off(self) -> None:
        self._stop()
        self.messenger.power_off()
        self._joiner.become(State.OFF)

    def resume(self, members: dict[int, Advert], rct: int) -> None:
        """Begin as part of a ring that has long been running, with the token at its lowest node."""
        for number, advert in members.items():
            self.device.roster.enter(number, advert)
        self.device.rct = rct
        self._admit(min(members))

    def memory(self) -> MemoryView:
        return view_of(self.images.values())

    def overhear(self, frame: Frame) -> bool:
        return self._joiner.hear_cyclic(frame)

    def meet(self, token: Frame) -> None:
        self.device.roster.enter(token.src, token.advert)
        self._watch()

    def hear_acks(self, frame: Frame) -> None:
        self.messenger.hear_acks(frame)

    def hear_message(self, frame: Frame) -> None:
        if self._joiner.state in (State.MEMBER, State.ASKED):
            self.messenger.hear(frame)

    def hear_joining(self, frame: Frame) -> None:
        self._joiner.hear_joining(frame)
        self._watch()  # a new predecessor may have a shorter TW

    def has_sent(self, frame: Frame) -> None:
        if frame.image:
            self.images[frame.image.place] = frame.image
        if frame.is_token:
            self.holder, self.holder_heard_at = frame.dst, self._clock.now
        self._turn.has_sent(frame)

    def _admit(self, holder: int) -> None:
        device = self.device
        self._joiner.become(State.MEMBER)
        self.is_member = True
        device.log[Log.JOINS] += 1
        device.faults.strikes("late-join")
        if device.faults and device.roster.overlaps(device.advert):
            device.faults.strikes("unchecked-overlap")
        self._settings_at_joining = device.settings
        self.holder, self.holder_heard_at = holder, self._clock.now
        self._wraps_without_turn = self._overruns = 0
        if holder == self._number:
            self._turn.take(Claim.TOKEN)
        self._watch()

    def _stop(self) -> None:
        self.is_member = False
        self._turn.forget_ring()
        self._watchdog.cancel()
        self.messenger.abandon()

    def _leave(self, reason: Log) -> None:
        self.device.log[reason] += 1
        self._stop()
        self._joiner.listen()

    def react_to_token(self, token: Frame) -> None:
        if not self.is_member:
            return
        turn = self._turn
        if token.dst == self._number:
            self._wraps_without_turn = 0
            if not turn.has_begun:  # otherwise two tokens have met here, and become one
                turn.take(Claim.TOKEN)
            return
        if self.device.claim:
            self._meet_rival(token)
        elif self.device.faults:
            self._misbehave(token.dst)
        if token.dst <= token.src:
            self._wraps_without_turn += 1
            if self._wraps_without_turn > MISSES_TO_DROP:
                self._leave(Log.SKIPPED_EXITS)

    def _meet_rival(self, token: Frame) -> None:
        """Of two tokens, the one with the lower destination survives. A begun turn is finished."""
        turn, log = self._turn, self.device.log
        log[Log.DUPLICATE_TOKENS] += 1
        if not turn.has_begun and (self.device.claim is Claim.REISSUE or token.dst < self._number):
            log[Log.DISCARDED_TOKENS] += 1
            turn.cancel()

    def _misbehave(self, holder: int) -> None:
        """Send without the token, at a moment when that cannot pass for the start of a turn."""
        device, order = self.device, self.device.roster.order
        if holder == order.predecessor:
            return
        if device.faults.strikes("out-of-turn"):
            message = request_for(Traffic(EVERYONE, Service.TRANSPARENT), device)
            self._wire.send(device, self.messenger.frame_for(message))
            return
        # Where it can, the node waits for the lowest holder, whose token outlives the second one.
        is_its_moment = holder == order.numbers[0] or order.place < 2
        if is_its_moment and device.faults.strikes("duplicate-token"):
            self._turn.take(Claim.STOLEN)

    def _end_turn(self, overran: bool) -> None:
        device = self.device
        self._wraps_without_turn = 0
        self._overruns = self._overruns + 1 if overran else 0
        device.log[Log.HOLDING_TIMEOUTS] += overran
        has_new_areas = device.settings is not self._settings_at_joining
        if (
            self._overruns == _OVERRUNS_TO_LEAVE
            or device.roster.is_alone
            or (has_new_areas and not self.messenger.owes_response)
        ):
            self._leave(Log.OWN_EXITS)

    def _watch(self) -> None:
        """Reissue the token if it is overdue, and look again when it next could be.

        No token can make this node's turn due sooner than one TW of its predecessor, so the
        watchdog sleeps that long instead of being set afresh by every frame.
        """
        if not self.is_member:
            return
        now, roster = self._clock.now, self.device.roster
        shortest = roster.order.predecessor_tw + _WATCHDOG_TICK
        wake = self.holder_heard_at + shortest
        if wake <= now:
            wake = now + shortest
            deadline = self.holder_heard_at + roster.patience(self.holder) + _WATCHDOG_TICK
            if now < deadline:
                wake = min(wake, deadline)
            elif self.device.claim is None:
                self._turn.take(Claim.REISSUE)
        self._watchdog.set(wake, self._watch)
