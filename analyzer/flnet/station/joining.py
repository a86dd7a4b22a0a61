"""How a node gets into the ring, after the time charts in Sharp's JW-50FL manual, section 15-4.

LISTENING  3 s without a token, or a trigger heard   -> STARTING
LISTENING  three rotations, then node x 4 ms         -> ASKED
LISTENING  its own number is in use                  -> SILENT
STARTING   1200 ms after the trigger                 -> MEMBER
STARTING   a ring turns out to be running            -> LISTENING
ASKED      the token comes                           -> MEMBER
ASKED      three rotations without it                -> LISTENING
"""

from collections.abc import Callable
from functools import partial

from analyzer.flnet.station.device import NEXT_TICK, Device
from analyzer.flnet.station.events import State
from analyzer.flnet.station.frames import Frame
from analyzer.model import MILLISECOND, SECOND
from dissectors.flnet.codes import JOIN_PORT, Tcd
from dissectors.flnet.header import EVERYONE
from dissectors.flnet.names import JOIN_EXTENSION_SIZE, encode_names

TOKEN_DETECTION = 3 * SECOND
REQUEST_SLOT = 4 * MILLISECOND
REQUEST_WINDOW = 1200 * MILLISECOND
ROTATIONS_TO_WAIT = 3
_LATE_REQUEST = 120 * MILLISECOND
_EARLY_START = 20 * MILLISECOND


class Joiner:
    def __init__(self, device: Device, admit: Callable[[int], None]) -> None:
        """`admit` makes the node a member, and is told who holds the token."""
        self.state = State.OFF
        self._device = device
        self._schedule = device.schedule
        self._admit = admit
        self._slot = device.number * REQUEST_SLOT
        self._wraps = 0
        self._quiet_since = 0
        self._has_asked = False

    def become(self, state: State) -> None:
        self._enter(state)
        self._schedule.cancel("joining")
        self._schedule.cancel("request")

    def _enter(self, state: State) -> None:
        if state is not self.state:
            self.state = state
            self._device.output.append(state)

    def listen(self) -> None:
        self.become(State.LISTENING)
        self._device.forget_ring()
        self._wraps = 0
        self._quiet_since = self._schedule.now
        self._watch_for_silence()

    def hear_cyclic(self, frame: Frame) -> bool:
        """Returns whether the node takes notice of the frame."""
        if self.state in (State.OFF, State.SILENT):
            return False
        device = self._device
        if frame.src == device.number:
            self._number_is_taken()
            if frame.is_token and frame.dst <= frame.src and self.state is State.LISTENING:
                self._count_wrap()  # only a node that ignores its twin is still listening
            return False
        if self.state is State.STARTING:
            if self._has_asked and frame.src in device.roster.adverts:
                self._admit(frame.src)
                return True
            self.listen()
        if frame.is_token:
            self._quiet_since = self._schedule.now
            if self.state is State.ASKED and frame.dst == device.number:
                self._admit(frame.src)
            elif frame.dst <= frame.src:
                self._count_wrap()
        return True

    def hear_joining(self, frame: Frame) -> None:
        if self.state in (State.OFF, State.SILENT):
            return
        if frame.header.tcd == Tcd.TRIGGER:
            if self.state in (State.LISTENING, State.ASKED):
                self._start_cold(is_own_trigger=False)
        elif frame.src != self._device.number:
            if self.admits(frame.src):
                self._device.roster.enter(frame.src, frame.advert)
        elif self.state is State.LISTENING:
            self._number_is_taken()

    def admits(self, number: int) -> bool:
        device = self._device
        is_newcomer = self.state is State.MEMBER and number not in device.roster.adverts
        return not (is_newcomer and device.policy.strikes("no-admission"))

    def _number_is_taken(self) -> None:
        if self._device.policy.strikes("ignored-twin"):
            return
        if self._device.policy.strikes("duplicate-request"):
            self._send(Tcd.PARTICIPATION)
        self.become(State.SILENT)

    def _count_wrap(self) -> None:
        self._device.roster.next_rotation()
        self._wraps += 1
        is_first = self._wraps == 1 and self.state is State.LISTENING
        is_hasty = is_first and self._device.policy.strikes("hasty-request")
        # The first wrap only opens a rotation.
        if self._wraps != ROTATIONS_TO_WAIT + 1 and not is_hasty:
            return
        if self.state is State.ASKED:
            self.listen()
        elif is_hasty:
            self._ask_running_ring()
        else:
            self._schedule.at(self._schedule.now + self._slot, self._ask_running_ring, "request")

    def _ask_running_ring(self) -> None:
        self._ask()
        self._enter(State.ASKED)
        self._wraps = 0

    def _watch_for_silence(self) -> None:
        deadline = self._quiet_since + TOKEN_DETECTION + self._slot
        if self._schedule.now < deadline:
            self._schedule.at(deadline, self._watch_for_silence, "joining")
        else:
            self._device.forget_ring()
            self._send(Tcd.TRIGGER)
            self._start_cold(is_own_trigger=True)

    def _start_cold(self, is_own_trigger: bool) -> None:
        self.become(State.STARTING)
        self._device.forget_ring()
        self._has_asked = False
        delay = _LATE_REQUEST if self._device.policy.strikes("late-request") else 0
        open_window = partial(self._open_window, delay)
        if is_own_trigger:  # the times count from its end
            self._schedule.at(self._schedule.now + NEXT_TICK, open_window, "joining")
        else:
            open_window()

    def _open_window(self, delay: int) -> None:
        now, is_early = self._schedule.now, self._device.policy.is_armed("early-first-token")
        self._schedule.at(now + self._slot + delay, self._ask, "request")
        end = now + REQUEST_WINDOW - (_EARLY_START if is_early else 0)
        self._schedule.at(end, partial(self._open_ring, is_early), "joining")

    def _open_ring(self, is_early: bool) -> None:
        device = self._device
        if device.roster.is_alone:
            self.listen()
            return
        first = device.roster.order.numbers[0]
        if is_early and first != device.number and device.policy.strikes("early-first-token"):
            first = device.number
        self._admit(first)

    def _ask(self) -> None:
        device = self._device
        checks = not device.policy.is_armed("unchecked-overlap")
        if checks and device.roster.overlaps(device.configured):
            device.give_up_areas()
        self._has_asked = True
        self._send(Tcd.PARTICIPATION)

    def _send(self, tcd: Tcd) -> None:
        device = self._device
        body = encode_names(device.names).ljust(JOIN_EXTENSION_SIZE, b"\0")
        device.send(device.frame(tcd, JOIN_PORT, EVERYONE, body))
