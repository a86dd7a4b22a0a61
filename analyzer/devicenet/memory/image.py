"""A slave's data in one direction, as its receiver holds it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from analyzer.devicenet.memory.addresses import MAX_BYTES, IoAddress
from analyzer.devicenet.model.events import Direction, IoData
from analyzer.model import ByteOrder
from analyzer.signals.selection import Selection
from analyzer.signals.values import Item, Value, item_for

PartKey = tuple[int, Direction]
"""A slave, and a direction."""


class IoUpdate(NamedTuple):
    network: str
    node: int | None
    """The sender: the slave for an input, and the master for an output."""
    frame: int
    time_ns: int
    valid: bool = True


def update_of(message: IoData, valid: bool = True) -> IoUpdate:
    sender = message.node if message.direction is Direction.INPUT else message.master
    return IoUpdate(message.bus, sender, message.frame, message.time_ns, valid)


class Part:
    """A slave with several connections has one message of each in it."""

    def __init__(self, messages: Iterable[IoData] = ()) -> None:
        self._bytes = bytearray()
        self._writers: list[IoData | None] = []
        for message in sorted(messages, key=lambda message: message.frame):
            self.apply(message)

    def __len__(self) -> int:
        return len(self._bytes)

    def __bytes__(self) -> bytes:
        return bytes(self._bytes)

    def apply(self, message: IoData) -> None:
        start, end = message.offset, message.offset + len(message.data)
        if (lacking := end - len(self._bytes)) > 0:
            self._bytes += bytes(lacking)
            self._writers += [None] * lacking
        self._bytes[start:end] = message.data
        self._writers[start:end] = [message] * len(message.data)

    def writer(self, byte: int) -> IoData | None:
        return self._writers[byte] if byte < len(self._writers) else None

    def read(self, item: Item, byte_order: ByteOrder) -> Value:
        """None if we lack any of it."""
        span = span_of(item)
        return None if None in self._writers[span] else item.read(self._bytes[span], byte_order)


def span_of(item: Item) -> slice:
    return slice(item.address.word, item.address.word + item.words)


def key_of(item: Item) -> PartKey:
    assert isinstance(item.address, IoAddress)
    return item.address.node, item.address.direction


def whole_part(selection: Selection, key: PartKey, size: int) -> Iterator[Item]:
    """Its tags and then its bytes, if the node is selected. `selection` is DeviceNet's share."""
    if selection.has_whole(key[0]):
        yield from (tag for tag in selection.tags if key_of(tag) == key)
        yield from (item_for(IoAddress.of(*key, byte)) for byte in range(min(size, MAX_BYTES)))
