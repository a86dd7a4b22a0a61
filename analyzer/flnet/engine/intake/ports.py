"""Tells whether two capture points hear one ring, and puts what they hear into one order.

A tap gives each direction its own interface or VLAN tag, and a laptop may hear one ring on several
interfaces. But two rings often use one subnet and the same node numbers.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Generic, TypeVar

from analyzer.flnet.engine.intake.history import LONGEST_OFFSET, MAX_HISTORY, fingerprint
from analyzer.flnet.engine.intake.order import CLOSE
from analyzer.flnet.model.networks import NetworkKey
from analyzer.model import MILLISECOND, Packet
from dissectors.flnet.codes import Tcd
from dissectors.flnet.frame import Frame, find_frame
from dissectors.inet import open_envelope

_SHARED_FRAMES = 3
_ROTATIONS_APART = 3
_DELIVERY_DELAY = 500 * MILLISECOND  # dumpcap writes each interface in batches, 250 ms apart
_TIME = itemgetter(1)

_Point = TypeVar("_Point", bound=Hashable)


@dataclass
class Sightings:
    """What one capture point has heard of one subnet."""

    frames: set[tuple[bytes | None, bytes]] = field(default_factory=set)
    units: set[tuple[int, int]] = field(default_factory=set)
    """Node numbers, each with its V_SEQ."""
    passers: set[int] = field(default_factory=set)
    targets: set[int] = field(default_factory=set)
    wraps: int = 0
    joining_codes: set[int] = field(default_factory=set)
    tags: set[tuple[int, ...]] = field(default_factory=set)

    def add(self, frame: Frame, packet: Packet) -> None:
        if (header := frame.header) is None:
            return
        self.frames.add((frame.link.src_mac, fingerprint(packet)))
        segment = frame.link.tunnel.segment if frame.link.tunnel else None
        self.tags.add(frame.link.vlans if segment is None else (segment, *frame.link.vlans))
        self.units.add((header.src, header.v_seq))
        if header.tcd in (Tcd.TRIGGER, Tcd.PARTICIPATION):
            self.joining_codes.add(header.tcd)
        elif header.tcd == Tcd.TOKEN:
            self.passers.add(header.src)
            self.targets.add(header.dst)
            self.wraps += header.dst <= header.src

    def is_one_ring_with(self, other: "Sightings", has_seen_all: bool = True) -> bool:
        """The token passes between them, both hear the same frames, or one answers the other."""
        if self._passes_to(other) and other._passes_to(self):
            return True
        return not self._has_other_tag(other) and (
            len(self.frames & other.frames) >= _SHARED_FRAMES
            or (has_seen_all and (self._hears(other) or other._hears(self)))
        )

    def is_apart_from(self, other: "Sightings") -> bool:
        is_whole_ring = self.wraps >= _ROTATIONS_APART and self.targets <= self.passers
        is_other_ring = other.wraps >= _ROTATIONS_APART and self.units.isdisjoint(other.units)
        return is_whole_ring and (is_other_ring or self._has_other_tag(other))

    def _has_other_tag(self, other: "Sightings") -> bool:
        """Two VLANs or VNIs are apart by design, however alike their rings are."""
        tags = self.tags | other.tags
        return () not in tags and self.tags.isdisjoint(other.tags)

    def _hears(self, ring: "Sightings") -> bool:
        """It has no ring of its own, but its nodes react to that one."""
        if self.passers:  # a twin, which answers the tokens for its number
            is_lone = len(self.passers) == 1 and self.targets.isdisjoint(self.passers)
            return is_lone and self.passers <= ring.targets and self.targets <= ring.passers
        # A node that hears no ring sends a trigger before it asks to join.
        is_newcomer = self.joining_codes == {Tcd.PARTICIPATION}
        return is_newcomer and ring.wraps >= _ROTATIONS_APART

    def _passes_to(self, other: "Sightings") -> bool:
        return not (self.targets - self.passers).isdisjoint(other.passers)


def frames_in(packets: Iterable[Packet]) -> Iterable[tuple[Frame, Packet]]:
    for packet in packets:
        if frame := find_frame(open_envelope(packet[2].link_type, packet[3]), packet[3]):
            yield frame, packet


class Survey(Generic[_Point]):
    """Holds the packets back from a new capture point's first frame, until we know its ring."""

    def __init__(
        self, key: NetworkKey, points: dict[NetworkKey, _Point], earlier: Iterable[Packet]
    ) -> None:
        self.key = key
        self.held: list[Packet] = []
        self.ring: _Point | None = None
        """Of the `points` that it turned out to share a ring with."""
        self.is_over = False
        self._new = Sightings()
        self._known = {point: Sightings() for point in points.values()}
        self._by_key = {each: self._known[point] for each, point in points.items()}
        self._by_key[key] = self._new
        self._note(earlier)

    def add(self, packets: list[Packet]) -> None:
        for packet in packets:
            self.held.append(packet)
            if not self.is_over:
                self._note([packet])
                if not len(self.held) % 16:
                    self._decide(has_seen_all=False)
                    self.advance(packet[1])

    def advance(self, time: int) -> None:
        if len(self.held) >= MAX_HISTORY or abs(time - self.held[0][1]) > LONGEST_OFFSET:
            self.end()

    def end(self) -> None:
        if not self.is_over:
            self._decide(has_seen_all=True)
        self.is_over = True

    def _note(self, packets: Iterable[Packet]) -> None:
        for frame, packet in frames_in(packets):
            if sightings := self._by_key.get(NetworkKey.of(packet[2].index, frame)):
                sightings.add(frame, packet)

    def _decide(self, has_seen_all: bool) -> None:
        new, known = self._new, self._known
        rings = (point for point in known if new.is_one_ring_with(known[point], has_seen_all))
        self.ring = next(rings, None)
        self.is_over = self.ring is not None or all(map(new.is_apart_from, known.values()))


class TimeOrder:
    """Sorts the packets of several interfaces by time. Each interface keeps its own order."""

    def __init__(self) -> None:
        self._held: list[Packet] = []
        self._latest: dict[int, int] = {}
        self._due = 0

    @property
    def oldest_frame(self) -> int | None:
        return min((packet[0] for packet in self._held), default=None)

    def feed(self, packets: list[Packet]) -> list[Packet]:
        ready: list[Packet] = []
        for packet in packets:
            time, index = packet[1], packet[2].index
            before = self._latest.get(index, time)
            if time < before - CLOSE:
                ready += self._release_at_step(time, before)
            elif min(time, before) > self._due or len(self._held) >= MAX_HISTORY:
                ready += self.advance(min(time, before))  # one stamp alone may be a stray
            self._latest[index] = time
            self._held.append(packet)
        return ready

    def advance(self, time: int) -> list[Packet]:
        until, self._due = time - _DELIVERY_DELAY, time + _DELIVERY_DELAY // 8
        held = sorted(self._held, key=_TIME)
        count = len(held) if len(held) >= MAX_HISTORY else sum(p[1] <= until for p in held)
        self._held = held[count:]
        return held[:count]

    def flush(self) -> list[Packet]:
        held, self._held = self._held, []
        return sorted(held, key=_TIME)

    def _release_at_step(self, time: int, before: int) -> list[Packet]:
        """Times on either side of a step cannot be compared, so the file's order counts there."""
        place = next((i for i, p in enumerate(self._held) if p[1] == before), 0)
        ready = sorted(self._held[:place], key=_TIME) + self._held[place:]
        self._held, self._due = [], time
        self._latest.clear()
        return ready
