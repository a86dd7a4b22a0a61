"""A short name for a packet that is not ours, so that a report can say what a capture holds."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from dissectors import wrappers
from dissectors.can import EXTENDED, REMOTE, SOCKETCAN, CanFrame, find_can
from dissectors.inet import GRE, ICMP, TCP, UDP, Envelope
from dissectors.language import translatable
from dissectors.link import ARP, IPV4, IPV6, NO_ETHERTYPE, VLAN_TYPES, Link, link_name, word_at
from dissectors.tunnels import TZSP_OF_ETHERNET

_PLAIN_HEADERS = struct.Struct(">12xHB5xHxB10xHH4x4s")
_VERSION_4_WITHOUT_OPTIONS, _FRAGMENTED = 0x45, 0x3FFF
_ETHERNET_SIZE, _UDP_PAYLOAD = 14, 42
_LARGEST_802_3_LENGTH = 1500
_RUNT = translatable("runt packet")
_OTHER_ETHERNET = translatable("other Ethernet")
_FRAGMENT = translatable("IP fragment")
_LLC = "LLC"
_STP_STARTS = (b"\x42\x42\x03", b"\xaa\xaa\x03\x00\x00\x0c\x01\x0b")  # and Cisco's PVST+
_PINGS = (b"\0", b"\x08")
_IPV6_SIZE, _ICMPV6, _HOP_BY_HOP = 40, 58, 0


class Layer(NamedTuple):
    name: str
    """As in Wireshark's filters."""
    start: int
    end: int | None = None


class _Known(NamedTuple):
    title: str
    names: tuple[str, ...]
    """Wireshark's, from the outside in."""


def _known(title: str, names: str | None = None) -> _Known:
    return _Known(title, tuple((names or title.lower()).split()))


_BY_ETHERTYPE = {
    ARP: _known("ARP"),
    IPV4: _known("IPv4", "ip"),
    IPV6: _known("IPv6"),
    0x8892: _known("PROFINET", "pn_rt"),
    0x88A4: _known("EtherCAT", "ecatf ecat"),
    0x88AB: _known("POWERLINK", "epl"),
    0x88CC: _known("LLDP"),
    0x88F7: _known("PTP"),
    0x890F: _known("CC-Link IE", "data"),
}
_BY_PROTOCOL = {
    ICMP: _known("ICMP"),
    2: _known("IGMP"),
    TCP: _known("TCP"),
    UDP: _known("UDP"),
    GRE: _known("GRE"),
}
_BY_PORT = {
    22: _known("SSH"),
    53: _known("DNS"),
    67: _known("DHCP"),
    80: _known("HTTP"),
    123: _known("NTP"),
    137: _known("NetBIOS", "nbns"),
    138: _known("NetBIOS", "nbdgm"),
    161: _known("SNMP"),
    **dict.fromkeys((319, 320), _known("PTP")),
    443: _known("HTTPS", "tls"),
    445: _known("SMB", "nbss"),
    502: _known("Modbus TCP", "mbtcp modbus"),
    547: _known("DHCPv6"),
    1900: _known("SSDP"),
    2222: _known("EtherNet/IP", "enip"),
    4840: _known("OPC UA", "opcua"),
    5353: _known("mDNS"),
    5355: _known("LLMNR"),
    9600: _known("FINS", "omron"),
    44818: _known("EtherNet/IP", "enip"),
}
_SMB = {b"\xffSMB": "smb", b"\xfeSMB": "smb2"}
_WRAPPERS = {
    **{title: title.lower() for title in ("GRE", "HSR", "MPLS", "VXLAN", "Geneve", "TZSP")},
    **dict.fromkeys(("ERSPAN I", "ERSPAN II", "ERSPAN III"), "erspan"),
    "VN-Tag": "vntag",
    "PPPoE": "pppoes",
}
WIRESHARK_NAMES = {
    **{
        name: known.title
        for table in (_BY_ETHERTYPE, _BY_PROTOCOL, _BY_PORT)
        for known in table.values()
        for name in known.names
        if name != "data"
    },
    **{name: title.split()[0] for title, name in _WRAPPERS.items()},
    "llc": _LLC,
    "stp": "STP",
    "smb": "SMB",
    "smb2": "SMB2",
    "icmpv6": "ICMPv6",
}
"""The protocols that `layers_of` can name, each with its title."""


def _titles(table: dict[int, _Known]) -> dict[int, str]:
    return {code: known.title for code, known in table.items()}


_ETHERTYPES = {
    **wrappers.BY_ETHERTYPE,
    **_titles(_BY_ETHERTYPE),
    NO_ETHERTYPE: translatable("not Ethernet"),
}
_IP_PROTOCOLS = wrappers.BY_PROTOCOL | _titles(_BY_PROTOCOL)
_PORTS = wrappers.BY_PORT | _titles(_BY_PORT)


def traffic_name(link_type: int, envelope: Envelope, data: bytes = b"") -> str:
    """Only `data` shows CAN in a link type that can hold other things."""
    if frame := find_can(link_type, data):
        return can_traffic_name(frame)
    if link_type == SOCKETCAN:
        return _RUNT if data else "CAN"
    link, ip, transport = envelope
    if link is None:
        if link_name(link_type):
            return _RUNT
        unknown = translatable("link type {number}", number=link_type)
        return wrappers.BY_LINK_TYPE.get(link_type, unknown)
    if ip is None:
        if link.ethertype <= _LARGEST_802_3_LENGTH:
            return _LLC
        return _ETHERTYPES.get(link.ethertype, _OTHER_ETHERNET)
    if ip.fragmented and transport is None:
        return _FRAGMENT
    known = transport and _service_name(transport.src_port, transport.dst_port)
    return known or _IP_PROTOCOLS.get(ip.protocol, "IPv4")


