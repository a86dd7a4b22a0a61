"""The wrappers in which switches and routers send mirrored packets: GRE, ERSPAN and TZSP.

Each function takes the offset of its header, and returns None for anything that it cannot open.
"""

from typing import NamedTuple

from dissectors.link import ARP, ETHERNET, IPV4, RAW_IP, Span, decode_link

TZSP_PORT = 37008

_HAS_CHECKSUM, _HAS_ROUTING, _HAS_KEY, _HAS_SEQUENCE = 0x8000, 0x4000, 0x2000, 0x1000
_GRE_VERSION = 0x0007
_BRIDGED_ETHERNET, _ERSPAN_I_OR_II, _ERSPAN_III = 0x6558, 0x88BE, 0x22EB
_GRE_PAYLOADS = {_BRIDGED_ETHERNET: ETHERNET, IPV4: RAW_IP}
_ERSPAN_III_PAYLOADS = {0: ETHERNET, 2: RAW_IP}
_ERSPAN_SESSION, _ERSPAN_VLAN = 0x03FF, 0x0FFF

TZSP_OF_ETHERNET = (b"\x01\x00\x00\x01", b"\x01\x01\x00\x01")  # received, or to be sent
_TZSP_PADDING, _TZSP_END = 0, 1
_MAX_TZSP_TAGS = 32


class Wrapper(NamedTuple):
    name: str
    link_type: int
    """Of the packet inside."""
    end: int
    changing: tuple[Span, ...] = ()
    session: int | None = None
    vlan: int = 0
    """The mirrored packet's VLAN, for a switch that strips the tag."""


def unwrap_gre(data: bytes, start: int) -> Wrapper | None:
    flags, protocol = _number(data, start, 2), _number(data, start + 2, 2)
    if flags & (_HAS_ROUTING | _GRE_VERSION):
        return None
    end, key = start + 4, None
    changing: tuple[Span, ...] = ()
    for option in (_HAS_CHECKSUM, _HAS_KEY, _HAS_SEQUENCE):
        if flags & option:
            if option == _HAS_KEY:
                key = _number(data, end, 4)
            else:
                changing += ((end, 4),)
            end += 4
    if protocol in _GRE_PAYLOADS:
        return Wrapper("GRE", _GRE_PAYLOADS[protocol], end, changing, key)
    if protocol == _ERSPAN_I_OR_II and not flags & _HAS_SEQUENCE:
        return Wrapper("ERSPAN I", ETHERNET, end, changing, key)
    if protocol in (_ERSPAN_I_OR_II, _ERSPAN_III):
        return _unwrap_erspan(data, end, changing)
    return None


def _unwrap_erspan(data: bytes, start: int, changing: tuple[Span, ...]) -> Wrapper | None:
    first = _number(data, start, 2)
    version, vlan = first >> 12, first & _ERSPAN_VLAN
    session = _number(data, start + 2, 2) & _ERSPAN_SESSION
    if version == 1:
        return Wrapper("ERSPAN II", ETHERNET, start + 8, changing, session, vlan)
    last = _number(data, start + 10, 2)
    link_type = _ERSPAN_III_PAYLOADS.get(last >> 10 & 0x1F)
    if version != 2 or link_type is None:
        return None
    changing += ((start + 4, 4),)  # the switch's timestamp
    end = start + 12
    if last & 1:  # a platform's own part, which may hold the timestamp's upper half
        changing += ((end, 8),)
        end += 8
    return Wrapper("ERSPAN III", link_type, end, changing, session, vlan)


def unwrap_tzsp(data: bytes, start: int, port: int) -> Wrapper | None:
    if not data.startswith(TZSP_OF_ETHERNET, start):
        return None
    end = start + 4
    changing: tuple[Span, ...] = ()
    for _ in range(_MAX_TZSP_TAGS):
        tag = _number(data, end, 1)
        end += 1
        if tag == _TZSP_END:
            # Four bytes prove little, so another port also needs a likely packet inside.
            inner = decode_link(ETHERNET, data, end)
            is_likely = port == TZSP_PORT or (inner and inner.ethertype in (IPV4, ARP))
            return Wrapper("TZSP", ETHERNET, end, changing) if is_likely else None
        if tag != _TZSP_PADDING:
            size = _number(data, end, 1)
            changing += ((end + 1, size),)
            end += 1 + size
    return None


def _number(data: bytes, offset: int, size: int) -> int:
    return int.from_bytes(data[offset : offset + size])
