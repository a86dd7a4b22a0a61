"""A stretch of a capture file as columns, so that no tuple is made for a packet nobody looks at.

NumPy is slow to import, so this module leaves that to whoever makes the columns.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, repeat
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from analyzer.model.packets import Interface, Item, Packet

if TYPE_CHECKING:
    from numpy.typing import NDArray

Column: TypeAlias = "NDArray[Any]"


@dataclass(eq=False)
class Records(Sequence[Packet]):
    """Packets in a row, of one interface. A packet's place among them is its *row*."""

    interface: Interface
    first_number: int
    data: bytes
    starts: Column
    """Of each packet in `data`."""
    lengths: Column
    wire_lengths: Column
    times: Column
    to_offset: int
    """From a packet's start to its record's offset in the file."""
    breaks: Sequence[int] = ()
    """The frames with which a batch would begin, were they read as tuples."""
    headers: Any = None
    """What a protocol has found in them, kept for the next one who asks."""

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, row: int) -> Packet: ...
    @overload
    def __getitem__(self, row: slice) -> "Records": ...
    def __getitem__(self, row: int | slice) -> "Packet | Records":
        if isinstance(row, slice):
            first = row.indices(len(self))[0]
            columns = self.starts[row], self.lengths[row], self.wire_lengths[row], self.times[row]
            number = self.first_number + first
            return Records(self.interface, number, self.data, *columns, self.to_offset, self.breaks)
        return (
            self.first_number + row % len(self),
            self.times.item(row),
            self.interface,
            self.bytes_of(row),
            self.wire_lengths.item(row),
            self.starts.item(row) + self.to_offset,
        )

    def __iter__(self) -> Iterator[Packet]:
        numbers = range(self.first_number, self.first_number + len(self))
        return iter(self._packets(slice(None), numbers))

    def packets_at(self, rows: Column) -> list[Packet]:
        return self._packets(rows, (rows + self.first_number).tolist())

    def bytes_of(self, row: int) -> bytes:
        start = self.starts.item(row)
        return self.data[start : start + self.lengths.item(row)]

    def bytes_at(self, rows: "Column | slice") -> list[bytes]:
        data, starts = self.data, self.starts[rows]
        ends = starts + self.lengths[rows]
        return [data[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def read(self, rows: "Column | slice", offsets: "Column | int", kind: str) -> Column:
        """A value of a NumPy type from each of these packets, which must hold it."""
        places: Column = self.starts[rows] + offsets
        return values_in(self.data, kind)[places]

    def batches(self) -> Iterator["Records"]:
        first, breaks = self.first_number, self.breaks
        inner = breaks[bisect_right(breaks, first) : bisect_left(breaks, first + len(self))]
        rows = 0, *(frame - first for frame in inner), len(self)
        return (self[start:stop] for start, stop in pairwise(rows))

    def _packets(self, rows: "Column | slice", numbers: Sequence[int]) -> list[Packet]:
        times, wire_lengths = self.times[rows].tolist(), self.wire_lengths[rows].tolist()
        offsets = (self.starts[rows] + self.to_offset).tolist()
        interfaces, data = repeat(self.interface), self.bytes_at(rows)
        return list(zip(numbers, times, interfaces, data, wire_lengths, offsets, strict=False))


Packets = list[Packet] | Records
BulkItem = Item | Records
"""What a source yields once it is asked to read in bulk."""


def values_in(data: bytes, kind: str) -> Column:
    """The value of that type which begins at each byte. Nothing is copied."""
    import numpy as np

    count = max(0, len(data) - np.dtype(kind).itemsize + 1)
    return np.ndarray((count,), kind, data, strides=(1,))


def unpacked(item: BulkItem) -> Iterator[Item]:
    """The item as it would come without bulk reading."""
    if isinstance(item, Records):
        yield from map(list, item.batches())
    else:
        yield item
