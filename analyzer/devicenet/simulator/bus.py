"""The CAN bus: one frame at a time, and of those that wait the lowest identifier first."""

import re
from collections import defaultdict, deque
from collections.abc import Callable
from functools import lru_cache
from random import Random

from analyzer.devicenet.simulator.effects import Afflictions
from analyzer.model import SECOND
from analyzer.model.schedule import Action, Schedule
from dissectors.can import BUS_ERROR, ERROR, PROTOCOL

Passing = tuple[int, int, bytes]
"""The time of a frame's end, its identifier and its data."""

_CRC_POLYNOMIAL = 0x4599
_UNSTUFFED_TAIL = 13  # the delimiters, the ACK slot, the end of frame and the intermission
_ERROR_FRAME_BITS = 20
_MOST_QUEUED = 2000  # more than the polls of any scan; a starved node drops the rest
_RUN = re.compile("00000|11111")
_STUFF_ERROR = bytes([0, 0, 0x04, 0x0A, 0, 0, 0, 0])  # in the data field, as SocketCAN reports it


def _crc_of_byte(byte: int) -> int:
    crc = byte << 7
    for _ in range(8):
        crc = (crc << 1 ^ (_CRC_POLYNOMIAL if crc & 0x4000 else 0)) & 0x7FFF
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


@lru_cache(maxsize=4096)
def frame_bits(can_id: int, data: bytes) -> int:
    """With its true stuff bits, and the pause that must follow it."""
    covered = (can_id << 7 | len(data)).to_bytes(3) + data
    crc = 0
    for byte in covered:
        crc = (crc << 8 & 0x7FFF) ^ _CRC_TABLE[crc >> 7 ^ byte]
    length = 19 + 8 * len(data) + 15
    bits = f"{int.from_bytes(covered) << 15 | crc:0{length}b}"
    while run := _RUN.search(bits):
        length += 1
        bits = ("1" if run[0][0] == "0" else "0") + bits[run.end() :]
    return length + _UNSTUFFED_TAIL


class Port:
    """A node's CAN controller. It sends its frames in their order, `gap` apart at least."""

    def __init__(self, bus: "Bus", gap: int = 0) -> None:
        self.cables_pulled = 0
        self.gap = gap
        self.queue: deque[tuple[int, bytes, Action | None]] = deque()
        self.is_resting = False
        self._bus = bus

    def send(self, can_id: int, data: bytes, when_sent: Action | None = None) -> None:
        if self.cables_pulled or len(self.queue) >= _MOST_QUEUED:
            if when_sent:
                self._bus.clock.at(self._bus.clock.now, when_sent)
            return
        self.queue.append((can_id, data, when_sent))
        self._bus.offer(self)

    def rested(self) -> None:
        self.is_resting = False
        self._bus.offer(self)


class Bus:
    def __init__(self, clock: Schedule, bitrate: int, random: Random) -> None:
        self.clock = clock
        self.bitrate = bitrate
        self.bit_time = SECOND // bitrate
        self.faults = Afflictions(clock, random)
        self.tapped: list[Passing] = []  # what has passed the observer
        self._random = random
        self._listeners: dict[int, list[tuple[Port, Callable[[bytes], object]]]] = defaultdict(list)
        self._waiting: dict[Port, None] = {}
        self._is_busy = False

    def listen(self, can_id: int, port: Port, hear: Callable[[bytes], object]) -> None:
        self._listeners[can_id].append((port, hear))

    def offer(self, port: Port) -> None:
        if port.queue and not port.is_resting:
            self._waiting[port] = None
            if not self._is_busy:
                self._arbitrate()

    def _arbitrate(self) -> None:
        ready = [port for port in self._waiting if port.queue]
        self._is_busy = bool(ready)
        if not ready:
            self._waiting.clear()
            return
        port = min(ready, key=lambda each: each.queue[0][0])
        bits = frame_bits(*port.queue[0][:2])
        if self.faults.armed and self.faults.strikes("noise"):
            bits = self._random.randrange(bits // 2, bits) + _ERROR_FRAME_BITS
            self.clock.at(self.clock.now + bits * self.bit_time, self._destroyed)
            return
        frame = port.queue.popleft()
        port.is_resting = True
        del self._waiting[port]
        self.clock.at(self.clock.now + bits * self.bit_time, lambda: self._arrived(port, *frame))

    def _destroyed(self) -> None:
        """The sender keeps its frame, and competes again."""
        self.tapped.append((self.clock.now, ERROR | BUS_ERROR | PROTOCOL, _STUFF_ERROR))
        self._arbitrate()

    def _arrived(self, sender: Port, can_id: int, data: bytes, when_sent: Action | None) -> None:
        self.tapped.append((self.clock.now, can_id, data))
        if when_sent:
            when_sent()
        for port, hear in self._listeners.get(can_id, ()):
            if port is not sender and not port.cables_pulled:
                hear(data)
        if sender.gap:
            self.clock.at(self.clock.now + sender.gap, sender.rested)
        else:
            sender.rested()
        self._arbitrate()
