"""A packet's outline: the bytes that are known to be headers, and the checksums among them.

It is an allow-list. A copy starts from zeros, so options, padding, trailers and whatever else
nobody has listed here are left out.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from dissectors import wrappers
from dissectors.checksums import FCS_SIZE, Checksum, FrameCheck, ones_sum
from dissectors.inet import (
    GRE,
    ICMP,
    IP_CHECKSUM_OFFSET,
    TCP,
    UDP,
    UDP_HEADER_SIZE,
    Envelope,
    Ip,
    decode_arp,
    fragment_of,
)
from dissectors.link import IPV4, IPV6, Link, word_at

Range = tuple[int, int]
"""A start and an end."""

_IP_SIZE, _IPV6_SIZE, _ARP_SIZE, _TCP_SIZE, _GRE_SIZE = 20, 40, 28, 20, 4
_ICMPV6 = 58
_LEAST_FRAME = 60
_GRE_HAS_CHECKSUM = 0x8000
_TRANSPORTS = {  # the bytes that stay, and the place of the checksum
    UDP: (6, 6),
    TCP: (16, 16),
    ICMP: (2, 2),
    _ICMPV6: (2, 2),
    GRE: (_GRE_SIZE, _GRE_SIZE),
}
_WRAPPER_SIZES = {  # the fixed part of each header
    **dict.fromkeys(("VXLAN", "Geneve", "PPPoE", "GTP", "CAPWAP", "L2TP", "IEEE 802.3br"), 8),
    **dict.fromkeys(("HSR", "VN-Tag", "R-TAG", "PBB"), 4),
    **dict.fromkeys(("E-Tag", "MACsec"), 6),
    "netANALYZER": 12,
    "EtherIP": 2,
}
_LABEL_SIZE, _MOST_LABELS = 4, 8
_NFLOG_HEAD = 4


class Outline(NamedTuple):
    kept: tuple[Range, ...]
    checks: tuple[Checksum | FrameCheck, ...]
    """From the inside out, since outer ones cover inner ones."""
    end: int
    """Of the innermost header."""

    def keeping(self, start: int, end: int) -> "Outline":
        return self._replace(kept=_merged([*self.kept, (start, end)]))

    def copy(self, packet: bytes, size: int, body: bytes = b"", at: int = 0) -> bytes:
        """The first `size` bytes: headers, `body` at its place, and zeros."""
        new = bytearray(len(packet))
        for start, end in self.kept:
            new[start:end] = packet[start:end]
        new[at : at + len(body)] = body
        del new[min(size, len(packet)) :]
        for check in self.checks:
            check.renew(packet, new)
        return bytes(new)


class _Datagram(NamedTuple):
    """The payload of IPv4 or IPv6."""

    protocol: int | None
    """None where no transport header follows."""
    start: int
    end: int
    addresses: bytes
    is_whole: bool = True


def outline_of(
    link_type: int, data: bytes, envelopes: Sequence[Envelope], with_transport: bool = True
) -> Outline:
    """Down to the transport header, or the ARP message, in the last of the nested `envelopes`."""
    kept: list[Range] = []
    checks: list[Checksum | FrameCheck] = []
    position = 0
    outer, limit = Envelope(), None
    for envelope in envelopes:
        if (link := envelope.link) is None:
            continue
        if link.tunnel:
            kept += _wrapper(link_type, data, outer, link, position)
        kept.append((link.tunnel.end if link.tunnel else 0, link.end))
        datagram = _datagram(envelope, data)
        position = content_end = link.end + _ARP_SIZE * bool(decode_arp(link, data))
        own: list[Checksum | FrameCheck] = []
        if datagram:
            if envelope is envelopes[-1] and not with_transport:
                datagram = datagram._replace(protocol=None)
            position, content_end = _transport(datagram, data, kept, own), datagram.end
        kept.append((link.end, _network_end(envelope, datagram, position)))
        if envelope.ip and envelope.ip.end > link.end + _IP_SIZE:
            own.append(ip_checksum(link, envelope.ip))
        if link.ethernet is not None:
            usual_end = max(content_end, link.ethernet + _LEAST_FRAME) + FCS_SIZE
            own.append(FrameCheck(link.ethernet, content_end, (limit, usual_end)))
        checks[:0] = own
        outer, limit = envelope, datagram.end if datagram else limit
    return Outline(_merged(kept), tuple(checks), position)


def ip_checksum(link: Link, ip: Ip) -> Checksum:
    return Checksum(link.end + IP_CHECKSUM_OFFSET, link.end, ip.end)


def up_to_unknown_wrapper(
    link_type: int, data: bytes, envelopes: Sequence[Envelope]
) -> Sequence[Envelope]:
    """In a wrapper without a name, even a true packet may be somebody's data."""
    for depth, (outer, inner) in enumerate(pairwise(envelopes), 1):
        is_known = not _was_searched_for(inner) or _wrapper_name(link_type, data, outer)
        if not is_known or may_be_lookalike(inner, data):
            return envelopes[:depth]
    return envelopes


