"""IPv4, UDP and ARP, as far as finding a datagram and its sender needs them."""

import struct
from typing import NamedTuple

from dissectors.link import ARP, IPV4, Link, decode_link

ICMP, TCP, UDP = 1, 6, 17
UDP_HEADER_SIZE = 8
IP_ID_OFFSET, IP_CHECKSUM_OFFSET, UDP_CHECKSUM_OFFSET = 4, 10, 6

_IP_HEADER = struct.Struct(">BxHHHBB2x4s4s")
_PORTS = struct.Struct(">HHH")
_ARP_OVER_ETHERNET = struct.Struct(">2xHBBH6s4s6x4s")
_MORE_FRAGMENTS, _FRAGMENT_OFFSET = 0x2000, 0x1FFF


class Ip(NamedTuple):
    src: bytes
    dst: bytes
    id: int
    ttl: int
    protocol: int
    length: int
    fragmented: bool
    end: int
    """The offset of the transport header."""


class Transport(NamedTuple):
    """The ports of UDP or TCP. Only UDP has a payload here."""

    src_port: int
    dst_port: int
    payload_start: int = 0
    payload_size: int = 0
    """As sent: padding and an FCS are left out, and the capture may hold less."""


class Envelope(NamedTuple):
    """The layers that a packet has, from the outside in."""

    link: Link | None = None
    ip: Ip | None = None
    transport: Transport | None = None


class Arp(NamedTuple):
    is_request: bool
    sender_mac: bytes
    sender_ip: bytes
    target_ip: bytes


def open_envelope(link_type: int, data: bytes) -> Envelope:
    link = decode_link(link_type, data)
    if link is None or link.ethertype != IPV4 or len(data) < link.end + _IP_HEADER.size:
        return Envelope(link)
    first, length, ip_id, flags, ttl, protocol, src, dst = _IP_HEADER.unpack_from(data, link.end)
    header_size = (first & 0x0F) * 4
    if first >> 4 != 4 or header_size < _IP_HEADER.size:
        return Envelope(link)
    fragmented = bool(flags & (_MORE_FRAGMENTS | _FRAGMENT_OFFSET))
    ip = Ip(src, dst, ip_id, ttl, protocol, length, fragmented, link.end + header_size)
    if flags & _FRAGMENT_OFFSET or protocol not in (TCP, UDP):
        return Envelope(link, ip)
    if len(data) < ip.end + UDP_HEADER_SIZE:
        return Envelope(link, ip)
    src_port, dst_port, udp_length = _PORTS.unpack_from(data, ip.end)
    if protocol == TCP:
        return Envelope(link, ip, Transport(src_port, dst_port))
    if length and not fragmented:  # a sender's offloading leaves the IP length 0
        udp_length = min(udp_length, length - header_size)
    size = max(0, udp_length - UDP_HEADER_SIZE)
    return Envelope(link, ip, Transport(src_port, dst_port, ip.end + UDP_HEADER_SIZE, size))


def decode_arp(link: Link, data: bytes) -> Arp | None:
    if link.ethertype != ARP or len(data) < link.end + _ARP_OVER_ETHERNET.size:
        return None
    protocol, mac_size, ip_size, operation, *addresses = _ARP_OVER_ETHERNET.unpack_from(
        data, link.end
    )
    if (protocol, mac_size, ip_size) != (IPV4, 6, 4):
        return None
    return Arp(operation == 1, *addresses)


def ip_text(address: bytes) -> str:
    return "{}.{}.{}.{}".format(*address)
