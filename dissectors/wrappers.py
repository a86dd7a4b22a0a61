"""Finds a packet inside any wrapper, without a parser for each.

It looks for an IPv4 or ARP header a short way in, whose packet ends where the wrapper does. An
Ethernet header just before it is the sender's own. The wrapper's bytes count as changing, since we
do not know which of them are counters. The tables only give names.
"""

import re
from typing import NamedTuple

from dissectors.link import (
    ARP,
    IPV4,
    IPV6,
    VLAN_TYPES,
    Link,
    Span,
    Tunnel,
    link_name,
    past_tags,
)

UNKNOWN_WRAPPER = "unknown"
MAX_WRAPPER_BYTES = 320  # Geneve's options alone may take 252

BY_LINK_TYPE = {239: "NFLOG", 240: "netANALYZER", 241: "netANALYZER", 274: "IEEE 802.3br"}
_TAGS = {0x892F: "HSR", 0x8926: "VN-Tag", 0x893F: "E-Tag", 0x88E5: "MACsec", 0xF1C1: "R-TAG"}
"""These stand in the sender's own Ethernet header."""
BY_ETHERTYPE = {**_TAGS, 0x8847: "MPLS", 0x8848: "MPLS", 0x8864: "PPPoE", 0x88E7: "PBB"}
BY_PROTOCOL = {4: "IP-in-IP", 97: "EtherIP", 115: "L2TP", 137: "MPLS"}
_WITH_VNI = {4789: "VXLAN", 4790: "VXLAN", 8472: "VXLAN", 6081: "Geneve"}
BY_PORT = {**_WITH_VNI, 1701: "L2TP", 2152: "GTP", 5247: "CAPWAP", 6635: "MPLS"}

# These quote packets, or carry a user's data, which may be a packet or a whole capture.
_QUOTING_PORTS = frozenset({2055, 4739, 6343})  # NetFlow, IPFIX and sFlow
_QUOTING_PROTOCOLS = frozenset({6, 58})  # TCP and ICMPv6
_QUOTING_MARK = b"FACN"
_UDP, _GRE = 17, 47

_IP_START = re.compile(
    rb"\x45.[\x00-\x24]...[\x00-\x05\x20-\x25\x40]..[\x01\x02\x04\x06\x11\x2f]", re.DOTALL
)
_ARP_START = b"\x08\x06\x00\x01\x08\x00\x06\x04"
_ARP_SIZE, _IP_SIZE, _IPV6_SIZE, _UDP_SIZE = 28, 20, 40, 8
_MACS_SIZE, _TAG_SIZE = 12, 4
_LEAST_PAYLOAD = 46  # Ethernet pads to this
_TRAILER_IN_IP = 10  # an FCS and PRP's trailer
_TRAILER_OF_A_LINK = 64
_SNAP_HEADER = b"\xaa\xaa\x03\x00\x00\x00"
_BROADCAST = b"\xff" * 6


class Carrier(NamedTuple):
    """What we have read of the layers round a wrapper."""

    link: Link
    src: bytes = b""
    dst: bytes = b""


def may_hold_packet(data: bytes, start: int) -> bool:
    """A quick test. It is true wherever a closer look would find one."""
    end = start + MAX_WRAPPER_BYTES + _IPV6_SIZE + _UDP_SIZE + _IP_SIZE
    return bool(_IP_START.search(data, start, end)) or data.find(_ARP_START, start, end) >= 0


def in_link_type(link_type: int, data: bytes) -> Link | None:
    """A hardware analyzer puts a header of its own, or the preamble, before each packet."""
    if link_name(link_type):
        return None
    inner = _find(data, 0, None)
    return inner and _wrapped(inner, Carrier(Link(0, 0)), BY_LINK_TYPE.get(link_type), 0)


def in_ethertype(link: Link, data: bytes) -> Link | None:
    if link.ethertype == IPV6:
        return _in_ipv6(link, data)
    if link.ethertype in (IPV4, ARP):
        return None
    inner = _find(data, link.end, None, may_have_macs=link.ethertype not in _TAGS)
    if inner is None:
        return None
    wrapped = _wrapped(inner, Carrier(link), BY_ETHERTYPE.get(link.ethertype), link.end)
    if inner.src_mac:
        return wrapped
    return wrapped._replace(
        src_mac=link.src_mac,
        dst_mac=link.dst_mac,
        ethernet=link.ethernet,
        vlans=link.vlans + inner.vlans,
        tags=link.tags + inner.tags,
    )


