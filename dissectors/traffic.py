"""A short name for a packet that is not ours, so that a report can say what a capture holds."""

import struct

from dissectors.inet import GRE, ICMP, TCP, UDP, Envelope
from dissectors.language import translatable
from dissectors.link import ARP, IPV4, IPV6, NO_ETHERTYPE, link_name
from dissectors.tunnels import TZSP_OF_ETHERNET

_PLAIN_HEADERS = struct.Struct(">12xHB5xHxB10xHH4x4s")
_VERSION_4_WITHOUT_OPTIONS, _FRAGMENTED = 0x45, 0x3FFF
_LARGEST_802_3_LENGTH = 1500
_RUNT = translatable("runt packet")
_OTHER_ETHERNET = translatable("other Ethernet")
_FRAGMENT = translatable("IP fragment")
_ETHERTYPES = {
    ARP: "ARP",
    IPV4: "IPv4",
    IPV6: "IPv6",
    NO_ETHERTYPE: translatable("not Ethernet"),
    0x8892: "PROFINET",
    0x88A4: "EtherCAT",
    0x88AB: "POWERLINK",
    0x88CC: "LLDP",
    0x88F7: "PTP",
    0x890F: "CC-Link IE",
}
_IP_PROTOCOLS = {ICMP: "ICMP", 2: "IGMP", TCP: "TCP", UDP: "UDP", GRE: "GRE"}
_PORTS = {
    53: "DNS",
    67: "DHCP",
    80: "HTTP",
    123: "NTP",
    137: "NetBIOS",
    138: "NetBIOS",
    443: "HTTPS",
    445: "SMB",
    502: "Modbus TCP",
    1900: "SSDP",
    2222: "EtherNet/IP",
    4840: "OPC UA",
    5353: "mDNS",
    5355: "LLMNR",
    9600: "FINS",
    44818: "EtherNet/IP",
}


def traffic_name(link_type: int, envelope: Envelope) -> str:
    link, ip, transport = envelope
    if link is None:
        if link_name(link_type):
            return _RUNT
        return translatable("link type {number}", number=link_type)
    if ip is None:
        if link.ethertype <= _LARGEST_802_3_LENGTH:
            return "LLC"
        return _ETHERTYPES.get(link.ethertype, _OTHER_ETHERNET)
    if ip.fragmented and transport is None:
        return _FRAGMENT
    known = transport and _service_name(transport.src_port, transport.dst_port)
    return known or _IP_PROTOCOLS.get(ip.protocol, "IPv4")


def plain_traffic_name(data: bytes, mark: bytes, port: int) -> str | None:
    """A shortcut to `traffic_name` for the bulk of an Ethernet capture, without opening it.

    None for what needs a closer look: ARP, a tag, a tunnel, a fragment, and UDP that goes to
    `port` or starts with the four bytes of `mark`.
    """
    if len(data) < _PLAIN_HEADERS.size:
        return None
    ethertype, first, flags, protocol, src, dst, start = _PLAIN_HEADERS.unpack_from(data)
    if ethertype != IPV4:
        return None if ethertype == ARP else _ETHERTYPES.get(ethertype)
    if first != _VERSION_4_WITHOUT_OPTIONS or flags & _FRAGMENTED:
        return None
    if protocol == TCP or (
        protocol == UDP and dst != port and start != mark and start not in TZSP_OF_ETHERNET
    ):
        return _service_name(src, dst) or _IP_PROTOCOLS[protocol]
    return None


def _service_name(src_port: int, dst_port: int) -> str | None:
    return _PORTS.get(dst_port) or _PORTS.get(src_port)
