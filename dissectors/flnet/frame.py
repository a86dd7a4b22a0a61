"""Finds the FL-net frame in a packet. It is recognised by `FACN`, never by its port."""

from typing import NamedTuple

from dissectors.flnet.acks import (
    MAX_ACKS,
    FoundAcks,
    ack_list_size,
    decode_acks,
    encode_acks,
    find_acks,
    is_usual_ack,
)
from dissectors.flnet.codes import SETUP_PORT, SOURCE_PORT, Kind, Tcd, kind_of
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


def may_hold_acks(header: Header, data_size: int) -> bool:
    """Unless the block has just the size that it should, if the turn's earlier ones are full."""
    is_full = header.tcd == Tcd.CYCLIC and header.cbn < header.tbn and data_size == MAX_DATA_BYTES
    return data_size >= ack_list_size(0) and not is_full and _surplus(header, data_size) != 0


def acks_in_block(header: Header, data: bytes) -> FoundAcks | None:
    """From one token or cyclic frame. The engine sees the whole turn, and may find more."""
    if not may_hold_acks(header, len(data)):
        return None
    if header.cbn >= header.tbn and (found := find_acks(data, _surplus(header, len(data)))):
        return found
    if acks := decode_acks(data):  # in a separate token, or in a block of their own
        return FoundAcks(acks, before_data=True)
    # Earlier blocks may not be full. Then the size proves nothing, so more must fit.
    for size in map(ack_list_size, range(1, MAX_ACKS + 1)) if header.tbn > 1 else ():
        found = find_acks(data, size)
        if found and encode_acks(found.acks) in data and all(map(is_usual_ack, found.acks)):
            return found
    return None


def _surplus(header: Header, data_size: int) -> int:
    return data_size - (declared_bytes(header) - MAX_DATA_BYTES * max(0, header.tbn - 1))


def _is_known_code(tcd: int) -> bool:
    return kind_of(tcd) not in (Kind.RESERVED, Kind.VERSION3)
