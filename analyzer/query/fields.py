"""A dissected packet, and its fields under Wireshark-style names."""

from typing import NamedTuple

from analyzer.model.networks import NetworkKey, Wire
from analyzer.model.packets import Packet
from analyzer.model.text import epoch_text
from dissectors.flnet.frame import Frame, find_frame
from dissectors.flnet.header import FIELDS
from dissectors.inet import UDP, Envelope, ip_text, open_envelope
from dissectors.link import mac_text

_HEADER_NAMES = tuple(f"flnet.{field.name}" for field in FIELDS)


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
    key = NetworkKey(Wire.of(interface.index, frame.link), frame.ip.src[:3])
    return Dissection(packet, envelope, frame, key.id)


def fields_of(dissection: Dissection) -> dict[str, int | str]:
    number, time, interface, data, wire_length, _ = dissection.packet
    fields: dict[str, int | str] = {
        "frame.number": number,
        "frame.time_epoch": epoch_text(time),
        "frame.len": wire_length,
        "frame.cap_len": len(data),
        "frame.interface_id": interface.index,
        **_envelope_fields(dissection.envelope),
    }
    if dissection.frame and dissection.network:
        header = dissection.frame.header
        fields["flnet.network"] = dissection.network
        fields["flnet.src"] = dissection.frame.sender(data)
        if header is not None:
            fields["flnet.dst"] = header.dst
            fields.update(zip(_HEADER_NAMES, (int.from_bytes(header[0]), *header[1:]), strict=True))
    return fields


def _envelope_fields(envelope: Envelope) -> dict[str, int | str]:
    link, ip, transport = envelope
    fields: dict[str, int | str] = {}
    if link is None:
        return fields
    if link.src_mac:
        fields["eth.src"] = mac_text(link.src_mac)
    if link.dst_mac:
        fields["eth.dst"] = mac_text(link.dst_mac)
    if link.vlans:
        fields["vlan.id"] = link.vlans[-1]
    if ip is not None:
        fields |= {"ip.src": ip_text(ip.src), "ip.dst": ip_text(ip.dst), "ip.id": ip.id}
        if transport is not None and ip.protocol == UDP:
            fields |= {"udp.srcport": transport.src_port, "udp.dstport": transport.dst_port}
    return fields
