"""The fields of Ethernet, IPv4 and UDP as rows of the field tree, under their filter names."""

from analyzer.filters.field import Context
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.fields.values import field_reader
from analyzer.flnet.model.dissection import Dissection
from dissectors.flnet.describe import Detail
from dissectors.flnet.wording import glossed
from dissectors.inet import UDP

_Places = dict[str, tuple[int, int]]
"""By field: its offset in the header, and its size."""

_ETHERNET: _Places = {"eth.dst": (0, 6), "eth.src": (6, 6), "eth.type": (12, 2)}
_IP: _Places = {
    "ip.version": (0, 1),
    "ip.hdr_len": (0, 1),
    "ip.dsfield": (1, 1),
    "ip.len": (2, 2),
    "ip.id": (4, 2),
    "ip.flags": (6, 1),
    "ip.frag_offset": (6, 2),
    "ip.ttl": (8, 1),
    "ip.proto": (9, 1),
    "ip.checksum": (10, 2),
    "ip.src": (12, 4),
    "ip.dst": (16, 4),
}
_UDP: _Places = {
    "udp.srcport": (0, 2),
    "udp.dstport": (2, 2),
    "udp.length": (4, 2),
    "udp.checksum": (6, 2),
}
_TCP: _Places = {"tcp.srcport": (0, 2), "tcp.dstport": (2, 2)}


def link_fields(dissection: Dissection) -> tuple[Detail, ...]:
    link = dissection.envelope.link
    return _rows(dissection, _ETHERNET, link.ethernet) if link and link.ethernet is not None else ()


def ip_fields(dissection: Dissection, start: int) -> tuple[Detail, ...]:
    return _rows(dissection, _IP, start)


def transport_fields(dissection: Dissection, protocol: int, start: int) -> tuple[Detail, ...]:
    return _rows(dissection, _UDP if protocol == UDP else _TCP, start)


def _rows(dissection: Dissection, places: _Places, start: int) -> tuple[Detail, ...]:
    fields = [FILTER_FIELDS[name] for name in places]
    values = field_reader(fields, None)(dissection.packet, Context())
    rows = []
    for field in fields:
        if (value := values.get(field.name)) is not None:
            text = field.hex_text(value) if field.hex else str(value)
            if isinstance(value, int) and value in field.names:
                text = glossed(text, field.names[value])
            offset, size = places[field.name]
            rows.append(Detail(glossed(field.name, str(field.meaning)), text, start + offset, size))
    return tuple(rows)
