"""Two laptops' captures in one: every frame comes twice, as far apart as their clocks are.

Frames wait here for that long, so that each is known as the first of a pair, the second, or single.
One side of the pairs goes on. A single frame was missed by one laptop, and goes on if it fits.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from statistics import median_low

from analyzer.flnet.engine.intake.arrivals import Arrival, Floor
from analyzer.flnet.engine.intake.history import MAX_HISTORY, History, fingerprint
from analyzer.flnet.engine.node.node import Node
from analyzer.model import MICROSECOND, MILLISECOND, Packet

_LEAST_OFFSET = 100 * MICROSECOND
_NOISE = 500 * MICROSECOND
_ROOM_FOR_STALLS = 500 * MILLISECOND
_AGREEING_FRAMES = 4
_MUCH_BETTER = 4
_GUESSES = 8
_FIRST_FRAMES = 8
_SMOOTHING = 16
_LEAST_NOISE = 10 * MICROSECOND


class Side(Enum):
    SINGLE = auto()
    FIRST = auto()
    SECOND = auto()
    COPY = auto()
    """A mirror port's, at either laptop."""


@dataclass(slots=True, eq=False)
class _Entry:
    key: bytes
    stamp: int
    frame: Arrival | None
    side: Side = Side.SINGLE


def offset_by_ids(frames: Sequence[Arrival], history: History, last_frame: int) -> int | None:
    """From frames whose IP ids make them unique."""
    unique = [frame for frame in frames if frame.shape.node.ids.vary]
    offsets = [apart for frame in unique for apart in history.twins(frame.packet, last_frame)]
    return _agreed(offsets, max(min(_AGREEING_FRAMES, len(frames)), len(unique) // _MUCH_BETTER))


def offset_by_data(frames: Sequence[Arrival], history: History, last_frame: int) -> int | None:
    """From frames that have just one twin, if most senders have such. One may repeat itself."""
    twins = [(frame.shape.node, history.twins(frame.packet, last_frame)) for frame in frames]
    once = [(node, offsets[0]) for node, offsets in twins if len(offsets) == 1]
    if 2 * len({node for node, _ in once}) <= len({node for node, _ in twins}):
        return None
    return _agreed([offset for _, offset in once], len(frames) // _MUCH_BETTER)


def _agreed(offsets: list[int], needed: int) -> int | None:
    offsets = [abs(each) for each in offsets if abs(each) > _LEAST_OFFSET]
    if not offsets:
        return None
    offset = median_low(offsets)
    agreeing = sum(abs(each - offset) < _NOISE + offset // 4 for each in offsets)
    return offset if agreeing >= needed else None


def offset_by_sense(
    frames: Sequence[Arrival], history: History, last_frame: int, floor: Floor, tick: int
) -> int | None:
    """Where frames repeat anyway: the offset whose echo leaves one orderly ring behind."""
    twins = {frame: history.twins(frame.packet, last_frame) for frame in frames}
    rarest = sorted(filter(None, twins.values()), key=len)[:_GUESSES]
    guesses = [max(each, key=abs) for each in (*rarest, twins[frames[0]]) if each]

    def misfits(offset: int) -> int:
        near = min(_NOISE, abs(offset) // 2) + tick
        rest = [f for f in frames if all(abs(apart - offset) > near for apart in twins[f])]
        # Any whole number of rotations would leave nothing, and so no misfit.
        return floor.misfits(rest) if 3 * len(rest) >= len(frames) else len(frames)

    best = min((each for each in guesses if abs(each) > _LEAST_OFFSET), key=misfits, default=None)
    return abs(best) if best and _MUCH_BETTER * misfits(best) <= floor.misfits(frames) else None


class Echo:
    def __init__(self, offset: int, tick: int, floor: Floor, earlier: Iterable[Packet]) -> None:
        self.offset = offset
        self.is_over = False
        """One laptop has stopped, and nothing that waits here has a twin."""
        self.has_guessed = False
        self._tick = tick
        self._noise = _NOISE
        """By how much the two stamps of a frame usually stray from the offset."""
        self._floor = floor
        self._follows: Side | None = None
        self._latest: dict[Node, Arrival] = {}
        self._waiting: deque[_Entry] = deque()
        self._by_key: defaultdict[bytes, list[_Entry]] = defaultdict(list)
        self._pairs_waiting = self._stamp = 0
        for packet in earlier:
            if key := fingerprint(packet):
                self._keep(_Entry(key, packet[1], None))
        if len(self._waiting) < _FIRST_FRAMES:  # both were capturing from the start
            self._follows = Side.FIRST

    @property
    def oldest(self) -> Arrival | None:
        return next((entry.frame for entry in self._waiting if entry.frame), None)

    def add(self, frame: Arrival) -> None:
        entry = _Entry(fingerprint(frame.packet), frame.stamp, frame)
        last = self._waiting[-1] if self._waiting else None
        near = _LEAST_OFFSET if frame.shape.node.ids.vary else 0 if self._tick else _LEAST_NOISE
        if last and last.key == entry.key and abs(entry.stamp - last.stamp) < near:
            entry.side = Side.COPY
        elif twin := self._twin_of(entry, frame.shape.node.ids.rise):
            entry.side = Side.SECOND
            self._pairs_waiting += 1
            twin.side = Side.FIRST if twin.side is Side.SINGLE else twin.side
            if twin.frame is None:  # the trackers have had the first of this pair
                self._follows = self._follows or Side.FIRST
        self._keep(entry)

    def pair_with_copies(self, history: History, last_frame: int) -> None:
        """Before we began, the second of a pair may have been left out as a mere copy."""
        for entry in self._waiting:
            if entry.frame and entry.side is Side.SINGLE:
                twins = history.twins(entry.frame.packet, last_frame)
                if any(abs(apart + self.offset) <= _LEAST_OFFSET + self._tick for apart in twins):
                    entry.side = self._follows = Side.FIRST

    def release(self, now: int | None) -> Iterator[tuple[Arrival, bool]]:
        """The frames whose twins are overdue, each with whether it goes on. None releases all."""
        waiting = self._waiting
        while waiting and (
            now is None
            or abs(now - waiting[0].stamp) > self.offset + _ROOM_FOR_STALLS
            or len(waiting) > MAX_HISTORY
        ):
            entry = waiting.popleft()
            self._by_key[entry.key].remove(entry)
            if not self._by_key[entry.key]:
                del self._by_key[entry.key]
            if entry.frame:
                yield entry.frame, self._goes_on(entry.frame, entry.side)

    def _keep(self, entry: _Entry) -> None:
        self._waiting.append(entry)
        self._by_key[entry.key].append(entry)

    def _twin_of(self, entry: _Entry, is_unique: bool) -> _Entry | None:
        twins, due = self._by_key.get(entry.key, []), entry.stamp - self.offset
        near = min(self._noise * _MUCH_BETTER, _NOISE, self.offset // 2) + self._tick
        free = (t for t in twins if t.side is Side.SINGLE and abs(t.stamp - due) <= near)
        twin = min(twins if is_unique else free, key=lambda t: abs(t.stamp - due), default=None)
        if len(twins) == 1 and abs(error := due - twins[0].stamp) < _NOISE:
            self.offset += error // _SMOOTHING  # the two clocks drift apart
            self._noise += (abs(error) + _LEAST_NOISE - self._noise) // _SMOOTHING
        return twin if twin and entry.stamp - twin.stamp > _LEAST_OFFSET else None

    def _may_be_mispaired(self, frame: Arrival) -> bool:
        holder = self._floor.holder
        if holder is None or frame.shape.node.ids.vary or self._floor.fits(frame.shape):
            return False
        return frame.stamp - self._stamp < max(holder.settings.watchdog / 2, 2 * self._tick)

    def _goes_on(self, frame: Arrival, side: Side) -> bool:
        shape = frame.shape
        if self._follows is None:  # the first frame is the intruder's, so follow the other side
            self._follows = Side.SECOND if side is Side.FIRST else Side.FIRST
        self._pairs_waiting -= side is Side.SECOND
        if side is not Side.SINGLE:
            goes_on = side is self._follows
            self.has_guessed |= goes_on and self._may_be_mispaired(frame)
        elif self.is_over or not self._pairs_waiting:
            # After a long pause, it is the side that we followed that has stopped.
            frame.follows_break = not self.is_over and frame.stamp - self._stamp > self.offset / 2
            goes_on = self.is_over = True
        else:
            self.has_guessed = True
            before = self._latest.get(shape.node)
            goes_on = self._floor.fits(shape) and not (before and frame.precedes(before))
        if goes_on:
            self._floor.follow(shape)
            self._latest[shape.node], self._stamp = frame, frame.stamp
        return goes_on
