"""Turns an adapter's timestamps, which count from its power-up, into this computer's time."""

from collections.abc import Sequence

from analyzer.model import SECOND

Frame = tuple[int | None, bytes]
"""A time in ns, if the adapter gave one, and a packet of the link type `SOCKETCAN`."""

_MOST_DRIFT = 200e-6  # two crystals at their limits
_LONGEST_DELIVERY = SECOND


class AdapterClock:
    """The adapter's intervals are kept, since they are better than our times of arrival.

    No frame arrives before it was received. So the offset creeps up faster than the clocks can
    drift, and each frame that would lie in the future pushes it back.
    """

    def __init__(self, wrap_ns: int | None = None) -> None:
        self._wrap = wrap_ns
        self._offset: int | None = None
        self._adjusted_at = 0
        self._emptied_at = 0
        self._latest = 0

    def stamp(
        self, frames: Sequence[Frame], arrived_ns: int, is_all: bool = True
    ) -> list[tuple[int, bytes]]:
        """`is_all` says that no frame is left waiting in the driver."""
        times = self._mapped([time for time, _ in frames if time is not None], arrived_ns)
        if is_all:
            self._emptied_at = arrived_ns
        following = iter(times)
        stamp = times[0] if times else arrived_ns
        stamped = []
        for time, packet in frames:
            stamp = stamp if time is None else next(following)
            # A longer step back is this computer's clock being set, which the analysis reports.
            if not 0 < self._latest - stamp < _LONGEST_DELIVERY:
                self._latest = stamp
            stamped.append((self._latest, packet))
        return stamped

    def _mapped(self, times: list[int], arrived: int) -> list[int]:
        if not times:
            return []
        offset = arrived - times[-1] if self._offset is None else self._offset
        if wrap := self._wrap:
            times = [time + round((arrived - offset - time) / wrap) * wrap for time in times]
        highest = arrived - times[-1]
        if self._offset is not None:
            offset += round(max(0, arrived - self._adjusted_at) * _MOST_DRIFT)
        has_jumped = times[-1] + offset < self._emptied_at - _LONGEST_DELIVERY
        self._offset = highest if has_jumped else min(offset, highest)
        self._adjusted_at = arrived
        return [min(time + self._offset, arrived) for time in times]
