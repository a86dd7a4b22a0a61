"""A watch's own time, which runs on when the computer's clock is set back."""

from collections.abc import Iterator

from analyzer.jobs.recording.triggers import Hit
from analyzer.model import SECOND, Item, Packet, Tick

_LEAST_STEP = 2 * SECOND  # packets of two interfaces may be out of order by less


class Timeline:
    def __init__(self) -> None:
        self.shift = 0
        """What is added to the times of the piece that was given last."""
        self._shift_before = self._last = 0

    def pieces(self, item: Item) -> Iterator[Item]:
        """A batch is cut where the clock steps back, and after a pause."""
        if not (isinstance(item, list) and item):
            yield item
            return
        start, last = 0, self._last
        for at, packet in enumerate(item):
            if abs(step := last - packet[1]) > _LEAST_STEP:
                yield from [item[start:at]] if at > start else ()
                start = at
                if step > 0:
                    self._shift_before, self.shift = self.shift, self.shift + step
            last = packet[1]
        self._last = last
        yield item[start:] if start else item

    def shifted(self, item: Item) -> Item:
        """Only what moves time on."""
        if self.shift and isinstance(item, list):
            return [_later(packet, self.shift) for packet in item]
        return Tick(item.time_ns + self.shift) if isinstance(item, Tick) else item

    def place(self, hit: Hit, now: int) -> Hit:
        """One that lies in the future was stamped before the clock's last step."""
        is_earlier = hit.time_ns - now > _LEAST_STEP
        return hit._replace(shift=self._shift_before if is_earlier else self.shift)


def _later(packet: Packet, shift: int) -> Packet:
    return packet[0], packet[1] + shift, *packet[2:]
