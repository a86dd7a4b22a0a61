"""The fields around FL-net, under the names that Wireshark gives them."""

from collections.abc import Callable
from functools import partial

from analyzer.filters.field import (
    Binder,
    FieldType,
    FilterField,
    Reader,
    Values,
    bytes_between,
    number_at,
)
from analyzer.flnet.model.dissection import Dissection
from analyzer.model import Text, comments_of
from dissectors.inet import (
    ICMP,
    IP_CHECKSUM_OFFSET,
    IP_ID_OFFSET,
    TCP,
    UDP,
    UDP_CHECKSUM_OFFSET,
    Ip,
    Transport,
    ip_text,
)
from dissectors.link import ARP, IPV4, IPV6, Link

_ETHERNET_SIZE, _TAG_SIZE, _FIRST_ETHERTYPE = 14, 4, 0x600
_ETHERTYPES = {IPV4: "IPv4", ARP: "ARP", IPV6: "IPv6", 0x8100: "802.1Q Virtual LAN"}
_IP_PROTOCOLS = {ICMP: "ICMP", 2: "IGMP", TCP: "TCP", UDP: "UDP"}


def _row(kind: FieldType) -> Callable[..., FilterField]:
    return lambda name, meaning, bind, **more: FilterField(name, kind, meaning, bind, **more)


_protocol, _number, _flag = _row(FieldType.PROTOCOL), _row(FieldType.NUMBER), _row(FieldType.FLAG)
_mac, _ipv4, _seconds = _row(FieldType.MAC), _row(FieldType.IPV4), _row(FieldType.SECONDS)
_byte, _word = partial(_number, bits=8), partial(_number, bits=16)


def _always(read: Reader) -> Binder:
    return lambda _: read


def _in_link(bind: Callable[[Link], Values | Reader]) -> Binder:
    return lambda each: bind(each.envelope.link) if each.envelope.link else ()


def _macs(pick: Callable[[Link], tuple[bytes | None, ...]]) -> Binder:
    return _in_link(lambda link: tuple(filter(None, pick(link))))


def _ethernet(link: Link) -> Values | Reader:
    return () if link.ethernet is None else bytes_between(link.ethernet)


def _ethertype(each: Dissection) -> Values:
    start = each.envelope.link.ethernet if each.envelope.link else None
    code = 0 if start is None else int.from_bytes(each.data[start:][12:_ETHERNET_SIZE])
    return (code,) if code >= _FIRST_ETHERTYPE else ()


def _tags(each: Dissection) -> tuple[bytes, ...]:
    starts = each.envelope.link.tags if each.envelope.link else ()
    tags = (each.data[start : start + _TAG_SIZE] for start in starts)
    return tuple(tag for tag in tags if len(tag) == _TAG_SIZE)


def _priorities(each: Dissection) -> Values:
    return tuple(tag[0] >> 5 for tag in _tags(each))


def _vlan_ids(each: Dissection) -> Values:
    """A tunnel may tell the VLAN of a frame that has no tag."""
    tagged = tuple(int.from_bytes(tag[:2]) & 0xFFF for tag in _tags(each))
    return tagged or (each.envelope.link.vlans if each.envelope.link else ())


def _carried(ethertype: int) -> Binder:
    return _in_link(lambda link: bytes_between(link.end) if link.ethertype == ethertype else ())


def _in_ip(bind: Callable[[Ip, int], Values | Reader]) -> Binder:
    """`bind` also gets the offset of the IP header."""

    def bind_ip(each: Dissection) -> Values | Reader:
        link, ip, _ = each.envelope
        return bind(ip, link.end) if link and ip else ()

    return bind_ip


def _host(
    name: str, meaning: Text, pick: Callable[[Ip], tuple[bytes, ...]], repeats: bool = False
) -> FilterField:
    bind = _in_ip(lambda ip, _: tuple(map(ip_text, pick(ip))))
    return FilterField(name, FieldType.TEXT, meaning, bind, repeats=repeats)


