"""Other traffic under Wireshark's names. Most is only recognised, by its type or its port."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from analyzer.filters.field import Binder, FieldType, FilterField, Reader, Values, bytes_between
from analyzer.flnet.model.dissection import Dissection
from analyzer.model import Text
from dissectors.flnet.header import HEADER_SIZE
from dissectors.inet import ICMP, TCP, UDP, UDP_HEADER_SIZE
from dissectors.link import ARP, IPV4, RAW_IP
from dissectors.traffic import WIRESHARK_NAMES, layers_of

_WITH_FIELDS_OF_THEIR_OWN = ("arp", "icmp", "ip", "ipv6", "tcp", "udp", "vlan")
_TCP_FLAGS = ("fin", "syn", "reset", "push", "ack")
_IP_HEADER_SIZE = 20
_LINK_TYPES = {0: "null", RAW_IP: "raw", 113: "sll", 276: "sll"}


def _protocols(each: Dissection) -> Values:
    names = [layer.name for layer in layers_of(each.envelope, each.data)]
    if outermost := _LINK_TYPES.get(each.packet[2].link_type):
        names.insert(0, outermost)
    return (":".join([*names[:-1], "flnet"] if each.frame else names),)


def _layer(name: str, each: Dissection) -> Values | Reader:
    found = (layer for layer in layers_of(each.envelope, each.data) if layer.name == name)
    layer = next(found, None)
    return bytes_between(layer.start, layer.end) if layer else ()


def _data_length(each: Dissection) -> Values | Reader:
    read = _layer("data", each)
    return () if isinstance(read, tuple) else lambda *both: tuple(map(len, read(*both)))


def _header_part(start_of: Callable[[Dissection], int | None], offset: int, size: int) -> Binder:
    """For a protocol that is not FL-net, so that no two packets share the values."""

    def bind(each: Dissection) -> Values:
        start = start_of(each)
        part = b"" if start is None else each.data[start + offset : start + offset + size]
        return (part,) if len(part) == size else ()

    return bind


def _changed(bind: Binder, change: Callable[[bytes], object]) -> Binder:
    return lambda each: (
        tuple(map(change, values)) if isinstance(values := bind(each), tuple) else ()
    )


def _arp_start(each: Dissection) -> int | None:
    link = each.envelope.link
    return link.end if link and link.ethertype == ARP else None


def _start_of(protocol: int, each: Dissection) -> int | None:
    _, ip, transport = each.envelope
    is_there = ip and ip.protocol == protocol and (transport or not ip.fragmented)
    return ip.end if ip and is_there else None


def _number(name: str, meaning: Text, part: Binder, bits: int) -> FilterField:
    return FilterField(name, FieldType.NUMBER, meaning, _changed(part, int.from_bytes), bits=bits)


def _tcp_flag(bit: int, name: str) -> FilterField:
    meaning = Text("TCP's {flag} flag", flag=name.upper())
    bind = _changed(_in_tcp(13, 1), lambda raw: raw[0] >> bit & 1)
    return FilterField(f"tcp.flags.{name}", FieldType.FLAG, meaning, bind)


def _is_malformed(each: Dissection) -> bool:
    link, ip, transport = each.envelope
    data, frame, sent = each.data, each.frame, each.packet[4]
    if frame:
        return frame.udp.payload_size < (frame.header.bsize if frame.header else HEADER_SIZE)
    if link is None or (link.ethertype == IPV4 and ip is None):
        return link is not None and (len(data) >= min(sent, link.end + _IP_HEADER_SIZE))
    if ip is None or ip.fragmented or not ip.length:
        return False
    if ip.protocol == UDP and transport:
        udp_length = int.from_bytes(data[ip.end + 4 : ip.end + 6])
        if not UDP_HEADER_SIZE <= udp_length <= ip.length - (ip.end - link.end):
            return True
    return not ip.end <= link.end + ip.length <= sent


_in_arp = partial(_header_part, _arp_start)
_in_icmp = partial(_header_part, partial(_start_of, ICMP))
_in_tcp = partial(_header_part, partial(_start_of, TCP))
_payload = partial(_layer, "data")

PROTOCOL_FIELDS = (
    FilterField(
        "frame.protocols", FieldType.TEXT, Text("its layers, such as eth:ethertype:arp"), _protocols
    ),
    FilterField(
        "_ws.malformed",
        FieldType.PROTOCOL,
        Text("an FL-net, DeviceNet, IP or UDP length is impossible"),
        lambda each: bytes_between(0) if _is_malformed(each) else (),
    ),
    replace(
        _number("arp.opcode", Text("1 for a request, 2 for a reply"), _in_arp(6, 2), 16),
        names={1: "request", 2: "reply"},
    ),
    FilterField("arp.src.hw_mac", FieldType.MAC, Text("source MAC address"), _in_arp(8, 6)),
    FilterField("arp.src.proto_ipv4", FieldType.IPV4, Text("source address"), _in_arp(14, 4)),
    FilterField("arp.dst.hw_mac", FieldType.MAC, Text("destination MAC address"), _in_arp(18, 6)),
    FilterField("arp.dst.proto_ipv4", FieldType.IPV4, Text("destination address"), _in_arp(24, 4)),
    _number("icmp.type", Text("ICMP type; 8 is a ping, and 3 is unreachable"), _in_icmp(0, 1), 8),
    _number("icmp.code", Text("ICMP code"), _in_icmp(1, 1), 8),
    FilterField(
        "tcp.flags",
        FieldType.NUMBER,
        Text("TCP's flags"),
        _changed(_in_tcp(12, 2), lambda raw: int.from_bytes(raw) & 0xFFF),
        bits=16,
        hex=True,
    ),
    *(_tcp_flag(bit, name) for bit, name in enumerate(_TCP_FLAGS)),
    FilterField(
        "data",
        FieldType.PROTOCOL,
        Text("a payload that Wireshark alone does not decode, FL-net's too"),
        _payload,
    ),
    FilterField("data.data", FieldType.BYTES, Text("that payload's bytes"), _payload),
    FilterField("data.len", FieldType.NUMBER, Text("that payload's length"), _data_length),
    *(
        FilterField(
            name,
            FieldType.PROTOCOL,
            Text("{protocol}, which is not decoded further", protocol=title),
            partial(_layer, name),
        )
        for name, title in WIRESHARK_NAMES.items()
        if name not in _WITH_FIELDS_OF_THEIR_OWN
    ),
)
