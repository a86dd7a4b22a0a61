"""The moments at which a condition comes true."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter

from analyzer.filters.field import Context
from analyzer.model import Packet, Packets
from analyzer.signals.conditions import Condition
from analyzer.signals.history import History

Hit = tuple[int, int]
"""A frame and its time."""

_frame_of, _time_of = itemgetter(0), itemgetter(1)


class Hits:
    """Of frames that match one after another only the first counts, and any with a new edge.

    A state that holds when its signal is first seen began at an unknown time, and is no hit.
    """

    def __init__(self, condition: Condition) -> None:
        self.condition = condition
        self._held = not condition.reads_packets
        self._unseen = {item.name for item in condition.signals}
        self._first_frames: set[int] = set()

    def among(
        self, packets: Packets, history: History, contexts: list[Context] | None
    ) -> list[Hit]:
        """Give it every packet in turn. `contexts` are theirs, if the condition reads packets."""
        condition = self.condition
        if condition.lone_edge:
            return condition.lone_edge.hits(history, packets[0][0], packets[-1][0])
        self._note_first_values(history)
        if condition.reads_packets:
            return [
                packet[:2]
                for packet, context in zip(packets, contexts or (), strict=True)
                if self._is_hit(condition.matches_in(packet, context), packet, context)
            ]
        test, shared = condition.plan(None), Context(signals=history)
        if isinstance(test, bool):
            return []
        return [
            packet[:2]
            for packet in self._turning_points(packets, history)
            if self._is_hit(test(packet, shared), packet, shared)
        ]

    def _is_hit(self, holds: bool, packet: Packet, context: Context) -> bool:
        held, self._held = self._held, holds
        if not holds:
            return False
        if not held and packet[0] not in self._first_frames:
            return True
        edges = self.condition.edges
        return bool(edges) and any(1 in edge(packet, context) for edge in edges)

    def _note_first_values(self, history: History) -> None:
        for name in list(self._unseen):
            if firsts := [each.frames[0] for each in history.courses[name] if each.frames]:
                self._unseen.remove(name)
                self._first_frames.add(min(firsts))

    def _turning_points(self, packets: Packets, history: History) -> list[Packet]:
        """The only packets at which a condition on values alone can give another answer."""
        condition, first, last = self.condition, packets[0][0], packets[-1][0]
        frames: set[int] = set()
        for item in condition.signals:
            frames.update(history.frames_of(item.name, first, last))
        if last - first == len(packets) - 1:
            places = {frame - first for frame in frames}
        else:
            places = {bisect_left(packets, frame, key=_frame_of) for frame in frames}
        if condition.edges:
            places |= {place + 1 for place in places}
        for name, limit in condition.stalls:
            places.update(_stall_places(packets, history, name, limit))
        return [packets[place] for place in sorted({0, *places} - {len(packets)})]


def _stall_places(packets: Packets, history: History, name: str, limit: int) -> Iterator[int]:
    for course in history.courses[name]:
        starts = [time for time, then in pairwise(course.times) if then - time >= limit]
        for start in (*starts, *course.times[-1:], *(blank.end_ns for blank in course.blanks)):
            yield bisect_left(packets, start + limit, key=_time_of)
        for blank in course.blanks:
            yield bisect_left(packets, blank.first_frame + 1, key=_frame_of)
