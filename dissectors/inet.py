"""IPv4, UDP and ARP, as far as finding a datagram and its sender needs them.

Mirrored and wrapped packets are taken out. Every offset counts from the start of the packet
as it was captured.
"""

import struct
from typing import NamedTuple

from dissectors import wrappers
from dissectors.link import ARP, IPV4, Link, Span, Tunnel, decode_link
from dissectors.tunnels import Wrapper, unwrap_gre, unwrap_tzsp

ICMP, TCP, UDP, GRE = 1, 6, 17, 47
UDP_HEADER_SIZE = 8
IP_ID_OFFSET, IP_CHECKSUM_OFFSET, UDP_CHECKSUM_OFFSET = 4, 10, 6

LONGEST_ENVELOPE = 512
"""What a quick search for a datagram's first bytes has to cover."""

_IP_HEADER = struct.Struct(">BxHHHBB2x4s4s")
_PORTS = struct.Struct(">HHH")
_ARP_OVER_ETHERNET = struct.Struct(">2xHBBH6s4s6x4s")
_MORE_FRAGMENTS, _FRAGMENT_OFFSET = 0x2000, 0x1FFF
_MAX_NESTED_TUNNELS = 3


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


class Fragment(NamedTuple):
    """The part of a datagram that one packet carries."""

    offset: int
    size: int
    """As sent; the capture may hold less."""
    is_last: bool


class Arp(NamedTuple):
    is_request: bool
    sender_mac: bytes
    sender_ip: bytes
    target_ip: bytes


def open_envelope(link_type: int, data: bytes) -> Envelope:
    """The innermost layers. A tunnel's packet that is a fragment stays closed."""
    return nested_envelopes(link_type, data)[-1]


def nested_envelopes(link_type: int, data: bytes) -> list[Envelope]:
    """The packet's own layers, then those in each tunnel or wrapper."""
    envelopes = [envelope := _open_layers(decode_link(link_type, data), data)]
    for _ in range(_MAX_NESTED_TUNNELS):
        udp = envelope.transport
        if udp and udp.payload_start and data.startswith(wrappers.FLNET_MARK, udp.payload_start):
            break  # the usual case, and no tunnel begins so
        inner = _enter_tunnel(envelope, data) or _enter_wrapper(link_type, envelope, data)
        if inner is None:
            break
        envelopes.append(envelope := _open_layers(inner, data))
    return envelopes


def fragment_of(link: Link, ip: Ip, data: bytes) -> Fragment:
    flags = _IP_HEADER.unpack_from(data, link.end)[3]
    size = max(0, ip.length - (ip.end - link.end))
    return Fragment(8 * (flags & _FRAGMENT_OFFSET), size, not flags & _MORE_FRAGMENTS)


def unfragmented(link: Link, ip: Ip, first: bytes, payload: bytes, size: int | None) -> bytes:
    """The first fragment's headers before `payload`, as if the datagram had never been split.

    `size` is the whole payload's. If it is unknown, the IP length is 0, and the UDP length rules.
    """
    length = 0 if size is None else ip.end - link.end + size
    headers = bytearray(first[: ip.end])
    struct.pack_into(">HHH", headers, link.end + 2, length if length <= 0xFFFF else 0, ip.id, 0)
    return bytes(headers) + payload


def _enter_tunnel(envelope: Envelope, data: bytes) -> Link | None:
    link, ip, transport = envelope
    if link is None or ip is None or ip.fragmented:
        return None
    wrapper: Wrapper | None = None
    udp_checksum: tuple[Span, ...] = ()
    if ip.protocol == GRE:
        wrapper = unwrap_gre(data, ip.end)
    elif transport and transport.payload_size:
        wrapper = unwrap_tzsp(data, transport.payload_start, transport.dst_port)
        udp_checksum = ((ip.end + UDP_CHECKSUM_OFFSET, 2),)
    inner = decode_link(wrapper.link_type, data, wrapper.end) if wrapper else None
    if wrapper is None or inner is None:
        return None
    return inner._replace(
        vlans=inner.vlans or ((wrapper.vlan,) if wrapper.vlan else ()),
        device=link.device,
        tunnel=Tunnel(wrapper.name, ip.src, ip.dst, wrapper.session, wrapper.end, is_parsed=True),
        changing=(*_changing_up_to_ip(link), *udp_checksum, *wrapper.changing),
    )


def _enter_wrapper(link_type: int, envelope: Envelope, data: bytes) -> Link | None:
    link, ip, _ = envelope
    if link is None:
        return wrappers.in_link_type(link_type, data)
    if ip is None:
        return wrappers.in_ethertype(link, data)
    if ip.fragmented or ip.protocol in (ICMP, TCP):  # an ICMP error only quotes a packet
        return None
    carrier = wrappers.Carrier(link._replace(changing=_changing_up_to_ip(link)), ip.src, ip.dst)
    end = link.end + ip.length if ip.length else len(data)
    return wrappers.in_ip(carrier, ip.protocol, ip.end, end, data)


def _changing_up_to_ip(link: Link) -> tuple[Span, ...]:
    return *link.changing, (link.end + IP_ID_OFFSET, 2), (link.end + IP_CHECKSUM_OFFSET, 2)


def _open_layers(link: Link | None, data: bytes) -> Envelope:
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
