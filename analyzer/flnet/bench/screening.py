"""Which packets of a capture may go on a wire.

It lists what is allowed, not what is forbidden. It reads IP and UDP itself, because the
dissectors forgive much and open tunnels, and a device might read such a packet another way.
"""

import struct
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum

from analyzer.model import Packet
from dissectors.flnet.codes import (
    CYCLIC_PORT,
    JOIN_PORT,
    RESPONSE_OFFSET,
    Kind,
    Tcd,
    kind_of,
    port_for,
)
from dissectors.flnet.header import (
    HEADER_SIZE,
    MAGIC,
    MAX_DATA_BYTES,
    NODE_NUMBERS,
    P_TYPE,
    Header,
    decode_header,
)
from dissectors.inet import UDP, UDP_HEADER_SIZE, decode_arp
from dissectors.link import ETHERNET, IPV4, Link, decode_link

_IP_AND_UDP = struct.Struct(">BxH2xHxB2x4s4s2xHH2x")
_IP_HEADER_SIZE = 20
_PLAIN_IPV4 = 0x45
_FRAGMENT_BITS = 0x3FFF
_LARGEST_DATAGRAM = 1500
_ARP_SIZE = 28
_BROADCAST = b"\xff" * 6
_JOINING_DATA = 32
_ACK_SIZES = range(4, 4 + 16 * 8 + 1, 16)

_READS = (Tcd.BYTE_READ, Tcd.WORD_READ, Tcd.PARAMETER_READ, Tcd.PROFILE_READ, Tcd.LOG_READ)
_MOST_DATA: dict[int, int] = {
    **dict.fromkeys((Tcd.TOKEN, Tcd.CYCLIC), MAX_DATA_BYTES + _ACK_SIZES[-1]),
    **dict.fromkeys((Tcd.TRIGGER, Tcd.PARTICIPATION), _JOINING_DATA),
    **dict.fromkeys(_READS, 0),
    **{tcd + RESPONSE_OFFSET: MAX_DATA_BYTES for tcd in (*_READS, Tcd.ECHO)},
    Tcd.ECHO: MAX_DATA_BYTES,
}
"""The codes that change no setting and give no command, and the data that each may carry."""


class LeftOut(Enum):
    COMMAND = "command"
    IRREGULAR = "irregular"
    ARP = "arp"
    BENCH_NODE = "bench-node"
    INCOMPLETE = "incomplete"
    ROUTED = "routed"
    OTHER_NETWORK = "other-network"
    FOREIGN = "foreign"


@dataclass(frozen=True)
class Screen:
    bench_nodes: Collection[int] = ()
    all_messages: bool = False
    arp: bool = False

    def check(self, packet: Packet) -> bytes | LeftOut:
        """The bytes to send, without padding or FCS, or why there are none."""
        _, _, interface, data, _, _ = packet
        link = decode_link(ETHERNET, data) if interface.link_type == ETHERNET else None
        if link is None:
            return LeftOut.FOREIGN
        if arp := decode_arp(link, data):
            if not self.arp:
                return LeftOut.ARP
            is_bench = arp.sender_ip[3] in self.bench_nodes
            return LeftOut.BENCH_NODE if is_bench else data[: link.end + _ARP_SIZE]
        if link.ethertype != IPV4 or len(data) < link.end + _IP_AND_UDP.size:
            return LeftOut.FOREIGN
        return self._check_datagram(link, data)

    def _check_datagram(self, link: Link, data: bytes) -> bytes | LeftOut:
        first, length, flags, protocol, src, dst, port, udp_length = _IP_AND_UDP.unpack_from(
            data, link.end
        )
        start, end = link.end + _IP_HEADER_SIZE + UDP_HEADER_SIZE, link.end + length
        if protocol == UDP and flags & _FRAGMENT_BITS:
            return LeftOut.INCOMPLETE
        if first != _PLAIN_IPV4 or protocol != UDP or not data.startswith(MAGIC, start, end):
            return LeftOut.FOREIGN
        if not CYCLIC_PORT <= port <= JOIN_PORT:
            return LeftOut.FOREIGN
        if end > len(data) or udp_length != length - _IP_HEADER_SIZE or length > _LARGEST_DATAGRAM:
            return LeftOut.INCOMPLETE
        # A router on the bench would carry it off to a network that we have not listened to.
        if link.dst_mac != _BROADCAST and src[:3] != dst[:3]:
            return LeftOut.ROUTED
        header = decode_header(data, start) if end - start >= HEADER_SIZE else None
        if (header.src if header else src[3]) in self.bench_nodes:
            return LeftOut.BENCH_NODE
        risk = _risk_of(header, port, end - start) if header else LeftOut.IRREGULAR
        return risk if risk and not self.all_messages else data[:end]


def _risk_of(header: Header, port: int, size: int) -> LeftOut | None:
    most_data = _MOST_DATA.get(header.tcd)
    if most_data is None:
        is_known = kind_of(header.tcd) not in (Kind.RESERVED, Kind.VERSION3)
        return LeftOut.COMMAND if is_known else LeftOut.IRREGULAR
    # BSIZE may leave out the ACKs that ride in a cyclic frame.
    surplus = size - header.bsize
    is_regular = (
        port == port_for(header.tcd)
        and (surplus == 0 or (port == CYCLIC_PORT and surplus in _ACK_SIZES))
        and header.bsize >= HEADER_SIZE
        and size - HEADER_SIZE <= most_data
        and header.p_type == P_TYPE
        and header.src in NODE_NUMBERS
        and (port == CYCLIC_PORT or max(header.cbn, header.tbn) <= 1)
    )
    return None if is_regular else LeftOut.IRREGULAR
