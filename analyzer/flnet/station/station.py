"""A node: it hears datagrams, runs its timers and decides for itself.

`Joiner` gets it into the ring and `Turn` does its sending. This file is the life of a member:
following, taking and reissuing the token, settling between two tokens, and leaving.
"""

from collections.abc import Iterable, Mapping, Sequence

from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.device import Device, Log
from analyzer.flnet.station.events import Message, Output, State
from analyzer.flnet.station.frames import Frame, decode
from analyzer.flnet.station.joining import Joiner
from analyzer.flnet.station.memory import Memory
from analyzer.flnet.station.messenger import Messenger
from analyzer.flnet.station.policy import Claim, Controller, Policy
from analyzer.flnet.station.roster import MISSES_TO_DROP
from analyzer.flnet.station.settings import Advert, Mode, Settings
from analyzer.flnet.station.turn import Turn
from analyzer.model import MILLISECOND
from dissectors.flnet.codes import RING_CODES
from dissectors.flnet.header import EVERYONE

_WATCHDOG_TICK = MILLISECOND  # a watchdog counts whole milliseconds, so it fires just after the TW
_OVERRUNS_TO_LEAVE = 3
_EARLY_REISSUE = 2  # the lapse divides the waiting time by this


class Station:
    """Tick it when `next_deadline` has come. Times are in nanoseconds, from any origin.

    A send is taken to block: the frame has left by the next tick, and what is received before
    that tick came ahead of it. So tick after sending, and only then read on.
    """

    def __init__(
        self, settings: Settings, policy: Policy | None = None, controller: Controller | None = None
    ) -> None:
        self._device = device = Device(settings, policy or Policy(), controller or Controller())
        self._schedule = device.schedule
        self.memory = Memory()
        self.log = device.log  # by `Log`, with what a restart or a request has cleared
        self._messenger = Messenger(device)
        self._joiner = Joiner(device, self._admit)
        self._turn = Turn(device, self._messenger, self.memory, self._end_turn)
        self._is_member = False
        self._wraps_without_turn = self._overruns = 0
        self._configured_at_joining = device.configured

    @property
    def next_deadline(self) -> int:
        return self._schedule.next_deadline

    @property
    def state(self) -> State:
        return self._joiner.state

    @property
    def configured(self) -> Advert:
        return self._device.configured

    def configure(self, area1: Area, area2: Area) -> None:
        """A member leaves after its next turn, and joins again with these."""
        self._device.configured = self.configured._replace(area1=area1, area2=area2)

    def has_overlap(self) -> bool:
        return self._device.roster.overlaps(self._device.advert)

    def post(self, message: Message) -> None:
        self._messenger.post(message)

    def abandon_messages(self) -> None:
        """Wait no longer for an ACK or a response."""
        self._messenger.abandon()

    def pass_over(self, number: int) -> None:
        """Take a member off the table, though it has missed no turn."""
        self._device.roster.remove(number)

    def use_mode(self, mode: Mode) -> None:
        self._device.settings = self._device.settings._replace(mode=mode)

    def start(self, v_seq: int, now: int) -> Sequence[Output]:
        self._schedule.now = self._schedule.due = now
        self._stop()
        self._device.reset(v_seq)
        self.memory.latest.clear()
        self._joiner.listen()
        return self._output()

    def resume(self, members: Mapping[int, Advert], rct: int) -> Sequence[Output]:
        """After `start`: be part of a ring that has long run, with the token at its lowest node."""
        for number, advert in members.items():
            self._device.roster.enter(number, advert)
        self._device.rct = rct
        self._admit(min(members))
        return self._output()

    def stop(self) -> Sequence[Output]:
        self._stop()
        self._messenger.power_off()
        self._joiner.become(State.OFF)
        return self._output()

    def tick(self, now: int) -> Sequence[Output]:
        self._schedule.run(now)
        self.memory.trim()
        return self._output()

    def receive(self, datagram: bytes, now: int) -> Sequence[Output]:
        """`now` is when it arrived."""
        return Station.receive_all((self,), datagram, now).get(self, ())

    @staticmethod
    def receive_all(
        stations: Iterable["Station"], datagram: bytes, now: int
    ) -> dict["Station", Sequence[Output]]:
        """`receive` for many, since a call for each costs more than the usual work.

        Only the stations that are returned can have output, or a new deadline.
        """
        concerned: dict[Station, Sequence[Output]] = {}
        if (frame := decode(datagram)) is None:
            return concerned
        src, dst, advert, is_token = frame.src, frame.dst, frame.advert, frame.is_token
        is_routine, image = frame.is_cyclic and not frame.acks, (now, advert, frame.data)
        wraps = dst <= src
        for station in stations:
            device = station._device
            if not (is_routine and station._is_member) or src == device.number:
                concerned[station] = ()
                if not station._hear(frame, now):
                    continue
            if frame.is_whole:
                station.memory.latest[frame.place] = image
            elif frame.data:
                station.memory.take(frame, now)
            if is_token:
                device.holder, device.holder_heard_at = dst, now
                if station.memory.partial:
                    station.memory.end_turn(frame)
                is_new = device.roster.awaited.pop(src, None) != advert
                is_party = dst == device.number or device.claim or device.policy.intrudes
                station._wraps_without_turn += wraps and station._is_member
                if is_new or is_party or station._wraps_without_turn > MISSES_TO_DROP:
                    station._react_to_token(frame, is_new, now)
                    concerned[station] = ()
            elif device.holder == src:
                device.holder_heard_at = now
        return {station: station._output() for station in concerned}

    def _output(self) -> Sequence[Output]:
        output, self._device.output = self._device.output, []
        return output

    def _hear(self, frame: Frame, now: int) -> bool:
        """Returns whether it is a cyclic frame that the node takes notice of."""
        device = self._device
        if frame.src == device.number and frame.header.v_seq == device.v_seq:
            return False  # a socket hears its own broadcasts
        self._schedule.now = self._schedule.due = now
        if frame.is_cyclic:
            self._messenger.hear_acks(frame)
            return self._is_member or self._joiner.hear_cyclic(frame)
        if frame.header.tcd in RING_CODES:
            self._joiner.hear_joining(frame)
            self._watch()  # a new predecessor may have a shorter TW
            return False
        device.messages_heard += 1
        if frame.dst in (device.number, EVERYONE) and self.state in (State.MEMBER, State.ASKED):
            self._messenger.hear(frame)
        return False

    def _admit(self, holder: int) -> None:
        device = self._device
        self._joiner.become(State.MEMBER)
        self._is_member = True
        self.log[Log.JOINS] += 1
        self._configured_at_joining = device.configured
        device.holder, device.holder_heard_at = holder, self._schedule.now
        self._overruns = 0
        if holder == device.number:
            self._turn.take(Claim.TOKEN)
        self._watch()

    def _stop(self) -> None:
        self._is_member = False
        self._wraps_without_turn = 0
        self._turn.forget_ring()
        self._schedule.cancel("watchdog")
        self._messenger.abandon()

    def _leave(self, reason: Log) -> None:
        self.log[reason] += 1
        self._stop()
        self._joiner.listen()

    def _react_to_token(self, token: Frame, is_new: bool, now: int) -> None:
        self._schedule.now = self._schedule.due = now
        # A known node is new too when it has new settings, or has sent a token already.
        if is_new and self._joiner.admits(token.src):
            self._device.roster.enter(token.src, token.advert)
            self._watch()
        if not self._is_member:
            return
        turn = self._turn
        if token.dst == self._device.number:
            self._wraps_without_turn = 0
            if not turn.has_begun:  # otherwise two tokens have met here, and become one
                turn.take(Claim.TOKEN)
            return
        if self._device.claim:
            self._meet_rival(token)
        elif self._device.policy.intrudes:
            self._intrude(token.dst)
        is_skipped = self._wraps_without_turn > MISSES_TO_DROP
        if is_skipped and not self._device.policy.strikes("stays-when-skipped"):
            self._leave(Log.SKIPPED_EXITS)

    def _meet_rival(self, token: Frame) -> None:
        """Of two tokens, the one with the lower destination survives. A begun turn is finished."""
        turn, device, log = self._turn, self._device, self.log
        log[Log.DUPLICATE_TOKENS] += 1
        loses = device.claim is Claim.REISSUE or token.dst < device.number
        if loses and not turn.has_begun and not device.policy.strikes("kept-token"):
            log[Log.DISCARDED_TOKENS] += 1
            turn.cancel()

    def _intrude(self, holder: int) -> None:
        match self._device.policy.intrusion(holder, self._device.roster.order):
            case Message() as message:
                self._device.send(self._messenger.frame_for(message))
            case Claim() as claim:
                self._turn.take(claim)

    def _end_turn(self, overran: bool) -> None:
        device = self._device
        self._wraps_without_turn = 0
        self._overruns = self._overruns + 1 if overran else 0
        self.log[Log.HOLDING_TIMEOUTS] += overran
        has_new_areas = device.configured is not self._configured_at_joining
        if (
            self._overruns == _OVERRUNS_TO_LEAVE
            or device.roster.is_alone
            or (has_new_areas and not self._messenger.owes_response)
        ):
            self._leave(Log.OWN_EXITS)

    def _watch(self) -> None:
        """Reissue the token if it is overdue, and look again when it next could be.

        No token can make this node's turn due sooner than one TW of its predecessor, so the
        watchdog sleeps that long instead of being set afresh by every frame.
        """
        if not self._is_member:
            return
        device, now, roster = self._device, self._schedule.now, self._device.roster
        haste = _EARLY_REISSUE if device.policy.is_armed("early-reissue") else 1
        shortest = roster.order.predecessor_tw // haste + _WATCHDOG_TICK
        wake = device.holder_heard_at + shortest
        if wake <= now:
            wake = now + shortest
            limit = roster.silence_limit(device.holder) // haste + device.policy.grace(
                device.holder
            )
            deadline = device.holder_heard_at + limit + _WATCHDOG_TICK
            if now < deadline:
                wake = min(wake, deadline)
            elif device.claim is None and not device.policy.strikes("no-reissue"):
                device.policy.strikes("early-reissue")
                self._turn.take(Claim.REISSUE)
        self._schedule.at(wake, self._watch, "watchdog")