def may_be_lookalike(envelope: Envelope, data: bytes) -> bool:
    """A search finds an IP header in any data now and then, but not with a right checksum."""
    link, ip, _ = envelope
    if link is None or link.ethertype != IPV4 or not _was_searched_for(envelope):
        return False
    return ip is None or bool(ones_sum(data[link.end : ip.end]))


def _was_searched_for(envelope: Envelope) -> bool:
    tunnel = envelope.link and envelope.link.tunnel
    return tunnel is not None and not tunnel.is_parsed


def _datagram(envelope: Envelope, data: bytes) -> _Datagram | None:
    link, ip, _ = envelope
    if link and ip:
        end = max(ip.end, link.end + ip.length) if ip.length else len(data)
        protocol = None if fragment_of(link, ip, data).offset else ip.protocol
        return _Datagram(protocol, ip.end, end, ip.src + ip.dst, not ip.fragmented)
    if link is None or link.ethertype != IPV6:
        return None
    start = link.end + _IPV6_SIZE
    if len(data) < start or data[link.end] >> 4 != 6:
        return None
    end = start + word_at(data, link.end + 4)
    return _Datagram(data[link.end + 6], start, end, data[link.end + 8 : start])


def _network_end(envelope: Envelope, datagram: _Datagram | None, position: int) -> int:
    if envelope.link and envelope.ip:
        return envelope.link.end + _IP_SIZE
    return datagram.start if datagram else position


def _transport(
    datagram: _Datagram, data: bytes, kept: list[Range], checks: list[Checksum | FrameCheck]
) -> int:
    """Adds its header and its checksum, and returns where the header ends."""
    protocol, start, end, addresses, is_whole = datagram
    if protocol not in _TRANSPORTS:
        return start
    size, place = _TRANSPORTS[protocol]
    kept.append((start, min(end, start + size)))
    header_size = UDP_HEADER_SIZE
    if protocol == GRE and not word_at(data, start) & _GRE_HAS_CHECKSUM:
        return start + _GRE_SIZE
    if protocol == TCP:
        header_size = max(_TCP_SIZE, 4 * (word_at(data, start + 12) >> 12))
    elif protocol == UDP:
        end = min(end, start + max(UDP_HEADER_SIZE, word_at(data, start + 4)))
    pseudo_header = 0
    if protocol not in (ICMP, GRE):
        pseudo_header = int.from_bytes(addresses) + protocol + end - start
    covered = end if is_whole else None
    if start + place + 2 <= end:
        checks.append(Checksum(start + place, start, covered, pseudo_header, protocol == UDP))
    return start + header_size


def _wrapper_name(link_type: int, data: bytes, outer: Envelope) -> str | None:
    if outer.link is None:
        return wrappers.BY_LINK_TYPE.get(link_type)
    if (datagram := _datagram(outer, data)) is None:
        return wrappers.BY_ETHERTYPE.get(outer.link.ethertype)
    if datagram.protocol == UDP:
        return wrappers.BY_PORT.get(word_at(data, datagram.start + 2))
    return "GRE" if datagram.protocol == GRE else wrappers.BY_PROTOCOL.get(datagram.protocol or 0)


def _wrapper(
    link_type: int, data: bytes, outer: Envelope, inner: Link, start: int
) -> Iterator[Range]:
    assert inner.tunnel
    end = inner.tunnel.end
    if inner.tunnel.is_parsed:
        for at, size in inner.changing if inner.tunnel.name == "TZSP" else ():
            if at >= start:  # the value of a tag
                yield start, at
                start = at + size
        yield start, end
        return
    name = _wrapper_name(link_type, data, outer)
    if name == "NFLOG":
        yield 0, (at := _NFLOG_HEAD)
        while at < end and (size := int.from_bytes(data[at : at + 2], "little")):
            yield at, min(end, at + _NFLOG_HEAD)
            at += size + -size % 4
    elif name == "MPLS":
        ends = range(start + _LABEL_SIZE, end + 1, _LABEL_SIZE)[:_MOST_LABELS]
        yield start, next((each for each in ends if data[each - 2] & 1), start)
    else:
        yield start, min(end, start + _WRAPPER_SIZES.get(name or "", 0))


def _merged(ranges: Iterable[Range]) -> tuple[Range, ...]:
    merged: list[Range] = []
    for start, end in sorted(ranges):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif start < end:
            merged.append((start, end))
    return tuple(merged)
