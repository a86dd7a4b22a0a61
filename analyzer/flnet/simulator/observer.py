"""The capture point. It has its own dice, so its flaws never change what the ring does."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import tee
from random import Random
from typing import NamedTuple

from analyzer.flnet.simulator.delivery import Passing, with_late_unicast, with_stalls, with_swaps
from analyzer.flnet.simulator.scenario import Observer
from analyzer.flnet.station.ethernet import (
    BROADCAST_HOST,
    BROADCAST_MAC,
    arp_request,
    is_unicast,
    mac_address,
    sender_host,
    udp_packet,
    with_vlan_tag,
)
from analyzer.model import END_OF_TIME, MICROSECOND
from analyzer.simulation.flaws import Luck
from analyzer.simulation.records import EPOCH_NS, nanoseconds

_COPY_DELAY = 4 * MICROSECOND
_OFFICE_SUBNET = 0xC000_0200  # 192.0.2.0, which is set aside for examples
_OFFICE_UNIT = 0xFFFF


class Packet(NamedTuple):
    time_ns: int
    data: bytes
    wire_length: int


Recorded = tuple[Packet, int]
"""With the index of its interface."""


class CapturePoint:
    """Turns what passed on the wire into what a capture holds."""

    def __init__(self, observer: Observer, dice: str) -> None:
        self.recorded = 0
        self.first_time: int | None = None
        """Of the first packet, in virtual time."""
        self.lost = 0
        self._observer = observer
        self._dice = dice
        self._random = Random(dice)
        self._start = nanoseconds(observer.start)
        self._tick = nanoseconds(observer.clock_tick) or 1
        self._step = nanoseconds(observer.clock_step)
        self._step_at = nanoseconds(observer.clock_step_at)
        returns = observer.clock_returns_after
        self._returns_at = END_OF_TIME if returns is None else self._step_at + nanoseconds(returns)
        self._thaws_at = self._step_at + nanoseconds(observer.clock_freeze)
        self._stray = nanoseconds(observer.stray_stamp)
        self._luck = Luck(observer, self._random)
        self._last_time = 0
        self._other_due = self._luck.pause_in_other_traffic()

    def stamp(self, time: int) -> int:
        """What the capture's clock shows at a virtual time."""
        if self._step_at <= time < self._thaws_at:
            time = self._step_at
        if self._step_at <= time < self._returns_at:
            time += self._step
        return EPOCH_NS + time - time % self._tick

    def record(self, wire: Iterable[Passing], until: int) -> Iterator[Recorded]:
        observer = self._observer
        if observer.second_laptop is None:
            return self._record(wire, until)
        # It has the same adapter, its own luck, and a steady clock that is set differently.
        clock = replace(
            observer,
            clock_step=observer.second_laptop,
            clock_step_at=0,
            clock_returns_after=None,
            clock_freeze=0,
            stray_stamp=0,
        )
        ours, theirs = tee(wire)
        second = CapturePoint(clock, f"{self._dice}/second")._record(theirs, until)
        return heapq.merge(self._record(ours, until), second, key=lambda each: each[0].time_ns)

    def _record(self, wire: Iterable[Passing], until: int) -> Iterator[Recorded]:
        observer = self._observer
        for time, data in self._delivered(self._seen(wire, until)):
            is_tapped = sender_host(data) == observer.tap
            if is_tapped and observer.tap_vlan:
                yield self._packet(time, with_vlan_tag(data, observer.tap_vlan)), 0
            else:
                yield self._packet(time, data), int(is_tapped)
            if observer.second_interface and not is_tapped:
                yield self._packet(time + _COPY_DELAY, data), 1

    def _seen(self, wire: Iterable[Passing], until: int) -> Iterator[Passing]:
        observer = self._observer
        for time, data in self._with_other_traffic(wire, until):
            if time < self._start or (observer.switch_port and is_unicast(data)):
                continue
            if self._luck.misses_packet():
                self.lost += 1
                continue
            yield time, data
            if observer.copies and self._random.random() < observer.copies:
                yield time + _COPY_DELAY, data

    def _delivered(self, packets: Iterator[Passing]) -> Iterator[Passing]:
        observer = self._observer
        if observer.unicast_delay:
            packets = with_late_unicast(packets, nanoseconds(observer.unicast_delay))
        if observer.swaps:
            packets = with_swaps(packets, observer.swaps, Random(f"{self._dice}/swaps"))
        if observer.stall:
            length, every = nanoseconds(observer.stall), nanoseconds(observer.stall_every)
            packets = with_stalls(packets, length, every, Random(f"{self._dice}/stalls"))
        return packets

    def _packet(self, time: int, data: bytes) -> Packet:
        if not self.recorded:
            self.first_time = time
        self.recorded += 1
        self._last_time = max(time, self._last_time)  # a copy delays whatever is close behind it
        stamp = self.stamp(self._last_time)
        if self._stray and time >= self._step_at:
            stamp, self._stray = stamp + self._stray, 0
        return Packet(stamp, data[: self._observer.snap_length], len(data))

    def _with_other_traffic(self, wire: Iterable[Passing], until: int) -> Iterator[Passing]:
        for passing in wire:
            if self._other_due <= passing[0]:
                yield from self._other_traffic(passing[0])
            yield passing
        yield from self._other_traffic(until)

    def _other_traffic(self, until: int) -> Iterator[Passing]:
        while self._other_due <= until:
            yield self._other_due, self._office_packet()
            self._other_due += self._luck.pause_in_other_traffic()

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
