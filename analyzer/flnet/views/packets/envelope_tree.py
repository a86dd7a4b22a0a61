"""The fields of Ethernet, IPv4 and UDP as rows of the field tree, under their filter names."""

from analyzer.filters.field import Context
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.fields.values import field_reader
from analyzer.flnet.model.dissection import Dissection
from dissectors.flnet.describe import Detail
from dissectors.wording import glossed

_PLACES = {
    "eth.dst": (0, 6),
    "eth.src": (6, 6),
    "eth.type": (12, 2),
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
    "udp.srcport": (0, 2),
    "udp.dstport": (2, 2),
    "udp.length": (4, 2),
    "udp.checksum": (6, 2),
    "tcp.srcport": (0, 2),
    "tcp.dstport": (2, 2),
}
"""By field: its offset in the header, and its size."""


def field_rows(dissection: Dissection, protocol: str, start: int | None) -> tuple[Detail, ...]:
    """`start` is that of the protocol's header, if the packet has one."""
    if start is None:
        return ()
    fields = [FILTER_FIELDS[name] for name in _PLACES if name.startswith(protocol)]
    values = field_reader(fields, None)(dissection.packet, Context())
    rows = []
    for field in fields:
        if (value := values.get(field.name)) is not None:
            text = field.hex_text(value) if field.hex else str(value)
            if isinstance(value, int) and value in field.names:
                text = glossed(text, field.names[value])
            offset, size = _PLACES[field.name]
            rows.append(Detail(glossed(field.name, str(field.meaning)), text, start + offset, size))
    return tuple(rows)
