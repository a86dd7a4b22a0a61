"""Finds the FL-net frame in a packet. It is recognised by `FACN`, never by its port."""

from typing import NamedTuple

from dissectors.flnet.codes import SETUP_PORT, SOURCE_PORT, Kind, kind_of
from dissectors.flnet.header import (
    FIELD_BY_NAME,
    HEADER_SIZE,
    MAGIC,
    MAX_DATA_BYTES,
    Header,
    decode_header,
)
from dissectors.inet import Envelope, Ip, Transport
from dissectors.link import Link


class Frame(NamedTuple):
    link: Link
    ip: Ip
    udp: Transport
    header: Header | None
    """None if the datagram, or what was captured of it, ends inside the header."""

    @property
    def start(self) -> int:
        return self.udp.payload_start

    @property
    def data_start(self) -> int:
        return self.udp.payload_start + HEADER_SIZE

    @property
    def end(self) -> int:
        return self.udp.payload_start + self.udp.payload_size

    def sender(self, packet: bytes) -> int:
        """The node in SA, or the IP host part if the frame ends before SA does."""
        field = FIELD_BY_NAME["sa"]
        node_offset = self.start + field.offset + field.size - 1
        return packet[node_offset] if node_offset < min(self.end, len(packet)) else self.ip.src[3]


def find_frame(envelope: Envelope, packet: bytes) -> Frame | None:
    link, ip, udp = envelope
    if link is None or ip is None or udp is None or udp.payload_size < len(MAGIC):
        return None
    if not packet.startswith(MAGIC, udp.payload_start):
        return None
    whole = min(udp.payload_size, len(packet) - udp.payload_start) >= HEADER_SIZE
    header = decode_header(packet, udp.payload_start) if whole else None
    if udp.dst_port == SETUP_PORT and (header is None or not _is_known_code(header.tcd)):
        return None
    return Frame(link, ip, udp, header)


def is_setup_traffic(envelope: Envelope, packet: bytes) -> bool:
    """Whether a packet that holds no frame is version 3 set-up traffic (unconfirmed)."""
    udp = envelope.transport
    if udp is None or udp.dst_port != SETUP_PORT or not udp.payload_start:
        return False
    return udp.src_port in (SOURCE_PORT, SETUP_PORT) or packet.startswith(MAGIC, udp.payload_start)


def declared_bytes(header: Header) -> int:
    """How much cyclic data a turn of this sender holds."""
    return 2 * (header.c_sz1 + header.c_sz2)


def surplus_in_last_block(header: Header, data_size: int) -> int:
    """The bytes beyond the sender's areas, judged from one frame: earlier blocks count as full."""
    if header.cbn < header.tbn:
        return 0
    return data_size - (declared_bytes(header) - MAX_DATA_BYTES * max(0, header.tbn - 1))


def _is_known_code(tcd: int) -> bool:
    return kind_of(tcd) not in (Kind.RESERVED, Kind.VERSION3)
