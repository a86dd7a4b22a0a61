"""Reads files that cover the same time side by side, such as the two directions of a tap."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from analyzer.model import END_OF_TIME, SECOND, Damage, FileStart, Item, Merged, Packet
from analyzer.model.records import BulkItem, Records, unpacked

SAMPLE_PACKETS = 8192
SAMPLE_TIME = 12 * SECOND  # two laptops' clocks may be 5 s apart, either way
_BATCH = 2048


class Lane:
    """One open file, with a look at what comes next."""

    def __init__(self, name: str, items: Iterator[BulkItem], first_number: int) -> None:
        self.name = name
        self._items = items
        self._before = first_number - 1
        self.next_number = first_number
        """What `items` returns, once they have ended."""
        self._ahead: deque[Item] = deque()
        self._records: Records | None = None
        """Read in bulk, and behind all that is ahead."""
        self._used = 0
        """Of the first batch ahead."""

    def peek(self) -> Item | None:
        return self._ahead[0] if self._ahead or self._read() else None

    def pop_records(self, until: int) -> Records | None:
        """If they come next, and none is later than that."""
        if not (self._ahead or self._records):
            self._fetch()
        records = self._records
        if records is None or (until < END_OF_TIME and records.times.max() > until):
            return None
        self._records = None
        return records

    def pop(self) -> Item:
        self._used = 0
        return self._ahead.popleft()

    def next_time(self, batch: list[Packet]) -> int:
        """The earlier of two, since one stamp may be a stray."""
        return min(packet[1] for packet in batch[self._used : self._used + 2])

    def pop_packet(self, batch: list[Packet]) -> tuple[int, Packet]:
        """With its number in the file."""
        packet = batch[self._used]
        self._used += 1
        if self._used == len(batch):
            self.pop()
        return packet[0] - self._before, packet

    def sample(self, start: int) -> list[Packet]:
        """Its packets from a time on."""
        packets: list[Packet] = []
        index = 0
        while index < len(self._ahead) or self._read():
            if isinstance(item := self._ahead[index], list):
                packets += (packet for packet in item if packet[1] >= start)
                if len(packets) >= SAMPLE_PACKETS or abs(item[-1][1] - start) > SAMPLE_TIME:
                    break
            index += 1
        return packets

    def _read(self) -> bool:
        if not (self._records or self._fetch()):
            return False
        if self._records:
            self._ahead += unpacked(self._records)
            self._records = None
        return True

    def _fetch(self) -> bool:
        try:
            item = next(self._items)
        except StopIteration as end:
            self.next_number = end.value or self.next_number  # a generator says it only once
            return False
        if isinstance(item, Records):
            self._records = item
        else:
            self._ahead.append(item)
        return True


def next_items(lanes: list[Lane], number: int, until: int) -> Iterator[Item]:
    """One batch in the order of time, numbered on from `number`. It ends early at `until`."""
    packets: list[Packet] = []
    sources = bytearray()
    firsts: dict[int, tuple[str, int]] = {}
    while len(packets) < _BATCH and (not packets or packets[-1][1] < until):
        heads = [(lane.peek(), index) for index, lane in enumerate(lanes)]
        batches = [(head, index) for head, index in heads if isinstance(head, list)]
        if len(batches) < len(lanes):
            break
        batch, index = min(batches, key=lambda each: lanes[each[1]].next_time(each[0]))
        in_file, packet = lanes[index].pop_packet(batch)
        firsts.setdefault(index, (lanes[index].name, in_file))
        sources.append(index)
        packets.append((number + len(packets), *packet[1:]))
    if packets:
        yield Merged(number, bytes(sources), firsts)
        yield packets
    for lane in list(lanes):
        while (head := lane.peek()) is not None and not isinstance(head, list):
            yield _of_file(lane.pop(), lane.name, number + len(packets))
        if head is None:
            lanes.remove(lane)


def _of_file(notice: Item, name: str, number: int) -> Item:
    if isinstance(notice, FileStart):
        return replace(notice, first_number=number, is_beside=True)
    return replace(notice, file=name) if isinstance(notice, Damage) else notice