def can_traffic_name(frame: CanFrame) -> str:
    """One frame cannot tell which protocol runs on its bus."""
    if frame.is_error:
        return translatable("CAN error frame")
    if frame.is_fd:
        return "CAN FD"
    if frame.can_id & REMOTE:
        return translatable("CAN remote frame")
    return translatable("CAN with 29-bit ids") if frame.can_id & EXTENDED else "CAN"


def plain_traffic_name(data: bytes, mark: bytes, port: int) -> str | None:
    """A shortcut to `traffic_name` for the bulk of an Ethernet capture, without opening it.

    None for what needs a closer look: ARP, two tags, a tunnel, a fragment, and UDP that goes to
    `port` or starts with the four bytes of `mark`.
    """
    if len(data) < _PLAIN_HEADERS.size:
        return None
    ethertype, first, flags, protocol, src, dst, start = _PLAIN_HEADERS.unpack_from(data)
    if ethertype in VLAN_TYPES and word_at(data, _ETHERNET_SIZE + 2) == IPV4:
        return plain_traffic_name(
            data[: _ETHERNET_SIZE - 2] + data[_ETHERNET_SIZE + 2 :], mark, port
        )
    if ethertype != IPV4:
        is_plain = ethertype != ARP and not wrappers.may_hold_packet(data, _ETHERNET_SIZE)
        return _ETHERTYPES.get(ethertype) if is_plain else None
    if first != _VERSION_4_WITHOUT_OPTIONS or flags & _FRAGMENTED:
        return None
    if protocol == TCP or (
        protocol == UDP
        and dst != port
        and start != mark
        and start not in TZSP_OF_ETHERNET
        and not wrappers.may_hold_packet(data, _UDP_PAYLOAD)
    ):
        return _service_name(src, dst) or _IP_PROTOCOLS[protocol]
    return None


def _service_name(src_port: int, dst_port: int) -> str | None:
    return _PORTS.get(dst_port) or _PORTS.get(src_port)


def layers_of(envelope: Envelope, data: bytes) -> Iterator[Layer]:
    """From the outside in, as far as Wireshark would name them by their types and ports alone."""
    if envelope.link:
        yield from _layers_of_link(envelope.link)
        yield from _layers_above(envelope.link, envelope, data)


def _layers_of_link(link: Link) -> Iterator[Layer]:
    if link.tunnel and (name := _WRAPPERS.get(link.tunnel.name)):
        if name == "erspan":
            yield Layer("gre", 0)
        yield Layer(name, 0)
    if link.ethernet is not None:
        yield Layer("eth", link.ethernet)
    for tag in link.tags:
        yield from (Layer("ethertype", tag - 2), Layer("vlan", tag))


def _layers_above(link: Link, envelope: Envelope, data: bytes) -> Iterator[Layer]:
    ip = envelope.ip
    if link.src_mac and link.ethertype <= _LARGEST_802_3_LENGTH:
        yield Layer("llc", link.end)
        for mark in _STP_STARTS:
            if data.startswith(mark, link.end):
                yield Layer("stp", link.end + len(mark))
        return
    if link.src_mac:
        yield Layer("ethertype", link.end - 2)
    yield from _named(_BY_ETHERTYPE.get(link.ethertype), _ETHERTYPES.get(link.ethertype), link.end)
    if ip and (envelope.transport or not ip.fragmented):
        end = link.end + ip.length if ip.length else len(data)
        yield from _layers_in_ip(ip.protocol, ip.end, end, data)
    elif ip:
        yield Layer("data", ip.end, link.end + ip.length)
    elif link.ethertype == IPV6 and len(data) > (start := link.end + _IPV6_SIZE) + 1:
        protocol = data[link.end + 6]
        if protocol == _HOP_BY_HOP:
            protocol, start = data[start], start + 8 * (1 + data[start + 1])
        yield from _layers_in_ip(protocol, start, len(data), data)


def _layers_in_ip(protocol: int, start: int, end: int, data: bytes) -> Iterator[Layer]:
    if protocol == _ICMPV6:
        yield Layer("icmpv6", start, end)
        return
    yield from _named(_BY_PROTOCOL.get(protocol), None, start, end)
    if protocol == ICMP and data.startswith(_PINGS, start) and start + 8 < end:
        yield Layer("data", start + 8, end)
    if protocol not in (TCP, UDP) or len(data) < start + (20 if protocol == TCP else 8):
        return
    src, dst, length = struct.unpack_from(">HHH", data, start)
    payload = start + (data[start + 12] >> 4) * 4 if protocol == TCP else start + 8
    end = end if protocol == TCP else min(end, start + length)
    if payload < end:
        known = _BY_PORT.get(dst) or _BY_PORT.get(src)
        yield from _named(known, _PORTS.get(dst), payload, end)
        if known and (smb := _SMB.get(data[payload + 4 : payload + 8])):
            yield Layer(smb, payload + 4, end)


def _named(
    known: _Known | None, title: str | None, start: int, end: int | None = None
) -> Iterator[Layer]:
    """`title` is that of a wrapper in which we found nothing."""
    for name in known.names if known else (_WRAPPERS.get(title or "", "data"),):
        yield Layer(name, start, end)