def _ip_bits(offset: int, shift: int, mask: int) -> Binder:
    """Bits of the 16 at `offset` in the IP header."""

    def bind(each: Dissection) -> Values:
        link, ip, _ = each.envelope
        if link is None or ip is None:
            return ()
        start = link.end + offset
        return (int.from_bytes(each.data[start : start + 2]) >> shift & mask,)

    return bind


def _ip_word(offset: int) -> Binder:
    """Read from each packet, as it is no part of the shape."""
    return _in_ip(lambda _, start: number_at(start + offset, 2))


def _in_transport(protocol: int, bind: Callable[[Transport, int], Values | Reader]) -> Binder:
    """`bind` also gets the offset of the transport header."""

    def bind_transport(each: Dissection) -> Values | Reader:
        _, ip, transport = each.envelope
        return bind(transport, ip.end) if ip and transport and ip.protocol == protocol else ()

    return bind_transport


def _ports(name: str, protocol: int) -> tuple[FilterField, ...]:
    inside = partial(_in_transport, protocol)
    return (
        _word(f"{name}.srcport", Text("source port"), inside(lambda t, _: (t.src_port,))),
        _word(f"{name}.dstport", Text("destination port"), inside(lambda t, _: (t.dst_port,))),
        _word(
            f"{name}.port",
            Text("source and destination port"),
            inside(lambda t, _: (t.src_port, t.dst_port)),
            repeats=True,
        ),
    )


_in_udp = partial(_in_transport, UDP)
_arrival = _always(lambda packet, _: (packet[1],))

FRAME_FIELDS = (
    _protocol("frame", Text("the whole packet"), _always(lambda packet, _: (packet[3],))),
    _number("frame.number", Text("frame number, from 1"), _always(lambda packet, _: (packet[0],))),
    FilterField("frame.time", FieldType.TIME, Text("date and time of arrival"), _arrival),
    _seconds("frame.time_epoch", Text("seconds since 1970"), _arrival),
    _seconds(
        "frame.time_relative",
        Text("seconds since the first packet"),
        _always(lambda packet, context: (packet[1] - context.first_ns,)),
    ),
    _seconds(
        "frame.time_delta",
        Text("seconds since the previous captured packet"),
        _always(lambda packet, context: (packet[1] - context.previous_ns,)),
    ),
    _seconds(
        "frame.time_delta_displayed",
        Text("seconds since the previous listed packet; 0 for the first"),
        _always(lambda packet, context: (packet[1] - (context.listed_ns or packet[1]),)),
    ),
    FilterField(
        "frame.comment",
        FieldType.TEXT,
        Text("the packet's comments in a pcapng file"),
        _always(lambda packet, _: comments_of(packet)),
        repeats=True,
    ),
    _number("frame.len", Text("bytes on the wire"), _always(lambda packet, _: (packet[4],))),
    _number("frame.cap_len", Text("bytes captured"), _always(lambda packet, _: (len(packet[3]),))),
    _number(
        "frame.interface_id",
        Text("capture interface, from 0"),
        _always(lambda packet, _: (packet[2].index,)),
    ),
    FilterField(
        "frame.interface_name",
        FieldType.TEXT,
        Text("name of the capture interface"),
        _always(lambda packet, _: (packet[2].name,) if packet[2].name else ()),
    ),
)

