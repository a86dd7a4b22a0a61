"""The CAN adapter. It has its own dice, so its flaws never change what the bus does."""

from collections.abc import Iterable, Iterator
from heapq import merge
from random import Random
from typing import NamedTuple

from analyzer.devicenet.simulator.bus import Passing
from analyzer.devicenet.simulator.scenario import Observer
from analyzer.model import MICROSECOND
from analyzer.simulation.flaws import Luck
from analyzer.simulation.records import EPOCH_NS, nanoseconds
from dissectors.can import CONTROLLER, ERROR, EXTENDED, MAX_DATA_BYTES, RECEIVE_OVERFLOW

_OVERFLOW = ERROR | CONTROLLER, bytes([0, RECEIVE_OVERFLOW]).ljust(MAX_DATA_BYTES, b"\0")
_BUNCH_STEP = 2 * MICROSECOND
_J1939_IDS = (0x0CF0_0400, 0x18FE_F100, 0x18FE_EE00)
_CANOPEN_SYNC, _CANOPEN_HEARTBEAT, _CANOPEN_PDOS = 0x080, 0x700, (0x180, 0x200, 0x280)
_CANOPEN_OPERATIONAL = b"\x05"


class Frame(NamedTuple):
    time_ns: int
    can_id: int
    data: bytes
    channel: int = 0


class Adapter:
    """Turns what passed on the bus into what a capture holds."""

    def __init__(self, observer: Observer, dice: str) -> None:
        self.recorded = 0
        self.lost = 0
        self._observer = observer
        self._dice = dice

    def record(self, bus: Iterable[Passing], until: int) -> Iterator[Frame]:
        observer = self._observer
        start, bunch = nanoseconds(observer.start), nanoseconds(observer.bunch)
        step, step_at = nanoseconds(observer.clock_step), nanoseconds(observer.clock_step_at)
        tick = max(MICROSECOND, nanoseconds(observer.clock_tick))
        frames = self._seen(passing for passing in bus if passing[0] >= start)
        if observer.other_traffic:
            frames = merge(frames, self._other_channel(start, until), key=lambda frame: frame[0])
        free_at = 0
        for time, can_id, data, channel in frames:
            if bunch:  # the host stamps frames as a USB transfer brings them
                time = max(free_at, time + -time % bunch)
                free_at = time + _BUNCH_STEP
            if time >= step_at:
                time += step
            self.recorded += 1
            yield Frame(EPOCH_NS + time - time % tick, can_id, data, channel)

    def _seen(self, bus: Iterable[Passing]) -> Iterator[Frame]:
        luck = Luck(self._observer, Random(self._dice))
        untold: int | None = None  # the time of a loss that is not yet reported
        for time, can_id, data in bus:
            if luck.misses_packet():
                self.lost += 1
                untold = time if self._observer.report_drops else None
                continue
            if untold is not None:
                yield Frame(time, *_OVERFLOW)
                untold = None
            yield Frame(time, can_id, data)
        if untold is not None:
            yield Frame(untold, *_OVERFLOW)

    def _other_channel(self, time: int, until: int) -> Iterator[Frame]:
        """A vehicle's J1939, or three CANopen nodes."""
        random = Random(f"{self._dice}/other")
        luck, is_j1939 = Luck(self._observer, random), random.random() < 0.3
        while (time := time + luck.pause_in_other_traffic()) < until:
            node, share = random.randint(1, 3), random.random()
            if is_j1939:
                yield Frame(time, EXTENDED | _J1939_IDS[node - 1], random.randbytes(8), 1)
            elif share < 0.1:
                yield Frame(time, _CANOPEN_SYNC, b"", 1)
            elif share < 0.2:
                yield Frame(time, _CANOPEN_HEARTBEAT + node, _CANOPEN_OPERATIONAL, 1)
            else:
                can_id = random.choice(_CANOPEN_PDOS) + node
                yield Frame(time, can_id, random.randbytes(2 * node + 2), 1)
