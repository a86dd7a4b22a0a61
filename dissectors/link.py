"""Link layers: where a packet's network header starts, and what stands before it."""

from collections.abc import Callable
from typing import NamedTuple

ETHERNET, RAW_IP, ERF = 1, 101, 197
IPV4, ARP, IPV6 = 0x0800, 0x0806, 0x86DD
NO_ETHERTYPE = 0xFFFF

VLAN_TYPES = frozenset({0x8100, 0x88A8, 0x9100})
_MAX_VLAN_TAGS = 4
_MAC_BYTES = 6
_ERF_ETHERNET_TYPES = frozenset({2, 11, 16, 20})
_ERF_MORE_HEADERS = 0x80

Span = tuple[int, int]
"""An offset and a size."""


class Tunnel(NamedTuple):
    """What carried a wrapped packet to the capture."""

    name: str
    src: bytes
    """Empty unless it runs over IPv4."""
    dst: bytes
    session: int | None
    """An ERSPAN session or a GRE key."""
    end: int
    """The offset of the wrapped packet."""
    segment: int | None = None
    """VXLAN's and Geneve's VNI, which keeps networks apart as a VLAN does."""
    is_parsed: bool = False
    """Its header was read field by field. Otherwise the packet in it was searched for."""


class Link(NamedTuple):
    ethertype: int
    end: int
    """The offset of the network header."""
    src_mac: bytes | None = None
    dst_mac: bytes | None = None
    vlans: tuple[int, ...] = ()
    """Outermost first."""
    device: int | None = None
    """Which of the host's interfaces, in a capture of Linux's "any" device."""
    tunnel: Tunnel | None = None
    """If there is one, the other values are those of the packet inside it."""
    changing: tuple[Span, ...] = ()
    """The counters, checksums and timestamps before `end`, in order."""
    ethernet: int | None = None
    """The offset of the Ethernet header that the addresses are from."""
    tags: tuple[int, ...] = ()
    """The offset of each VLAN tag, behind the EtherType that announces it."""


def decode_link(link_type: int, data: bytes, start: int = 0) -> Link | None:
    """None for a link type that we do not know, or a packet too short for its own."""
    if link_type not in _LINK_TYPES:
        return None
    _, size, decode = _LINK_TYPES[link_type]
    if len(data) <= start + size:
        return None
    link = decode(data[start:])
    if start:
        ethernet = None if link.ethernet is None else start + link.ethernet
        link = link._replace(end=start + link.end, ethernet=ethernet)
    tags_end = link.end + 4 * _MAX_VLAN_TAGS
    while link.ethertype in VLAN_TYPES and link.end < tags_end:
        vlan = word_at(data, link.end) & 0x0FFF
        link = link._replace(
            ethertype=word_at(data, link.end + 2),
            end=link.end + 4,
            tags=(*link.tags, link.end),
            vlans=(*link.vlans, vlan) if vlan else link.vlans,  # VLAN 0 only carries a priority
        )
    return link


def link_name(link_type: int) -> str | None:
    return _LINK_TYPES[link_type][0] if link_type in _LINK_TYPES else None


def mac_text(mac: bytes) -> str:
    return mac.hex(":")


def word_at(data: bytes, offset: int) -> int:
    return int.from_bytes(data[offset : offset + 2])


def _ethernet(data: bytes) -> Link:
    return Link(data[12] << 8 | data[13], 14, data[6:12], data[:6], ethernet=0)


def _cooked_v1(data: bytes) -> Link:
    return Link(word_at(data, 14), 16, data[6:12] if word_at(data, 4) == _MAC_BYTES else None)


def _cooked_v2(data: bytes) -> Link:
    mac = data[12:18] if data[11] == _MAC_BYTES else None
    return Link(word_at(data, 0), 20, mac, device=int.from_bytes(data[4:8]))


def _erf(data: bytes) -> Link:
    """An Endace record: 16 bytes, extension headers of 8, and 2 of padding before Ethernet."""
    start, has_more = 16, data[8] & _ERF_MORE_HEADERS
    while has_more and start < len(data):
        start, has_more = start + 8, data[start] & _ERF_MORE_HEADERS
    if data[8] & ~_ERF_MORE_HEADERS not in _ERF_ETHERNET_TYPES or len(data) < start + 16:
        return Link(NO_ETHERTYPE, min(start, len(data)))
    link = _ethernet(data[start + 2 :])
    timestamp, loss_counter, extensions = (0, 8), (12, 2), (16, start - 16)
    changing = timestamp, loss_counter, extensions
    return link._replace(end=start + 2 + link.end, changing=changing, ethernet=start + 2)


def _bare_ip(offset: int) -> Callable[[bytes], Link]:
    # A loopback header's family is in the byte order of the capturing host; the IP version is not.
    return lambda data: Link({4: IPV4, 6: IPV6}.get(data[offset] >> 4, 0), offset)


_LINK_TYPES: dict[int, tuple[str, int, Callable[[bytes], Link]]] = {
    ETHERNET: ("Ethernet", 14, _ethernet),
    113: ("Linux cooked capture v1", 16, _cooked_v1),
    276: ("Linux cooked capture v2", 20, _cooked_v2),
    ERF: ("Endace ERF", 16, _erf),
    **dict.fromkeys((0, 108), ("Loopback", 4, _bare_ip(4))),
    **dict.fromkeys((12, 14, RAW_IP, 228, 229), ("Raw IP", 0, _bare_ip(0))),
}
