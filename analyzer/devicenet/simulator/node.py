"""What a master and a slave have in common: power, timers, the address check, and sending I/O."""

import struct
from collections.abc import Callable
from enum import Enum, auto
from random import Random

from analyzer.devicenet.simulator.bus import Bus, Port
from analyzer.devicenet.simulator.effects import Afflictions
from analyzer.devicenet.simulator.messages import Group2, group_2, io_frames
from analyzer.model import MILLISECOND
from analyzer.model.schedule import Action
from dissectors.can import MAX_DATA_BYTES

SILENT_EPRS = 4  # after which a connection ends
FAULT_SPACING = 100 * MILLISECOND
_CHECK_RESPONSE = 0x80


class State(Enum):
    OFF = auto()
    CHECKING = auto()
    ONLINE = auto()


class Node:
    def __init__(self, bus: Bus, number: int, vendor_id: int, random: Random, gap: int = 0) -> None:
        self.bus = bus
        self.clock = bus.clock
        self.number = number
        self.vendor_id = vendor_id
        self.random = random
        self.serial = random.getrandbits(32)
        self.port = Port(bus, gap)
        self.faults = Afflictions(bus.clock, random)
        self.state = State.OFF
        self.life = 0  # a timer of an earlier life does nothing
        self._just_spoiled: set[int] = set()  # a whole message follows each spoiled one
        self._spoiled_fragment = random.randrange(1000)
        bus.listen(group_2(number, Group2.ADDRESS_CHECK), self.port, self._hear_check)

    def listen(self, can_id: int, hear: Callable[[bytes], object]) -> None:
        self.bus.listen(
            can_id, self.port, lambda data: hear(data) if self.state is State.ONLINE else None
        )

    def after(self, delay: int, action: Action, timer: object = None) -> None:
        life = self.life
        self.clock.at(self.clock.now + delay, lambda: life == self.life and action(), timer)

    def switch_on(self) -> None:
        self.switch_off()
        self.state = State.CHECKING
        boot = self.random.randrange(10, 60) * MILLISECOND
        second = self.random.randrange(940, 1020) * MILLISECOND
        self.after(boot, self._send_check)
        self.after(boot + second, self._send_check)
        self.after(boot + 2 * second, self.go_online)

    def go_online(self) -> None:
        self.state = State.ONLINE

    def switch_off(self) -> None:
        self.state = State.OFF
        self.halt()

    def halt(self) -> None:
        """Forget every connection, timer and unsent frame."""
        self.life += 1
        self.port.queue.clear()

    def send_io(
        self, can_id: int, data: bytes, when_sent: Action | None = None, may_spoil: bool = True
    ) -> None:
        frames = io_frames(data, len(data) > MAX_DATA_BYTES)
        if data and self.faults.armed and self.faults.strikes("idle"):
            frames = [b""]
        elif data and self.faults.armed and may_spoil and can_id not in self._just_spoiled:
            if (spoiled := self._spoiled(data)) != frames:
                self._just_spoiled.add(can_id)
                frames = spoiled
        else:
            self._just_spoiled.discard(can_id)
        for frame in frames[:-1]:
            self.port.send(can_id, frame)
        self.port.send(can_id, frames[-1], when_sent)

    def _spoiled(self, data: bytes) -> list[bytes]:
        is_fragmented = len(data) > MAX_DATA_BYTES
        if self.faults.strikes("wrong-size", FAULT_SPACING):
            data = data[:-1] if len(data) % 2 == 0 else data + b"\0"  # never 0 bytes, nor 8 to 9
        frames = io_frames(data, is_fragmented)
        if is_fragmented and self.faults.strikes("missing-fragment", FAULT_SPACING):
            del frames[self._spoiled_fragment % len(frames)]
        elif is_fragmented and self.faults.strikes("swapped-fragments", FAULT_SPACING):
            first = self._spoiled_fragment % (len(frames) - 1)
            frames.insert(first, frames.pop(first + 1))
        return frames

    def _send_check(self, response_bit: int = 0) -> None:
        data = struct.pack("<BHI", response_bit, self.vendor_id, self.serial)
        self.port.send(group_2(self.number, Group2.ADDRESS_CHECK), data)

    def _hear_check(self, data: bytes) -> None:
        if self.state is State.CHECKING:
            self.switch_off()
        elif self.state is State.ONLINE and not data[0] & _CHECK_RESPONSE:
            self.after(MILLISECOND, lambda: self._send_check(_CHECK_RESPONSE))
