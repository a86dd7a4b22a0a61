"""A dissected packet, and a way to dissect only one of all the packets that look alike."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from analyzer.flnet.model.networks import NetworkKey
from analyzer.flnet.model.shapes import ShapeCache
from analyzer.model.packets import Packet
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


def once_a_shape(prepare: Callable[[Dissection], _Result]) -> Callable[[Packet], _Result]:
    """`prepare` of a packet, remembered for all FL-net frames that have the same headers.

    So its result, which is never None, must not depend on the IP id, a checksum, SEQ, RCT, the
    data, or the packet's number, time and length.
    """

    def learn(packet: Packet) -> _Result:
        dissection = dissect(packet)
        if dissection.frame is None or dissection.frame.header is None:
            return prepare(dissection)
        known = cache.recall(dissection.frame, packet[3])
        return cache.remember(packet[3], prepare(dissection)) if known is None else known

    cache = ShapeCache(learn)
    return cache.look_up
