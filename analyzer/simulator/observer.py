"""The capture point. It has its own dice, so its flaws never change what the ring does."""

from collections.abc import Iterable, Iterator
from random import Random
from typing import NamedTuple

from analyzer.model.units import END_OF_TIME, MICROSECOND, SECOND
from analyzer.simulator.clock import EPOCH_NS, nanoseconds
from analyzer.simulator.ethernet import (
    BROADCAST_HOST,
    BROADCAST_MAC,
    arp_request,
    is_unicast,
    mac_address,
    udp_packet,
)
from analyzer.simulator.scenario import Scenario

_COPY_DELAY = 4 * MICROSECOND
_OFFICE_SUBNET = 0xC000_0200  # 192.0.2.0, which is set aside for examples
_OFFICE_UNIT = 0xFFFF


class Packet(NamedTuple):
    time_ns: int
    data: bytes
    wire_length: int


class Camera:
    """Turns what passed on the wire into what a capture holds."""

    def __init__(self, scenario: Scenario) -> None:
        self.recorded = 0
        self.first_time: int | None = None
        """Of the first packet, in virtual time."""
        self.lost = 0
        self._observer = observer = scenario.observer
        self._random = Random(f"{scenario.seed}/observer")
        self._start = nanoseconds(observer.start)
        self._tick = nanoseconds(observer.clock_tick) or 1
        self._step = nanoseconds(observer.clock_step)
        self._step_at = nanoseconds(observer.clock_step_at)
        self._burst_left = 0
        self._last_time = 0
        self._other_due = self._pause_in_other_traffic()

    def stamp(self, time: int) -> int:
        """What the capture's clock shows at a virtual time."""
        if time >= self._step_at:
            time += self._step
        return EPOCH_NS + time - time % self._tick

    def record(self, tapped: Iterable[tuple[int, bytes]], until: int) -> Iterator[Packet]:
        observer = self._observer
        for time, data in self._with_other_traffic(tapped, until):
            if time < self._start or (observer.switch_port and is_unicast(data)):
                continue
            if self._misses():
                self.lost += 1
                continue
            yield self._packet(time, data)
            if observer.copies and self._random.random() < observer.copies:
                yield self._packet(time + _COPY_DELAY, data)

    def _packet(self, time: int, data: bytes) -> Packet:
        if not self.recorded:
            self.first_time = time
        self.recorded += 1
        self._last_time = max(time, self._last_time)  # a copy delays whatever is close behind it
        return Packet(self.stamp(self._last_time), data[: self._observer.snap_length], len(data))

    def _misses(self) -> bool:
        observer, chance = self._observer, self._random.random
        if not self._burst_left and observer.burst_loss and chance() < observer.burst_loss:
            self._burst_left = observer.burst_length
        if self._burst_left:
            self._burst_left -= 1
            return True
        return observer.loss > 0 and chance() < observer.loss

    def _with_other_traffic(
        self, tapped: Iterable[tuple[int, bytes]], until: int
    ) -> Iterator[tuple[int, bytes]]:
        for passing in tapped:
            if self._other_due <= passing[0]:
                yield from self._other_traffic(passing[0])
            yield passing
        yield from self._other_traffic(until)

    def _other_traffic(self, until: int) -> Iterator[tuple[int, bytes]]:
        while self._other_due <= until:
            yield self._other_due, self._office_packet()
            self._other_due += self._pause_in_other_traffic()

    def _pause_in_other_traffic(self) -> int:
        rate = self._observer.other_traffic
        return (
            int(min(END_OF_TIME, (0.5 + self._random.random()) * SECOND / rate))
            if rate
            else END_OF_TIME
        )

    def _office_packet(self) -> bytes:
        random = self._random
        host = random.randrange(10, 14)
        mac, address = mac_address(host, _OFFICE_UNIT), _OFFICE_SUBNET | host
        if random.random() < 0.3:
            return arp_request(mac, address, _OFFICE_SUBNET | 1)
        # FL-net's ports are ordinary ephemeral ports too, so some of this lands on them.
        ports = random.randrange(49_152, 65_536), random.choice((50_000, 55_000, 55_001))
        addresses = address, _OFFICE_SUBNET | BROADCAST_HOST
        text = b"office traffic " * random.randrange(1, 12)
        return udp_packet((mac, BROADCAST_MAC), addresses, ports, random.getrandbits(16), text)
