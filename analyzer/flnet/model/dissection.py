"""A dissected packet, and a way to dissect only one of all the packets that look alike."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from analyzer.flnet.engine.shape import key_reader
from analyzer.flnet.model.networks import NetworkKey
from analyzer.model.packets import Interface, Packet
from dissectors.flnet.frame import Frame, find_frame
from dissectors.inet import Envelope, open_envelope

MAX_CACHED_SHAPES = 8192

_Result = TypeVar("_Result")


class Dissection(NamedTuple):
    packet: Packet
    envelope: Envelope
    frame: Frame | None
    network: str | None

    @property
    def number(self) -> int:
        return self.packet[0]

    @property
    def time_ns(self) -> int:
        return self.packet[1]

    @property
    def data(self) -> bytes:
        return self.packet[3]

    @property
    def body(self) -> bytes:
        """What follows the FL-net header, as far as it was captured."""
        return self.data[self.frame.data_start : self.frame.end] if self.frame else b""


def dissect(packet: Packet) -> Dissection:
    interface, data = packet[2], packet[3]
    envelope = open_envelope(interface.link_type, data)
    frame = find_frame(envelope, data)
    if frame is None:
        return Dissection(packet, envelope, None, None)
    return Dissection(packet, envelope, frame, NetworkKey.of(interface.index, frame).id)


def once_a_shape(prepare: Callable[[Dissection], _Result]) -> Callable[[Packet], _Result]:
    """`prepare` of a packet, remembered for all FL-net frames that have the same headers.

    So its result, which is never None, must not depend on the IP id, a checksum, SEQ, RCT, the
    data, or the packet's number, time and length.
    """
    caches: defaultdict[tuple[int, int], dict[tuple[bytes, ...], _Result]] = defaultdict(dict)
    cache: dict[tuple[bytes, ...], _Result] = {}
    interface: Interface | None = None
    size, read_key, _ = key_reader(14, 42)
    count = 0

    def look_up(packet: Packet) -> _Result:
        nonlocal cache, interface
        if packet[2] is not interface:
            interface = packet[2]
            cache = caches[interface.index, interface.link_type]
        data = packet[3]
        # A key holds every header up to FL-net's, so a hit proves that the offsets were right.
        if len(data) >= size and (result := cache.get(read_key(data))) is not None:
            return result
        return learn(dissect(packet))

    def learn(dissection: Dissection) -> _Result:
        nonlocal size, read_key, count
        frame = dissection.frame
        if frame is None or frame.header is None:
            return prepare(dissection)
        size, read_key, _ = key_reader(frame.link.end, frame.start, frame.link.changing)
        key = read_key(dissection.data)
        if key not in cache:
            count += 1
            if count > MAX_CACHED_SHAPES:
                count = 1
                for each in caches.values():
                    each.clear()
            cache[key] = prepare(dissection)
        return cache[key]

    return look_up
