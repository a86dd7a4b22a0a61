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
from enum import Enum, auto
from functools import partial

from analyzer.flnet.simulator.clock import Timer
from analyzer.flnet.simulator.device import Device
from analyzer.flnet.simulator.frames import Frame
from analyzer.flnet.simulator.wire import Wire
from analyzer.model.units import MILLISECOND, SECOND
from dissectors.flnet.codes import JOIN_PORT, Tcd
from dissectors.flnet.header import EVERYONE
from dissectors.flnet.names import JOIN_EXTENSION_SIZE, encode_names

TOKEN_DETECTION = 3 * SECOND
REQUEST_SLOT = 4 * MILLISECOND
REQUEST_WINDOW = 1200 * MILLISECOND
ROTATIONS_TO_WAIT = 3
_LATE_REQUEST = 120 * MILLISECOND
_EARLY_START = 20 * MILLISECOND


class State(Enum):
    OFF = auto()
    LISTENING = auto()
    STARTING = auto()
    ASKED = auto()
    MEMBER = auto()
    SILENT = auto()


class Joiner:
    def __init__(self, device: Device, wire: Wire, admit: Callable[[int], None]) -> None:
        """`admit` makes the node a member, and is told who holds the token."""
        self.state = State.OFF
        self._device = device
        self._clock = device.clock
        self._wire = wire
        self._admit = admit
        self._slot = device.number * REQUEST_SLOT
        self._timer = Timer(device.clock)
        self._request_timer = Timer(device.clock)
        self._wraps = 0
        self._quiet_since = 0
        self._has_asked = False

    def become(self, state: State) -> None:
        self.state = state
        self._timer.cancel()
        self._request_timer.cancel()

    def listen(self) -> None:
        self.become(State.LISTENING)
        self._device.forget_ring()
        self._wraps = 0
        self._quiet_since = self._clock.now
        self._watch_for_silence()

    def hear_cyclic(self, frame: Frame) -> bool:
        """Returns whether the node takes notice of the frame."""
        if self.state in (State.OFF, State.SILENT):
            return False
        device = self._device
        if frame.src == device.number:
            self._number_is_taken()
            return False
        if self.state is State.STARTING:
            if self._has_asked and frame.src in device.roster.adverts:
                self._admit(frame.src)
                return True
            self.listen()
        if frame.is_token:
            self._quiet_since = self._clock.now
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
                self._start_cold(self._clock.now)
        elif frame.src != self._device.number:
            self._device.roster.enter(frame.src, frame.advert)
        elif self.state is State.LISTENING:
            self._number_is_taken()

    def _number_is_taken(self) -> None:
        if self._device.faults.strikes("duplicate-request"):
            self._send(Tcd.PARTICIPATION)
        self.become(State.SILENT)

    def _count_wrap(self) -> None:
        self._device.roster.next_rotation()
        self._wraps += 1
        if self._wraps != ROTATIONS_TO_WAIT + 1:  # the first wrap only opens a rotation
            return
        if self.state is State.ASKED:
            self.listen()
        else:
            self._request_timer.set(self._clock.now + self._slot, self._ask_running_ring)

    def _ask_running_ring(self) -> None:
        self._ask()
        self.state = State.ASKED
        self._wraps = 0

    def _watch_for_silence(self) -> None:
        deadline = self._quiet_since + TOKEN_DETECTION + self._slot
        if self._clock.now < deadline:
            self._timer.set(deadline, self._watch_for_silence)
        else:
            self._device.forget_ring()
            self._start_cold(self._send(Tcd.TRIGGER))

    def _start_cold(self, trigger_time: int) -> None:
        self.become(State.STARTING)
        self._device.forget_ring()
        self._has_asked = False
        faults = self._device.faults
        delay = _LATE_REQUEST if faults.strikes("late-request") else 0
        self._request_timer.set(trigger_time + self._slot + delay, self._ask)
        is_early = faults.find("early-first-token") is not None
        end = trigger_time + REQUEST_WINDOW - (_EARLY_START if is_early else 0)
        self._timer.set(end, partial(self._open_ring, is_early))

    def _open_ring(self, is_early: bool) -> None:
        device = self._device
        if device.roster.is_alone:
            self.listen()
            return
        first = device.roster.order.numbers[0]
        if is_early and first != device.number and device.faults.strikes("early-first-token"):
            first = device.number
        self._admit(first)

    def _ask(self) -> None:
        device = self._device
        if device.roster.overlaps(device.settings) and not device.faults.find("unchecked-overlap"):
            device.give_up_areas()
        for name in ("overlap", "duplicate-request"):  # at a cold start, it may be first to ask
            device.faults.strikes(name)
        self._has_asked = True
        self._send(Tcd.PARTICIPATION)

    def _send(self, tcd: Tcd) -> int:
        device = self._device
        for name in ("wrong-address", "wrong-subnet", "area-past-end"):
            device.faults.strikes(name)
        body = encode_names(device.names).ljust(JOIN_EXTENSION_SIZE, b"\0")
        return self._wire.send(device, device.frame(tcd, JOIN_PORT, EVERYONE, body))
