"""Keeps the packets of a time span. Their frame numbers stay as they are."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from typing import TypeVar

from analyzer.model import (
    DOUBT_MARGIN,
    END_OF_TIME,
    SECOND,
    BulkItem,
    InputError,
    Item,
    Margin,
    Packet,
    Packets,
    Records,
    Text,
    Tick,
    time_of_day,
    to_datetime,
)
from analyzer.model.times import UserTime

_Item = TypeVar("_Item", bound=BulkItem)


@dataclass(frozen=True)
class TimeSpan:
    start: UserTime | None = None
    end: UserTime | None = None
    zone: tzinfo | None = None

    def bounds(self, capture_start: int) -> tuple[int, int]:
        start = self.start.resolve(capture_start) if self.start else 0
        end = self.end.resolve(capture_start) if self.end else END_OF_TIME
        if self.end and start > end:
            raise InputError(Text("--from is later than --to"))
        return start, end

    def select(self, items: Iterable[_Item]) -> Iterator[_Item | Item]:
        if self.start is None and self.end is None:
            yield from items
            return
        first: int | None = None
        start = end = last = 0
        found = False
        for item in items:
            if isinstance(item, Tick):
                if found:
                    yield Tick(min(item.time_ns, end))
                continue
            if not isinstance(item, list | Records):
                yield item
                continue
            if first is None:
                first = item[0][1]
                start, end = self.bounds(first)
            last = item[-1][1]
            # The clock may step back, so a packet past the end does not finish the span.
            if isinstance(item, Records) and start <= item.times.min() <= item.times.max() <= end:
                found = True
                yield item
                continue
            for batch in _batches_near(item, start - DOUBT_MARGIN, end + DOUBT_MARGIN):
                yield from _margin(batch, start - DOUBT_MARGIN, start - 1)
                if packets := [packet for packet in batch if start <= packet[1] <= end]:
                    found = True
                    yield packets
                yield from _margin(batch, end + 1, end + DOUBT_MARGIN)
        if first is not None and not found:
            raise InputError(self._describe_miss(first, last))

    def _describe_miss(self, first: int, last: int) -> Text:
        start = to_datetime(first, self.zone)
        return Text(
            "no packet lies in that time span: the capture begins on {date} at {time} "
            "(UTC{offset}) and lasts {seconds:,.3f} s",
            date=f"{start:%Y-%m-%d}",
            time=time_of_day(first, self.zone),
            offset=f"{start:%z}",
            seconds=(last - first) / SECOND,
        )


def _batches_near(packets: Packets, first: int, last: int) -> Iterable[list[Packet]]:
    if isinstance(packets, list):
        return [packets]
    is_near = int(packets.times.max()) >= first and int(packets.times.min()) <= last
    return map(list, packets.batches()) if is_near else ()


def _margin(packets: list[Packet], first: int, last: int) -> Iterator[Margin]:
    if near := [packet for packet in packets if first <= packet[1] <= last]:
        yield Margin(near)
