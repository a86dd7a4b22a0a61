"""Finds a packet inside any wrapper, without a parser for each.

It looks for an IPv4 or ARP header a short way in, whose packet ends where the wrapper does. An
Ethernet header just before it is the sender's own. The wrapper's bytes count as changing, since we
do not know which of them are counters. The tables only give names.
"""

import re
from typing import NamedTuple

from dissectors.link import ARP, IPV4, IPV6, VLAN_TYPES, Link, Span, Tunnel, link_name, word_at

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
FLNET_MARK = b"FACN"
_QUOTING_STARTS = (FLNET_MARK, b"\0\0\0\5\0\0\0\1", b"\0\0\0\5\0\0\0\2")  # and sFlow on any port
_IPFIX_VERSION = 10
_UDP, _GRE = 17, 47

_IP_START = re.compile(
    rb"\x45(?=.[\x00-\x24]...[\x00-\x05\x20-\x25\x40]..[\x01\x02\x04\x06\x11\x2f])", re.DOTALL
)
_UNREAD_IP = re.compile(rb"(?<=\x08\x00)[\x46-\x4f]|(?<=\x86\xdd)[\x60-\x6f]")
_TAG_SIZES = ((16, {0x88E5}), (8, {0x893F, 0x88E5}), (6, {0x892F, 0x8926, 0xF1C1}), (4, VLAN_TYPES))
_MOST_TAGS = 6
_ARP_START = b"\x08\x06\x00\x01\x08\x00\x06\x04"
_ARP_SIZE, _IP_SIZE, _IPV6_SIZE, _UDP_SIZE = 28, 20, 40, 8
_MACS_SIZE, _VNI_HEADER_SIZE = 12, 8
_LEAST_PAYLOAD = 46  # Ethernet pads to this
_TRAILER_IN_IP = 26  # MACsec's check value, PRP's trailer and an FCS
_TRAILER_OF_A_LINK = 64
_SNAP_HEADER = b"\xaa\xaa\x03\x00\x00\x00"
_BROADCAST = b"\xff" * 6


class Carrier(NamedTuple):
    """What we have read of the layers round a wrapper."""

    link: Link
    src: bytes = b""
    dst: bytes = b""


class _Found(NamedTuple):
    link: Link
    start: int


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
    is_tag = link.ethertype in _TAGS
    found = _find(data, link.end, None, may_have_macs=not is_tag)
    if found is None:
        return None
    inner = _wrapped(found, Carrier(link), BY_ETHERTYPE.get(link.ethertype), link.end)
    if inner.src_mac:
        return inner
    inner = inner._replace(vlans=link.vlans + inner.vlans, tags=link.tags + inner.tags)
    if not (is_tag or link.dst_mac == _BROADCAST):  # then they may be a router's
        return inner
    return inner._replace(src_mac=link.src_mac, dst_mac=link.dst_mac, ethernet=link.ethernet)


def in_ip(carrier: Carrier, protocol: int, start: int, end: int, data: bytes) -> Link | None:
    """`start` and `end` are those of the IP payload."""
    if protocol != _UDP:
        inner = _find(data, start, end)
        name = "GRE" if protocol == _GRE else BY_PROTOCOL.get(protocol)
        return inner and _wrapped(inner, carrier, name, start)
    port, payload = word_at(data, start + 2), start + _UDP_SIZE
    is_ipfix = (word_at(data, payload), word_at(data, payload + 2)) == (
        _IPFIX_VERSION,
        end - payload,
    )
    if port in _QUOTING_PORTS or is_ipfix or data.startswith(_QUOTING_STARTS, payload):
        return None
    inner = _find(data, payload + _VNI_HEADER_SIZE * (port in _WITH_VNI), end)
    if inner is None:
        return None
    # The source port is often a hash of the packet inside.
    changing: tuple[Span, ...] = (*carrier.link.changing, (start, 2), (start + 6, 2))
    segment = None
    if port in _WITH_VNI:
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
    return in_ip(carrier, protocol, start, start + word_at(data, link.end + 4), data)


def _wrapped(
    found: _Found, carrier: Carrier, name: str | None, start: int, segment: int | None = None
) -> Link:
    (inner, end), outer = found, carrier.link
    if outer.tunnel:  # of two wrappers, the outer one tells who sent it, and may have the name
        carrier = Carrier(outer, carrier.src or outer.tunnel.src, carrier.dst or outer.tunnel.dst)
        name = name or outer.tunnel.name
        segment = outer.tunnel.segment if segment is None else segment
    return inner._replace(
        device=outer.device,
        tunnel=Tunnel(name or UNKNOWN_WRAPPER, carrier.src, carrier.dst, None, end, segment),
        changing=(*outer.changing, (start, end - start), *inner.changing),
    )