ENVELOPE_FIELDS = (
    _protocol("eth", Text("Ethernet header and all that follows"), _in_link(_ethernet)),
    _mac("eth.src", Text("source MAC address"), _macs(lambda link: (link.src_mac,))),
    _mac("eth.dst", Text("destination MAC address"), _macs(lambda link: (link.dst_mac,))),
    _mac(
        "eth.addr",
        Text("destination and source MAC address"),
        _macs(lambda link: (link.dst_mac, link.src_mac)),
        repeats=True,
    ),
    _flag(
        "eth.dst.ig",
        Text("1 for a broadcast or multicast"),
        _in_link(lambda link: (link.dst_mac[0] & 1,) if link.dst_mac else ()),
    ),
    _flag(
        "eth.ig",
        Text("the same bit of the destination and the source"),
        _in_link(lambda link: tuple(mac[0] & 1 for mac in (link.dst_mac, link.src_mac) if mac)),
        repeats=True,
    ),
    _word("eth.type", Text("EtherType"), _ethertype, hex=True, names=_ETHERTYPES),
    _protocol("vlan", Text("VLAN tag"), _tags, repeats=True),
    _number("vlan.id", Text("VLAN id, outermost first"), _vlan_ids, bits=12, repeats=True),
    _number("vlan.priority", Text("VLAN priority"), _priorities, bits=3, repeats=True),
    _protocol("arp", Text("ARP"), _carried(ARP)),
    _protocol("ipv6", Text("IPv6, which is not decoded further"), _carried(IPV6)),
    _protocol(
        "ip", Text("IPv4 header and all that follows"), _in_ip(lambda _, at: bytes_between(at))
    ),
    _ipv4("ip.src", Text("source address"), _in_ip(lambda ip, _: (ip.src,))),
    _ipv4("ip.dst", Text("destination address"), _in_ip(lambda ip, _: (ip.dst,))),
    _ipv4(
        "ip.addr",
        Text("source and destination address"),
        _in_ip(lambda ip, _: (ip.src, ip.dst)),
        repeats=True,
    ),
    _host("ip.src_host", Text("source address, as text"), lambda ip: (ip.src,)),
    _host("ip.dst_host", Text("destination address, as text"), lambda ip: (ip.dst,)),
    _host(
        "ip.host",
        Text("both addresses, as text; no name is looked up"),
        lambda ip: (ip.src, ip.dst),
        repeats=True,
    ),
    _byte("ip.version", Text("IP version"), _ip_bits(0, 12, 0xF)),
    _byte("ip.hdr_len", Text("header length"), _in_ip(lambda ip, start: (ip.end - start,))),
    _byte("ip.dsfield", Text("differentiated services"), _ip_bits(0, 0, 0xFF), hex=True),
    _word("ip.len", Text("total length"), _in_ip(lambda ip, _: (ip.length,))),
    _word("ip.id", Text("identification"), _ip_word(IP_ID_OFFSET), hex=True),
    _byte("ip.flags", Text("the three flag bits"), _ip_bits(6, 13, 7), hex=True),
    _flag("ip.flags.df", Text("do not fragment"), _ip_bits(6, 14, 1)),
    _flag("ip.flags.mf", Text("more fragments follow"), _ip_bits(6, 13, 1)),
    _word("ip.frag_offset", Text("fragment offset, in units of 8 bytes"), _ip_bits(6, 0, 0x1FFF)),
    _byte("ip.ttl", Text("time to live"), _in_ip(lambda ip, _: (ip.ttl,))),
    _byte("ip.proto", Text("protocol"), _in_ip(lambda ip, _: (ip.protocol,)), names=_IP_PROTOCOLS),
    _word("ip.checksum", Text("header checksum"), _ip_word(IP_CHECKSUM_OFFSET), hex=True),
    _protocol(
        "icmp",
        Text("ICMP, such as ping"),
        _in_ip(lambda ip, _: bytes_between(ip.end) if ip.protocol == ICMP else ()),
    ),
    _protocol("tcp", Text("TCP"), _in_transport(TCP, lambda _, start: bytes_between(start))),
    *_ports("tcp", TCP),
    _protocol(
        "udp",
        Text("UDP header and payload"),
        _in_udp(lambda udp, start: bytes_between(start, udp.payload_start + udp.payload_size)),
    ),
    *_ports("udp", UDP),
    _word(
        "udp.length",
        Text("length, with the UDP header"),
        _in_udp(lambda _, start: number_at(start + 4, 2)),
    ),
    _word(
        "udp.checksum",
        Text("checksum; 0 is normal in FL-net"),
        _in_udp(lambda _, start: number_at(start + UDP_CHECKSUM_OFFSET, 2)),
        hex=True,
    ),
    FilterField(
        "udp.payload",
        FieldType.BYTES,
        Text("what follows the UDP header"),
        _in_udp(
            lambda udp, _: bytes_between(udp.payload_start, udp.payload_start + udp.payload_size)
        ),
    ),
)
