"""Packets that a Scapy script already holds."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from scapy.config import conf
from scapy.layers.can import CAN, CANFD
from scapy.layers.l2 import Dot3, Ether
from scapy.packet import Packet as ScapyPacket

from analyzer.model import SECOND, InputError, Interface, Item, Text
from dissectors.can import FD_FLAG, SOCKETCAN

_UNKNOWN_LINK_TYPE = -1


def read_scapy(packets: Iterable[object]) -> Iterator[Item]:
    indexes: dict[str | None, int] = {}
    for number, packet in enumerate(packets, 1):
        if not isinstance(packet, ScapyPacket):
            raise InputError(
                Text(
                    "item {number} is neither a path nor a Scapy packet, but a {type}",
                    number=number,
                    type=type(packet).__name__,
                )
            )
        name = str(packet.sniffed_on) if packet.sniffed_on else None
        if isinstance(packet, CAN):
            link_type, data = SOCKETCAN, _as_socketcan(packet)
        else:
            link_type = conf.l2types.layer2num.get(type(packet), _UNKNOWN_LINK_TYPE)
            data = _bytes_without_sending(packet)
        interface = Interface(indexes.setdefault(name, len(indexes)), link_type, name)
        time = int(Decimal(str(packet.time)) * SECOND)
        yield [(number, time, interface, data, packet.wirelen or len(data), 0)]


def _as_socketcan(packet: CAN) -> bytes:
    data = bytearray(bytes(packet))
    if conf.contribs["CAN"]["swap-bytes"]:
        data[:4] = data[3::-1]
    if isinstance(packet, CANFD):
        data[5] |= FD_FLAG
    return bytes(data)


def _bytes_without_sending(packet: ScapyPacket) -> bytes:
    """Scapy sends ARP requests to fill in a missing destination MAC, so we fill it in first."""
    if any(map(_lacks_destination, packet.iterpayloads())):
        packet = packet.copy()
        for layer in filter(_lacks_destination, packet.iterpayloads()):
            layer.dst = "ff:ff:ff:ff:ff:ff"
    return bytes(packet)


def _lacks_destination(layer: ScapyPacket) -> bool:
    return isinstance(layer, Ether | Dot3) and layer.fields.get("dst") is None