def _find(data: bytes, start: int, end: int | None, may_have_macs: bool = True) -> _Found | None:
    """`end` is where the wrapper ends, if a header says so."""
    reach = start + MAX_WRAPPER_BYTES + _IP_SIZE
    headers = [(match.start(), IPV4) for match in _IP_START.finditer(data, start, reach)]
    if (at := data.find(_ARP_START, start, reach)) >= 0:
        headers.append((at + 2, ARP))
    sizes = {at: word_at(data, at + 2) if kind == IPV4 else _ARP_SIZE for at, kind in headers}
    fitting = [each for each in headers if _fills(each[0], sizes[each[0]], end, len(data))]
    if not fitting:
        return None
    # Any length fits a packet that may be cut short, so there a chance match must come last.
    at, ethertype = min(
        fitting, key=lambda each: (not _is_proven(data, each[0], sizes[each[0]]), each)
    )
    found = _link_before(data, start, at, ethertype, may_have_macs)
    is_copied = end is not None and _is_in_a_capture_file(data, found.start, at + sizes[at])
    return None if is_copied or _is_quoted(data, start, found, sizes[at]) else found


def _is_proven(data: bytes, at: int, size: int) -> bool:
    has_checksum = not int.from_bytes(data[at : at + _IP_SIZE]) % 0xFFFF
    return at + size <= len(data) or has_checksum or word_at(data, at - 2) == IPV4


def _is_quoted(data: bytes, start: int, found: _Found, size: int) -> bool:
    """It lies in a packet whose header we do not read."""
    end = found.link.end + size
    for match in _UNREAD_IP.finditer(data, start, found.start):
        at = match.start()
        length = word_at(data, at + 2) if data[at] >> 4 == 4 else _IPV6_SIZE + word_at(data, at + 4)
        if at + length == end:
            return True
    return False


def _is_in_a_capture_file(data: bytes, start: int, end: int) -> bool:
    """A record's header ends with the packet's length, twice."""
    return data.endswith(2 * (end - start).to_bytes(4, "little"), 0, start)


def _fills(at: int, size: int, end: int | None, captured: int) -> bool:
    if size < _IP_SIZE:
        return False
    padded = at + max(size, _LEAST_PAYLOAD)
    if end is None:  # the capture may have cut it short
        return captured <= padded + _TRAILER_OF_A_LINK
    is_joined = at + size == captured  # from its fragments, so it has outgrown the wrapper
    return is_joined or at + size <= end <= padded + _TRAILER_IN_IP


def _link_before(data: bytes, start: int, at: int, ethertype: int, may_have_macs: bool) -> _Found:
    first_type = at - 2
    if first_type < start or word_at(data, first_type) != ethertype:
        return _Found(Link(ethertype, at), at)
    tags: tuple[int, ...] = ()
    changing: tuple[Span, ...] = ()
    for _ in range(_MOST_TAGS):
        if not (size := _tag_before(data, start, first_type, may_have_macs)):
            break
        first_type -= size
        if word_at(data, first_type) in VLAN_TYPES:
            tags = first_type + 2, *tags
        else:
            changing = (first_type + 2, size - 2), *changing
    vlans = tuple(filter(None, (word_at(data, tag) & 0x0FFF for tag in tags)))
    link = Link(ethertype, at, vlans=vlans, tags=tags, changing=changing)
    ethernet = first_type - _MACS_SIZE
    dst, src = data[ethernet : ethernet + 6], data[ethernet + 6 : first_type]
    if may_have_macs and ethernet >= start and _are_macs(src, dst):
        return _Found(link._replace(src_mac=src, dst_mac=dst, ethernet=ethernet), ethernet)
    return _Found(link, first_type)


def _tag_before(data: bytes, start: int, ethertype_at: int, may_have_macs: bool) -> int:
    """Its size, or 0. Part of a MAC address can look like a tag."""
    ethernet = ethertype_at - _MACS_SIZE
    has_room = may_have_macs and ethernet >= start
    if has_room and data.startswith(_BROADCAST, ethernet):
        return 0
    room = ethernet - start if has_room else ethertype_at - start - 4  # a wrapper's least size
    sizes = (size for size, types in _TAG_SIZES if word_at(data, ethertype_at - size) in types)
    return next((size for size in sizes if size <= room), 0)


def _are_macs(src: bytes, dst: bytes) -> bool:
    """A wrapper's counters, taken for an address, would make twins of every node."""
    is_unit = not src[0] & 1 and any(src) and src != _SNAP_HEADER
    return is_unit and (dst == _BROADCAST or not dst[0] & 1 or dst[:3] == b"\x01\x00\x5e")