def in_ip(carrier: Carrier, protocol: int, start: int, end: int, data: bytes) -> Link | None:
    """`start` and `end` are those of the IP payload."""
    if protocol != _UDP:
        inner = _find(data, start, end)
        name = "GRE" if protocol == _GRE else BY_PROTOCOL.get(protocol)
        return inner and _wrapped(inner, carrier, name, start)
    port, payload = _word(data, start + 2), start + _UDP_SIZE
    if port in _QUOTING_PORTS or data.startswith(_QUOTING_MARK, payload):
        return None
    inner = _find(data, payload, end)
    if inner is None:
        return None
    # The source port is often a hash of the packet inside.
    changing: tuple[Span, ...] = (*carrier.link.changing, (start, 2), (start + 6, 2))
    segment = None
    if port in _WITH_VNI and _begins(inner) >= payload + 8:
        segment = int.from_bytes(data[payload + 4 : payload + 7])
        changing, payload = (*changing, (payload, 4)), payload + 7
    carrier = carrier._replace(link=carrier.link._replace(changing=changing))
    return _wrapped(inner, carrier, BY_PORT.get(port), payload, segment)


def _in_ipv6(link: Link, data: bytes) -> Link | None:
    start = link.end + _IPV6_SIZE
    if len(data) < start or (protocol := data[link.end + 6]) in _QUOTING_PROTOCOLS:
        return None
    flow_label = link.end, 4
    carrier = Carrier(link._replace(changing=(*link.changing, flow_label)))
    return in_ip(carrier, protocol, start, start + _word(data, link.end + 4), data)


def _wrapped(
    inner: Link, carrier: Carrier, name: str | None, start: int, segment: int | None = None
) -> Link:
    end, outer = _begins(inner), carrier.link
    if outer.tunnel:  # of two wrappers, the outer one tells who sent it, and may have the name
        carrier = Carrier(outer, carrier.src or outer.tunnel.src, carrier.dst or outer.tunnel.dst)
        name = name or outer.tunnel.name
        segment = outer.tunnel.segment if segment is None else segment
    return inner._replace(
        device=outer.device,
        tunnel=Tunnel(name or UNKNOWN_WRAPPER, carrier.src, carrier.dst, None, end, segment),
        changing=(*outer.changing, (start, end - start)),
    )


def _begins(inner: Link) -> int:
    if inner.ethernet is not None:
        return inner.ethernet
    return inner.tags[0] - 2 if inner.tags else inner.end


def _find(data: bytes, start: int, end: int | None, may_have_macs: bool = True) -> Link | None:
    """`end` is where the wrapper ends, if a header says so."""
    reach = start + MAX_WRAPPER_BYTES + _IP_SIZE
    found = [(match.start(), IPV4) for match in _IP_START.finditer(data, start, reach)]
    if (at := data.find(_ARP_START, start, reach)) >= 0:
        found.append((at + 2, ARP))
    for at, ethertype in sorted(found):
        size = _word(data, at + 2) if ethertype == IPV4 else _ARP_SIZE
        if size >= _IP_SIZE and _fills(at, size, end, len(data)):
            return _link_before(data, start, at, ethertype, may_have_macs)
    return None


def _fills(at: int, size: int, end: int | None, captured: int) -> bool:
    padded = at + max(size, _LEAST_PAYLOAD)
    if end is None:  # the capture may have cut it short
        return captured <= padded + _TRAILER_OF_A_LINK
    is_joined = at + size == captured  # from its fragments, so it has outgrown the wrapper
    return is_joined or at + size <= end <= padded + _TRAILER_IN_IP


def _link_before(data: bytes, start: int, at: int, ethertype: int, may_have_macs: bool) -> Link:
    first_type = at - 2
    if first_type < start or _word(data, first_type) != ethertype:
        return Link(ethertype, at)
    while (
        first_type - 2 * _TAG_SIZE >= start
        and _word(data, first_type - _TAG_SIZE) in VLAN_TYPES
        and not data.startswith(_BROADCAST, first_type - _MACS_SIZE)  # or that is part of a MAC
    ):
        first_type -= _TAG_SIZE
    link = past_tags(Link(_word(data, first_type), first_type + 2), data)
    if link.end != at:  # more tags than any switch sets
        return Link(ethertype, at)
    ethernet = first_type - _MACS_SIZE
    dst, src = data[ethernet : ethernet + 6], data[ethernet + 6 : first_type]
    if may_have_macs and ethernet >= start and _are_macs(src, dst):
        return link._replace(src_mac=src, dst_mac=dst, ethernet=ethernet)
    return link


def _are_macs(src: bytes, dst: bytes) -> bool:
    """A wrapper's counters, taken for an address, would make twins of every node."""
    is_unit = not src[0] & 1 and any(src) and src != _SNAP_HEADER
    return is_unit and (dst == _BROADCAST or not dst[0] & 1 or dst[:3] == b"\x01\x00\x5e")


def _word(data: bytes, offset: int) -> int:
    return int.from_bytes(data[offset : offset + 2])
