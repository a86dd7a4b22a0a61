"""A dissected packet, and a way to dissect only one of all the packets that look alike."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from analyzer.flnet.model.networks import NetworkKey
from analyzer.flnet.model.shapes import Key, ShapeCache
from analyzer.model import Interface, Packet
from dissectors.flnet.frame import Frame, find_frame
from dissectors.inet import Envelope, open_envelope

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


def once_a_shape(
    prepare: Callable[[Dissection], _Result],
    if_foreign: Callable[[Packet], _Result | None] | None = None,
) -> Callable[[Packet], _Result]:
    """`prepare` of a packet, remembered for all FL-net frames that have the same headers.

    So its result, which is never None, must not depend on the IP id, a checksum, SEQ, RCT, the
    data, or the packet's number, time and length. `if_foreign` may answer for a packet that is
    not FL-net before it is dissected.
    """
    cache: ShapeCache[_Result] = ShapeCache()
    interface: Interface | None = None
    known: dict[Key, _Result] = {}
    size, read_key = cache.reader[:2]

    def look_up(packet: Packet) -> _Result:
        nonlocal interface, known, size, read_key
        if packet[2] is not interface:
            interface, known = packet[2], cache.of(packet[2])
        if len(data := packet[3]) >= size and (result := known.get(read_key(data))) is not None:
            return result
        if if_foreign and (result := if_foreign(packet)) is not None:
            return result
        dissection = dissect(packet)
        if dissection.frame is None or dissection.frame.header is None:
            return prepare(dissection)
        result = cache.recall(packet, dissection.frame)
        size, read_key = cache.reader[:2]
        return cache.remember(packet, prepare(dissection)) if result is None else result

    return look_up
